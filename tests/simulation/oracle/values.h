/* The promise that a value which is served is one that this display has, or lately had. */
#ifndef ORACLE_VALUES_H
#define ORACLE_VALUES_H

#include "tests/simulation/oracle/witness.h"

/* The values that are polled for health. */
void values_judge_health(const struct witness *witness, const struct display_view *view);
void values_judge_all(const struct witness *witness, const struct display_view *view);

/* For how long after a change the old value may be served. */
sicp_time values_lifetime(const struct witness *witness, size_t id);

#endif
