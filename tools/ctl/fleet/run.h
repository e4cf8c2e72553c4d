/* Runs one function on each of the chosen displays, several at a time, each in its own session. */
#ifndef CTL_RUN_H
#define CTL_RUN_H

#include "tools/ctl/fleet/targets.h"

/* Runs `work` on several threads, for each display without `skip`. Shows the progress, and fills in
 * each display's status and results. A display that the agent has chosen fails if the agent no
 * longer has it as it was. Returns whether all went well. */
bool ctl_targets_run(struct ctl_targets *targets,
                     enum ctl_exit (*work)(struct ctl_session *session));

#endif
