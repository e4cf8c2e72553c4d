/* What a manager believes of one display, who goes by the notifications of changes. */
#ifndef LIFE_CHANGES_H
#define LIFE_CHANGES_H

#include "engine/common/events.h"

/* The faults that have been announced, and not ended. */
struct changes {
    bool lost, unwell, hot, no_signal;
};

void changes_take(struct changes *changes, const struct fleet_event *event);

/* Names one of them, or returns NULL. A missing signal counts only if one can be reported. */
const char *changes_left(const struct changes *changes, bool reports_signal);

#endif
