#include "protocol/reply.h"

#include <string.h>

void sicp_reader_start(struct sicp_reader *reader, const struct sicp_frame *sent,
                       const struct sicp_request *request)
{
    reader->sent = *sent;
    reader->is_set = request->is_set;
    reader->echoes_selector = request->echoes_selector;
    reader->may_report = !request->is_set || request->may_report;
    reader->length = reader->next = reader->covered = reader->junk = 0;
    reader->outcome = SICP_SILENCE;
    reader->strays = 0;
    reader->stray.opcode = 0;
    reader->plain_status = reader->disputed = reader->followed = false;
    reader->other_id = 0;
}

/* An echo has the request's group, where a reply has the display's. A6 replies start otherwise. */
static bool is_echo(const struct sicp_reader *reader, const struct sicp_frame *frame)
{
    return frame->framing != SICP_A6 && frame->group == reader->sent.group &&
           sicp_message_equal(&frame->message, &reader->sent.message);
}

/* Some give NAV as the text of a label. */
static bool is_missing_label(const struct sicp_message *reply)
{
    return sicp_message_equal(reply, &(struct sicp_message){0xA1, 1, {0x18}});
}

/* What the frame says about our request: SICP_SILENCE if nothing. */
static enum sicp_outcome judge(const struct sicp_reader *reader, const struct sicp_frame *frame)
{
    const struct sicp_message *sent = &reader->sent.message, *reply = &frame->message;
    if (frame->id != reader->sent.id)
        return SICP_SILENCE;
    enum sicp_outcome outcome = sicp_status_decode(frame->framing, reply);
    if (outcome == SICP_ACK)
        return reader->is_set && (!reply->opcode || reply->opcode == sent->opcode) ? SICP_ACK
                                                                                   : SICP_SILENCE;
    if (outcome != SICP_REPORT)
        return outcome;
    /* An empty report is an echo, or a plain NACK read in group framing. */
    if (!reader->may_report || reply->opcode != sent->opcode || reply->length == 0)
        return SICP_SILENCE;
    if (is_echo(reader, frame))
        return SICP_SILENCE;
    /* A single byte is the value of a display that has no selectors. */
    if (reader->echoes_selector && reply->length > 1 && reply->payload[0] != sent->payload[0])
        return SICP_SILENCE;
    return is_missing_label(reply) ? SICP_NAV : SICP_REPORT;
}

static bool is_plain_status(const struct sicp_reader *reader, const uint8_t *bytes, size_t length)
{
    struct sicp_frame frame;
    size_t used;
    return sicp_frame_parse(SICP_PLAIN, SICP_FROM_DISPLAY, bytes, length, &frame, &used) ==
               SICP_PARSED &&
           frame.id == reader->sent.id &&
           sicp_status_decode(SICP_PLAIN, &frame.message) != SICP_REPORT;
}

static void note_other(struct sicp_reader *reader, const struct sicp_frame *frame, size_t at,
                       size_t used)
{
    reader->covered = at + used;
    if (frame->id != reader->sent.id)
        reader->other_id = frame->id;
    if (frame->id != reader->sent.id || is_echo(reader, frame))
        return;
    reader->strays++;
    reader->stray = frame->message;
    reader->followed = reader->outcome != SICP_SILENCE;
    if (frame->framing == SICP_GROUP && is_plain_status(reader, reader->bytes + at, used))
        reader->plain_status = true;
}

/* Whether to let an unfinished frame end before looking inside it. A status names no command, so
 * the payload of any late report could pass for one. */
static bool is_worth_awaiting(const struct sicp_reader *reader, const uint8_t *bytes, size_t length)
{
    const struct sicp_frame *sent = &reader->sent;
    if (reader->is_set)
        return length > 1 && bytes[1] == sent->id;
    return sicp_frame_begins(sent->framing, bytes, length, sent->id, sent->message.opcode);
}

/* Whether the answer stands right after the last frame that was none: SICP_PARSED if it does, and
 * SICP_PARTIAL while it still may. */
static enum sicp_parse answer_follows(const struct sicp_reader *reader, bool finished)
{
    const uint8_t *bytes = reader->bytes + reader->covered;
    size_t left = reader->length - reader->covered, used;
    struct sicp_frame frame;
    enum sicp_parse parse =
        sicp_frame_parse(reader->sent.framing, SICP_FROM_DISPLAY, bytes, left, &frame, &used);
    bool possible = parse == SICP_PARTIAL
                        ? !finished && is_worth_awaiting(reader, bytes, left)
                        : parse == SICP_PARSED && judge(reader, &frame) != SICP_SILENCE;
    return possible ? parse : SICP_JUNK;
}

static void take_answer(struct sicp_reader *reader, const struct sicp_frame *frame,
                        enum sicp_outcome outcome, size_t at)
{
    bool differs = !sicp_message_equal(&reader->reply, &frame->message);
    reader->strays += reader->outcome != SICP_SILENCE;
    reader->disputed |= reader->outcome != SICP_SILENCE && differs;
    if (reader->outcome == SICP_REPORT && differs)
        reader->stray = reader->reply;
    reader->followed = false;
    reader->outcome = outcome;
    reader->reply = frame->message;
    reader->group = frame->group;
    size_t known = reader->next > reader->covered ? reader->next : reader->covered;
    reader->junk += at > known ? at - known : 0;
}

/* Junk and the start of the answer can add up to a frame with a good checksum, so the search goes
 * on inside any frame that is not the answer. What lies wholly inside one is its payload. */
static void search(struct sicp_reader *reader, bool finished)
{
    enum sicp_framing framing = reader->sent.framing;
    size_t at = reader->next;
    bool waiting = false; /* the bytes at `next` may yet become a frame */
    while (at < reader->length) {
        const uint8_t *bytes = reader->bytes + at;
        size_t left = reader->length - at, used = 0;
        struct sicp_frame frame;
        enum sicp_parse parse =
            sicp_frame_parse(framing, SICP_FROM_DISPLAY, bytes, left, &frame, &used);

        if (parse == SICP_PARTIAL && !finished) {
            if (at >= reader->covered && is_worth_awaiting(reader, bytes, left))
                return;
            waiting = true;
        }
        if (parse == SICP_PARSED && at + used > reader->covered) {
            enum sicp_outcome outcome = judge(reader, &frame);
            /* The tail of another frame and the start of the answer can add up to a false one. */
            enum sicp_parse better = outcome != SICP_SILENCE && at < reader->covered
                                         ? answer_follows(reader, finished)
                                         : SICP_JUNK;
            if (better == SICP_PARTIAL)
                return;
            if (better == SICP_PARSED) {
                at = reader->covered;
                continue;
            }
            if (outcome != SICP_SILENCE) {
                take_answer(reader, &frame, outcome, at);
                reader->next = at += used;
                waiting = false;
                continue;
            }
            /* The tail of an echo and the whole answer can also add up to one. */
            if (at >= reader->covered || frame.id == reader->sent.id)
                note_other(reader, &frame, at, used);
        }
        at++;
        if (!waiting) {
            reader->junk += at > reader->covered;
            reader->next = at;
        }
    }
}

static void make_room(struct sicp_reader *reader)
{
    size_t drop = reader->next;
    memmove(reader->bytes, reader->bytes + drop, reader->length - drop);
    reader->length -= drop;
    reader->covered = reader->covered > drop ? reader->covered - drop : 0;
    reader->next = 0;
}

void sicp_reader_feed(struct sicp_reader *reader, const uint8_t *bytes, size_t length)
{
    while (length > 0) {
        /* At most one unfinished frame is kept, so there is always room after this. */
        if (reader->length == sizeof(reader->bytes))
            make_room(reader);
        size_t room = sizeof(reader->bytes) - reader->length;
        size_t taken = length < room ? length : room;
        memcpy(reader->bytes + reader->length, bytes, taken);
        reader->length += taken;
        bytes += taken;
        length -= taken;
        search(reader, false);
    }
}

void sicp_reader_finish(struct sicp_reader *reader)
{
    search(reader, true);
}
