/* Keeps the values that a trial changes, puts them back, and says which are left. */
#ifndef CTL_TRIAL_LEDGER_H
#define CTL_TRIAL_LEDGER_H

#include "tools/ctl/trial/state.h"

/* Notes a setting's value from before the trial, unless one is noted already. */
void trial_keep(struct trial *trial, size_t id, int32_t value);
/* Reads a setting and keeps it, with the other fields that its Set carries. False unless their
 * values can be written again. */
bool trial_read_and_keep(struct trial *trial, size_t id);

/* Notes what a kept setting is now: before a write, SICP_ABSENT. */
void trial_note(struct trial *trial, size_t id, int32_t now);
int32_t trial_noted(const struct trial *trial, size_t id);
/* Whether a setting may not be as it was. */
bool trial_is_changed(const struct trial *trial, size_t id);
/* Whether that goes for any but the power state. */
bool trial_has_settings_left(const struct trial *trial);

/* Puts back all but the power state, and reads it again. False, with a fault noted, if any is left.
 * Nothing is written to another unit. */
bool trial_put_back(struct trial *trial);

/* What is left, and the command that puts it back, as lines. Empty if nothing is. */
void trial_describe_left(const struct trial *trial, char text[TRIAL_TEXT_SIZE]);

#endif
