/* What is truly wrong with a display or a link at this instant, by the manual's rules.
 *
 * It comes from the units, the wires and the configuration, and never from the engine.
 */
#ifndef LIFE_TRUTH_H
#define LIFE_TRUTH_H

#include "tests/simulation/life/shop.h"

#define ALL_GROUNDS (GROUND_BIT(GROUNDS) - 1)
#define UNREACHABLE GROUND_BIT(GROUND_UNREACHABLE)
#define HEAT (GROUND_BIT(GROUND_HOT) | GROUND_BIT(GROUND_OVERHEATED))

struct truth {
    fleet_grounds must;   /* faults that show, and so have to be raised */
    fleet_grounds may;    /* those, and faults that need not be */
    fleet_grounds hidden; /* if one of these has been mended, nothing shows that yet */
    fleet_grounds kept;   /* if the agent has seen one of these, nothing can end it now */
    bool exists;          /* it is configured; a link, with several displays */
    bool steady;          /* it is on, and answers all that it is asked */
    bool silent;
    /* It seems to start again and again, and a poll may find it sound, which can end its alarm. */
    bool flickers;
    bool in_hours;
    /* Only a night without mains excuses its silence, so a loss in its hours stays one. */
    bool stays_lost;
};

/* The faults that the agent may take a display to have, if it gives up waiting for a reply. */
fleet_grounds truth_of_silence(const struct place *place);

/* Fills `members`, one for each place. Returns the truth of the shop's link, whose one ground is
 * UNREACHABLE. What a dead link explains is the link's fault, and not its members'. */
struct truth truth_of_shop(const struct shop *shop, struct truth *members);

#endif
