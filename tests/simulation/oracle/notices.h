/* The promise that each alarm is announced, and that each which was announced is also ended. */
#ifndef ORACLE_NOTICES_H
#define ORACLE_NOTICES_H

#include "engine/common/events.h"
#include "tests/simulation/oracle/witness.h"

/* What a manager believes who goes by notifications alone. Zeroed, that all is well. */
struct belief {
    bool lost;
    enum fleet_health health, heat; /* zero for ok */
    sicp_time right_at;             /* when it last agreed with the view */
};

void notices_take(struct belief *belief, const struct witness *witness,
                  const struct fleet_event *event);
/* `view` is NULL for a display that is not configured. */
void notices_judge(struct belief *belief, const struct witness *witness,
                   const struct display_view *view);

#endif
