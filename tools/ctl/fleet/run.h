/* Runs one function on each of the chosen displays, several at a time, each in its own session. */
#ifndef CTL_RUN_H
#define CTL_RUN_H

#include "tools/ctl/fleet/targets.h"

/* Runs `work` on several threads, for each display without `skip`, and shows the progress on
 * standard error. Fills in each display's status and results. With `staggered`, the displays begin,
 * and write, in their order and stagger_ms apart. Returns whether all went well. */
bool ctl_targets_run(struct ctl_targets *targets,
                     enum ctl_exit (*work)(struct ctl_session *session), bool staggered);

#endif
