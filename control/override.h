/* An override, or its release, for the displays that a client has chosen (choice.h).
 *
 * The engine takes it at once, and this module then only watches. Each "override" notice has
 * "displays": rows of an "index", a "state" and a "reason", which may be null. A display is named
 * when it has ceased to be pending, and again whenever its state changes. An empty reply follows
 * once all have been named.
 */
#ifndef CONTROL_OVERRIDE_H
#define CONTROL_OVERRIDE_H

#include "control/bulk.h"

/* The states. The first three are the good ones. */
#define OVERRIDE_IS_SHOWING "showing"
#define OVERRIDE_IS_RELEASED "released"
#define OVERRIDE_IS_NONE "none" /* it had no override to release */
#define OVERRIDE_IS_NOT_SHOWING "notShowing"
#define OVERRIDE_IS_NOT_BACK "notBack" /* it is released, but not as it should be */
#define OVERRIDE_IS_REFUSED "refused"

struct override_watch;

/* Takes an override request. If no display has the source, nothing is done: the reply is an error
 * with "no-source", and this returns NULL. */
struct override_watch *override_watch_start(struct engine *engine, struct sicp_world *world,
                                            const struct choice *choice,
                                            const struct control_request *request,
                                            const struct bulk_client *client);
/* The override stays in force. Takes NULL too. */
void override_watch_free(struct override_watch *watch);

#endif
