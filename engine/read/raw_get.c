#include "engine/read/raw_get.h"

#include "engine/common/cause.h"
#include "engine/display/identity.h"
#include "engine/display/reading.h"
#include "protocol/survey.h"

#include <stdlib.h>

static bool is_get_of(enum sicp_dialect dialect, enum sicp_framing framing,
                      const struct sicp_message *message)
{
    struct sicp_survey_get *gets;
    size_t count = sicp_survey_gets(dialect, framing, &gets);
    bool found = false;
    for (size_t i = 0; i < count && !found; i++)
        found = sicp_message_equal(&gets[i].request.message, message);
    free(gets);
    return found;
}

bool raw_get_is_harmless(const struct fleet_raw_get *asked, const struct display *display)
{
    const struct sicp_message *message = &asked->request.message;
    bool is_set = false;
    bool known = display && sicp_match_request(display->view.model, message, &is_set);
    if (known || asked->request.is_set)
        return !is_set && !asked->request.is_set;
    if (sicp_detect_asks(message))
        return true;
    if (!asked->peer && !display)
        return false;
    enum sicp_framing framing = asked->peer ? asked->peer->framing : display->view.framing;
    if (framing != SICP_A6)
        return is_get_of(SICP_UNKNOWN, framing, message);
    /* Other brands use these frames too, and take some of our Gets for Sets. */
    if (display && display->view.model->profile.traits & SICP_FOREIGN)
        return false;
    for (enum sicp_dialect dialect = SICP_UNKNOWN + 1; dialect < SICP_DIALECTS_END; dialect++)
        if (sicp_dialect_frames(dialect, framing) && is_get_of(dialect, framing, message))
            return true;
    return false;
}

/* Commands during boot wedge some models, so `boot_wait` holds for clients too. */
static bool has_to_wait(const struct raw_get *get, sicp_time now)
{
    const struct display *display = get->display;
    return !get->is_for_unknown_id && display->state == DISPLAY_STARTING &&
           display->start.probes == 0 && now < display->start.probe_at;
}

struct raw_get *raw_gets_next(const struct raw_gets *raw_gets, sicp_time now)
{
    struct raw_get *get = TAILQ_FIRST(raw_gets);
    while (get && has_to_wait(get, now))
        get = TAILQ_NEXT(get, entry);
    return get;
}

/* A configured display is asked through its own peer even if the front gave another, since that one
 * knows which replies the display still owes. */
void raw_get_prepare(const struct raw_get *get, struct sicp_exchange *exchange)
{
    const struct fleet_raw_get *asked = &get->asked;
    exchange->request = asked->request;
    if (!asked->peer)
        return;
    if (get->is_for_unknown_id)
        exchange->peer = asked->peer;
    exchange->peer->framing = asked->peer->framing;
    exchange->probe = asked->probe;
}

static void answer(struct raw_gets *raw_gets, struct raw_get *get, const struct sicp_result *result)
{
    TAILQ_REMOVE(raw_gets, get, entry);
    get->asked.answered(get->asked.context, result);
    free(get);
}

/* Caches a setting that a front has just read, so that the cache does not contradict it. Health
 * values are left to their rounds, and a display with writes to its read-backs. */
static void refresh_cache(const struct raw_get *get, const struct sicp_message *report)
{
    struct display *display = get->display;
    bool is_set = false;
    const struct sicp_command *command =
        sicp_match_request(display->view.model, &get->asked.request.message, &is_set);
    if (command && command->poll == SICP_POLL_SETTINGS && !(command->flags & SICP_ACTION) &&
        core_polls(display->core) && display->state == DISPLAY_UP && display_is_on(display) &&
        !display_is_being_written(display))
        reading_take_answer(display, command, SICP_REPORT, report);
    /* It may be the first sign that another unit has the address. */
    if (command && command->fields[0] == SICP_SERIAL)
        reading_take_answer(display, command, SICP_REPORT, report);
}

/* After silence, the link sends a fence before the next request. If the request itself then goes
 * out and is unanswered again, the display ignores it. If the fence fails, there is a third try,
 * which the scheduler makes on a new connection. */
void raw_get_handle_result(struct raw_gets *raw_gets, struct raw_get *get,
                           const struct sicp_result *result)
{
    const struct fleet_raw_get *asked = &get->asked;
    struct sicp_result reply = *result;
    if (result->outcome == SICP_SILENCE && !asked->peer && !get->is_withdrawn) {
        reply.sent &= asked->request.message.opcode != sicp_power_request().message.opcode;
        if (++get->silences < (reply.sent ? 2U : 3U))
            return;
    }
    if (result->outcome == SICP_REPORT && !asked->peer)
        refresh_cache(get, &result->report);
    /* Fronts hold a unit by its serial code, so they get none that may be one of two. */
    bool is_code =
        result->outcome == SICP_REPORT && !asked->peer && sicp_is_of_serial_code(&result->report);
    if (is_code && identity_is_unsure(get->display) && !get->is_withdrawn)
        return;
    char text[FLEET_TEXT_SIZE] = "";
    if (is_code && evidence_is_two_units(&get->display->evidence)) {
        sicp_append(text, sizeof(text), TWO_UNITS_FORMAT, get->display->id);
        reply = (struct sicp_result){.outcome = SICP_DOWN, .fault.text = text};
    }
    answer(raw_gets, get, &reply);
}

void raw_get_drop(struct raw_gets *raw_gets, struct raw_get *get)
{
    answer(raw_gets, get, &(struct sicp_result){.outcome = SICP_EXPIRED});
}

void raw_gets_end(struct raw_gets *raw_gets, const struct display *display, const char *reason)
{
    struct sicp_result result = {.outcome = SICP_DOWN, .fault = {.text = reason, .ours = true}};
    for (struct raw_get *get = TAILQ_FIRST(raw_gets), *next; get; get = next) {
        next = TAILQ_NEXT(get, entry);
        if (get->display == display)
            answer(raw_gets, get, &result);
    }
}
