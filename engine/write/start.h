/* A power on or a restart after its Set: the write follows the display until that is up, and is
 * confirmed here. Other Sets are confirmed in verify.c. */
#ifndef ENGINE_WRITE_START_H
#define ENGINE_WRITE_START_H

#include "engine/write/write.h"

/* Call it once the display has been told to start, by a Set or by Wake-on-LAN. */
void start_begin(struct write *write, bool multicast);

/* For a write that is WRITE_STARTING: acts on what has become of the display. */
void start_follow(struct write *write);

/* The stage WRITE_VERIFYING of a power on: the display is on, and is asked for its serial code to
 * show that it is the right unit. */
void start_prepare_serial(struct write *write, struct sicp_exchange *exchange);
void start_handle_serial(struct write *write, const struct sicp_result *result);

/* For a display that has never answered: finds the next framing in which this write has not been
 * sent. False if all have been tried. */
bool start_untried_framing(const struct write *write, enum sicp_framing *framing);

#endif
