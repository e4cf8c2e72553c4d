/* A feed produces the long answer to a status, names or watch request. It gives one line at a time,
 * so that a connection takes only as many as its client is reading. Call these functions with the
 * fleet's lock held. */
#ifndef AGENT_CONTROL_FEED_H
#define AGENT_CONTROL_FEED_H

#include "agent/history.h"
#include "control/request.h"

struct feed;

/* The request's op must be status, names or watch. */
struct feed *feed_new(const struct control_request *request, const struct fleet_view *view);
void feed_free(struct feed *feed); /* takes NULL too */

/* The next notice, or the reply once all notices have been given. A watch has no reply: it returns
 * NULL while there is no new event. */
json_t *feed_next(struct feed *feed, const struct fleet_view *view, const struct history *history);

/* Both take NULL too. */
bool feed_is_watch(const struct feed *feed);
bool feed_wants_frames(const struct feed *feed);

#endif
