/* The promise that a value which is served is one that this display has, or lately had. */
#ifndef ORACLE_VALUES_H
#define ORACLE_VALUES_H

#include "tests/simulation/oracle/witness.h"

/* The values that are polled for health. */
void values_judge_health(const struct witness *witness, const struct display_view *view);
void values_judge_all(const struct witness *witness, const struct display_view *view);

/* For how long after a change the old value may be served. */
sicp_time values_lifetime(const struct witness *witness, size_t id);

/* Whether the display has missed two Gets since then, while a second client was reading. That
 * client's reports can pass for both answers if they do not name their question, as
 * docs/gateways.md says. */
bool values_may_be_another_clients(const struct witness *witness, struct sicp_change served,
                                   sicp_time since);

#endif
