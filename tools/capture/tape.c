#include "tools/capture/tape.h"

#include "protocol/codec.h"

#include <stdlib.h>
#include <string.h>

static struct capture_bytes copy_of(const uint8_t *bytes, size_t length)
{
    struct capture_bytes data = {.length = (uint8_t)length};
    memcpy(data.bytes, bytes, length);
    return data;
}

/* The link sends a request again at once if it crossed with a hang-up, and so was never heard. */
static bool is_resent(const struct capture_tape *tape, const struct capture_bytes *request,
                      sicp_time now)
{
    const struct capture_mark *last = &tape->marks[tape->mark_count - 1];
    return last->start == tape->length && now - last->sent_at < tape->timeout &&
           capture_bytes_equal(&last->request, request);
}

static void add_request(struct capture_tape *tape, struct capture_bytes request, sicp_time now)
{
    if (tape->mark_count && is_resent(tape, &request, now))
        tape->mark_count--;
    if (tape->mark_count == CAPTURE_EXCHANGES_MAX) {
        tape->overflowed = true;
        return;
    }
    /* A gateway's greeting goes with the first request. */
    size_t start = tape->mark_count ? tape->length : 0;
    tape->marks[tape->mark_count++] = (struct capture_mark){request, now, start};
}

void capture_tape_add(struct capture_tape *tape, enum sicp_direction direction,
                      const uint8_t *bytes, size_t length, sicp_time now)
{
    if (direction == SICP_TO_DISPLAY) {
        add_request(tape, copy_of(bytes, length), now);
        return;
    }
    tape->overflowed |= length > CAPTURE_TAPE_MAX - tape->length;
    for (size_t i = 0; i < length && tape->length < CAPTURE_TAPE_MAX; i++) {
        tape->bytes[tape->length] = bytes[i];
        tape->times[tape->length++] = now;
    }
}

struct cutter {
    const struct capture_tape *tape;
    enum sicp_framing framing;
    struct capture *capture;
    bool asked[UINT8_MAX + 1]; /* by opcode */
};

/* The length of the frame that starts here, or zero. */
static size_t parse_at(const struct cutter *cutter, size_t at, struct sicp_frame *frame)
{
    size_t used = 0;
    return sicp_frame_parse(cutter->framing, SICP_FROM_DISPLAY, cutter->tape->bytes + at,
                            cutter->tape->length - at, frame, &used) == SICP_PARSED
               ? used
               : 0;
}

static bool is_reply(const struct cutter *cutter, const struct sicp_frame *frame)
{
    return frame->id == cutter->capture->id &&
           (cutter->asked[frame->message.opcode] ||
            sicp_status_decode(frame->framing, &frame->message) != SICP_REPORT);
}

/* Junk and the start of a reply can add up to a frame with a good checksum. */
static size_t frame_at(const struct cutter *cutter, size_t at, struct sicp_frame *frame)
{
    size_t length = parse_at(cutter, at, frame);
    if (!length || is_reply(cutter, frame))
        return length;
    for (size_t inside = at + 1; inside < at + length; inside++) {
        struct sicp_frame other;
        size_t end = inside + parse_at(cutter, inside, &other);
        if (end > at + length && is_reply(cutter, &other))
            return 0;
    }
    return length;
}

/* The exchange that a frame belongs to, if it came during `current`. */
static size_t owner_of(const struct cutter *cutter, const struct sicp_frame *frame, size_t current)
{
    for (size_t i = current + 1; frame->id == cutter->capture->id && i-- > 0;) {
        const struct capture_exchange *exchange = &cutter->capture->exchanges[i];
        struct sicp_frame sent;
        if (capture_frame(&exchange->request, cutter->framing, SICP_TO_DISPLAY, &sent) &&
            sent.message.opcode == frame->message.opcode && sent.message.opcode != 0)
            return sicp_answered(capture_answer_of(exchange, cutter->framing).outcome) ? current
                                                                                       : i;
    }
    return current;
}

static sicp_time time_of(const struct capture_tape *tape, size_t at, size_t exchange)
{
    sicp_time after = tape->times[at] - tape->marks[exchange].sent_at;
    return after < 0 ? 0 : after < CAPTURE_TIME_MAX ? after : CAPTURE_TIME_MAX;
}

static void add_piece(const struct cutter *cutter, size_t exchange, size_t at, size_t length,
                      bool is_frame)
{
    const struct capture_tape *tape = cutter->tape;
    capture_add_piece(&cutter->capture->exchanges[exchange],
                      &(struct capture_piece){is_frame, time_of(tape, at, exchange),
                                              time_of(tape, at + length - 1, exchange),
                                              copy_of(tape->bytes + at, length)});
}

/* Cuts off one piece that starts before `end`, and returns its length. */
static size_t cut_piece(const struct cutter *cutter, size_t current, size_t at, size_t end)
{
    struct sicp_frame frame;
    size_t length = frame_at(cutter, at, &frame);
    if (length) {
        add_piece(cutter, owner_of(cutter, &frame, current), at, length, true);
        return length;
    }
    do
        length++;
    while (at + length < end && length < SICP_FRAME_MAX && !frame_at(cutter, at + length, &frame));
    add_piece(cutter, current, at, length, false);
    return length;
}

static bool went_alike(const struct capture_exchange *a, const struct capture_exchange *b)
{
    return a->piece_count == 1 && b->piece_count == 1 &&
           capture_bytes_equal(&a->pieces->data, &b->pieces->data);
}

/* The link asks for the power state after each refusal, as a fence. */
static void drop_fences(struct capture *capture, enum sicp_framing framing)
{
    struct sicp_frame frame = {framing, capture->id, 0, sicp_power_request().message};
    struct capture_bytes fence = capture_bytes_of(&frame, SICP_TO_DISPLAY);
    const struct capture_exchange *previous = NULL;
    size_t kept = 0;
    for (size_t i = 0; i < capture->exchange_count; i++) {
        struct capture_exchange exchange = capture->exchanges[i];
        bool is_fence = capture_bytes_equal(&exchange.request, &fence);
        if (is_fence && previous && went_alike(previous, &exchange)) {
            free(exchange.pieces);
            continue;
        }
        previous = is_fence ? &capture->exchanges[kept] : previous;
        capture->exchanges[kept++] = exchange;
    }
    capture->exchange_count = kept;
}

void capture_tape_cut(const struct capture_tape *tape, enum sicp_framing framing,
                      struct capture *capture)
{
    struct cutter cutter = {tape, framing, capture, {false}};
    size_t at = 0;
    for (size_t i = 0; i < tape->mark_count; i++) {
        struct sicp_frame sent;
        capture_add_exchange(capture, &tape->marks[i].request);
        if (capture_frame(&tape->marks[i].request, framing, SICP_TO_DISPLAY, &sent))
            cutter.asked[sent.message.opcode] = true;
        size_t end = i + 1 < tape->mark_count ? tape->marks[i + 1].start : tape->length;
        while (at < end)
            at += cut_piece(&cutter, i, at, end);
    }
    drop_fences(capture, framing);
}
