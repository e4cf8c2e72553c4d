/* Virtual time: tasks run in the order of their times, and then of their setting. */
#ifndef SIMULATION_AGENDA_H
#define SIMULATION_AGENDA_H

#include "protocol/world.h"

/* The owner fills in the first two, and zeroes the last. */
struct task {
    void (*run)(void *context);
    void *context;
    size_t place; /* in the heap, from 1; zero while it is not set */
};

struct agenda {
    sicp_time now;
    uint64_t settings;
    struct agenda_entry *heap;
    size_t length, capacity;
};

/* In place of any earlier setting. SICP_NEVER only cancels, and a time in the past means now. */
void agenda_set(struct agenda *agenda, struct task *task, sicp_time when);

/* Runs the next task that is due by `until`. If there is none, the time becomes `until`, and the
 * result is false. */
bool agenda_step(struct agenda *agenda, sicp_time until);

void agenda_free(struct agenda *agenda);

static inline sicp_time later(sicp_time a, sicp_time b)
{
    return a > b ? a : b;
}

#endif
