/* The expectation: what a display should be doing now. An override counts first, and then its
 * hours. Health and switching both ask here, and nothing else in the engine knows hours. */
#ifndef ENGINE_DISPLAY_EXPECTATION_H
#define ENGINE_DISPLAY_EXPECTATION_H

#include "engine/common/view.h"

/* Where a display stands in its hours. Zeroed, they are yet to be looked at. */
struct expectation {
    sicp_date seen_at;     /* the date up to which the hours have been followed */
    sicp_date holds_until; /* `open` and `period` are the same until then */
    enum fleet_period period;
    bool open;
    /* It has opened or closed, or its hours are new to us. Whoever acts on that clears this. */
    bool edge_passed;
};

/* Brings it up to the date. Returns the seconds for which it then holds, unless the clock is set;
 * zero for a display without hours. */
unsigned expectation_follow(struct expectation *expectation, const struct config_display *config,
                            sicp_date date);

/* Whether it is closed, but within the margin before an opening. */
bool expectation_opens_soon(const struct expectation *expectation,
                            const struct config_display *config);

/* What a display whose override has ended should be put to: a power state and a source, each zero
 * if any will do. Unlike health, this has an answer near an edge too. */
int32_t expectation_power_to_set(const struct expectation *expectation,
                                 const struct config_display *config);
int32_t expectation_source_to_set(const struct expectation *expectation,
                                  const struct config_display *config);

#endif
