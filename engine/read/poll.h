/* A display's rounds of health values: when each begins, what it asks, and when it is whole. */
#ifndef ENGINE_READ_POLL_H
#define ENGINE_READ_POLL_H

#include "engine/display/display.h"
#include "engine/common/duty.h"

struct poll {
    struct display *display;
    double phase; /* where in each period its turn falls, from 0 to 1 */
    sicp_time due_at;

    sicp_time round_at; /* when the round began; zero between rounds */
    struct commands vitals;
    bool in_full;            /* the round waits for the minor values too */
    bool again;              /* another follows at once, */
    bool late;               /* since a turn has passed */
    sicp_time recounted_for; /* the end of settling that has had its round */

    sicp_time minors_at;
    struct commands minors; /* these may outlast the round */
    bool first_minors;      /* they are the rest of its detection, with its labels */
    const struct sicp_command *asking;
};

/* After a change of configuration. */
void poll_schedule(struct poll *poll, double phase);

/* Returns when to call again if there is no news. */
sicp_time poll_tend(struct poll *poll, unsigned news, sicp_time now);

struct bid poll_bid(const struct poll *poll);
struct bid poll_bid_minors(const struct poll *poll);

/* `hurried`: another display's round is waiting. */
void poll_ask(struct poll *poll, enum duty duty, bool hurried, struct sicp_exchange *exchange);
void poll_take(struct poll *poll, const struct sicp_result *result);

/* What the display's vital values cost its link when nothing goes wrong. */
sicp_time poll_round_time(const struct poll *poll);

#endif
