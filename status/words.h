/* The engine's states in the words that people and programs read: the MIB's labels. No state. */
#ifndef STATUS_WORDS_H
#define STATUS_WORDS_H

#include "engine/common/view.h"

const char *status_health_name(enum fleet_health health);
const char *status_reachability_name(enum fleet_reachability reachability);
const char *status_override_state_name(enum fleet_override_state state);

/* The label of the source that overrides it, the name of its site; each NULL for none. */
const char *status_override(const struct display_view *display);
const char *status_site(const struct display_view *display);

/* As fleet_alarm_text, less the temperature, so that it stays the same while the fault does. */
const char *status_steady_alarm_text(const struct display_view *display,
                                     char text[FLEET_TEXT_SIZE]);

/* What the value of a setting is called on this display; NULL for a plain number. */
const char *status_label(const struct display_view *display, size_t id, int32_t value);

/* Why it is unreachable; NULL if it is not. */
const char *status_cause(const struct display_view *display);

#endif
