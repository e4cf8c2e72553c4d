/* The engine's states in the words that people and programs read: the MIB's labels. No state. */
#ifndef STATUS_WORDS_H
#define STATUS_WORDS_H

#include "engine/common/view.h"

const char *status_health_name(enum fleet_health health);
const char *status_reachability_name(enum fleet_reachability reachability);

/* What the value of a setting is called on this display; NULL for a plain number. */
const char *status_label(const struct display_view *display, size_t id, int32_t value);

/* Why it is unreachable; NULL if it is not. */
const char *status_cause(const struct display_view *display);

#endif
