/* Runs dialect detection for one display on a link, and then reads its serial code if asked.
 * It does not block, so a scan can run many at once. It sends only Gets. */
#ifndef CTL_PROBE_H
#define CTL_PROBE_H

#include "protocol/detect.h"
#include "protocol/link/link.h"
#include "protocol/model.h"

#define CTL_ERROR_SIZE 2048

struct ctl_probe {
    /* The caller fills these in. */
    struct sicp_link *link;
    struct sicp_peer *peer;     /* its framing is tried first, and ends as the one found */
    struct sicp_model **models; /* where `model` is kept */
    unsigned first_timeout_ms;  /* if not zero, in place of the peer's until it has answered */
    bool wants_serial_code;
    void (*done)(void *context);
    void *context;

    /* Findings. */
    struct sicp_detect detect;
    const struct sicp_model *model; /* NULL if it did not answer */
    struct sicp_values values;      /* the serial code */
    bool garbled;                   /* bytes came that were no frame */
    char error[CTL_ERROR_SIZE];     /* empty unless the link was down */
};

void ctl_probe_start(struct ctl_probe *probe, const struct sicp_hints *hints);

/* Whether a display of which this much is known can have the framing. */
bool ctl_framing_possible(const struct sicp_hints *hints, enum sicp_framing framing);

/* Why a link is down, from a result of SICP_DOWN. */
void ctl_link_error(char error[CTL_ERROR_SIZE], const struct sicp_link *link,
                    const struct sicp_result *result);

#endif
