/* What a manager believes of one display, who goes by the notifications of changes. */
#ifndef LIFE_CHANGES_H
#define LIFE_CHANGES_H

#include "engine/common/events.h"

/* The faults that have been announced, and not ended. */
struct changes {
    bool lost, hot, no_signal;
    enum fleet_health health; /* zero for ok */
};

void changes_take(struct changes *changes, const struct fleet_event *event);

/* These name a fault that is still believed, or return NULL. The first is for a display that is on
 * and sound, the second for one that has left the configuration. */
const char *changes_left_of_sound(const struct changes *changes, bool reports_signal);
const char *changes_left_of_removed(struct changes *changes);

#endif
