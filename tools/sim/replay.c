#include "tools/sim/replay.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "tools/capture/reader.h"

/* A file as it was read. Any number of displays play it, and it never changes. */
struct sim_replay {
    struct sim_replay *next;
    struct stat file;
    struct capture capture;
    enum sicp_framing framing;
    const struct sicp_model *model;
    struct sicp_values values;
    uint8_t group;
    sicp_time delay;
};

static bool is_same_file(const struct stat *a, const struct stat *b)
{
    return a->st_dev == b->st_dev && a->st_ino == b->st_ino && a->st_size == b->st_size &&
           a->st_ctim.tv_sec == b->st_ctim.tv_sec && a->st_ctim.tv_nsec == b->st_ctim.tv_nsec;
}

static void take_exchange(struct sim_replay *replay, const struct capture_exchange *exchange)
{
    struct capture_answer answer = capture_answer_of(exchange, replay->framing);
    bool is_set = false;
    const struct sicp_command *command =
        sicp_match_request(replay->model, &answer.request, &is_set);
    if (!command || is_set || !sicp_answered(answer.outcome))
        return;
    if (answer.outcome == SICP_REPORT)
        sicp_decode_report(replay->model, command, &answer.report, &replay->values);
    if (command->fields[0] != SICP_POWER)
        return;
    replay->delay = exchange->pieces[exchange->piece_count - 1].last;
    /* The examples of some documents have 00 where a display has its group. */
    if (replay->framing == SICP_GROUP)
        replay->group = answer.group && answer.group != UINT8_MAX ? answer.group : 1;
}

static bool load(struct sim_replay *replay, struct sim_factory *factory, const char *path,
                 char *error)
{
    char *problem = capture_load(path, &replay->capture);
    if (problem) {
        sim_fail(error, "%s", problem);
        free(problem);
        return false;
    }
    struct sicp_detect detect = capture_detect(&replay->capture);
    if (!detect.answered)
        return sim_fail(error, "%s: it has no answer to the Get of the power state", path);
    replay->framing = detect.framing;
    replay->model = sicp_model_get(&factory->models, &detect.profile);
    sicp_values_clear(&replay->values);
    for (size_t i = 0; i < replay->capture.exchange_count; i++)
        take_exchange(replay, &replay->capture.exchanges[i]);
    return true;
}

static void replay_free(struct sim_replay *replay)
{
    capture_clear(&replay->capture);
    free(replay);
}

static const struct sim_replay *replay_of(struct sim_factory *factory, const char *path,
                                          char *error)
{
    struct stat file = {0};
    bool exists = stat(path, &file) == 0;
    for (const struct sim_replay *known = factory->replays; exists && known; known = known->next)
        if (is_same_file(&known->file, &file))
            return known;
    struct sim_replay *replay = sicp_alloc(1, sizeof(*replay));
    if (!load(replay, factory, path, error)) {
        replay_free(replay);
        return NULL;
    }
    replay->file = file;
    replay->next = factory->replays;
    return factory->replays = replay;
}

/* No unit can be made of an unknown dialect, so one with the same framing lends its hints. */
static enum sicp_dialect dialect_of(const struct sim_replay *replay)
{
    enum sicp_dialect dialect = replay->model->profile.dialect;
    while (dialect == SICP_UNKNOWN || !sicp_dialect_frames(dialect, replay->framing))
        dialect++;
    return dialect;
}

bool sim_replay_start(struct sim_state *state, struct sim_factory *factory, const char *path,
                      char *error)
{
    const struct sim_replay *replay = replay_of(factory, path, error);
    if (!replay)
        return false;
    sim_state_make(state, factory, dialect_of(replay));
    state->replay = replay;
    state->cursor = (struct capture_cursor){0};
    state->model = replay->model;
    state->values = replay->values;
    state->group = replay->group;
    state->id = state->id ? state->id : replay->capture.id;
    return true;
}

void sim_replays_free(struct sim_factory *factory)
{
    while (factory->replays) {
        struct sim_replay *replay = factory->replays;
        factory->replays = replay->next;
        replay_free(replay);
    }
}

sicp_time sim_replay_delay(const struct sim_state *state)
{
    return state->replay->delay;
}

bool sim_replay_has(const struct sim_state *state, const uint8_t *request, size_t length)
{
    return capture_next(&state->replay->capture, &(struct capture_cursor){0}, request, length);
}

const struct capture_exchange *sim_replay_next(struct sim_state *state, const uint8_t *request,
                                               size_t length)
{
    return capture_next(&state->replay->capture, &state->cursor, request, length);
}

struct capture_bytes sim_replay_bytes(const struct sim_state *state,
                                      const struct capture_piece *piece)
{
    struct sicp_frame frame;
    if (!piece->is_frame || !capture_any_frame(&piece->data, SICP_FROM_DISPLAY, &frame) ||
        frame.id != state->replay->capture.id)
        return piece->data;
    frame.id = state->id;
    return capture_bytes_of(&frame, SICP_FROM_DISPLAY);
}

bool sim_replay_holds(const struct sim_state *state, const struct sicp_command *command,
                      const struct sicp_message *report)
{
    const struct sim_replay *replay = state->replay;
    /* The state shows its group whether or not the capture has a report of it. */
    if (command->fields[0] == SICP_GROUP_ID)
        return state->group == replay->group;
    struct sicp_message start = sicp_encode_report(state->model, command, &replay->values);
    return sicp_message_equal(&start, report);
}

enum sicp_outcome sim_replay_outcome(const struct sim_state *state,
                                     const struct sicp_command *command,
                                     enum sicp_outcome otherwise)
{
    const struct sim_replay *replay = state->replay;
    struct sicp_frame frame = {replay->framing, state->id, 0, sicp_get_request(command).message};
    struct capture_bytes get = capture_bytes_of(&frame, SICP_TO_DISPLAY);
    struct capture_cursor all_played;
    memset(&all_played, UINT8_MAX, sizeof(all_played));
    const struct capture_exchange *last =
        capture_next(&replay->capture, &all_played, get.bytes, get.length);
    return last ? capture_answer_of(last, replay->framing).outcome : otherwise;
}
