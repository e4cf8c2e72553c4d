/* How far a verb has got with many displays, on standard error. A terminal gets one line that
 * changes, and a log a line for each fifth of the way. */
#ifndef CTL_PROGRESS_H
#define CTL_PROGRESS_H

#include "tools/ctl/cli/options.h"

struct ctl_progress {
    size_t total, done, failed;
    bool terminal;
};

struct ctl_progress ctl_progress_begin(const struct ctl_options *options, size_t total);
/* `count` more displays have ended with this status. */
void ctl_progress_add(struct ctl_progress *progress, size_t count, enum ctl_exit status);
/* Clears the terminal's line. Returns whether none has failed. */
bool ctl_progress_end(const struct ctl_progress *progress);

#endif
