/* Tries writes that nobody will notice: one step of a level, read back and put back. */
#ifndef CTL_TRIAL_WRITES_H
#define CTL_TRIAL_WRITES_H

#include "tools/ctl/trial/state.h"

#define TRIAL_WRITES_TEXT "volume and brightness"

/* False, with a fault noted, if the display is lost or could not be put back. */
bool trial_try_writes(struct trial *trial);

#endif
