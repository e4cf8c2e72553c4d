/* Runs dialect detection for one display on a link, and then reads its serial code,
 * which shows whether two units share the id.
 * It does not block, so a scan can run many at once. It sends only Gets. */
#ifndef CTL_PROBE_H
#define CTL_PROBE_H

#include "protocol/detect.h"
#include "protocol/model.h"
#include "tools/ctl/session/wire.h"

struct ctl_probe {
    /* The caller fills these in. */
    struct ctl_wire *wire;
    struct sicp_peer *peer;     /* its framing is tried first, then set to the one found */
    struct sicp_model **models; /* where `model` is kept */
    unsigned first_timeout_ms;  /* if not zero, the timeout until the display first answers */
    void (*done)(void *context);
    void *context;

    /* Findings. */
    struct sicp_detect detect;
    const struct sicp_model *model;  /* NULL if the display did not answer */
    struct sicp_values values;       /* the serial code */
    char other_code[SICP_TEXT_SIZE]; /* of a second unit that answers to the id; else empty */
    char error[CTL_ERROR_SIZE];      /* empty unless the link was down */
};

void ctl_probe_start(struct ctl_probe *probe, const struct sicp_hints *hints);

#endif
