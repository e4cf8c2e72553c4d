/* The steps of a trial that only read. Each is false, with a fault noted, if it cannot go on. */
#ifndef CTL_TRIAL_LOOK_H
#define CTL_TRIAL_LOOK_H

#include "tools/ctl/capture/recorder.h"
#include "tools/ctl/trial/state.h"

/* For a display that is on: reports what it is, its pace, and the values that its health rests on.
 * Learns its unit, and what bears on switching it on again. */
bool trial_look(struct trial *trial);

/* Straight after that: whether it has told its dialect. */
bool trial_knows_dialect(const struct trial *trial);

/* Records and reviews its reply to every Get. Clear the recording either way. */
bool trial_survey(struct trial *trial, struct ctl_recording *recording);

#endif
