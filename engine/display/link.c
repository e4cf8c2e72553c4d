#include "engine/display/link.h"

#define LISTEN_FOR (8 * SICP_SECOND)
#define LISTEN_EVERY (60 * SICP_SECOND)

void link_set_timer(struct link *link, sicp_time when)
{
    struct sicp_world *world = link->core->world;
    if (when != link->timer_at)
        world->set_timer(world, &link->timer, when);
    link->timer_at = when;
}

void link_reschedule(struct link *link)
{
    link_set_timer(link, 0);
}

bool link_awaits_late_replies(struct link *link)
{
    sicp_time now = core_now(link->core);
    if (!link->listening_since || now >= link->listening_since + LISTEN_EVERY)
        link->listening_since = now;
    return now < link->listening_since + LISTEN_FOR;
}

static void count(struct fleet_counters *counters, const struct sicp_result *result,
                  sicp_time reply_time, uint32_t reconnects)
{
    counters->exchanges += result->exchanges;
    counters->timeouts += result->outcome == SICP_SILENCE;
    counters->refusals += sicp_refused(result->outcome);
    counters->bad_frames += result->garbled;
    counters->reconnects += reconnects;
    if (!sicp_answered(result->outcome))
        return;
    sicp_time average =
        counters->reply_us ? (7 * (sicp_time)counters->reply_us + reply_time) / 8 : reply_time;
    counters->reply_us = (uint32_t)later(average, 1);
}

void link_count_exchange(struct link *link, struct fleet_counters *display,
                         const struct sicp_result *result, sicp_time reply_time)
{
    uint32_t openings = sicp_link_openings(link->view.connection);
    uint32_t reconnects = openings - (link->openings ? link->openings : openings > 0);
    link->openings = openings;
    link->view.busy = result->outcome == SICP_DOWN && result->fault.busy;
    count(&link->view.counters, result, reply_time, reconnects);
    count(display, result, reply_time, reconnects);
}
