/* Learns which commands a display does not answer, so that they are asked rarely. Pure logic.
 *
 * A command that it keeps refusing is left out of 60 polls in a row. While the display is on, one
 * that it has answered before is left out of 5 at most.
 */
#ifndef ENGINE_DISPLAY_BACKOFF_H
#define ENGINE_DISPLAY_BACKOFF_H

#include "protocol/frame.h"

/* For one command of one display. While it is zeroed, the command is asked in every poll. A large
 * fleet has over a million, so it is kept to two bytes. */
struct backoff {
    uint8_t misses;         /* refusals and silences in a row */
    uint8_t skips : 7;      /* polls that are still to leave it out */
    bool ever_answered : 1; /* the display has given a report for it at some time */
};

/* Whether this poll should ask the command. Call it once for each poll, since it counts them. */
bool backoff_is_due(struct backoff *backoff);

void backoff_note(struct backoff *backoff, enum sicp_outcome outcome, bool in_standby);

/* Call it after backoff_note for a command that health rests on. If the display has ever answered
 * that command, no poll skips it. Otherwise the skips start short, and double. */
void backoff_shorten(struct backoff *backoff);

/* Something has changed that may end a temporary refusal. */
void backoff_retry(struct backoff *backoff);

#endif
