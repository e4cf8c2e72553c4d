/* Which unit answers at a display's address, by its serial code. An address can pass to another
 * unit through DHCP or a swapped cable, and nothing known of the old unit holds for the new one.
 *
 * Two units can also share one id, as when a new panel joins a chain. Both then answer each frame,
 * and neither's serial code is taken for the display's. */
#ifndef ENGINE_DISPLAY_IDENTITY_H
#define ENGINE_DISPLAY_IDENTITY_H

#include "engine/display/display.h"

/* Looks in any exchange with the display for signs of a second unit. Call it before the report is
 * taken. */
void identity_note_exchange(struct display *display, const struct sicp_result *result);
/* Whether the serial code has to be read once more to tell one unit from two. */
bool identity_is_unsure(const struct display *display);
/* Whether its id has drawn surplus replies, and no serial code has yet shown whose they are. */
bool identity_is_unchecked(const struct display *display);

/* The display has reported this serial code, which may be empty. */
void identity_take_serial(struct display *display, const char *text);
/* The display was asked for its serial code, and refused or stayed silent. */
void identity_miss_serial(struct display *display);
/* Another unit may be there by now, so the next write has to ask for the serial code first. */
void identity_doubt(struct display *display);

/* The unit's operating hours, from a report of them, which starts again at zero after 65,535. */
int32_t identity_count_hours(struct display *display, int32_t reported);

#endif
