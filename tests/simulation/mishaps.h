/* What befalls a site at random: troubles of units and wires, people, heat, and new units. */
#ifndef SIMULATION_MISHAPS_H
#define SIMULATION_MISHAPS_H

#include "tests/simulation/site.h"

struct mishaps {
    struct site *site;
    sicp_time mean_pause; /* between two of them, for each screen */
    struct task task;
    struct spell *spells; /* one for each screen */
};

void mishaps_start(struct mishaps *mishaps, struct site *site, sicp_time mean_pause);
/* Lifts all troubles, and brings on no more. */
void mishaps_stop(struct mishaps *mishaps);
void mishaps_free(struct mishaps *mishaps);

/* Brings on one that bears on writes, on those of one setting, or on health, now. */
void mishaps_upset_writes(struct mishaps *mishaps, struct screen *screen);
void mishaps_upset_setting(struct mishaps *mishaps, struct screen *screen, const char *setting);
void mishaps_upset_health(struct mishaps *mishaps, struct screen *screen);

#endif
