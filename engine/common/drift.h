/* How a display stands against its standard. Pure functions of its view: they keep no state, and
 * nothing here ever writes to a display.
 *
 * The standard is `display->config->standard`, or NULL. An engine that polls keeps its settings in
 * the view. A caller whose engine does not poll reads each command that drift_needs, and judges a
 * copy of the view that holds those values, with FLEET_ALARM_WRONG_UNIT as its ground if that
 * holds.
 */
#ifndef ENGINE_COMMON_DRIFT_H
#define ENGINE_COMMON_DRIFT_H

#include "engine/common/view.h"

/* Numbered as sicpDriftState. For a whole display, the first of differs, unread and lacking that
 * any setting has. */
enum drift_state {
    DRIFT_NO_STANDARD = 1,
    DRIFT_MATCHES,
    DRIFT_DIFFERS,
    DRIFT_UNREAD,  /* nothing shows whether it matches */
    DRIFT_LACKING, /* the model has no such setting, or cannot be set to that value */
};

struct drift_item {
    struct sicp_change wanted;
    int32_t found; /* the display's value, or SICP_ABSENT */
    enum drift_state state;
    const char *why; /* a static text that explains unread or lacking; else empty */
    /* The setting has to be written to meet the standard: it differs, or it is kept for each input
     * and the source differs. */
    bool to_write;
};

/* One setting of the standard, in the file's order: `place` is below the standard's `count`. */
struct drift_item drift_item(const struct display_view *display, size_t place);

struct drift_summary {
    enum drift_state state;
    unsigned counts[DRIFT_LACKING + 1]; /* of its settings, by state */
};
struct drift_summary drift_summary(const struct display_view *display);

/* "none", "matches", "differs", "unread" or "lacking". */
const char *drift_state_name(enum drift_state state);

/* Adds "brightness is 40, not 70" or "volume is unread: not read yet" to the string in `text`. */
void drift_item_append(char *text, size_t size, const struct drift_item *item);

/* All that does not match, with what differs first. It ends in "; and 3 more" if there is no room.
 * Empty if all match, or there is no standard. */
void drift_describe(const struct display_view *display, char text[FLEET_TEXT_SIZE]);

/* Whether this command of the display's model carries a setting of its standard. */
bool drift_needs(const struct display_view *display, const struct sicp_command *command);

#endif
