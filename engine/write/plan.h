/* Checks the cells of a request, and turns them into writes. Changes nothing in the fleet. */
#ifndef ENGINE_WRITE_PLAN_H
#define ENGINE_WRITE_PLAN_H

#include "engine/write/write.h"

/* Zeroed, it is empty. */
struct plan {
    struct write **writes; /* in the order that each display gets them */
    size_t count;
    const struct fleet_request *request; /* while it is being made */

    /* Of a refusal. */
    size_t culprit;
    enum fleet_cause cause;
    char detail[FLEET_TEXT_SIZE];
};

/* A refusal is logged, and leaves no writes. A write that can only fail, as a member's may, has
 * its cause in `orders.doomed`. */
enum fleet_verdict plan_make(struct plan *plan, struct core *core,
                             const struct fleet_request *request);

/* The writes that put back what `done` has changed, last first. False if they leave any out, as
 * they do the members of a group: to put back those that were quick would split a wall. */
bool plan_undoing(struct plan *plan, struct core *core, const struct plan *done);

/* Lets go of the writes. Those that are under way go on. */
void plan_free(struct plan *plan);

#endif
