/* Finds a display, and the timeout and gap that it needs. Sends only Gets. */
#ifndef CTL_TRIAL_PACE_H
#define CTL_TRIAL_PACE_H

#include "tools/ctl/trial/state.h"

enum trial_contact {
    TRIAL_FOUND,
    TRIAL_SILENT,  /* the session's error says so */
    TRIAL_OFFLINE, /* its host takes no connection; likewise */
    TRIAL_FAILED,  /* a fault has been noted */
};

/* If the display is found, this fills in the trial's `detect`, its times, and the timeout and gap
 * of its `display`. */
enum trial_contact trial_find_pace(struct trial *trial);

/* The timeout that the slowest reply calls for. */
unsigned trial_timeout_needed(const struct trial *trial);

#endif
