/* A stagger: the power ons of one group's members, which go in the group's order and a pause apart.
 * The pause runs from when the one before went out, so a member that is slow to reach delays the
 * rest, and one that is on already or has failed takes no time. */
#ifndef ENGINE_WRITE_STAGGER_H
#define ENGINE_WRITE_STAGGER_H

#include "engine/write/write.h"

/* Adds the write behind `before`, or to a new stagger if that is NULL. */
void stagger_join(struct write *write, const struct write *before, sicp_time pause);
/* Lets the write go at once, if it is in a stagger. The last to leave frees that. */
void stagger_leave(struct write *write);

/* When the stagger lets the write go; SICP_NEVER while others are ahead of it. */
sicp_time stagger_due_at(const struct write *write);
/* Passes the turn on, if the write has had it. Returns when to call again. */
sicp_time stagger_update(struct write *write, sicp_time now);

#endif
