/* Checks the parts of a write, and turns them into jobs. Runs on the writer's thread, with the
 * lock held, and changes nothing in the fleet. */
#ifndef FLEET_PLAN_H
#define FLEET_PLAN_H

#include "agent/fleet/job.h"

/* A member that a group's write leaves out. */
struct plan_skip {
    size_t target;
    struct fleet_member *member;
    const char *why;
};

struct plan {
    struct job **jobs;
    size_t job_count;
    struct plan_skip *skips;
    size_t skip_count;
    size_t culprit;
};

/* A refusal is logged. The caller frees the plan, whatever the verdict. */
enum fleet_verdict plan_make(struct plan *plan, struct fleet *fleet,
                             const struct fleet_target *targets, size_t count);

/* Lets go of the jobs; those that are under way go on. */
void plan_free(struct plan *plan);

#endif
