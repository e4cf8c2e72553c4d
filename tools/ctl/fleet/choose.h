/* Has an engine choose, by their addresses, the targets whose names come from a file. */
#ifndef CTL_CHOOSE_H
#define CTL_CHOOSE_H

#include "tools/ctl/fleet/targets.h"

/* Fills in the `choice` of each target without `skip`. Does nothing if the names are the agent's,
 * which has then chosen already, or if there is no engine that can choose. False, with the reason
 * printed, if it fails. */
bool ctl_choose_by_address(struct ctl_targets *targets);

#endif
