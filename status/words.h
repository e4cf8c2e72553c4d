/* The engine's states in the words that people and programs read: the MIB's labels. No state. */
#ifndef STATUS_WORDS_H
#define STATUS_WORDS_H

#include "engine/view.h"

const char *status_health_name(enum fleet_health health);
const char *status_reachability_name(enum fleet_reachability reachability);

/* Whether the display is unreachable because its port or connection fails, which is then the fault
 * of all displays on that link. */
bool status_is_cut_off(const struct fleet_display *display);

/* Why it is unreachable; NULL if it is not. */
const char *status_cause(const struct fleet_display *display);

#endif
