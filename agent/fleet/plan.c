#include "agent/fleet/plan.h"

#include "agent/fleet/health.h"
#include "protocol/value.h"

#include <stdlib.h>

struct refusal {
    enum fleet_verdict verdict;
    const char *why;
};

/* While a plan is being made, a display's jobs in it are chained from `planned`. */
static struct job *planned_power_on(const struct display *display)
{
    struct job *job = display->planned;
    while (job && !job_powers_on(job))
        job = job->next_planned;
    return job;
}

static struct refusal check_state(const struct display *display, const struct sicp_change *change)
{
    if (health_is_wrong_unit(&display->view))
        return (struct refusal){FLEET_NOT_NOW,
                                "the display does not have the configured serial code"};
    if (planned_power_on(display))
        return (struct refusal){FLEET_DONE, NULL};
    if (display->boot && !change_powers_on(change))
        return (struct refusal){FLEET_NOT_NOW, "the display is starting"};
    bool can_wake = change_powers_on(change) && boot_can_wake(display);
    if (display->answering || display->boot || can_wake)
        return (struct refusal){FLEET_DONE, NULL};
    return (struct refusal){FLEET_NOT_NOW, display->lost ? "the display does not answer"
                                                         : "the display has not been read yet"};
}

static struct refusal check(const struct display *display, const struct sicp_change *change)
{
    const struct config_display *config = display->view.config;
    const struct sicp_model *model = display->view.model;
    const struct sicp_command *command = sicp_command_of(model, change->id, change->instance);
    if (config->read_only)
        return (struct refusal){FLEET_FORBIDDEN, "the display is configured read_only"};
    if (sicp_setting(change->id)->rows->flags & SICP_DANGEROUS && !config->allow_dangerous)
        return (struct refusal){FLEET_FORBIDDEN, "it needs allow_dangerous"};
    struct refusal refusal = check_state(display, change);
    if (refusal.verdict != FLEET_DONE)
        return refusal;
    if (!command && model->profile.dialect == SICP_UNKNOWN)
        return (struct refusal){FLEET_NOT_NOW, "the display's dialect is not known yet"};
    if (!command)
        return (struct refusal){FLEET_NO_SUCH_THING, "the display has no such setting"};
    if (!sicp_value_allowed(model, change->id, change->value))
        return (struct refusal){FLEET_WRONG_VALUE, "the display does not take this value"};
    return refusal;
}

static int32_t cached(const struct display *display, const struct sicp_change *change)
{
    if (!sicp_command_of(display->view.model, change->id, change->instance))
        return SICP_ABSENT;
    return sicp_number(&display->view.values, change->id, change->instance);
}

static enum fleet_verdict refuse(const struct display *display, const struct fleet_target *target,
                                 struct refusal refusal)
{
    char why[2 * FLEET_TEXT_SIZE] = "";
    sicp_append(why, sizeof(why), "%s", refusal.why);
    if (refusal.verdict == FLEET_WRONG_VALUE) {
        sicp_append(why, sizeof(why), "; it takes ");
        sicp_allowed_append(why, sizeof(why), display->view.model, target->change.id);
    }
    job_log(display->view.config->name, target->object, &target->change,
            cached(display, &target->change), FLEET_UNWRITTEN, why);
    return refusal.verdict;
}

static struct job *job_for(struct plan *plan, struct display *display,
                           const struct sicp_command *command)
{
    for (struct job *job = display->planned; job; job = job->next_planned)
        if (job->command == command)
            return job;
    struct job *job = sicp_alloc(1, sizeof(*job));
    *job = (struct job){.display = display,
                        .model = display->view.model,
                        .command = command,
                        .index = display->view.index,
                        .unit = display->unit,
                        .state = FLEET_PENDING,
                        .held = true,
                        .next_planned = display->planned};
    plan->jobs = sicp_grow(plan->jobs, plan->job_count, sizeof(*plan->jobs));
    return display->planned = plan->jobs[plan->job_count++] = job;
}

/* NULL if the write already gives this setting another value. */
static struct job *add(struct plan *plan, struct display *display,
                       const struct fleet_target *target, size_t place)
{
    const struct sicp_change *change = &target->change;
    struct job *job =
        job_for(plan, display, sicp_command_of(display->view.model, change->id, change->instance));
    for (size_t i = 0; i < job->count; i++)
        if (job->changes[i].id == change->id && job->changes[i].instance == change->instance)
            return job->changes[i].value == change->value ? job : NULL;
    job->changes = sicp_resize(job->changes, job->count + 1, sizeof(*job->changes));
    job->parts = sicp_resize(job->parts, job->count + 1, sizeof(*job->parts));
    job->changes[job->count] = *change;
    job->parts[job->count++] = (struct job_part){place, target->object, cached(display, change)};
    return job;
}

static const struct refusal twice = {FLEET_NOT_NOW, "the SET gives it two values"};

static enum fleet_verdict add_display(struct plan *plan, struct fleet *fleet,
                                      const struct fleet_target *target)
{
    struct display *display = (struct display *)fleet_find_display(&fleet->view, target->index);
    if (!display || (target->unit && target->unit != display->unit))
        return FLEET_NO_SUCH_THING;
    struct refusal refusal = check(display, &target->change);
    if (refusal.verdict != FLEET_DONE)
        return refuse(display, target, refusal);
    return add(plan, display, target, plan->culprit) ? FLEET_DONE : refuse(display, target, twice);
}

static void skip(struct plan *plan, struct fleet_member *member, const char *why)
{
    plan->skips = sicp_resize(plan->skips, plan->skip_count + 1, sizeof(*plan->skips));
    plan->skips[plan->skip_count++] = (struct plan_skip){plan->culprit, member, why};
}

static bool is_already_so(const struct display *display, const struct sicp_change *change)
{
    return display->view.reachability == FLEET_ASLEEP && !display->view.config->read_only &&
           change->id == SICP_POWER && change->value == SICP_POWER_OFF;
}

/* Members that cannot be written to are left out, unless that is all of them. */
static enum fleet_verdict add_group(struct plan *plan, struct fleet *fleet,
                                    const struct fleet_target *target)
{
    const struct fleet_group *group = fleet_find_group(&fleet->view, target->index);
    if (!group)
        return FLEET_NO_SUCH_THING;
    const struct config_group *config = group->config;
    struct refusal refusal = {FLEET_NO_SUCH_THING, NULL};
    struct display *refuser = NULL;
    size_t taken = 0, staggered = 0;

    for (size_t i = 0; i < config->member_count; i++) {
        struct display *display = (struct display *)fleet->view.displays[config->members[i]];
        struct fleet_member *member =
            fleet_find_member(&fleet->view, config->index, display->view.index);
        struct refusal own = check(display, &target->change);
        if (own.verdict != FLEET_DONE) {
            bool fine = is_already_so(display, &target->change);
            skip(plan, member, fine ? NULL : own.why);
            taken += fine;
            refusal = own;
            refuser = display;
            continue;
        }
        struct job *job = add(plan, display, target, plan->culprit);
        if (!job)
            return refuse(display, target, twice);
        taken++;
        job->groups = sicp_resize(job->groups, job->group_count + 1, sizeof(*job->groups));
        job->groups[job->group_count++] = config->index;
        job->addressing = config->addressing;
        job->group_id = config->group_id;
        if (job_powers_on(job) && !poll_is_awake(display))
            job->start_at = (sicp_time)staggered++ * config->stagger_ms * SICP_MS;
    }
    return taken || !refuser ? FLEET_DONE : refuse(refuser, target, refusal);
}

/* What can be told before anything is sent: fields that are missing, or do not agree. */
static enum fleet_verdict check_whole(struct plan *plan, const struct job *job,
                                      const struct fleet_target *targets)
{
    struct sicp_request request;
    if (job->command->get && sicp_needs_report(job->model, job->command, job->changes, job->count))
        return FLEET_DONE;
    const char *why =
        sicp_set_request(job->model, job->command, NULL, job->changes, job->count, &request);
    if (!why)
        return FLEET_DONE;
    plan->culprit = job->parts[0].target;
    return refuse(job->display, &targets[plan->culprit], (struct refusal){FLEET_NOT_NOW, why});
}

static enum fleet_verdict add_targets(struct plan *plan, struct fleet *fleet,
                                      const struct fleet_target *targets, size_t count,
                                      bool power_on)
{
    enum fleet_verdict verdict = FLEET_DONE;
    for (size_t i = 0; i < count && verdict == FLEET_DONE; i++) {
        plan->culprit = i;
        if (change_powers_on(&targets[i].change) == power_on)
            verdict = (targets[i].is_group ? add_group : add_display)(plan, fleet, &targets[i]);
    }
    return verdict;
}

enum fleet_verdict plan_make(struct plan *plan, struct fleet *fleet,
                             const struct fleet_target *targets, size_t count)
{
    *plan = (struct plan){0};
    /* Power on comes first, since it lets the other parts through to a display that is asleep. */
    enum fleet_verdict verdict = add_targets(plan, fleet, targets, count, true);
    if (verdict == FLEET_DONE)
        verdict = add_targets(plan, fleet, targets, count, false);
    for (size_t i = 0; i < plan->job_count; i++) {
        struct job *job = plan->jobs[i];
        if (verdict == FLEET_DONE)
            verdict = check_whole(plan, job, targets);
        /* The rest of a write waits for the display that it switches on. */
        if (!job_powers_on(job) && !poll_is_awake(job->display))
            job->after = planned_power_on(job->display);
    }
    for (size_t i = 0; i < plan->job_count; i++)
        plan->jobs[i]->display->planned = NULL;
    return verdict;
}

void plan_free(struct plan *plan)
{
    for (size_t i = 0; i < plan->job_count; i++) {
        struct job *job = plan->jobs[i];
        job->held = job->awaited = false;
        if (job->stage == JOB_ENDED || !job->serial)
            job_free(job);
    }
    free(plan->jobs);
    free(plan->skips);
    *plan = (struct plan){0};
}
