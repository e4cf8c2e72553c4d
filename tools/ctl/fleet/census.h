/* The status of a configuration's displays where no agent runs: polls them once, in this process.
 */
#ifndef CTL_CENSUS_H
#define CTL_CENSUS_H

#include "tools/ctl/fleet/crew.h"

/* An array as the agent would give it, once each member has been read or given up. NULL, with the
 * reason printed, if it cannot start. */
json_t *ctl_census(const struct ctl_crew *crew);

#endif
