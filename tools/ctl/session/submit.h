/* Hands writes to the engine, and waits to hear how each has ended. */
#ifndef CTL_SUBMIT_H
#define CTL_SUBMIT_H

#include "tools/ctl/session/verdict.h"

/* How the write of one change, or of a raw message, has ended. */
struct ctl_write_result {
    struct sicp_change change;
    enum ctl_verdict verdict;
    enum fleet_cause cause;
    enum sicp_outcome reply;
    struct sicp_message report; /* valid if a raw message drew SICP_REPORT */
};

/* Fills in `count` results, in the order of sending. Returns NULL if all went well, or else the
 * result at fault, with the reason in the session's error. */
const struct ctl_write_result *ctl_submit(struct ctl_session *session, enum fleet_mode mode,
                                          const struct sicp_change *changes, size_t count,
                                          struct ctl_write_result *results);

/* As ctl_submit, for a session from ctl_session_open_for_notice: takes the outcomes from its
 * notice. With none, the changes were not written, for the reason in the session's error or because
 * its keys forbid them; or, with `sent`, they may have been. */
const struct ctl_write_result *ctl_take_outcomes(struct ctl_session *session, bool sent,
                                                 const struct sicp_change *changes, size_t count,
                                                 struct ctl_write_result *results);

/* A command's rank, from 0, gives the order in which to write many settings. The source is first,
 * since displays keep picture and tone for each input. Then come presets and limits, which change
 * other settings, and then the rest. */
#define CTL_RANKS 3
int ctl_rank_of(const struct sicp_command *command);

/* As ctl_submit, for a message that goes out as it is. */
bool ctl_submit_raw(struct ctl_session *session, enum fleet_mode mode,
                    const struct sicp_message *message, struct ctl_write_result *result);

#endif
