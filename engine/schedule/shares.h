/* Which kind of work gets the link next. Pure logic.
 *
 * The first kind that waits goes first. While it does, each kind behind it earns a share of the
 * time, and goes ahead once it has earned enough. So no kind can shut another out.
 */
#ifndef ENGINE_SCHEDULE_SHARES_H
#define ENGINE_SCHEDULE_SHARES_H

#include "engine/common/duty.h"

struct duties {
    unsigned waiting; /* bits, by duty */
    unsigned earning; /* those of them that earn their share */
    sicp_time credit[DUTY_NONE];
};

enum duty duties_choose(const struct duties *duties);

/* Books an exchange for `duty`, chosen when these duties waited. One that had to give way has not
 * been served, and keeps its credit. */
void duties_book(struct duties *duties, enum duty duty, sicp_time took, bool served);

#endif
