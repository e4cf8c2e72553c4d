/* A display's rounds of health values: when each begins, what it asks, and when it is whole. */
#ifndef ENGINE_READ_HEALTH_POLL_H
#define ENGINE_READ_HEALTH_POLL_H

#include "engine/display/display.h"
#include "engine/common/priority.h"

struct health_poll {
    struct display *display;
    double phase; /* where in each period its turn falls, from 0 to 1 */
    sicp_time due_at;

    sicp_time round_at; /* when the round began; zero between rounds */
    struct commands vitals;
    bool in_full;           /* the round waits for the minor values too */
    bool again;             /* another follows at once, */
    bool late;              /* since a turn has passed */
    sicp_time repolled_for; /* the end of settling that has had its round */

    sicp_time secondary_at;
    struct commands secondary; /* these may outlast the round */
    bool first_secondary;      /* they are the rest of its detection, with its labels */
    const struct sicp_command *asking;
};

/* After a change of configuration. */
void health_poll_schedule(struct health_poll *poll, double phase);

/* Returns when to call again if there is no news. */
sicp_time health_poll_update(struct health_poll *poll, unsigned news, sicp_time now);

struct candidate health_poll_candidate(const struct health_poll *poll);
struct candidate health_poll_secondary_candidate(const struct health_poll *poll);

/* `hurried`: another display's round is waiting. */
void health_poll_prepare(struct health_poll *poll, enum priority priority, bool hurried,
                         struct sicp_exchange *exchange);
void health_poll_handle_result(struct health_poll *poll, const struct sicp_result *result);

/* What the display's vital values cost its link when nothing goes wrong. */
sicp_time health_poll_round_time(const struct health_poll *poll);

#endif
