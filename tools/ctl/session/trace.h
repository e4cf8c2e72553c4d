/* --trace: the bytes of one link on standard error, a frame a line, with what they mean.
 * The bytes of a secret, such as a PIN, are shown as **. */
#ifndef CTL_TRACE_H
#define CTL_TRACE_H

#include "control/reply.h"
#include "protocol/link/link.h"
#include "protocol/model.h"

struct ctl_trace {
    const struct sicp_model *model; /* the owner keeps this up to date; NULL shows opcodes only */
    const char *prefix;             /* for each line, where several links are traced; or NULL */

    const struct sicp_command *asked;  /* the latest request's command, if it was a Get */
    const struct sicp_model *asked_of; /* the model that owns `asked`; may not be `model` */
    uint8_t id, opcode;                /* of the latest request */
    bool secret; /* the latest request was, and what comes back may be its echo */
    enum sicp_framing framing;
    uint8_t received[4 * SICP_FRAME_MAX];
    size_t length;
};

/* A sicp_trace_fn whose context is a zeroed struct ctl_trace. */
sicp_trace_fn ctl_trace_bytes;

/* Prints and discards the received bytes that have not made up a frame. */
void ctl_trace_flush(struct ctl_trace *trace);

/* The traces of many links. A frame's bytes may come in several notices, mixed with those of other
 * links, so each link needs its own. A zeroed one is empty. */
struct ctl_taps {
    json_t *places; /* maps a link's name to its place in `traces` */
    struct ctl_trace *traces;
    size_t count;
    struct sicp_model *models;
};
void ctl_taps_show(struct ctl_taps *taps, const struct reply_frame *frame);
void ctl_taps_clear(struct ctl_taps *taps);

/* "report", "ACK", "NACK", "NAV", "no reply" */
const char *ctl_outcome_name(enum sicp_outcome outcome);

#endif
