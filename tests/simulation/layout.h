/* Sites at random: wires of each kind, with units of all dialects and habits. */
#ifndef SIMULATION_LAYOUT_H
#define SIMULATION_LAYOUT_H

#include "tests/simulation/site.h"

/* Fills an empty site with this many screens. */
void layout_site(struct site *site, size_t screens);

/* Makes one display that is alone on its wire need a short gap. NULL if there is none such. */
struct screen *layout_slow_down_one(struct site *site);

/* Makes the displays on serial ports take seconds over their model label. */
void layout_slow_down_labels(struct site *site);

/* An id that nobody on the screen's wire has. */
static inline uint8_t layout_dead_id(const struct screen *screen)
{
    return (uint8_t)(screen->unit.id + 100);
}

#endif
