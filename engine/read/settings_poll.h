/* A display's settings: read in what time is left, and dropped when they grow old. */
#ifndef ENGINE_READ_SETTINGS_POLL_H
#define ENGINE_READ_SETTINGS_POLL_H

#include "engine/display/display.h"
#include "engine/common/priority.h"

struct settings_poll {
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
void settings_poll_schedule(struct settings_poll *poll, double phase);

/* Returns when to call again if there is no news. */
sicp_time settings_poll_update(struct settings_poll *poll, unsigned news, sicp_time now);

struct candidate settings_poll_candidate(const struct settings_poll *poll, sicp_time now);
void settings_poll_prepare(struct settings_poll *poll, struct sicp_exchange *exchange);
void settings_poll_handle_result(struct settings_poll *poll, const struct sicp_result *result);

#endif
