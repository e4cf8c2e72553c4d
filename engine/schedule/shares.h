/* Which priority gets the link next. Pure logic.
 *
 * The most urgent priority that has work goes first. While it does, each one behind it earns
 * credit, and goes ahead once it has enough. So no kind of work can shut another out.
 *
 * Clients choose how much they read, and how long each reply is waited for. Their reads therefore
 * go ahead of the polls for a quarter of the link's time at most, and beyond that get what is
 * spare.
 */
#ifndef ENGINE_SCHEDULE_SHARES_H
#define ENGINE_SCHEDULE_SHARES_H

#include "engine/common/priority.h"

struct shares {
    unsigned waiting;              /* a bit for each priority that has work */
    unsigned earning;              /* those of `waiting` that earn credit meanwhile */
    int32_t credit[PRIORITY_NONE]; /* in the unit of sicp_time, and narrow to keep a link small */
    sicp_time clients_paid_at; /* when the time that clients have had will be within their share */
};

enum priority shares_choose(const struct shares *shares);

/* Charges the time of an exchange to `priority`, and credits those that waited behind it. If the
 * exchange was cancelled for a more urgent one, `served` is false, and nothing is charged. */
void shares_charge(struct shares *shares, enum priority priority, sicp_time took, bool served);

/* PRIORITY_CLIENT or PRIORITY_SPARE. */
enum priority shares_priority_of_clients(const struct shares *shares, sicp_time now);
/* For each exchange at either of those, even one that was cancelled. */
void shares_charge_clients(struct shares *shares, sicp_time started_at, sicp_time took);

#endif
