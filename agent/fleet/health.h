/* One verdict on a display, and the reason in words. Pure logic. */
#ifndef FLEET_HEALTH_H
#define FLEET_HEALTH_H

#include "agent/fleet/view.h"

/* A level is entered above its threshold, and left at the hysteresis below it. */
enum fleet_health health_of_temperature(const struct config_display *config,
                                        enum fleet_health before, int32_t temperature);

/* Whether the display has named a serial code that is not the configured one. */
bool health_is_wrong_unit(const struct fleet_display *display);

/* `settling`: it has just come on, and its input does not count yet. */
enum fleet_health health_judge(const struct fleet_display *display, bool settling,
                               char reason[FLEET_TEXT_SIZE]);

#endif
