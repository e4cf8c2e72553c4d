/* A chain: one link and the displays on it, as they know each other. */
#ifndef ENGINE_DISPLAY_LINK_H
#define ENGINE_DISPLAY_LINK_H

#include "engine/common/core.h"
#include "protocol/link/link.h"

struct link {
    struct link_view view; /* first */
    struct core *core;
    struct display **displays; /* view.display_count of them */
    size_t absent_count;       /* of those that are lost or asleep */

    struct sicp_timer timer; /* has its line look at all its displays */
    sicp_time timer_at;
    uint32_t openings;
    sicp_time listening_since;
};

void link_set_timer(struct link *link, sicp_time when);

/* Something has changed that its line has to act on. */
void link_reschedule(struct link *link);

/* Whether to keep a silent connection open for now, although its display is lost. That is so for a
 * while in each minute, since replies that are far too late come only to those who stay. */
bool link_awaits_late_replies(struct link *link);

/* Adds an exchange to the link's counters and to the display's. */
void link_count_exchange(struct link *link, struct fleet_counters *display,
                         const struct sicp_result *result, sicp_time reply_time);

#endif
