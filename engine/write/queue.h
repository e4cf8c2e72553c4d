/* A display's queue of writes: which waits for which, whose turn it is, and whose time is up. The
 * turn lasts from a write's first exchange to the reply to its Set, and one write has it at a time.
 * Pending checks go on beside it. */
#ifndef ENGINE_WRITE_QUEUE_H
#define ENGINE_WRITE_QUEUE_H

#include "engine/common/priority.h"
#include "engine/write/check.h"

/* Ends or withdraws the earlier writes that a newly queued one makes pointless. */
void queue_cancel_earlier(struct write *write);
/* Whether a power on has yet to be sent, which a power off would cancel. */
bool queue_has_power_on(const struct display *display);

/* Moves each write and check on by what has happened to the display, and gives the next write its
 * turn. Returns when to call again if nothing happens. */
sicp_time queue_update(struct display *display, sicp_time now);

struct candidate queue_candidate(const struct write *write, sicp_time now);
/* Whether the write has had to start over on a new connection, and has identified its unit there.
 * Until its Set, only what is more urgent may then have the link. */
bool queue_keeps_link(const struct write *write);
struct candidate queue_check_candidate(const struct check *check, sicp_time now);

/* The front can wait no longer for this write, so it is accepted, failed or called unconfirmed. */
void queue_expire(struct write *write);

/* Ends all writes and checks. */
void queue_end_all(struct display *display, enum fleet_cause cause);
/* Removes the writes that have ended, unless an exchange is still in progress for them. */
void queue_reap(struct display *display);

#endif
