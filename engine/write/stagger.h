/* A stagger: the power ons of one group's members, which go in the group's order and a pause apart.
 * The pause runs from when the one before went out, so a member that is slow to reach delays the
 * rest, and one that is on already or has failed takes no time. */
#ifndef ENGINE_WRITE_STAGGER_H
#define ENGINE_WRITE_STAGGER_H

#include "engine/write/write.h"

/* Keeps a stagger, or a new one if that is NULL, and sets its pause. While it is kept, the writes
 * of later requests can join it. */
struct stagger *stagger_hold(struct stagger *stagger, unsigned pause_ms);
void stagger_release(struct stagger *stagger); /* takes NULL too */

/* Adds the write behind all others. */
void stagger_join(struct write *write, struct stagger *stagger);
/* Lets the write go at once, if it is in a stagger. */
void stagger_leave(struct write *write);

/* When the stagger lets the write go; SICP_NEVER while others are ahead of it. */
sicp_time stagger_due_at(const struct write *write);
/* Passes the turn on, if the write has had it. Returns when to call again. */
sicp_time stagger_update(struct write *write, sicp_time now);

#endif
