/* One display against its standard: reads what the standard names, and writes what differs.
 *
 * Each leaves an array in the session's minutes, with a row for each setting that does not match,
 * or did not: standard, setting, wanted, found, state, reason, and "write" if apply would write it.
 * Both fail if anything could not be read or written.
 */
#ifndef CTL_CONFORM_H
#define CTL_CONFORM_H

#include "tools/ctl/session/session.h"

enum ctl_exit ctl_conform_check(struct ctl_session *session);
/* A setting that it has put right has the state "applied"; one that it has not, "failed". */
enum ctl_exit ctl_conform_apply(struct ctl_session *session);

#endif
