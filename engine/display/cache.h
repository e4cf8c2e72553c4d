/* A display's cache: the values that fronts read, in `display->view.values`.
 *
 * It takes reports and acknowledged writes, and drops what is refused or old. Health does not rest
 * on it, but on the evidence. A change of power or source is left in `display->news`.
 */
#ifndef ENGINE_DISPLAY_CACHE_H
#define ENGINE_DISPLAY_CACHE_H

#include "engine/display/display.h"

void cache_put(struct display *display, const struct sicp_change *change);
/* Does nothing if the report has the wrong length. */
void cache_put_report(struct display *display, const struct sicp_command *command,
                      const struct sicp_message *report);
/* Does nothing if the text is empty, or the display's model has no such setting. */
void cache_put_text(struct display *display, size_t id, const char *text);
/* Call it after a report of the command has been decoded into the cache. */
void cache_note_fresh(struct display *display, const struct sicp_command *command);
/* Gives each action that the model has the value SICP_IDLE, so that fronts can list it. */
void cache_offer_actions(struct display *display);

void cache_forget(struct display *display, const struct sicp_command *command);
/* Forgets all but what stays true while the display is away, such as its labels and hours. */
void cache_forget_live(struct display *display);
/* For another unit or model: forgets all that was learnt of the old one, except the power state,
 * which every dialect reports alike. The display has to be read again before it is up. */
void cache_reset(struct display *display);

/* Drops the health values that are past the age limit. Those that a busy link reads seldom,
 * such as the fan, get three times as long, and the serial code stays. Returns the time from which
 * the limit runs for the next one to go, or SICP_NEVER. */
sicp_time cache_expire(struct display *display);

#endif
