/* Puts a reply on the wire, with all that real displays do to one on the way. */
#include <stdlib.h>
#include <string.h>

#include "tools/sim/modes.h"
#include "tools/sim/replay.h"
#include "tools/sim/sim.h"

#define RANDOM_JUNK_MAX 6

static sicp_time take_lateness(const struct sim_exchange *exchange)
{
    struct sim_modes *modes = &exchange->display->state.modes;
    if (modes->late_on == (exchange->is_set ? SIM_GETS : SIM_SETS))
        return 0;
    if (modes->late_for.any &&
        !(exchange->command && sim_selects(&modes->late_for, exchange->command)))
        return 0;
    int late = modes->late_once ? modes->late_once : modes->late;
    modes->late_once = 0;
    return late * SICP_MS;
}

/* Half of the bytes are taken from the request, so that they look like the start of a frame. */
static void fill_junk(const struct sim_exchange *exchange, struct sim_chunk *chunk)
{
    const struct sim_bytes *given = &exchange->display->state.modes.junk_bytes;
    unsigned *seed = &exchange->display->link->sim->seed;
    if (given->length) {
        memcpy(chunk->bytes, given->bytes, given->length);
        chunk->length = given->length;
        return;
    }
    chunk->length = (uint8_t)(1 + rand_r(seed) % RANDOM_JUNK_MAX);
    for (size_t i = 0; i < chunk->length; i++)
        chunk->bytes[i] =
            rand_r(seed) % 2 ? exchange->heard->bytes[rand_r(seed) % 3] : (uint8_t)rand_r(seed);
}

static void send_frame(struct sim_wire *wire, struct sim_chunk *chunk,
                       const struct sicp_frame *frame)
{
    chunk->length = (uint8_t)sicp_frame_encode(frame, SICP_FROM_DISPLAY, chunk->bytes);
    sim_wire_send(wire, chunk);
}

static void send_noise(const struct sim_exchange *exchange, struct sim_wire *wire,
                       struct sim_chunk *chunk)
{
    const struct sim_display *display = exchange->display;
    const struct sim_modes *modes = &display->state.modes;
    if (modes->junk) {
        fill_junk(exchange, chunk);
        sim_wire_send(wire, chunk);
    }
    /* Merging needs something to merge with. */
    bool bare_merge = modes->merge && !modes->repeat && !modes->junk && !modes->echo;
    for (unsigned back = bare_merge ? 1 : (unsigned)modes->repeat; back > 0; back--)
        if (back <= display->history_count)
            send_frame(wire, chunk,
                       &display->history[(display->history_count - back) % SIM_REPEATS_MAX]);
}

/* How long a display that plays a capture takes for this reply, up to its last byte. */
static sicp_time recorded_time(const struct sim_exchange *exchange)
{
    const struct sim_state *state = &exchange->display->state;
    const struct capture_exchange *recorded = exchange->recorded;
    if (recorded)
        return recorded->pieces[recorded->piece_count - 1].last;
    return state->replay ? sim_replay_delay(state) : 0;
}

/* `last` is due when the last byte of all is. */
static void send_recorded(const struct sim_exchange *exchange, struct sim_wire *wire,
                          const struct sim_chunk *last)
{
    for (size_t i = 0; i < exchange->recorded->piece_count; i++) {
        const struct capture_piece *piece = &exchange->recorded->pieces[i];
        struct capture_bytes data = sim_replay_bytes(&exchange->display->state, piece);
        struct sim_chunk chunk = *last;
        chunk.due += piece->first - recorded_time(exchange);
        if (data.length > 1)
            chunk.spacing += (piece->last - piece->first) / (data.length - 1);
        chunk.is_reply = piece->is_frame;
        chunk.length = data.length;
        memcpy(chunk.bytes, data.bytes, data.length);
        sim_wire_send(wire, &chunk);
    }
}

void sim_reply(const struct sim_exchange *exchange)
{
    struct sim_display *display = exchange->display;
    const struct sim_modes *modes = &display->state.modes;
    struct sim_wire *wire = modes->newest ? display->link->wires : exchange->wire;

    sicp_time start = exchange->heard->due;
    sicp_time late = take_lateness(exchange);
    sicp_time due = start + modes->delay * SICP_MS + late + recorded_time(exchange);
    start = start > display->busy_until ? start : display->busy_until;
    due = due > start ? due : start;
    if (!late || !modes->overtaken)
        display->busy_until = due;

    struct sim_chunk chunk = {.due = start, .spacing = modes->split * SICP_MS, .display = display};
    send_noise(exchange, wire, &chunk);
    if (modes->merge)
        sim_wire_hold(wire, display, due);
    chunk.due = due;
    chunk.is_reply = true;
    if (exchange->recorded) {
        send_recorded(exchange, wire, &chunk);
    } else {
        send_frame(wire, &chunk, &exchange->reply);
        display->history[display->history_count++ % SIM_REPEATS_MAX] = exchange->reply;
    }
    if (modes->hang_up && !display->link->path)
        wire->hanging_up = true;
}
