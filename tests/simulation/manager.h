/* Managers at random: they send SETs of every kind, and edit the configuration. */
#ifndef SIMULATION_MANAGER_H
#define SIMULATION_MANAGER_H

#include "tests/simulation/mishaps.h"
#include "tests/simulation/rig.h"

#define CELLS_MAX 12

struct cells {
    struct fleet_target targets[CELLS_MAX];
    size_t count;
};

struct manager {
    struct rig *rig;
    struct mishaps *mishaps;
    sicp_time mean_pause; /* between two acts, for each screen */
    struct task task;

    /* A display of the latest write to many, and what is about to happen to it. */
    struct screen *member;
    struct task member_task;

    /* The index of a group that is about to be switched on. */
    uint32_t group;
    struct task group_task;

    /* A run of SETs to one screen: a repeat, a second thought, or a flood. */
    struct task series_task;
    struct screen *screen;
    struct cells last;
    unsigned left;
    sicp_time interval;
    enum series {
        SERIES_REPEAT,
        SERIES_NEW_VALUES,
        SERIES_NEW_CELLS,
        SERIES_SEQUEL,
        SERIES_RELOADS
    } series;
};

void manager_start(struct manager *manager, struct rig *rig, struct mishaps *mishaps,
                   sicp_time mean_pause);
void manager_stop(struct manager *manager);

#endif
