/* A display's settings: read in what time is left, and dropped when they grow old. */
#ifndef ENGINE_READ_SWEEP_H
#define ENGINE_READ_SWEEP_H

#include "engine/display/display.h"
#include "engine/common/duty.h"

struct sweep {
    struct display *display;
    double phase; /* where in each period its turn falls, from 0 to 1 */
    sicp_time due_at;

    struct commands left;
    sicp_time start_at;
    bool whole;  /* `left` is the rest of all its settings */
    bool wanted; /* a whole sweep, as soon as one is possible */
    sicp_time aged_at, ticked_at;
    const struct sicp_command *asking;
};

/* After a change of configuration. */
void sweep_schedule(struct sweep *sweep, double phase);

/* Returns when to call again if there is no news. */
sicp_time sweep_tend(struct sweep *sweep, unsigned news, sicp_time now);

struct bid sweep_bid(const struct sweep *sweep, sicp_time now);
void sweep_ask(struct sweep *sweep, struct sicp_exchange *exchange);
void sweep_take(struct sweep *sweep, const struct sicp_result *result);

#endif
