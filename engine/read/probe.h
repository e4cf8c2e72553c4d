/* Finding out whether a display is there, whether it has started, and what it speaks. */
#ifndef ENGINE_READ_PROBE_H
#define ENGINE_READ_PROBE_H

#include "engine/display/display.h"
#include "engine/common/priority.h"

enum probe_pass {
    PASS_NONE,
    PASS_DUE,    /* a detection is about to begin */
    PASS_FIRST,  /* and has */
    PASS_SECOND, /* the likeliest framing again, before a new display is called lost */
};

struct probe {
    struct display *display;
    enum probe_pass pass;
    struct sicp_detect detect;
    sicp_time due_at;               /* of the next pass, unless it is up and its profile sure */
    sicp_time tried_at;             /* of its last exchange */
    sicp_time answered_at;          /* when it last began to */
    sicp_time lost_at;              /* the end of the last pass that found nobody */
    unsigned doubts;                /* detections in a row that were not sure */
    const struct sicp_model *found; /* by the last of them */
    bool garbled, missed, nacked;   /* in this pass: any bytes, a label, or the power state */
};

/* Returns when to call again if there is no news. */
sicp_time probe_update(struct probe *probe, unsigned news, sicp_time now);

struct candidate probe_candidate(const struct probe *probe, sicp_time now);
/* Whether it has waited so long that it is owed a share of a busy link. */
bool probe_is_overdue(const struct probe *probe, sicp_time now);

/* Has a display that is absent tried at once, even on a busy link. */
void probe_hasten(struct probe *probe, sicp_time now);

/* `hurried`: polls or writes are waiting. */
void probe_prepare(struct probe *probe, bool hurried, struct sicp_exchange *exchange);
void probe_handle_result(struct probe *probe, const struct sicp_result *result);
/* Any other report. A label that is not what the detection heard has that repeated. */
void probe_check_label(struct probe *probe, const struct sicp_message *get,
                       const struct sicp_message *report);

#endif
