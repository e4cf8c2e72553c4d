/* A shop's ordinary day: opening and closing, changes of source, and a lost reply now and then. */
#ifndef LIFE_ROUTINE_H
#define LIFE_ROUTINE_H

#include "tests/simulation/life/upkeep.h"

struct routine {
    struct shop *shop;
    struct upkeep *upkeep;
    struct task edge_task, staff_task, incident_task;
    sicp_time edge; /* of the hours: the next that the shop will act on */
};

/* The shop must be open. */
void routine_start(struct routine *routine, struct shop *shop, struct upkeep *upkeep);

#endif
