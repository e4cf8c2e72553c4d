/* An operator's chores: a few steps at one screen, in an order that chance alone seldom finds. */
#ifndef SIMULATION_CHORES_H
#define SIMULATION_CHORES_H

#include "tests/simulation/mishaps.h"
#include "tests/simulation/rig.h"

struct chores {
    struct rig *rig;
    struct mishaps *mishaps;
    struct task task;
    const struct screen *slow;
    const struct screen *write_only; /* if not NULL, its picture in picture is moved */
    int32_t inset_mode;

    /* The chore in progress. It does the step with this number, and returns the time until the
     * next, or SICP_NEVER after the last. */
    sicp_time (*chore)(struct chores *chores, unsigned step);
    unsigned step;
    struct screen *screen;
    const struct call *call; /* the latest write of a loop */
};

/* A screen whose picture in picture can be set and not read, or NULL. */
const struct screen *chores_find_write_only(const struct site *site);

/* If `slow` is not NULL, one of the chores is a script that writes to that screen for minutes. */
void chores_start(struct chores *chores, struct rig *rig, struct mishaps *mishaps,
                  const struct screen *slow, const struct screen *write_only);
void chores_stop(struct chores *chores);

#endif
