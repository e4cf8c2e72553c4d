/* A display's writes in their order: which waits for which, whose turn it is, and whose time is
 * up. One at a time is between its turn and its Set. */
#ifndef ENGINE_WRITE_QUEUE_H
#define ENGINE_WRITE_QUEUE_H

#include "engine/common/priority.h"
#include "engine/write/write.h"

/* For a write that has just been enqueued: ends those that it makes pointless. */
void queue_cancel_earlier(struct write *write);
/* Whether a power on has yet to be sent, which a power off would cancel. */
bool queue_has_power_on(const struct display *display);

/* Returns when to call again if nothing happens. */
sicp_time queue_update(struct display *display, sicp_time now);

struct candidate queue_candidate(const struct write *write, sicp_time now);

/* The front can wait no longer for this write. */
void queue_expire(struct write *write);

void queue_end_all(struct display *display, enum fleet_cause cause);
/* Lets go of those that have ended and are off the link. */
void queue_reap(struct display *display);

#endif
