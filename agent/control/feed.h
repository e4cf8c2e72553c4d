/* The long answers: the fleet's status, its names, and what happens. A feed gives one line at a
 * time, so its client takes only as many as it can send. All calls are with the fleet's lock held.
 */
#ifndef AGENT_CONTROL_FEED_H
#define AGENT_CONTROL_FEED_H

#include "agent/history.h"
#include "control/request.h"

struct feed;

/* For a status, a names or a watch. */
struct feed *feed_new(const struct control_request *request, const struct fleet_view *view);
void feed_free(struct feed *feed); /* takes NULL too */

/* A notice, or at last the reply. NULL while a watch has nothing new; it never ends. */
json_t *feed_next(struct feed *feed, const struct fleet_view *view, const struct history *history);

/* Both take NULL too. */
bool feed_is_watch(const struct feed *feed);
bool feed_wants_frames(const struct feed *feed);

#endif
