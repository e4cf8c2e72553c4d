/* Switches a display off and on, and learns what it does in standby and how long it takes to start.
 * A step is false, with a fault noted, if the trial cannot go on. */
#ifndef CTL_TRIAL_POWER_H
#define CTL_TRIAL_POWER_H

#include "tools/ctl/trial/state.h"

/* The seconds for which the display is watched in standby, and that a start is waited for. */
unsigned trial_standby_seconds(const struct trial *trial);
unsigned trial_start_seconds(const struct trial *trial);

/* Whether power on would come with Wake-on-LAN, if the display's network is off. */
bool trial_can_wake(const struct trial *trial);

/* For a display that is on: off, and on again, even if the trial is stopped meanwhile. */
bool trial_cycle_power(struct trial *trial);

/* For a display that is off when the trial begins: the first step, and the last. */
bool trial_wake(struct trial *trial);
void trial_put_to_sleep(struct trial *trial);

#endif
