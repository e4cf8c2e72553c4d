/* One write, as the writer's thread sees it: post the jobs, wait, and undo if a part fails.
 *
 * snmpd gives a subagent one second and serves nobody meanwhile, hence the budget.
 */
#include "agent/fleet/plan.h"

#include "protocol/value.h"

#include <stdlib.h>
#include <time.h>

#define BUDGET (740 * SICP_MS)
/* With several parts, the rest of the budget is kept for undoing. It allows one default timeout. */
#define BUDGET_BEFORE_UNDO (560 * SICP_MS)
/* For the fleet thread to notice a deadline and say so. */
#define GRACE (25 * SICP_MS)
#define PATIENCE (30 * SICP_SECOND)

static bool is_slow(const struct config_display *config)
{
    return (config->timeout_ms + 2 * (sicp_time)config->gap_ms) * SICP_MS > BUDGET;
}

static bool has_failed(const struct job *job)
{
    return job->state == FLEET_FAILED || (job->decided && job->state == FLEET_UNCONFIRMED);
}

/* A display is switched on before anything else is set, and off or restarted after. */
static int turn_of(const struct job *job)
{
    if (job_powers_on(job))
        return 0;
    if (job->changes[0].id == SICP_POWER || job->command->flags & SICP_REBOOTS)
        return 3;
    return job->command->fields[0] == SICP_SOURCE ? 1 : 2;
}

static void post(struct fleet *fleet, struct plan *plan, sicp_time deadline)
{
    sicp_time now = sicp_now();
    for (int turn = 0; turn <= 3; turn++) {
        for (size_t i = 0; i < plan->job_count; i++) {
            struct job *job = plan->jobs[i];
            if (turn_of(job) != turn)
                continue;
            const struct config_display *config = job->display->view.config;
            job->serial = fleet->write_serial;
            job->patient = job->group_count || job->after || boot_is_for(job) || is_slow(config);
            job->start_at = job->after ? job->after->start_at : now + job->start_at;
            job->after = NULL;
            job->deadline = deadline;
            if (job->patient)
                job->deadline =
                    job->start_at + PATIENCE + 8 * SICP_MS * (config->timeout_ms + config->gap_ms);
            job->read_old = plan->job_count > 1 && !job->group_count && !job->undoes;
            job->awaited = true;
            TAILQ_INSERT_TAIL(job->queue = &fleet->inbox, job, entry);
        }
    }
    fleet->awaited = plan->job_count;
    fleet_wake(fleet);
}

/* Members of a group stand or fall alone, so their failures do not count here. */
static const struct job *first_failure(const struct plan *plan)
{
    for (size_t i = 0; i < plan->job_count; i++) {
        const struct job *job = plan->jobs[i];
        bool late = !job->answered && !job->patient && sicp_now() >= job->deadline;
        if (!job->group_count && (has_failed(job) || late))
            return job;
    }
    return NULL;
}

static void withdraw_rest(struct fleet *fleet, const struct plan *plan)
{
    for (size_t i = 0; i < plan->job_count; i++)
        plan->jobs[i]->withdrawn =
            plan->jobs[i]->decided ? NULL : "another part of the SET failed; nothing was sent";
    fleet->withdrawing = plan;
    fleet_wake(fleet);
}

/* Returns the job that failed first, or NULL. */
static const struct job *await(struct fleet *fleet, const struct plan *plan, sicp_time until,
                               bool all_or_nothing)
{
    struct timespec limit = {until / SICP_SECOND, until % SICP_SECOND * 1000};
    const struct job *failure = NULL;
    for (bool waiting = true; waiting;) {
        waiting = fleet->awaited > 0 || fleet->withdrawing;
        if (waiting)
            waiting = pthread_cond_timedwait(&fleet->progress, &fleet->lock, &limit) == 0;
        if (!failure && (failure = first_failure(plan)) && all_or_nothing && plan->job_count > 1) {
            withdraw_rest(fleet, plan);
            until += GRACE / 2;
            limit = (struct timespec){until / SICP_SECOND, until % SICP_SECOND * 1000};
            waiting = true;
        }
    }
    fleet->withdrawing = NULL;
    return failure;
}

static bool may_have_applied(const struct job *job)
{
    return job->state == FLEET_CONFIRMED || job->woke ||
           (!has_failed(job) && (job->sent || !job->answered));
}

/* What puts back the changes of a write. Clears `whole` if that leaves any out, as it does the
 * members of a group: putting back those that were quick would split a wall. */
static size_t list_undoing(const struct plan *plan, struct fleet_target **targets, bool *whole)
{
    size_t count = 0;
    for (size_t i = 0; i < plan->job_count; i++) {
        const struct job *job = plan->jobs[i];
        if (!may_have_applied(job) || (!job->answered && !job->patient))
            continue;
        for (size_t j = 0; j < job->count; j++) {
            struct sicp_change change = job->changes[j];
            /* Fields that cannot be read have to be sent, changed or not. */
            if (job->parts[j].old == change.value && job->command->get)
                continue;
            change.value = job->parts[j].old;
            if (job->group_count || job->state != FLEET_CONFIRMED ||
                !sicp_value_allowed(job->model, change.id, change.value)) {
                *whole = false;
                continue;
            }
            *targets = sicp_resize(*targets, count + 1, sizeof(**targets));
            (*targets)[count++] = (struct fleet_target){.index = job->index,
                                                        .change = change,
                                                        .object = job->parts[j].object,
                                                        .unit = job->unit};
        }
    }
    return count;
}

/* False if any of the write stays, or may. */
static bool undo(struct fleet *fleet, const struct plan *plan, sicp_time deadline)
{
    struct fleet_target *targets = NULL;
    bool whole = true;
    size_t count = list_undoing(plan, &targets, &whole);
    struct plan back = {0};
    while (count > 0 && plan_make(&back, fleet, targets, count) != FLEET_DONE) {
        targets[back.culprit] = targets[--count];
        plan_free(&back);
        whole = false;
    }
    if (count > 0 && fleet->running) {
        for (size_t i = 0; i < back.job_count; i++)
            back.jobs[i]->undoes = true;
        for (size_t i = 0; i < plan->job_count; i++)
            plan->jobs[i]->awaited = false;
        post(fleet, &back, deadline);
        whole &= !await(fleet, &back, deadline + GRACE, false) && fleet->awaited == 0;
    } else if (count > 0) {
        whole = false;
    }
    plan_free(&back);
    free(targets);
    return whole;
}

/* A member that is asleep gets no job for a power off, but its turn in a stagger must not come. */
static void call_off_power_on(const struct display *display)
{
    struct job *job;
    TAILQ_FOREACH (job, &display->jobs, sibling)
        if (job_powers_on(job))
            job->withdrawn = "a later write took its place";
}

static void note_member(const struct fleet *fleet, struct fleet_member *member,
                        enum fleet_write_state state)
{
    if (member->write_serial != fleet->write_serial)
        member->write_state = member->write_floor = FLEET_UNWRITTEN;
    member->write_serial = fleet->write_serial;
    member->write_state = fleet_graver(member->write_state, state);
    if (state != FLEET_PENDING)
        member->write_floor = fleet_graver(member->write_floor, state);
}

static void leave_out(struct fleet *fleet, const struct plan_skip *skip,
                      const struct fleet_target *target)
{
    struct display *display = (struct display *)skip->member->display;
    enum fleet_write_state state = skip->why ? FLEET_FAILED : FLEET_UNCONFIRMED;
    note_member(fleet, skip->member, state);
    job_log(display->view.config->name, target->object, &target->change, SICP_ABSENT, state,
            skip->why ? skip->why : "it is asleep already");
    /* A lost display has been announced, and its last error says more. */
    if (!skip->why)
        call_off_power_on(display);
    else if (!display->lost)
        job_complain(display, target, SICP_ABSENT, state, skip->why);
}

/* Starts each member's record of this write. Returns the first that is left out by a fault. */
static const struct plan_skip *open_members(struct fleet *fleet, const struct plan *plan,
                                            const struct fleet_target *targets)
{
    for (size_t i = 0; i < plan->job_count; i++) {
        const struct job *job = plan->jobs[i];
        for (size_t j = 0; j < job->group_count; j++)
            note_member(fleet, fleet_find_member(&fleet->view, job->groups[j], job->index),
                        FLEET_PENDING);
    }
    const struct plan_skip *fault = NULL;
    for (size_t i = 0; i < plan->skip_count; i++) {
        const struct plan_skip *skip = &plan->skips[i];
        leave_out(fleet, skip, &targets[skip->target]);
        if (skip->why && !fault)
            fault = skip;
    }
    return fault;
}

static enum fleet_verdict judge_members(const struct plan *plan, const struct plan_skip *fault,
                                        size_t *culprit)
{
    bool failed = fault, applied = false;
    if (fault)
        *culprit = fault->target;
    for (size_t i = 0; i < plan->job_count; i++) {
        const struct job *job = plan->jobs[i];
        applied |= may_have_applied(job) || job->state == FLEET_PENDING;
        if (has_failed(job) && !failed) {
            failed = true;
            *culprit = job->parts[0].target;
        }
    }
    return !failed ? FLEET_DONE : applied ? FLEET_PARTLY_DONE : FLEET_NOT_DONE;
}

static enum fleet_verdict carry_out(struct fleet *fleet, struct plan *plan,
                                    struct fleet_target *targets, sicp_time start, size_t *culprit)
{
    fleet->write_serial++;
    const struct plan_skip *fault = open_members(fleet, plan, targets);
    sicp_time deadline = start + (plan->job_count > 1 ? BUDGET_BEFORE_UNDO : BUDGET);
    post(fleet, plan, deadline);
    const struct job *failure = await(fleet, plan, deadline + GRACE, true);

    for (size_t i = 0; i < plan->job_count; i++) {
        const struct job *job = plan->jobs[i];
        for (size_t j = 0; j < job->count && !job->group_count; j++) {
            targets[job->parts[j].target].old = job->parts[j].old;
            targets[job->parts[j].target].unit = job->unit;
        }
    }
    if (!failure)
        return judge_members(plan, fault, culprit);
    *culprit = failure->parts[0].target;
    return undo(fleet, plan, start + BUDGET) ? FLEET_NOT_DONE : FLEET_PARTLY_DONE;
}

enum fleet_verdict fleet_check(struct fleet *fleet, const struct fleet_target *targets,
                               size_t count, size_t *culprit)
{
    struct plan plan;
    pthread_mutex_lock(&fleet->lock);
    enum fleet_verdict verdict = plan_make(&plan, fleet, targets, count);
    *culprit = plan.culprit;
    plan_free(&plan);
    pthread_mutex_unlock(&fleet->lock);
    return verdict;
}

enum fleet_verdict fleet_write(struct fleet *fleet, struct fleet_target *targets, size_t count,
                               size_t *culprit)
{
    sicp_time start = sicp_now();
    struct plan plan;
    for (size_t i = 0; i < count; i++)
        targets[i].old = SICP_ABSENT;
    pthread_mutex_lock(&fleet->lock);
    enum fleet_verdict verdict = plan_make(&plan, fleet, targets, count);
    *culprit = plan.culprit;
    if (verdict == FLEET_DONE)
        verdict = fleet->running ? carry_out(fleet, &plan, targets, start, culprit) : FLEET_NOT_NOW;
    plan_free(&plan);
    pthread_mutex_unlock(&fleet->lock);
    return verdict;
}
