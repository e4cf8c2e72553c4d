#include "engine/display/chain.h"

#define LISTEN_FOR (8 * SICP_SECOND)
#define LISTEN_EVERY (60 * SICP_SECOND)

void chain_set_timer(struct chain *chain, sicp_time when)
{
    struct sicp_world *world = chain->core->world;
    if (when != chain->timer_at)
        world->set_timer(world, &chain->timer, when);
    chain->timer_at = when;
}

void chain_stir(struct chain *chain)
{
    chain_set_timer(chain, 0);
}

bool chain_listens_on(struct chain *chain)
{
    sicp_time now = core_now(chain->core);
    if (!chain->listening_since || now >= chain->listening_since + LISTEN_EVERY)
        chain->listening_since = now;
    return now < chain->listening_since + LISTEN_FOR;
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

void chain_count(struct chain *chain, struct fleet_counters *display,
                 const struct sicp_result *result, sicp_time reply_time)
{
    uint32_t openings = sicp_link_openings(chain->view.link);
    uint32_t reconnects = openings - (chain->openings ? chain->openings : openings > 0);
    chain->openings = openings;
    chain->view.busy = result->outcome == SICP_DOWN && result->fault.busy;
    count(&chain->view.counters, result, reply_time, reconnects);
    count(display, result, reply_time, reconnects);
}
