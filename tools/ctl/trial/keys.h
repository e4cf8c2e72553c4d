/* The lines for sicpd.conf that a trial has shown its display to need. */
#ifndef CTL_TRIAL_KEYS_H
#define CTL_TRIAL_KEYS_H

#include "tools/ctl/trial/state.h"

/* Prints a whole entry; or, for a display that was chosen by name, the keys for the one it has. */
void trial_print_keys(const struct trial *trial);

#endif
