/* Keeps the time since which a display has not been ok, and its last few outages, in its view. */
#ifndef ENGINE_DISPLAY_OUTAGES_H
#define ENGINE_DISPLAY_OUTAGES_H

#include "engine/display/display.h"

/* Begins, goes on with or ends an outage, by the grounds in the display's view. */
void outages_follow(struct display *display);
/* Ends the present outage without a record of it. */
void outages_drop_present(struct display *display);
/* Replaces the past outages by a copy of these, newest first. */
void outages_set(struct display *display, const struct fleet_outage *outages, size_t count);

#endif
