#include "tests/simulation/wire.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#define CONNECT_TIME SICP_MS
#define CONNECT_TIMEOUT (3 * SICP_SECOND)
#define HANG_UP_AFTER (2 * SICP_MS)
#define SPLIT_PAUSE (3 * SICP_MS)
#define REPEAT_LEAD (2 * SICP_MS)
#define STRANGER_ID 250
#define JUNK_MAX 4

/* Bytes on their way: a reply, or a request that is held up. */
struct packet {
    struct task task;
    struct wire *wire;
    struct unit *unit; /* NULL for bytes that are no unit's reply */
    struct saying saying;
    uint64_t frame; /* the request that it is, or answers */
    bool splits, awaits_set, is_complaint, is_echo;
    size_t length;
    uint8_t bytes[SICP_FRAME_MAX + JUNK_MAX];
    TAILQ_ENTRY(packet) list;
};

static const char *const outcome_names[] = {"report", "ACK", "NACK", "NAV"};

static void schedule(struct wire *wire, struct task *task, sicp_time when)
{
    agenda_set(&wire->stage->agenda, task, when);
}

static bool is_offline(const struct wire *wire)
{
    return wire->kind == WIRE_NETWORK && wire->units[0]->habits.standby == STANDBY_OFFLINE &&
           unit_sleeps(wire->units[0]);
}

static void hang_up(struct wire *wire, int error, sicp_time when)
{
    if (!wire->open || wire->closing)
        return;
    wire->closing = true;
    wire->closing_error = error;
    schedule(wire, &wire->closing_task, when);
}

static void discard(struct packets *list, struct packet *packet)
{
    schedule(packet->wire, &packet->task, SICP_NEVER);
    TAILQ_REMOVE(list, packet, list);
    TAILQ_INSERT_HEAD(&packet->wire->spare, packet, list);
}

static void discard_all(struct packets *list)
{
    while (!TAILQ_EMPTY(list))
        discard(list, TAILQ_FIRST(list));
}

static void deliver_half(struct wire *wire, struct packet *packet)
{
    uint8_t half[sizeof(packet->bytes)];
    size_t length = packet->length / 2;
    memcpy(half, packet->bytes, length);
    memmove(packet->bytes, packet->bytes + length, packet->length -= length);
    packet->splits = false;
    schedule(wire, &packet->task, stage_now(wire->stage) + SPLIT_PAUSE);
    wire->busy_until = stage_now(wire->stage) + SPLIT_PAUSE;
    wire->stream->received(wire->stream, half, length);
}

static void trace_reply(const struct wire *wire, const struct packet *packet)
{
    const struct sicp_command *command = packet->saying.command;
    struct words bytes = words_of_bytes(packet->bytes, packet->length);
    if (!packet->unit)
        stage_print(wire->stage, "w%u <- noise  %s", wire->number, bytes.text);
    else
        stage_print(wire->stage, "d%u <- %s %s%s  %s", packet->unit->index,
                    outcome_names[packet->saying.outcome],
                    command ? sicp_setting(command->fields[0])->name : "",
                    packet->frame == wire->last_frame ? "" : " (late)", bytes.text);
}

static void deliver(void *context)
{
    struct packet *packet = context;
    struct wire *wire = packet->wire;
    sicp_time now = stage_now(wire->stage);
    /* Nothing gets between the two halves of a reply. */
    if (now < wire->busy_until) {
        schedule(wire, &packet->task, wire->busy_until);
        return;
    }
    /* A client that the gateway turns away gets nothing from the port. */
    bool passes = wire->open && (!wire->turned_away || packet->is_complaint);
    if (passes && packet->splits) {
        deliver_half(wire, packet);
        return;
    }
    struct packet arrived = *packet;
    discard(&wire->replies, packet);
    if (!passes)
        return;
    if (stage_traces_frames(wire->stage, wire->number))
        trace_reply(wire, &arrived);
    if (!arrived.unit && !arrived.is_echo)
        wire->noise_at = now;
    if (arrived.unit) {
        if (wire->tap->said)
            wire->tap->said(wire->tap->context, arrived.unit, &arrived.saying,
                            arrived.frame == wire->last_frame);
        if (wire->hangs_up || is_offline(wire))
            hang_up(wire, 0, now + HANG_UP_AFTER);
    }
    wire->stream->received(wire->stream, arrived.bytes, arrived.length);
}

static struct packet *new_packet(struct wire *wire, struct packets *list)
{
    struct packet *packet = TAILQ_FIRST(&wire->spare);
    if (packet)
        TAILQ_REMOVE(&wire->spare, packet, list);
    else
        packet = sicp_alloc(1, sizeof(*packet));
    *packet = (struct packet){.task = {.run = deliver, .context = packet}, .wire = wire};
    TAILQ_INSERT_TAIL(list, packet, list);
    return packet;
}

static void add_frame(struct packet *packet, const struct unit *unit, uint8_t id,
                      const struct sicp_message *message)
{
    struct sicp_frame frame = {unit_framing(unit), id, unit->group, *message};
    packet->length += sicp_frame_encode(&frame, SICP_FROM_DISPLAY, packet->bytes + packet->length);
}

static void add_junk(struct packet *packet, const struct unit *unit)
{
    struct chance *chance = &unit->stage->chance;
    if (chance_percent(chance, unit->trouble.junk_percent)) {
        for (unsigned count = 1 + chance_below(chance, JUNK_MAX); count > 0; count--)
            packet->bytes[packet->length++] = (uint8_t)chance_next(chance);
    } else if (unit->habits.pads) {
        packet->bytes[packet->length++] = 0x06;
        packet->bytes[packet->length++] = 0x00;
    }
}

static void send_noise(struct wire *wire, const struct unit *unit, uint8_t id,
                       const struct sicp_message *message, sicp_time when)
{
    struct packet *packet = new_packet(wire, &wire->replies);
    add_frame(packet, unit, id, message);
    schedule(wire, &packet->task, when);
}

void wire_copy_report(struct wire *wire, struct unit *unit, const struct sicp_command *command)
{
    struct sicp_message report = sicp_encode_report(unit->model, command, &unit->values);
    wire->copied_at = stage_now(wire->stage);
    unit->busy_until =
        later(stage_now(wire->stage) + unit->habits.delay, unit->busy_until + REPEAT_LEAD) +
        report.length * wire->byte_time;
    send_noise(wire, unit, unit->id, &report, unit->busy_until);
}

/* Nothing could tell an old report of the power state from the answer to the next Get of it. */
static bool would_repeat(struct unit *unit, const struct order *order)
{
    struct chance *chance = &unit->stage->chance;
    unsigned per_mille = unit->habits.repeats_per_mille + 10 * unit->trouble.repeat_percent;
    if (!per_mille || !unit->has_replied || chance_below(chance, 1000) >= per_mille)
        return false;
    return order->command != unit->model->commands ||
           unit->last_reply.opcode != order->message.opcode;
}

static void send_forerunners(struct wire *wire, struct unit *unit, const struct order *order,
                             const struct answer *answer, sicp_time due)
{
    if (would_repeat(unit, order))
        send_noise(wire, unit, unit->id, &unit->last_reply, due - REPEAT_LEAD);
    if (!unit->trouble.crosstalk)
        return;
    struct sicp_message other = answer->message;
    if (order->is_set)
        other = sicp_status_encode(unit_framing(unit), SICP_ACK, order->message.opcode);
    else if (answer->saying.outcome == SICP_REPORT)
        other.payload[other.length - 1] ^= 3;
    send_noise(wire, unit, STRANGER_ID, &other, due - REPEAT_LEAD);
}

static void release_ack(struct wire *wire, const struct unit *unit)
{
    struct packet *packet;
    TAILQ_FOREACH (packet, &wire->replies, list) {
        if (packet->unit == unit && packet->awaits_set) {
            packet->awaits_set = false;
            schedule(wire, &packet->task, stage_now(wire->stage) + SICP_MS);
            return;
        }
    }
}

static void send_reply(struct wire *wire, struct unit *unit, const struct order *order,
                       const struct answer *answer, sicp_time heard_at)
{
    const struct trouble *trouble = &unit->trouble;
    struct packet *packet = new_packet(wire, &wire->replies);
    packet->unit = unit;
    packet->saying = answer->saying;
    packet->frame = order->number;
    packet->splits = unit->habits.splits;
    packet->awaits_set = trouble->holds_ack && answer->saying.outcome == SICP_ACK;
    add_junk(packet, unit);
    add_frame(packet, unit, unit->id, &answer->message);

    bool late = packet->awaits_set || (order_concerns(order, trouble->late_setting) &&
                                       chance_percent(&wire->stage->chance, trouble->late_percent));
    sicp_time due = heard_at + unit->habits.delay + (late ? trouble->late_by : 0);
    /* In A6 framing the label decides the dialect, and no such display is known to be slow. */
    if (order->message.opcode == 0xA1 && order->message.payload[0] == 0 &&
        unit_framing(unit) != SICP_A6)
        due = later(due, heard_at + unit->habits.delay + wire->label_time);
    due = later(due, unit->busy_until + REPEAT_LEAD) + (sicp_time)packet->length * wire->byte_time;
    if (!late || !(trouble->overtaken || packet->awaits_set)) {
        send_forerunners(wire, unit, order, answer, due);
        unit->busy_until = due;
        unit->last_reply = answer->message;
        unit->has_replied = !late;
    }
    schedule(wire, &packet->task, due);
}

static void serve(struct wire *wire, struct unit *unit, const struct order *order, size_t length)
{
    sicp_time now = stage_now(wire->stage);
    int32_t input = unit_value(unit, SICP_SOURCE);
    if (order->is_set)
        release_ack(wire, unit);
    struct answer answer = answer_order(unit, order);
    if (order->is_set && wire->tap->served)
        wire->tap->served(wire->tap->context, unit, order, &answer, input);
    if (answer.wedges) {
        TRACE(wire->stage, wire->number, "w%u is wedged", wire->number);
        wire->wedged = true;
        wire->calm_since = later(wire->calm_since, now);
    }
    if (answer.saying.outcome != SICP_SILENCE)
        send_reply(wire, unit, order, &answer, now + (sicp_time)length * wire->byte_time);
}

static void trace_order(const struct unit *unit, const struct order *order, const uint8_t *bytes,
                        size_t length)
{
    const char *name = order->command ? sicp_setting(order->command->fields[0])->name : "?";
    char text[512] = "";
    for (size_t i = 0; i < order->count; i++)
        sicp_append(text, sizeof(text), "%s ", words_of_change(order->changes[i]).text);
    stage_print(unit->stage, "d%u -> %s %s  %s", unit->index, order->is_set ? "SET" : "get",
                order->count ? text : name, words_of_bytes(bytes, length).text);
}

static void see(struct wire *wire, struct unit *unit, const struct order *order)
{
    const struct packet *packet;
    TAILQ_FOREACH (packet, &wire->replies, list)
        wire->overlaps += packet->unit == unit;
    if (order->command)
        (order->is_set ? unit->sets : unit->gets)[order->command->number]++;
    if (wire->tap->sent)
        wire->tap->sent(wire->tap->context, unit, order);
}

enum passage { SEEN = 1, SERVED = 2 };

static void pass(struct wire *wire, uint64_t number, const uint8_t *bytes, size_t length,
                 unsigned passage)
{
    bool read = false;
    struct order order;
    order.number = number;
    for (size_t i = 0; i < wire->unit_count; i++) {
        struct unit *unit = wire->units[i];
        if (!answer_read(unit, bytes, length, &order))
            continue;
        read = true;
        if (stage_traces_frames(wire->stage, wire->number))
            trace_order(unit, &order, bytes, length);
        if (passage & SEEN)
            see(wire, unit, &order);
        if (passage & SERVED && !wire->wedged)
            serve(wire, unit, &order, length);
    }
    if (!read && stage_traces_frames(wire->stage, wire->number))
        stage_print(wire->stage, "w%u -> nobody  %s", wire->number,
                    words_of_bytes(bytes, length).text);
}

static struct packet *copy_into(struct wire *wire, struct packets *list, const uint8_t *bytes,
                                size_t length)
{
    struct packet *packet = new_packet(wire, list);
    packet->frame = wire->last_frame;
    packet->length = length;
    memcpy(packet->bytes, bytes, length);
    return packet;
}

int wire_write(struct wire *wire, const uint8_t *bytes, size_t length)
{
    struct stage *stage = wire->stage;
    sicp_time now = stage_now(stage);
    if (!wire->open)
        return EPIPE;
    wire->last_frame = ++stage->frames;
    wire->tried_at = now;
    if (bytes[1] >= WIRE_FIRST_VACANT_ID)
        wire->searched_at = now;
    stage->digest = stage->digest * 31 + (uint64_t)now + bytes[length - 1];
    if (is_offline(wire))
        hang_up(wire, ECONNRESET, now + HANG_UP_AFTER);

    bool arrives = !wire->fault && !wire->closing && !(wire->fresh && wire->garbles_first);
    wire->fresh = false;
    if (wire->fault == WIRE_HOLDING)
        copy_into(wire, &wire->delayed, bytes, length);
    if (arrives && wire->echoes) {
        struct packet *echo = copy_into(wire, &wire->replies, bytes, length);
        echo->is_echo = true;
        schedule(wire, &echo->task, now + (sicp_time)length * wire->byte_time);
    }
    pass(wire, wire->last_frame, bytes, length, arrives ? SEEN | SERVED : SEEN);
    return 0;
}

static struct sicp_fault fault_at_opening(const struct wire *wire)
{
    if (wire->fault == WIRE_UNPLUGGED)
        return (struct sicp_fault){"no such device, or no route", .ours = true};
    if (wire->fault == WIRE_HOLDING)
        return (struct sicp_fault){.text = "connection timed out"};
    if (wire->fault == WIRE_REFUSING || is_offline(wire))
        return (struct sicp_fault){.text = "connection refused"};
    return (struct sicp_fault){0};
}

static void complain(struct wire *wire)
{
    static const char banner[] = "Port already in use\r\n";
    sicp_time now = stage_now(wire->stage);
    struct packet *packet =
        copy_into(wire, &wire->replies, (const uint8_t *)banner, strlen(banner));
    packet->is_complaint = wire->turned_away = true;
    schedule(wire, &packet->task, now + SICP_MS);
    hang_up(wire, 0, now + HANG_UP_AFTER);
}

static void finish_opening(void *context)
{
    struct wire *wire = context;
    struct sicp_stream *stream = wire->stream;
    struct sicp_fault fault = fault_at_opening(wire);
    TRACE_FRAMES(wire->stage, wire->number, "w%u %s", wire->number,
                 fault.text ? fault.text : "opens");
    wire->open = wire->fresh = !fault.text;
    wire->openings += wire->open;
    if (fault.text)
        wire->stream = NULL;
    else if (wire->fault == WIRE_TAKEN || stage_now(wire->stage) < wire->free_at)
        complain(wire);
    stream->opened(stream, fault.text ? &fault : NULL);
}

void wire_open(struct wire *wire, struct sicp_stream *stream)
{
    wire->stream = stream;
    wire->tried_at = stage_now(wire->stage);
    if (wire->kind == WIRE_SERIAL)
        finish_opening(wire);
    else
        schedule(wire, &wire->opening_task,
                 wire->tried_at + (wire->fault == WIRE_HOLDING ? CONNECT_TIMEOUT : CONNECT_TIME));
}

/* A reply that is still to come down a serial cable reaches whoever has the port by then. */
void wire_close(struct wire *wire)
{
    if (wire->open)
        TRACE_FRAMES(wire->stage, wire->number, "w%u is closed", wire->number);
    if (wire->open && !wire->closing)
        wire->free_at = stage_now(wire->stage) + wire->frees_after;
    if (wire->wedged)
        wire->calm_since = later(wire->calm_since, stage_now(wire->stage));
    wire->stream = NULL;
    wire->open = wire->wedged = wire->closing = wire->turned_away = false;
    schedule(wire, &wire->opening_task, SICP_NEVER);
    schedule(wire, &wire->closing_task, SICP_NEVER);
    discard_all(&wire->delayed);
    if (wire->kind != WIRE_NETWORK)
        return;
    discard_all(&wire->replies);
    wire->units[0]->busy_until = 0;
}

static void finish_closing(void *context)
{
    struct wire *wire = context;
    TRACE_FRAMES(wire->stage, wire->number, "w%u breaks", wire->number);
    wire->open = false;
    wire->stream->broken(wire->stream, wire->closing_error);
}

void wire_reset(struct wire *wire)
{
    wire->calm_since = later(wire->calm_since, stage_now(wire->stage));
    hang_up(wire, wire->kind == WIRE_SERIAL ? EIO : ECONNRESET, 0);
}

void wire_suffer(struct wire *wire, enum wire_fault fault)
{
    static const char *const names[] = {"sound",   "unplugged", "refusing",
                                        "holding", "taken",     "cut"};
    TRACE(wire->stage, wire->number, "w%u is %s", wire->number, names[fault]);
    wire->fault = fault;
    wire->fault_since = stage_now(wire->stage);
    wire->calm_since = fault ? SICP_NEVER : wire->fault_since;
    if (fault == WIRE_UNPLUGGED || fault == WIRE_REFUSING || fault == WIRE_TAKEN)
        wire_reset(wire);
    for (struct packet *packet; (packet = TAILQ_FIRST(&wire->delayed));
         discard(&wire->delayed, packet))
        if (!fault)
            pass(wire, packet->frame, packet->bytes, packet->length, SERVED);
}

void wire_swap(struct wire *wire, struct unit *unit, enum sicp_dialect dialect)
{
    for (struct packet *packet = TAILQ_FIRST(&wire->replies), *next; packet; packet = next) {
        next = TAILQ_NEXT(packet, list);
        if (packet->unit == unit || !packet->unit)
            discard(&wire->replies, packet);
    }
    discard_all(&wire->delayed);
    if (wire->kind == WIRE_NETWORK)
        wire_reset(wire);
    unit_make(unit, dialect);
}

void wire_init(struct wire *wire)
{
    TAILQ_INIT(&wire->replies);
    TAILQ_INIT(&wire->delayed);
    TAILQ_INIT(&wire->spare);
    wire->opening_task = (struct task){.run = finish_opening, .context = wire};
    wire->closing_task = (struct task){.run = finish_closing, .context = wire};
}

void wire_free(struct wire *wire)
{
    discard_all(&wire->replies);
    discard_all(&wire->delayed);
    for (struct packet *packet = TAILQ_FIRST(&wire->spare), *next; packet; packet = next) {
        next = TAILQ_NEXT(packet, list);
        free(packet);
    }
}
