/* The state file of a rig's agent: storing takes time, and a crash leaves the last whole memory. */
#ifndef SIMULATION_STORE_H
#define SIMULATION_STORE_H

#include "engine/engine.h"
#include "tests/simulation/stage.h"

struct store {
    struct stage *stage;
    sicp_time duration;    /* of one storing */
    struct memory *stored; /* NULL if there is no file */

    struct engine *engine;  /* NULL while the agent is down */
    struct memory *writing; /* NULL if nothing is being stored */
    bool outdated;          /* the engine has asked for more than is stored or being stored */
    struct task task;
};

void store_init(struct store *store, struct stage *stage);
void store_free(struct store *store);

/* For the hook `memory_changed`. */
void store_soon(struct store *store);
/* The agent has stopped in good order, and stores its last memory. */
void store_finish(struct store *store);
/* The agent has crashed. */
void store_abandon(struct store *store);

#endif
