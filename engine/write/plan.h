/* Checks the cells of a request, and turns them into writes: one for each display and command.
 * Nothing is queued or sent here. */
#ifndef ENGINE_WRITE_PLAN_H
#define ENGINE_WRITE_PLAN_H

#include "engine/write/write.h"

/* A zeroed plan is empty. */
struct plan {
    struct write **writes; /* in the order that each display gets them */
    size_t count;
    const struct fleet_request *request; /* only while the plan is being made */

    /* If the request was refused: the place of the target at fault, and why. */
    size_t culprit;
    enum fleet_cause cause;
    const char *detail; /* static words, which may be empty */
};

/* Returns FLEET_DONE, or logs a refusal and leaves no writes. A write that can only fail, such as
 * one for a group's unreachable member, stays in the plan with its cause in `order.refusal`. */
enum fleet_verdict plan_make(struct plan *plan, struct core *core,
                             const struct fleet_request *request);
/* Sets the last refusal of a display, or of a group's members. NULL clears it. */
void plan_set_refusal(struct core *core, uint32_t index, bool is_group, const char *text);
/* Adds a write that undoes another, behind all that the plan has. */
void plan_add_undo(struct plan *plan, struct write *write);

/* Lets go of the plan's writes. Those that are in a queue go on. */
void plan_free(struct plan *plan);

#endif
