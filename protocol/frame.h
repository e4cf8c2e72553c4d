/* The three SICP framings, as bytes in and bytes out. No I/O, no state. */
#ifndef SICP_FRAME_H
#define SICP_FRAME_H

#include "protocol/base.h"

enum sicp_framing {
    SICP_GROUP, /* size, id, group, data, XOR */
    SICP_PLAIN, /* size, id, data, XOR */
    SICP_A6,    /* requests start A6, replies 21 */
    SICP_FRAMINGS
};

enum sicp_direction { SICP_TO_DISPLAY, SICP_FROM_DISPLAY };

/* An opcode and 36 bytes. In group framing that is one over the documents' limit, and it occurs. */
#define SICP_PAYLOAD_MAX 36
#define SICP_FRAME_MAX (SICP_PAYLOAD_MAX + 9)
#define SICP_BROADCAST_ID 0

/* What a frame says, whatever its framing. */
struct sicp_message {
    uint8_t opcode;
    uint8_t length;
    uint8_t payload[SICP_PAYLOAD_MAX];
};

struct sicp_frame {
    enum sicp_framing framing;
    uint8_t id;
    uint8_t group; /* group framing only. A reply carries the display's group, not the request's. */
    struct sicp_message message;
};

/* How an exchange ends. The first four are what a display can say. */
enum sicp_outcome {
    SICP_REPORT,
    SICP_ACK,
    SICP_NACK,
    SICP_NAV,
    SICP_SILENCE, /* the link is open and nothing fitting came back */
    SICP_DOWN,    /* the link would not open, or broke */
    SICP_EXPIRED, /* the request's time ran out before it could be sent */
};

static inline bool sicp_answered(enum sicp_outcome outcome)
{
    return outcome <= SICP_NAV;
}

static inline bool sicp_refused(enum sicp_outcome outcome)
{
    return outcome == SICP_NACK || outcome == SICP_NAV;
}

/* Returns the number of bytes written. */
size_t sicp_frame_encode(const struct sicp_frame *frame, enum sicp_direction direction,
                         uint8_t bytes[SICP_FRAME_MAX]);

enum sicp_parse { SICP_PARSED, SICP_PARTIAL, SICP_JUNK };

/* Reads one frame at the very start of `bytes`. SICP_PARSED fills in `frame` and `used`. */
enum sicp_parse sicp_frame_parse(enum sicp_framing framing, enum sicp_direction direction,
                                 const uint8_t *bytes, size_t length, struct sicp_frame *frame,
                                 size_t *used);

/* Whether the unfinished reply at the start of `bytes` is from this display, with this opcode. */
bool sicp_frame_begins(enum sicp_framing framing, const uint8_t *bytes, size_t length, uint8_t id,
                       uint8_t opcode);

/* SICP_ACK, SICP_NACK or SICP_NAV for a status reply, SICP_REPORT for any other. */
enum sicp_outcome sicp_status_decode(enum sicp_framing framing, const struct sicp_message *reply);

/* The reply that gives `status` to a request with this opcode. */
struct sicp_message sicp_status_encode(enum sicp_framing framing, enum sicp_outcome status,
                                       uint8_t opcode);

bool sicp_message_equal(const struct sicp_message *a, const struct sicp_message *b);
/* Stands for the payload where there is no room to keep that. It is odd, and so never zero. */
uint32_t sicp_message_digest(const struct sicp_message *message);

const char *sicp_framing_name(enum sicp_framing framing);

#endif
