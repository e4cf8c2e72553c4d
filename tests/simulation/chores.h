/* An operator's chores: a few steps at one screen, in an order that chance alone seldom finds. */
#ifndef SIMULATION_CHORES_H
#define SIMULATION_CHORES_H

#include "tests/simulation/mishaps.h"
#include "tests/simulation/rig.h"

struct chores {
    struct rig *rig;
    struct mishaps *mishaps;
    struct task task;

    /* The chore in progress. It does the step with this number, and returns the time until the
     * next, or SICP_NEVER after the last. */
    sicp_time (*chore)(struct chores *chores, unsigned step);
    unsigned step;
    struct screen *screen;
};

void chores_start(struct chores *chores, struct rig *rig, struct mishaps *mishaps);
void chores_stop(struct chores *chores);

#endif
