/* Writes the fields of one command, and finds out whether that took. The caller has passed the
 * guards. Whatever does not succeed leaves its reason in the session's error. */
#ifndef CTL_WRITE_H
#define CTL_WRITE_H

#include "protocol/codec.h"
#include "tools/ctl/session.h"

/* Changes that go in one frame. */
struct ctl_write {
    const struct sicp_command *command;
    struct sicp_change changes[SICP_PAYLOAD_MAX];
    size_t count;
};

enum ctl_verdict {
    CTL_CONFIRMED,    /* read back */
    CTL_ACKNOWLEDGED, /* the display said ACK, and there is nothing to read back */
    CTL_UNCONFIRMED,  /* sent, and it is not known what came of it */
    CTL_REFUSED,      /* sent, and not applied */
    CTL_NOT_SENT,
};

bool ctl_verdict_is_good(enum ctl_verdict verdict);
const char *ctl_verdict_name(enum ctl_verdict verdict);

/* Builds the Set, reading the command's other fields first if it must carry them. */
bool ctl_write_prepare(struct ctl_session *session, const struct ctl_write *write,
                       struct sicp_request *request);

enum ctl_verdict ctl_write_apply(struct ctl_session *session, const struct ctl_write *write);

/* Switches the display on, whether or not it has answered yet, and waits until it is. This checks
 * the serial code itself, since a display in standby may not tell it. */
enum ctl_verdict ctl_power_on(struct ctl_session *session);

/* Whether it gives the display another monitor id. */
bool ctl_change_moves_id(const struct sicp_change *change);

#endif
