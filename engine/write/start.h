/* A power on or a restart after its Set: the write follows the display until that is up, and is
 * confirmed here. Other Sets leave a check. */
#ifndef ENGINE_WRITE_START_H
#define ENGINE_WRITE_START_H

#include "engine/write/write.h"

/* Call it once the display has been told to start, by a Set or by Wake-on-LAN. */
void start_begin(struct write *write, bool multicast);

/* For a write that is WRITE_STARTING: acts on what has become of the display. */
void start_follow(struct write *write);
/* For one that is WRITE_RECOGNIZING: takes the answer to the serial code's Get. */
void start_take_serial(struct write *write, const struct sicp_result *result);

#endif
