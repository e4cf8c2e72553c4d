/* Asks one display every Get, on a link of its own, and keeps what passes. It takes the place of
 * the session's engine, which asks only what the display's profile has. */
#ifndef CTL_RECORDER_H
#define CTL_RECORDER_H

#include "tools/capture/capture.h"
#include "tools/ctl/session/session.h"

struct ctl_recording {
    struct capture capture;    /* without an origin, and with all that is private */
    struct sicp_detect detect; /* its profile is as the reports have corrected it */
    char *link_name;
    size_t outcomes[SICP_SILENCE + 1]; /* how many of the dialect's Gets ended so */
    bool on;                           /* it said that it is switched on */
};

/* Shows its progress on standard error, and the reason if it returns false. The session is open,
 * and not started. Clear the recording either way. */
bool ctl_record(struct ctl_session *session, struct ctl_recording *recording);
void ctl_recording_clear(struct ctl_recording *recording);

#endif
