/* Says what a trial will do, warns, and asks. All of it goes to standard error. */
#ifndef CTL_TRIAL_PLAN_H
#define CTL_TRIAL_PLAN_H

#include "tools/ctl/trial/state.h"

bool trial_may_write(const struct trial *trial);

/* Whether to go ahead. `is_on` is false for a display that is off or silent. */
bool trial_propose(const struct trial *trial, bool is_on, const char *path);

#endif
