/* The exchanges of a write that has its turn: check, identify, read and set. */
#ifndef ENGINE_WRITE_STEP_H
#define ENGINE_WRITE_STEP_H

#include "engine/write/write.h"

/* Takes it from WRITE_WAITING to the first stage that it needs. */
void step_begin(struct write *write);

/* For any stage that has an exchange. False if it has moved on without one. */
bool step_prepare(struct write *write, struct sicp_exchange *exchange);
void step_handle_result(struct write *write, const struct sicp_result *result);

/* Whether the unit that it has identified must still be at the other end. */
bool step_is_in_session(const struct write *write);

#endif
