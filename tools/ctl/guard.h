/* The safety rules that every write passes first. Each sets the session's error when it refuses. */
#ifndef CTL_GUARD_H
#define CTL_GUARD_H

#include "tools/ctl/session.h"

bool ctl_guard_writable(struct ctl_session *session);

/* For a dangerous setting or command, which `what` names. */
bool ctl_guard_dangerous(struct ctl_session *session, const char *what);

/* For a new monitor id. Two displays on one id could no longer be told apart, or parted. */
bool ctl_guard_vacant_id(struct ctl_session *session, uint8_t id);

enum ctl_identity { CTL_RIGHT_DISPLAY, CTL_WRONG_DISPLAY, CTL_UNIDENTIFIED };

/* Reads the serial code afresh and compares it with the configured one, if there is one. */
enum ctl_identity ctl_guard_identity(struct ctl_session *session);

#endif
