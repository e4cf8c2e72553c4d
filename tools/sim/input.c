/* Cuts what arrives on a wire into frames, and has each one answered. */
#include <string.h>

#include "tools/sim/sim.h"

#define PARTIAL_LIFE (100 * SICP_MS) /* after this much silence, half a frame is forgotten */

static enum sicp_parse parse_any(const uint8_t *bytes, size_t length, struct sicp_frame *frame,
                                 size_t *used)
{
    enum sicp_parse best = SICP_JUNK;
    for (enum sicp_framing framing = 0; framing < SICP_FRAMINGS && best != SICP_PARSED; framing++) {
        enum sicp_parse result =
            sicp_frame_parse(framing, SICP_TO_DISPLAY, bytes, length, frame, used);
        best = result == SICP_JUNK ? best : result;
    }
    return best;
}

/* Whether these bytes would be exactly one frame, but for their checksum. */
static bool parse_corrupt(const uint8_t *bytes, size_t length, struct sicp_frame *frame)
{
    uint8_t mended[SICP_FRAME_MAX] = {0};
    size_t used;
    if (length > sizeof(mended))
        return false;
    for (size_t i = 0; i + 1 < length; i++) {
        mended[i] = bytes[i];
        mended[length - 1] ^= bytes[i];
    }
    return parse_any(mended, length, frame, &used) == SICP_PARSED && used == length;
}

/* Returns the number of bytes dealt with: zero if they may yet become a frame. */
static size_t take_frame(struct sim_wire *wire, const uint8_t *bytes, size_t length,
                         sicp_time *review_at)
{
    struct sicp_frame frame;
    size_t used = 0;
    enum sicp_parse result = parse_any(bytes, length, &frame, &used);
    if (result == SICP_PARTIAL)
        return 0;
    bool corrupt = result == SICP_JUNK;
    if (corrupt && !parse_corrupt(bytes, length, &frame)) {
        sim_log_bytes(wire->link, NULL, "junk", bytes, 1);
        return 1;
    }
    used = corrupt ? length : used;
    struct sim_chunk heard = {.due = wire->input_done - sim_line_time(wire->link, length - used),
                              .length = (uint8_t)used};
    memcpy(heard.bytes, bytes, used);
    sim_answer(wire, &heard, &frame, corrupt, review_at);
    return used;
}

sicp_time sim_input_take(struct sim_wire *wire, const uint8_t *bytes, size_t length)
{
    sicp_time now = sicp_now(), review_at = 0;
    if (now - wire->input_done > PARTIAL_LIFE)
        wire->input_length = 0;
    if (wire->input_done < now)
        wire->input_done = now;
    wire->input_done += sim_line_time(wire->link, length);
    memcpy(wire->input + wire->input_length, bytes, length);
    length += wire->input_length;

    size_t at = 0;
    for (size_t used = 1; used > 0 && at < length; at += used)
        used = take_frame(wire, wire->input + at, length - at, &review_at);
    wire->input_length = length - at;
    memmove(wire->input, wire->input + at, wire->input_length);
    return review_at;
}
