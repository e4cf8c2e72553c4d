/* Gives the status of a configuration's displays when no agent has them, by polling them once with
 * an engine in this process. */
#ifndef CTL_POLL_ONCE_H
#define CTL_POLL_ONCE_H

#include "tools/ctl/fleet/targets.h"

/* Waits until each target has been read or given up, and returns a status row for every display in
 * the file, as the agent would. NULL, with the reason printed, if it cannot start. */
json_t *ctl_poll_once(const struct ctl_targets *targets);

#endif
