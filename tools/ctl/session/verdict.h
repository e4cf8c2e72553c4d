/* Translates the engine's outcome of a write into sicpctl's verdicts and error messages. The rules
 * for writes are all in the engine. */
#ifndef CTL_VERDICT_H
#define CTL_VERDICT_H

#include "tools/ctl/session/session.h"

enum ctl_verdict {
    CTL_CONFIRMED,    /* read back */
    CTL_ACKNOWLEDGED, /* the display said ACK, and there is nothing to read back */
    CTL_UNCONFIRMED,  /* sent, and it is not known what came of it */
    CTL_ASLEEP,       /* power off for a display that is asleep, so nothing can confirm it */
    CTL_NOT_APPLIED,  /* sent, and not applied */
    CTL_NOT_SENT,
    CTL_REHEARSED, /* it would have been sent */
};

enum ctl_verdict ctl_verdict_of(const struct fleet_outcome *outcome);
bool ctl_verdict_is_good(enum ctl_verdict verdict);
const char *ctl_verdict_name(enum ctl_verdict verdict);

/* Puts the reason for a verdict that is not good into the session's error. */
void ctl_explain(struct ctl_session *session, const struct fleet_target *target,
                 const struct fleet_outcome *outcome);

/* Puts into the session's error why the model does not take a value; `text` is the value as typed.
 * Returns the exit status. */
enum ctl_exit ctl_explain_value(struct ctl_session *session, const struct sicp_change *change,
                                const char *text);

#endif
