/* Compares one display with its standard: reads what the standard names, and writes what differs.
 *
 * Both functions leave a JSON array in session->results, with a row for each setting that does not
 * match, or did not before it was written. Its keys are standard, setting, wanted, found, state,
 * reason, and write, which is true if apply would write it. Both fail if anything could not be read
 * or written.
 */
#ifndef CTL_CONFORM_H
#define CTL_CONFORM_H

#include "tools/ctl/session/session.h"

enum ctl_exit ctl_conform_check(struct ctl_session *session);
/* Also writes. A setting that now matches gets the state "applied"; one that still differs,
 * "failed". */
enum ctl_exit ctl_conform_apply(struct ctl_session *session);

#endif
