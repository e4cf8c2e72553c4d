/* The status of a configuration's displays where no agent runs: polls them once, in this process.
 */
#ifndef CTL_POLL_ONCE_H
#define CTL_POLL_ONCE_H

#include "tools/ctl/fleet/targets.h"

/* An array as the agent would give it, once each member has been read or given up. NULL, with the
 * reason printed, if it cannot start. */
json_t *ctl_poll_once(const struct ctl_targets *targets);

#endif
