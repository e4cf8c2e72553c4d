/* Which unit answers at a display's address, by its serial code. An address can pass to another
 * unit through DHCP or a swapped cable, and nothing known of the old unit holds for the new one. */
#ifndef ENGINE_DISPLAY_IDENTITY_H
#define ENGINE_DISPLAY_IDENTITY_H

#include "engine/display/display.h"

/* The display has reported this serial code, which may be empty. */
void identity_take_serial(struct display *display, const char *text);
/* The display was asked for its serial code, and refused or stayed silent. */
void identity_miss_serial(struct display *display);
/* Another unit may be there by now, so the next write has to ask for the serial code first. */
void identity_doubt(struct display *display);

/* The unit's operating hours, from a report of them, which starts again at zero after 65,535. */
int32_t identity_count_hours(struct display *display, int32_t reported);

#endif
