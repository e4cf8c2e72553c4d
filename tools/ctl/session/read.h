/* Reads a display's settings through a session, and tells whether its unit is still the same. */
#ifndef CTL_READ_H
#define CTL_READ_H

#include "tools/ctl/session/session.h"

/* Sends the command's Get and waits for the result. Sets `error` for any outcome but a report. */
struct sicp_result ctl_session_ask(struct ctl_session *session, const struct sicp_command *command);

enum ctl_read {
    CTL_READ,
    CTL_UNSUPPORTED, /* NACK */
    CTL_UNAVAILABLE, /* NAV, a malformed report, or silence from a display that is still there */
    CTL_LOST,        /* the display or the link has gone */
};

/* Refreshes the command's fields in `values`. */
enum ctl_read ctl_session_read(struct ctl_session *session, const struct sicp_command *command);
/* As ctl_session_read, for the command that carries this instance of a setting. */
enum ctl_read ctl_session_read_setting(struct ctl_session *session, size_t id, unsigned instance);

/* Reads which unit answers. The first call notes it; a later one is false, with `error` set, unless
 * it is the same. Also false if the display is lost. */
bool ctl_session_hold_unit(struct ctl_session *session);

#endif
