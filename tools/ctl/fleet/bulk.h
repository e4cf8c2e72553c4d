/* Hands a write to many displays to the agent as one request, and those whose links it lacks to an
 * engine in this process. Order, stagger and outcomes are the engine's. A display gets a session
 * of its own only with --parallel, or if the agent has its link but not the display as we know it.
 */
#ifndef CTL_BULK_H
#define CTL_BULK_H

#include "tools/ctl/fleet/targets.h"
#include "tools/ctl/verbs.h"

/* Has the agent, if there is one, hold on to the targets. False, with the reason printed, if the
 * write cannot go ahead. */
bool ctl_bulk_choose(struct ctl_targets *targets, const struct ctl_intent *intent);

/* Writes, shows the progress, and fills in each target's status and results. Returns whether all
 * went well. */
bool ctl_bulk_write(struct ctl_targets *targets, const struct ctl_intent *intent);

#endif
