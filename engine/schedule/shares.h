/* Which priority gets the link next. Pure logic.
 *
 * The most urgent priority that has work goes first. While it does, each one behind it earns
 * credit, and goes ahead once it has enough. So no kind of work can shut another out.
 */
#ifndef ENGINE_SCHEDULE_SHARES_H
#define ENGINE_SCHEDULE_SHARES_H

#include "engine/common/priority.h"

struct shares {
    unsigned waiting; /* a bit for each priority that has work */
    unsigned earning; /* those of `waiting` that earn credit meanwhile */
    sicp_time credit[PRIORITY_NONE];
};

enum priority shares_choose(const struct shares *shares);

/* Charges the time of an exchange to `priority`, and credits those that waited behind it. If the
 * exchange was cancelled for a more urgent one, `served` is false, and nothing is charged. */
void shares_charge(struct shares *shares, enum priority priority, sicp_time took, bool served);

#endif
