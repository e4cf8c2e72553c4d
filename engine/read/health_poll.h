/* Reads a display's health values in rounds, one for each polling period. The vital values (power,
 * signal, source and temperature) make up a round. The secondary ones (serial code, fan, the state
 * of the picture, hours and labels) are read beside it, as the link has time. A transition is
 * followed by a round of its own, so that a new fault need not wait for the next period. */
#ifndef ENGINE_READ_HEALTH_POLL_H
#define ENGINE_READ_HEALTH_POLL_H

#include "engine/display/display.h"
#include "engine/common/priority.h"

struct health_poll {
    struct display *display;
    double phase; /* how far into each period its round begins, from 0 to 1 */
    sicp_time due_at;

    sicp_time round_at; /* when the round began; zero between rounds */
    struct commands vitals;
    bool in_full;       /* the round also waits for the secondary values; see awaits_secondary */
    bool again;         /* another round is to begin as soon as this one ends */
    bool had_no_signal; /* as the round began */
    bool late;          /* the last round was still going when the next was due */

    sicp_time secondary_at;
    struct commands secondary; /* still to be read; they may outlast the round */
    bool first_secondary;      /* `secondary` is the first since detection, and has that priority */
    const struct sicp_command *asking;
};

/* Sets the time of the next round, after a change of configuration. */
void health_poll_schedule(struct health_poll *poll, double phase);

/* Acts on the display's news, and begins or ends a round. Returns when to call again. */
sicp_time health_poll_update(struct health_poll *poll, unsigned news, sicp_time now);

struct candidate health_poll_candidate(const struct health_poll *poll, sicp_time now);
struct candidate health_poll_secondary_candidate(const struct health_poll *poll);

/* Fills in the next Get. `hurried`: another display's round is waiting for the link. */
void health_poll_prepare(struct health_poll *poll, enum priority priority, bool hurried,
                         struct sicp_exchange *exchange);
void health_poll_handle_result(struct health_poll *poll, const struct sicp_result *result);

/* What the display's vital values cost its link when nothing goes wrong. */
sicp_time health_poll_round_time(const struct health_poll *poll);

#endif
