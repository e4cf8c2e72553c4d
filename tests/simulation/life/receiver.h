/* A manager that hears only notifications, and pairs alarms by their keys.
 *
 * It knows no truth, and checks only that what it hears fits together.
 */
#ifndef LIFE_RECEIVER_H
#define LIFE_RECEIVER_H

#include "engine/common/events.h"

/* An alarm that has been raised, and not cleared. */
struct page {
    enum fleet_health severity; /* zero if there is none */
    int32_t ground;
    sicp_date since;
};

struct receiver {
    struct page *pages[FLEET_OF_SITE + 1]; /* by subject and index */
    struct fleet_event *history;           /* by running number, from 1; without texts */
    uint32_t number;                       /* the highest so far */
    bool expects_repeats;                  /* the agent has crashed, and is yet to catch up */
};

void receiver_init(struct receiver *receiver, size_t highest_index);
void receiver_free(struct receiver *receiver);

static inline bool receiver_has_heard(const struct receiver *receiver,
                                      const struct fleet_event *event)
{
    return event->alarm_number <= receiver->number;
}

/* An alarm that is raised or cleared. Returns the rule that this breaks, or NULL. */
const char *receiver_take_alarm(struct receiver *receiver, const struct fleet_event *event);

#endif
