#include "tests/simulation/life/changes.h"

#include <string.h>

/* A removal is told as health "unknown". */
static bool ends_health(const struct fleet_event *event)
{
    return event->numbers[0] == FLEET_OK || strstr(event->texts[2], "removed from");
}

void changes_take(struct changes *changes, const struct fleet_event *event)
{
    if (event->kind == FLEET_LOST || event->kind == FLEET_BACK)
        changes->lost = event->kind == FLEET_LOST;
    else if (event->kind == FLEET_HEALTH_CHANGED)
        changes->unwell = !ends_health(event);
    else if (event->kind == FLEET_HEAT_CHANGED)
        changes->hot = event->numbers[1] != FLEET_OK;
    else if (event->kind == FLEET_SIGNAL_CHANGED)
        changes->no_signal = event->numbers[0] == SICP_SIGNAL_ABSENT;
}

const char *changes_left(const struct changes *changes, bool reports_signal)
{
    return changes->lost                          ? "the loss"
           : changes->unwell                      ? "the health"
           : changes->hot                         ? "the temperature"
           : changes->no_signal && reports_signal ? "the missing signal"
                                                  : NULL;
}
