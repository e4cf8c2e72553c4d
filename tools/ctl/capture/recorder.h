/* Sends one display every Get of its dialect, and records the bytes both ways. It uses a wire
 * instead of the session's engine, which would ask only what the display's profile has. */
#ifndef CTL_RECORDER_H
#define CTL_RECORDER_H

#include "tools/capture/capture.h"
#include "tools/ctl/session/session.h"

struct ctl_recording {
    struct capture capture;    /* not yet redacted, and with no origin set */
    struct sicp_detect detect; /* its profile is as the reports have corrected it */
    char *link_name;
    size_t outcomes[SICP_SILENCE + 1]; /* the number of Gets that ended in each outcome */
    bool on;                           /* the display reported that it is switched on */
};

struct ctl_recorder_terms {
    bool quiet;               /* progress shows only on a terminal, and leaves no line behind */
    bool (*is_stopped)(void); /* asked before each Get; may be NULL */
};

/* Shows its progress on standard error, and sets the session's error if it returns false. The
 * session must be open; ctl_session_detect is not needed. Clear the recording either way. */
bool ctl_record(struct ctl_session *session, struct ctl_recorder_terms terms,
                struct ctl_recording *recording);
void ctl_recording_clear(struct ctl_recording *recording);

#endif
