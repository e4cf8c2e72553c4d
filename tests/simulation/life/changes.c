#include "tests/simulation/life/changes.h"

void changes_take(struct changes *changes, const struct fleet_event *event)
{
    if (event->kind == FLEET_LOST || event->kind == FLEET_BACK)
        changes->lost = event->kind == FLEET_LOST;
    else if (event->kind == FLEET_HEALTH_CHANGED)
        changes->health = event->numbers[0] == FLEET_OK ? 0 : (enum fleet_health)event->numbers[0];
    else if (event->kind == FLEET_HEAT_CHANGED)
        changes->hot = event->numbers[1] != FLEET_OK;
    else if (event->kind == FLEET_SIGNAL_CHANGED)
        changes->no_signal = event->numbers[0] == SICP_SIGNAL_ABSENT;
}

const char *changes_left_of_sound(const struct changes *changes, bool reports_signal)
{
    return changes->lost                          ? "the loss"
           : changes->health                      ? "the health"
           : changes->hot                         ? "the temperature"
           : changes->no_signal && reports_signal ? "the missing signal"
                                                  : NULL;
}

/* A removal is told as health "unknown", and no value of the signal could tell it. */
const char *changes_left_of_removed(struct changes *changes)
{
    if (changes->health == FLEET_UNKNOWN)
        changes->health = 0;
    changes->no_signal = false;
    return changes_left_of_sound(changes, false);
}
