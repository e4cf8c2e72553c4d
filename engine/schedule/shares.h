/* Which kind of work gets the link next. Pure logic.
 *
 * The first kind that waits goes first. While it does, each kind behind it earns a share of the
 * time, and goes ahead once it has earned enough. So no kind can shut another out.
 */
#ifndef ENGINE_SCHEDULE_SHARES_H
#define ENGINE_SCHEDULE_SHARES_H

#include "engine/common/priority.h"

struct shares {
    unsigned waiting; /* bits, by duty */
    unsigned earning; /* those of them that earn their share */
    sicp_time credit[PRIORITY_NONE];
};

enum priority shares_choose(const struct shares *shares);

/* Books an exchange for `priority`, chosen when these duties waited. One that had to give way has
 * not been served, and keeps its credit. */
void shares_charge(struct shares *shares, enum priority priority, sicp_time took, bool served);

#endif
