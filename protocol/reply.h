/* Finds the reply to one request in a stream that also holds junk, echoes and other replies. */
#ifndef SICP_REPLY_H
#define SICP_REPLY_H

#include "protocol/frame.h"

struct sicp_request {
    struct sicp_message message;
    bool is_set;          /* answered by ACK, where a Get is answered by a report */
    bool echoes_selector; /* the report starts with the Get's one payload byte */
    bool may_report;      /* it is treated as a Set, but might be a Get that we do not know */
};

struct sicp_reader {
    struct sicp_frame sent;
    bool is_set, echoes_selector, may_report;
    uint8_t bytes[4 * SICP_FRAME_MAX];
    size_t length;
    size_t next;    /* where the search goes on */
    size_t covered; /* the end of the last frame that was not the answer */

    /* Findings since sicp_reader_start. A repeat comes before the real reply, so the last wins. */
    enum sicp_outcome outcome; /* SICP_SILENCE until a reply is found */
    struct sicp_message reply;
    uint8_t group;             /* that the reply carried */
    unsigned strays;           /* whole frames from this display that were not the answer */
    struct sicp_message stray; /* the last of them, or opcode 0. A repeat of the answer is none */
    size_t junk;               /* bytes that belonged to no frame */
    bool plain_status;         /* a group frame drew a status in plain framing */
    bool disputed;             /* two frames could be the answer, and they differ */
    bool followed;             /* a stray has come after the answer, which no repeat does */
    uint8_t other_id;          /* of the last whole frame from another display, or zero */
};

/* Forgets all bytes and findings, and looks for the answer to `sent` from now on. An ACK is no
 * answer to a Get, nor a report to a Set. */
void sicp_reader_start(struct sicp_reader *reader, const struct sicp_frame *sent,
                       const struct sicp_request *request);

/* Takes any number of bytes, split anywhere. */
void sicp_reader_feed(struct sicp_reader *reader, const uint8_t *bytes, size_t length);

/* No more will come: a frame that began and never ended no longer hides what follows it. */
void sicp_reader_finish(struct sicp_reader *reader);

#endif
