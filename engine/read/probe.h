/* Finds out whether a display is there, whether it has started, and which dialect it speaks. A pass
 * is one attempt: the power Get in each framing until one is answered, and then detection. */
#ifndef ENGINE_READ_PROBE_H
#define ENGINE_READ_PROBE_H

#include "engine/display/display.h"
#include "engine/common/priority.h"

enum probe_pass {
    PASS_NONE,
    PASS_DUE,    /* a pass begins with the next exchange */
    PASS_FIRST,  /* a pass is under way */
    PASS_SECOND, /* the likeliest framing once more, before a new display is called lost */
};

struct probe {
    struct display *display;
    enum probe_pass pass;
    struct sicp_detect detect;
    /* When the next pass is due, if the display is absent or its profile in doubt. */
    sicp_time due_at;
    sicp_time began_at;   /* when the latest pass began */
    bool began_unpowered; /* the pass began at an hour when the mains may be off */
    sicp_time tried_at;   /* when its last exchange ended */
    sicp_time queued_at;  /* its rank among detections: its first answer, or its last timeout */
    sicp_time lost_at;    /* when the last pass that got no answer ended */
    unsigned doubts; /* detections in a row that found the same model again, and were not sure */
    const struct sicp_model *found; /* the model that the last detection found */
    /* In this pass: junk came; a Get of the detection went unanswered; the power Get was
     * refused. */
    bool garbled, missed, nacked;
};

/* Acts on the display's news, and notes that a pass is due. Returns when to call again. */
sicp_time probe_update(struct probe *probe, unsigned news, sicp_time now);

struct candidate probe_candidate(const struct probe *probe, sicp_time now);
/* Whether an absent display has waited so long for its try that it is owed a share of a busy
 * link. */
bool probe_is_overdue(const struct probe *probe, sicp_time now);

/* Fills in the next Get. `hurried`: polls or writes are waiting for the link. */
void probe_prepare(struct probe *probe, bool hurried, struct sicp_exchange *exchange);
void probe_handle_result(struct probe *probe, const struct sicp_result *result);
/* Call it with the reports of polls and writes. If one gives a label other than the one that
 * detection heard, the display is detected again. */
void probe_check_label(struct probe *probe, const struct sicp_message *get,
                       const struct sicp_message *report);

#endif
