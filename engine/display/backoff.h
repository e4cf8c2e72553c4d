/* Learns which commands a display does not answer, so that they are asked rarely. Pure logic. */
#ifndef ENGINE_DISPLAY_BACKOFF_H
#define ENGINE_DISPLAY_BACKOFF_H

#include "protocol/frame.h"

/* Zeroed, it asks every time. */
struct backoff {
    uint8_t misses;     /* refusals and silences in a row */
    uint8_t skips;      /* turns to leave out */
    bool ever_answered; /* it has been answered before */
};

/* Called once for each turn that the command has. */
bool backoff_is_due(struct backoff *backoff);

void backoff_note(struct backoff *backoff, enum sicp_outcome outcome, bool in_standby);

/* After backoff_note, for a command that health rests on. One that has been answered before is
 * asked at every turn, and for another the rest doubles. */
void backoff_shorten(struct backoff *backoff);

/* Something has changed that may end a temporary refusal. */
void backoff_retry(struct backoff *backoff);

#endif
