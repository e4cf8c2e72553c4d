/* The exchanges of a write that has its turn: check a new monitor id, identify the unit, read, and
 * set. What follows the Set is passed on to check.c or start.c. */
#ifndef ENGINE_WRITE_STEP_H
#define ENGINE_WRITE_STEP_H

#include "engine/write/write.h"

/* Takes a write from WRITE_WAITING to the first stage that it needs. */
void step_begin(struct write *write);
/* Ends a write's rehearsal, which has found nothing against it. */
void step_end_rehearsal(struct write *write);

/* Fills in the write's next exchange. False if the write has moved on or ended without one. */
bool step_prepare(struct write *write, struct sicp_exchange *exchange);
void step_handle_result(struct write *write, const struct sicp_result *result);

/* False if the write has identified the unit, and the connection has been reopened since. */
bool step_is_in_session(const struct write *write);

#endif
