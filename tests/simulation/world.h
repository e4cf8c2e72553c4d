/* The world that the engine is given: a site's time, wires and random numbers. */
#ifndef SIMULATION_WORLD_H
#define SIMULATION_WORLD_H

#include "tests/simulation/site.h"

struct world {
    struct sicp_world calls; /* first, so that its functions find the rest */
    struct site *site;
    struct chance chance;
};

void world_init(struct world *world, struct site *site);

#endif
