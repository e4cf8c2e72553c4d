/* Random numbers that a seed repeats on every machine. */
#ifndef SIMULATION_CHANCE_H
#define SIMULATION_CHANCE_H

#include "protocol/base.h"

struct chance {
    uint64_t state;
};

uint32_t chance_next(struct chance *chance);
/* From 0 to count - 1. */
unsigned chance_below(struct chance *chance, size_t count);
/* Both ends included. */
int32_t chance_between(struct chance *chance, int32_t least, int32_t most);
bool chance_percent(struct chance *chance, unsigned percent);
/* A time between two numbers of milliseconds. */
sicp_time chance_ms(struct chance *chance, int32_t least, int32_t most);

#define CHANCE_PICK(chance, array) ((array)[chance_below(chance, SICP_COUNT(array))])

#endif
