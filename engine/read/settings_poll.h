/* Reads a display's settings in the time that its link has left, and drops them from the cache when
 * they grow old. */
#ifndef ENGINE_READ_SETTINGS_POLL_H
#define ENGINE_READ_SETTINGS_POLL_H

#include "engine/display/display.h"
#include "engine/common/priority.h"

struct settings_poll {
    struct display *display;
    double phase; /* how far into each period its read begins, from 0 to 1 */
    sicp_time due_at;

    struct commands left;
    sicp_time start_at;
    sicp_time stale_until; /* a late report from before they last changed may come until then */
    bool whole;            /* `left` is the rest of a read of all its settings */
    bool wanted;           /* a read of all its settings is to begin as soon as it can */
    sicp_time aged_at, ticked_at;
    const struct sicp_command *asking;
};

/* Sets the time of the next read, after a change of configuration. */
void settings_poll_schedule(struct settings_poll *poll, double phase);

/* Acts on the display's news, and on the time. Returns when to call again. */
sicp_time settings_poll_update(struct settings_poll *poll, unsigned news, sicp_time now);

struct candidate settings_poll_candidate(const struct settings_poll *poll, sicp_time now);
void settings_poll_prepare(struct settings_poll *poll, struct sicp_exchange *exchange);
void settings_poll_handle_result(struct settings_poll *poll, const struct sicp_result *result);

#endif
