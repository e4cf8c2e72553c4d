/* Keeps the bytes of a link as they pass, and afterwards cuts them into a capture. No I/O. */
#ifndef CAPTURE_TAPE_H
#define CAPTURE_TAPE_H

#include "tools/capture/capture.h"

/* Several times what a display says in a whole capture, even one that repeats itself. */
#define CAPTURE_TAPE_MAX 32768

struct capture_mark {
    struct capture_bytes request;
    sicp_time sent_at;
    size_t start; /* of the bytes that came after it */
};

/* The caller zeroes it, and fills in the first member. */
struct capture_tape {
    sicp_time timeout; /* of the link's exchanges */

    struct capture_mark marks[CAPTURE_EXCHANGES_MAX];
    size_t mark_count;
    uint8_t bytes[CAPTURE_TAPE_MAX];
    sicp_time times[CAPTURE_TAPE_MAX];
    size_t length;
    bool overflowed; /* bytes or requests were dropped */
};

/* What goes to the display is one frame a call; what comes from it may be split anywhere. */
void capture_tape_add(struct capture_tape *tape, enum sicp_direction direction,
                      const uint8_t *bytes, size_t length, sicp_time now);

/* Adds the exchanges to `capture`, whose `id` is set. A late report goes with the Get that it
 * answers. A Get of the power state is left out if it went just as the one before. */
void capture_tape_cut(const struct capture_tape *tape, enum sicp_framing framing,
                      struct capture *capture);

#endif
