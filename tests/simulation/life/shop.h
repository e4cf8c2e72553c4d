/* A shop: the displays on one wire, which share their hours and their mains. */
#ifndef LIFE_SHOP_H
#define LIFE_SHOP_H

#include "tests/simulation/rig.h"

#define SHOP_PLACES_MAX 25

/* How a shop puts its screens out for the night. */
enum switching {
    SWITCHED_NEVER,
    SWITCHED_BY_AGENT,
    SWITCHED_BY_TIMER, /* the display's own */
    SWITCHED_BY_MAINS,
    SWITCHED_BY_BACKLIGHT, /* by the timer, where a display has no such setting */
};

/* What can be wrong with a display, other than its values. */
enum ailment {
    AIL_DEAD = 1 << 0,
    AIL_BUSY = 1 << 1, /* NAV to everything */
    AIL_NO_SERIAL_CODE = 1 << 2,
    AIL_NO_TEMPERATURE = 1 << 3,
    AIL_RESTARTING = 1 << 4, /* over and over */
    AIL_SEARCHING = 1 << 5,  /* it goes from one input to the next */
    AIL_NO_BACKLIGHT = 1 << 6,
};

struct place {
    struct shop *shop;
    struct screen *screen;
    unsigned ailments;
    sicp_time upset_until;   /* the end of a start that a fault has caused or cut into */
    sicp_time unaided_until; /* the end of a start that the agent has not asked for */
    sicp_time asked_on_at;   /* when the agent was last asked to switch it on */
    sicp_time hurried_at;    /* when its source last changed twice within a polling period */
    sicp_time watched_since; /* from when the agent has run, and has had time to read it */
    /* The last unit that the agent has had time to read here while nothing was wrong, or zero. */
    unsigned known_unit;
    /* The last unit that was frozen before it was known. Its report may be taken for reversed. */
    unsigned found_frozen;
    bool lit_for_agent; /* it has had time to give its backlight since the agent began with it */
    /* When the agent began with it, if it has refused its backlight ever since; else zero. */
    sicp_time backlight_refused_from;
    sicp_time backlight_rests_until; /* after that, it need not be asked again before this */
};

struct shop {
    struct rig *rig;
    struct wire *wire;
    enum switching switching;
    enum wire_fault without_mains; /* what a cut does to the wire */
    struct place places[SHOP_PLACES_MAX];
    size_t count;

    bool open; /* as its staff or timers have it, which is not on the minute */
    enum wire_fault fault;
};

static inline struct chance *shop_chance(const struct shop *shop)
{
    return &shop->rig->site.stage.chance;
}

struct place *shop_any_place(struct shop *shop);
bool shop_has_mains(const struct shop *shop);
/* Brings the wire and the units in line with the mains, the wire's fault and the ailments. */
void shop_apply(struct shop *shop);

/* What has to be set for the screen to be lit, or out, as its shop wants it now. */
struct sicp_change place_wanted(const struct place *place);
/* Does that at the display itself. */
void place_switch(struct place *place);
/* If the display is on, it starts anew as after a loss of power. */
void place_restart(struct place *place);

#endif
