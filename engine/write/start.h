/* A power on or a restart after its Set: it follows the display until that is up. */
#ifndef ENGINE_WRITE_START_H
#define ENGINE_WRITE_START_H

#include "engine/write/write.h"

/* The display has been told, by a Set or by Wake-on-LAN. */
void start_begin(struct write *write, bool multicast);

/* For a write that is WRITE_STARTING: acts on what has become of the display. */
void start_follow(struct write *write);

/* Its WRITE_VERIFYING: the display is on, and has yet to show that it is the right one. */
void start_prepare_serial(struct write *write, struct sicp_exchange *exchange);
void start_handle_serial(struct write *write, const struct sicp_result *result);

/* For a display that has never answered: the next in which it has not been told to start. */
bool start_untried_framing(const struct write *write, enum sicp_framing *framing);

#endif
