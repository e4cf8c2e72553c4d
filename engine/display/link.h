/* A link as the engine knows it: one serial port or TCP connection, and the displays on it. The
 * bytes are the business of `view.connection`, in protocol/link/. */
#ifndef ENGINE_DISPLAY_LINK_H
#define ENGINE_DISPLAY_LINK_H

#include "engine/common/core.h"
#include "engine/display/dropouts.h"
#include "protocol/link/link.h"

struct link {
    struct link_view view; /* first, so that a pointer to the view can be cast to the link */
    struct core *core;
    struct display **displays; /* view.display_count of them */
    size_t absent_count;       /* displays that are lost or asleep */
    struct dropouts dropouts;

    struct sicp_timer timer; /* runs the link's scheduler */
    sicp_time timer_at;
    sicp_time back_at; /* when its displays last ceased to be all unreachable */
    bool reassessed;   /* a display has been judged since the link's alarms were last updated */
    uint32_t openings;
    sicp_time listening_since;
    sicp_time overheard_at; /* when a reply to another client last came; zero if none has */
};

void link_set_timer(struct link *link, sicp_time when);

/* Has the link's scheduler run as soon as the caller has returned to the world's loop. */
void link_reschedule(struct link *link);

/* Whether to keep a silent connection open for now, although its display is lost. True for 8 s of
 * each minute: a reply that comes long after its timeout is heard only on a connection that
 * stays. */
bool link_awaits_late_replies(struct link *link);

/* Adds an exchange to the link's counters and to the display's. */
void link_count_exchange(struct link *link, struct fleet_counters *display,
                         const struct sicp_result *result, sicp_time reply_time);

#endif
