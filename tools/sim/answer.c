/* Which displays a frame reaches, and what each of them says to it. */
#include <string.h>

#include "tools/sim/modes.h"
#include "tools/sim/replay.h"
#include "tools/sim/sim.h"

#define UNUSED_SENSOR 0xFF

static enum sicp_outcome refusal(int kind)
{
    return kind == SIM_NACK ? SICP_NACK : kind == SIM_NAV ? SICP_NAV : SICP_SILENCE;
}

static bool is_power(const struct sim_exchange *exchange)
{
    return exchange->command && exchange->command->fields[0] == SICP_POWER;
}

static void count_request(const struct sim_exchange *exchange)
{
    struct sim_stats *stats = &exchange->display->stats;
    sicp_time now = exchange->heard->due;
    stats->requests++;
    stats->sets += exchange->is_set;
    /* Every health round asks for the hours once, where the power state also serves as a fence. */
    if (!exchange->command || exchange->command->fields[0] != SICP_HOURS)
        return;
    if (stats->rounds == 0)
        stats->first_round = now;
    else
        stats->round_gaps_ms[(stats->rounds - 1) % SIM_GAPS_KEPT] =
            (uint32_t)((now - stats->last_round) / SICP_MS);
    stats->rounds++;
    stats->last_round = now;
}

static bool wedges(const struct sim_exchange *exchange)
{
    const struct sim_display *display = exchange->display;
    int when = display->state.modes.wedge;
    sicp_time now = exchange->heard->due;
    if ((when == SIM_ON_BOOT || when == SIM_ON_BOTH) && now < display->booted_at)
        return true;
    return (when == SIM_ON_OVERLAP || when == SIM_ON_BOTH) && now < display->busy_until;
}

/* Why the display does not even hear the request, or NULL if it does. */
static const char *deafness(const struct sim_exchange *exchange)
{
    const struct sim_display *display = exchange->display;
    const struct sim_modes *modes = &display->state.modes;
    if (modes->silent)
        return "silent";
    if (wedges(exchange))
        exchange->wire->wedged = true;
    if (exchange->wire->wedged)
        return "wedged";
    if (exchange->wire->hanging_up)
        return "hung up";
    if (exchange->heard->due < display->next_command)
        return "too soon";
    if (exchange->heard->due < display->booted_at)
        return modes->booting ? "booting" : NULL;
    bool asleep = modes->standby == SIM_STANDBY_SILENT || modes->standby == SIM_OFFLINE ||
                  (modes->standby == SIM_DEAF_TO_GETS && !exchange->is_set);
    return asleep && !sim_is_on(&display->state) ? "standby" : NULL;
}

static enum sicp_outcome answer_get(struct sim_exchange *exchange)
{
    const struct sim_state *state = &exchange->display->state;
    const struct sicp_command *command = exchange->command;
    struct sicp_message *report = &exchange->reply.message;
    *report = sicp_encode_report(state->model, command, &state->values);

    if (state->modes.unused_sensor && command->fields[0] == SICP_TEMPERATURE) {
        report->payload[1] = report->payload[0];
        report->payload[state->modes.unused_sensor - 1] = UNUSED_SENSOR;
        report->length = 2;
    }
    for (size_t i = 0; i < SIM_OVERRIDES_MAX; i++) {
        const struct sim_override *raw = &state->modes.overrides[i];
        if (raw->instance && sicp_command_of(state->model, raw->id, raw->instance) == command) {
            memcpy(report->payload, raw->payload.bytes, raw->payload.length);
            report->length = raw->payload.length;
        }
    }
    return SICP_REPORT;
}

static bool is_off_again(const struct sim_exchange *exchange)
{
    const struct sim_state *state = &exchange->display->state;
    if (!is_power(exchange) || sim_is_on(state))
        return false;
    struct sicp_values asked = state->values;
    return sicp_decode_set(state->model, exchange->command, &exchange->request.message, &asked) &&
           sicp_number(&asked, SICP_POWER, 1) == SICP_POWER_OFF;
}

static bool loses_source(const struct sim_exchange *exchange)
{
    const struct sim_display *display = exchange->display;
    int window = display->state.modes.source_lost;
    return exchange->command->fields[0] == SICP_SOURCE && window && display->powered_at &&
           exchange->heard->due < display->powered_at + window * SICP_MS;
}

static enum sicp_outcome answer_set(const struct sim_exchange *exchange)
{
    struct sim_display *display = exchange->display;
    const struct sim_modes *modes = &display->state.modes;
    if (sim_selects(&modes->refuse, exchange->command))
        return SICP_NACK;
    if (sim_selects(&modes->ignore, exchange->command) || loses_source(exchange))
        return SICP_ACK;
    if (modes->off_again != SIM_OFF_ACK && is_off_again(exchange)) {
        if (modes->off_again == SIM_OFF_NAV)
            return SICP_NAV;
        sim_display_switch_on(display, "set");
        return SICP_ACK;
    }
    bool was_on = sim_is_on(&display->state);
    if (!sim_display_obey(display, exchange->command, &exchange->request.message))
        return SICP_NAV;
    if (modes->quiet_power_on && !was_on && sim_is_on(&display->state))
        return SICP_SILENCE;
    return sim_selects(&modes->no_ack, exchange->command) ? SICP_SILENCE : SICP_ACK;
}

/* Takes the answer from the display's capture, if that has the request. */
static enum sicp_outcome recorded_or(struct sim_exchange *exchange, enum sicp_outcome otherwise)
{
    struct sim_state *state = &exchange->display->state;
    if (state->replay)
        exchange->recorded =
            sim_replay_next(state, exchange->heard->bytes, exchange->heard->length);
    if (!exchange->recorded)
        return otherwise;
    return exchange->recorded->piece_count ? SICP_REPORT : SICP_SILENCE;
}

/* What a display would not report, it is taken not to have. */
static enum sicp_outcome replay_set(struct sim_exchange *exchange)
{
    const struct sim_state *state = &exchange->display->state;
    enum sicp_outcome outcome = SICP_REPORT;
    if (exchange->command->get && !is_power(exchange))
        outcome = sim_replay_outcome(state, exchange->command, refusal(state->modes.unsupported));
    return recorded_or(exchange, outcome == SICP_REPORT ? answer_set(exchange) : outcome);
}

static enum sicp_outcome replay_get(struct sim_exchange *exchange)
{
    const struct sim_state *state = &exchange->display->state;
    enum sicp_outcome outcome = answer_get(exchange);
    if (!sim_replay_holds(state, exchange->command, &exchange->reply.message))
        return outcome;
    return recorded_or(exchange, refusal(state->modes.unsupported));
}

static enum sicp_outcome answer_request(struct sim_exchange *exchange)
{
    const struct sim_state *state = &exchange->display->state;
    const struct sim_modes *modes = &state->modes;
    /* In plain framing, the group byte of a group frame reads as an opcode. */
    if (exchange->request.framing == SICP_PLAIN && exchange->request.message.opcode == 0)
        return recorded_or(exchange, refusal(modes->group_frames));
    if (exchange->request.framing != sim_state_framing(state))
        return recorded_or(exchange, SICP_SILENCE);
    if (exchange->heard->due < exchange->display->booted_at)
        return SICP_NAV;
    if (modes->standby == SIM_STANDBY_NAV && !sim_is_on(state) && !is_power(exchange))
        return SICP_NAV;
    if (!exchange->command)
        return recorded_or(exchange, refusal(modes->unsupported));
    if (sim_selects(&modes->lacks, exchange->command))
        return refusal(modes->unsupported);
    if (sim_selects(&modes->nav, exchange->command))
        return SICP_NAV;
    if (state->replay)
        return exchange->is_set ? replay_set(exchange) : replay_get(exchange);
    return exchange->is_set ? answer_set(exchange) : answer_get(exchange);
}

static void serve(struct sim_exchange *exchange, bool corrupt, sicp_time *review_at)
{
    struct sim_display *display = exchange->display;
    const struct sim_state *state = &display->state;
    const struct sicp_frame *request = &exchange->request;
    sim_display_settle(display, exchange->heard->due);
    exchange->command = sicp_match_request(state->model, &request->message, &exchange->is_set);
    exchange->is_set = exchange->command && exchange->is_set;
    count_request(exchange);

    const char *reason = deafness(exchange);
    if (reason) {
        sim_log_note(display->link, display, "unheard", reason);
        return;
    }
    if (state->modes.min_gap)
        display->next_command = exchange->heard->due + state->modes.min_gap * SICP_MS;

    /* A Set may change the address, and is acknowledged from the old one. */
    exchange->reply =
        (struct sicp_frame){.framing = request->framing, .id = state->id, .group = state->group};
    enum sicp_outcome outcome = corrupt ? SICP_NACK : answer_request(exchange);
    bool multicast = request->id == SICP_BROADCAST_ID || request->group != 0;
    if (outcome != SICP_SILENCE && !multicast) {
        if (outcome != SICP_REPORT)
            exchange->reply.message =
                sicp_status_encode(request->framing, outcome, request->message.opcode);
        sim_reply(exchange);
    }
    /* The port closes only once the ACK for power off has left. */
    if (exchange->is_set && state->modes.standby == SIM_OFFLINE)
        *review_at = (outcome == SICP_ACK ? display->busy_until : sicp_now()) + 50 * SICP_MS;
}

static bool is_addressed(const struct sim_state *state, const struct sicp_frame *request)
{
    if (request->group != 0)
        return request->group == state->group;
    return request->id == state->id || request->id == SICP_BROADCAST_ID;
}

/* The frame as this display reads it; false if its framing makes no sense of the bytes. */
static bool reframe(struct sim_exchange *exchange, bool corrupt)
{
    const struct sim_state *state = &exchange->display->state;
    const struct sim_chunk *heard = exchange->heard;
    enum sicp_framing framing = sim_state_framing(state);
    size_t used;
    if (framing == exchange->request.framing)
        return true;
    exchange->request.group = 0;
    if (corrupt) {
        bool fits = (framing == SICP_A6) == (exchange->request.framing == SICP_A6);
        exchange->request.framing = framing;
        return fits && framing == SICP_PLAIN;
    }
    return sicp_frame_parse(framing, SICP_TO_DISPLAY, heard->bytes, heard->length,
                            &exchange->request, &used) == SICP_PARSED ||
           (state->replay && sim_replay_has(state, heard->bytes, heard->length));
}

static void echo(struct sim_wire *wire, const struct sim_chunk *heard)
{
    const struct sim_link *link = wire->link;
    for (size_t i = 0; i < link->count; i++) {
        struct sim_chunk chunk = *heard;
        chunk.display = link->sim->displays[link->first + i];
        if (chunk.display->state.modes.echo) {
            sim_wire_send(wire, &chunk);
            return;
        }
    }
}

void sim_answer(struct sim_wire *wire, const struct sim_chunk *heard,
                const struct sicp_frame *frame, bool corrupt, sicp_time *review_at)
{
    const struct sim_link *link = wire->link;
    bool claimed = false;
    echo(wire, heard);
    for (size_t i = 0; i < link->count; i++) {
        struct sim_display *display = link->sim->displays[link->first + i];
        struct sim_exchange exchange = {
            .display = display, .wire = wire, .heard = heard, .request = *frame};
        bool addressed =
            reframe(&exchange, corrupt) && is_addressed(&display->state, &exchange.request);
        if (!addressed && frame->id != display->state.id)
            continue;
        claimed = true;
        sim_log_bytes(link, display, "rx", heard->bytes, heard->length);
        if (addressed)
            serve(&exchange, corrupt, review_at);
    }
    if (!claimed)
        sim_log_bytes(link, NULL, "rx", heard->bytes, heard->length);
}
