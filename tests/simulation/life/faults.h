/* Faults in a shop, one after another: short and long, flapping, and getting worse. */
#ifndef LIFE_FAULTS_H
#define LIFE_FAULTS_H

#include "tests/simulation/life/upkeep.h"

struct faults {
    struct shop *shop;
    struct upkeep *upkeep;
    struct task task, beat_task;

    const struct fault_kind *kind; /* of the latest */
    struct place *place;
    bool present;
    unsigned returns; /* how often it will come back once it has gone */
};

/* A shop may have several, which then overlap. */
void faults_start(struct faults *faults, struct shop *shop, struct upkeep *upkeep);

#endif
