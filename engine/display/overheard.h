/* Notices that a link has another client. A gateway that takes several copies each reply to all of
 * them, and a display may send a reply to its newest connection. */
#ifndef ENGINE_DISPLAY_OVERHEARD_H
#define ENGINE_DISPLAY_OVERHEARD_H

#include "engine/display/display.h"

/* A reply has come from this monitor id while it was not being asked. */
void overheard_note(struct link *link, uint8_t id);

/* Whether replies to another client may be mixed with ours. */
bool overheard_lately(const struct link *link, sicp_time now);

#endif
