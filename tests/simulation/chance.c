#include "tests/simulation/chance.h"

/* SplitMix64, which makes unrelated streams of neighbouring seeds. */
uint32_t chance_next(struct chance *chance)
{
    uint64_t mixed = chance->state += 0x9E3779B97F4A7C15U;
    mixed = (mixed ^ mixed >> 30) * 0xBF58476D1CE4E5B9U;
    mixed = (mixed ^ mixed >> 27) * 0x94D049BB133111EBU;
    return (uint32_t)(mixed >> 32);
}

unsigned chance_below(struct chance *chance, size_t count)
{
    return (unsigned)((uint64_t)chance_next(chance) * count >> 32);
}

int32_t chance_between(struct chance *chance, int32_t least, int32_t most)
{
    return least + (int32_t)chance_below(chance, (size_t)(most - least) + 1);
}

bool chance_percent(struct chance *chance, unsigned percent)
{
    return percent > 0 && chance_below(chance, 100) < percent;
}

sicp_time chance_ms(struct chance *chance, int32_t least, int32_t most)
{
    return chance_between(chance, least, most) * SICP_MS;
}
