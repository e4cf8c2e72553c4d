/* One piece of work, done on each member of a crew, several at a time. */
#ifndef CTL_RUN_H
#define CTL_RUN_H

#include "tools/ctl/fleet/targets.h"

/* Runs `work` on other threads, and shows the progress on standard error. Fills in each member's
 * status and minutes. With `staggered`, they begin, and write, in their order and stagger_ms apart.
 * Returns whether all went well. */
bool ctl_targets_run(struct ctl_targets *targets,
                     enum ctl_exit (*work)(struct ctl_session *session), bool staggered);

#endif
