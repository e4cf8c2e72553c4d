/* A capture: the requests that went to one display, and the bytes that came back for each, with
 * their timing. docs/captures.md describes it. No I/O.
 *
 *   tape.h    makes one of the bytes on a link     writer.h  writes its file
 *   redact.h  takes out what is private            reader.h  reads that file
 */
#ifndef CAPTURE_CAPTURE_H
#define CAPTURE_CAPTURE_H

#include "protocol/detect.h"

#define CAPTURE_MAGIC "sicp-capture"
#define CAPTURE_VERSION 1
#define CAPTURE_EXCHANGES_MAX 2048
#define CAPTURE_TIME_MAX (3600 * SICP_SECOND)

struct capture_bytes {
    uint8_t length;
    uint8_t bytes[SICP_FRAME_MAX];
};

/* A whole frame from the display's side, or bytes that are none. */
struct capture_piece {
    bool is_frame;
    sicp_time first, last; /* when its first and its last byte came, after the request */
    struct capture_bytes data;
};

struct capture_exchange {
    bool is_set; /* only in a file that was written by hand */
    struct capture_bytes request;
    struct capture_piece *pieces; /* none for silence */
    size_t piece_count;
    char *note; /* written as a comment, and not read back; or NULL */
};

/* Starts out zeroed, and owns all that it points to. */
struct capture {
    char *origin;            /* a kind, and words that say more */
    struct sicp_hints hints; /* what the user had said about the display */
    unsigned timeout_ms, gap_ms;
    uint8_t id;
    struct capture_exchange *exchanges;
    size_t exchange_count;
};

/* The pointer lasts until the next exchange is added. */
struct capture_exchange *capture_add_exchange(struct capture *capture,
                                              const struct capture_bytes *request);
void capture_add_piece(struct capture_exchange *exchange, const struct capture_piece *piece);
void capture_clear(struct capture *capture);

bool capture_bytes_equal(const struct capture_bytes *a, const struct capture_bytes *b);
/* Whether the bytes are exactly one frame. */
bool capture_frame(const struct capture_bytes *data, enum sicp_framing framing,
                   enum sicp_direction direction, struct sicp_frame *frame);
/* The same, in the first framing that fits. */
bool capture_any_frame(const struct capture_bytes *data, enum sicp_direction direction,
                       struct sicp_frame *frame);
struct capture_bytes capture_bytes_of(const struct sicp_frame *frame,
                                      enum sicp_direction direction);

/* An exchange as a controller reads it. */
struct capture_answer {
    struct sicp_message request, report;
    enum sicp_outcome outcome; /* SICP_EXPIRED if the request is no frame in this framing */
    uint8_t group;             /* that the reply carried */
};
struct capture_answer capture_answer_of(const struct capture_exchange *exchange,
                                        enum sicp_framing framing);

/* Which exchanges have been played. Zeroed, none. */
struct capture_cursor {
    uint8_t played[CAPTURE_EXCHANGES_MAX / 8];
};

/* The exchanges of a request, to whatever monitor id, come in their order, and the last one again
 * from then on. NULL if there is none. */
const struct capture_exchange *capture_next(const struct capture *capture,
                                            struct capture_cursor *cursor, const uint8_t *request,
                                            size_t length);

/* Corrects the profile by the reports that the engine would see: those of commands that it has. */
void capture_learn(const struct capture *capture, enum sicp_framing framing,
                   struct sicp_profile *profile);

/* Runs detection on the capture, with its hints, and then capture_learn. A Get that is not in it
 * counts as refused. */
struct sicp_detect capture_detect(const struct capture *capture);

#endif
