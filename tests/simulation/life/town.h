/* A town at random: shops of each kind, and an agent that is configured rightly for them. */
#ifndef LIFE_TOWN_H
#define LIFE_TOWN_H

#include "tests/simulation/life/shop.h"

struct town {
    struct rig *rig;
    struct shop *shops;
    size_t count;
};

/* Fills the rig's empty site. Zero `screens` leaves their number to chance. A town for `faults`
 * also has other delays, rate limits and styles of notification. */
void town_build(struct town *town, struct rig *rig, size_t screens, bool faults);
void town_free(struct town *town);

/* Of a sound display, as shops have them. */
struct habits town_any_habits(struct chance *chance, enum wire_kind kind, unsigned boot_limit);
enum sicp_dialect town_any_dialect(struct chance *chance);

static inline struct shop *town_any_shop(const struct town *town)
{
    return &town->shops[chance_below(&town->rig->site.stage.chance, town->count)];
}

#endif
