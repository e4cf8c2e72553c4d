/* Ctrl-C, SIGTERM and SIGHUP during a trial. The first only asks the steps to stop, so that the
 * display can be put back. A further Ctrl-C ends the process at once, and says what is left. */
#ifndef CTL_TRIAL_SIGNALS_H
#define CTL_TRIAL_SIGNALS_H

#include <stdbool.h>

void trial_catch_signals(void);
bool trial_is_stopped(void);

/* What is left to put back if the process is ended at once, or an empty text. It is copied. */
void trial_set_last_words(const char *text);

#endif
