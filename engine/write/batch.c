#include "engine/write/batch.h"

#include "engine/common/assertion.h"
#include "engine/common/cause.h"
#include "engine/write/outcome.h"
#include "engine/write/queue.h"
#include "engine/write/rules.h"
#include "engine/write/undo.h"

#include <stdlib.h>

/* A batch of several writes gets only this much of FLEET_PROMPT_LIMIT, and the rest is kept for
 * undoing them. It allows for one timeout of the default length. */
#define LIMIT_BEFORE_UNDO (560 * SICP_MS)

enum phase {
    WRITING,
    FAILING, /* a write has failed, and those on the wire are waited out */
    UNDOING,
    ANSWERED,
};

struct batch {
    struct core *core;
    LIST_ENTRY(batch) entry; /* in the core's list of unanswered batches */
    struct write_waiter waiter;
    uint64_t id;
    struct fleet_request request; /* with its own copies of `targets` and `by` */

    enum phase phase;
    sicp_time deadline; /* of this phase */
    struct plan plan, undoing;
    bool undone_whole;
    size_t *in_doubt; /* the places in `plan` of the writes that were unconfirmed at the undo */
    size_t doubt_count;
    enum fleet_verdict verdict;
    size_t culprit;
};

static void set_timer(struct batch *batch, sicp_time when)
{
    batch->core->world->set_timer(batch->core->world, &batch->waiter.timer, when);
}

static bool is_slow_by_nature(const struct write *write)
{
    const struct config_display *config = write->display->view.config;
    return write->order.role == ROLE_MEMBER || write->kind == KIND_POWER_ON ||
           write->kind == KIND_RESTART ||
           (write->kind == KIND_POWER_OFF && config->silent_in_standby) ||
           rules_new_id(write) != write->display->id ||
           (config->timeout_ms + 2 * (sicp_time)config->gap_ms) * SICP_MS > FLEET_PROMPT_LIMIT;
}

static void launch(struct batch *batch, const struct plan *plan, sicp_time deadline)
{
    const struct fleet_request *request = &batch->request;
    const struct write_terms terms = {batch->id,         plan->count,         request->mode,
                                      request->asked_at, request->wait,       request->by,
                                      request->asker,    request->unannounced};
    bool prompt = request->mode == FLEET_PROMPT;
    batch->deadline = prompt ? deadline : SICP_NEVER;
    set_timer(batch, plan->count ? batch->deadline : 0);
    for (size_t i = 0; i < plan->count; i++) {
        struct write *write = plan->writes[i];
        write_enqueue(write, &terms, prompt && !is_slow_by_nature(write) ? deadline : 0);
        outcome_open(write, &batch->waiter);
    }
    for (size_t i = 0; i < plan->count; i++) {
        struct write *write = plan->writes[i];
        enum fleet_cause refusal = write->order.refusal;
        queue_cancel_earlier(write);
        if (refusal != NO_OBJECTION)
            (refusal == CAUSE_ASLEEP ? outcome_doubt : outcome_fail)(write, refusal, NULL);
        /* No scheduler looks after such a display's queue. */
        if (refusal == CAUSE_OUT_OF_SERVICE)
            queue_reap(write->display);
    }
}

/* The write to blame for a failed batch, or NULL. A write that was only dropped because of another
 * is blamed last. The members of a group stand or fall alone, so `members` chooses between their
 * writes and the rest. */
static const struct write *first_failure(const struct plan *plan, bool members)
{
    const struct write *found = NULL;
    for (size_t i = plan->count; i-- > 0;) {
        const struct write *write = plan->writes[i];
        if (outcome_has_failed(write) && (write->order.role == ROLE_MEMBER) == members &&
            (!found || write->verdict.cause != CAUSE_OTHER_PART))
            found = write;
    }
    return found;
}

static void withdraw(const struct plan *plan)
{
    for (size_t i = 0; i < plan->count; i++) {
        struct write *write = plan->writes[i];
        if (write->order.role == ROLE_MEMBER || write->verdict.standing == VERDICT_FINAL)
            continue;
        write_withdraw(write);
        if (write->stage == WRITE_SENDING && write->on_link && write_is_sent(write))
            continue;
        if (write_is_before_set(write) && !write->start.told_at)
            outcome_abandon(write, CAUSE_OTHER_PART, NULL);
    }
}

static bool may_have_applied(const struct plan *plan)
{
    for (size_t i = 0; i < plan->count; i++) {
        const struct write_verdict *verdict = &plan->writes[i]->verdict;
        if (plan->writes[i]->count &&
            (verdict->state == FLEET_CONFIRMED || verdict->standing == VERDICT_OPEN))
            return true;
    }
    return false;
}

static void answer(struct batch *batch, enum fleet_verdict verdict)
{
    assert(batch->phase != ANSWERED && batch->waiter.awaited == 0);
    batch->verdict = verdict;
    batch->phase = ANSWERED;
    set_timer(batch, SICP_NEVER);
    LIST_REMOVE(batch, entry);
    if (batch->request.answered)
        batch->request.answered(batch->request.context);
}

/* Whether all that took effect has been put back. That is not so if a write proved to have had an
 * effect too late to be undone, or if an undo has only been accepted. */
static bool is_undone(const struct batch *batch)
{
    for (size_t i = 0; i < batch->doubt_count; i++) {
        const struct write *write = batch->plan.writes[batch->in_doubt[i]];
        if (write->verdict.state == FLEET_CONFIRMED || undo_is_needed(write))
            return false;
    }
    for (size_t i = 0; i < batch->undoing.count; i++)
        if (batch->undoing.writes[i]->verdict.standing == VERDICT_OPEN)
            return false;
    return batch->undone_whole && !first_failure(&batch->undoing, false);
}

static void begin_undoing(struct batch *batch)
{
    batch->phase = UNDOING;
    batch->in_doubt = sicp_alloc(batch->plan.count, sizeof(*batch->in_doubt));
    for (size_t i = 0; i < batch->plan.count; i++)
        if (batch->plan.writes[i]->verdict.state == FLEET_UNCONFIRMED)
            batch->in_doubt[batch->doubt_count++] = i;
    batch->undone_whole = undo_plan(&batch->undoing, batch->core, &batch->plan);
    launch(batch, &batch->undoing, batch->request.asked_at + FLEET_PROMPT_LIMIT);
}

static enum fleet_verdict verdict_without_undoing(struct batch *batch)
{
    const struct write *failure = first_failure(&batch->plan, false);
    if (!failure)
        failure = first_failure(&batch->plan, true);
    if (!failure)
        return batch->verdict;
    batch->culprit = failure->parts[0].target;
    return may_have_applied(&batch->plan) ? FLEET_PARTLY_DONE : FLEET_NOT_DONE;
}

static void expire(const struct plan *plan)
{
    for (size_t i = 0; i < plan->count; i++)
        if (plan->writes[i]->verdict.waiter)
            queue_expire(plan->writes[i]);
}

static void on_timer(void *context)
{
    struct batch *batch = context;
    if (core_now(batch->core) >= batch->deadline)
        expire(batch->phase == UNDOING ? &batch->undoing : &batch->plan);
    const struct write *failure = first_failure(&batch->plan, false);
    if (batch->phase == WRITING && failure && batch->request.mode == FLEET_PROMPT) {
        batch->phase = FAILING;
        batch->culprit = failure->parts[0].target;
        withdraw(&batch->plan);
    }
    if (batch->waiter.awaited > 0)
        set_timer(batch, batch->deadline);
    else if (batch->phase == FAILING)
        begin_undoing(batch);
    else if (batch->phase == WRITING)
        answer(batch, verdict_without_undoing(batch));
    else
        answer(batch, is_undone(batch) ? FLEET_NOT_DONE : FLEET_PARTLY_DONE);
}

struct batch *batch_new(struct core *core, const struct fleet_request *request)
{
    struct batch *batch = sicp_alloc(1, sizeof(*batch));
    struct fleet_target *targets = sicp_alloc(request->count, sizeof(*targets));
    *batch = (struct batch){
        .core = core,
        .waiter = {.timer = {.fire = on_timer, .context = batch}, .request = &batch->request},
        .id = ++core->last_batch,
        .request = *request};
    for (size_t i = 0; i < request->count; i++)
        targets[i] = request->targets[i];
    batch->request.targets = targets;
    batch->request.by = sicp_copy(request->by);
    if (!request->asked_at)
        batch->request.asked_at = core_now(core);
    LIST_INSERT_HEAD(&core->unanswered, batch, entry);

    batch->verdict = plan_make(&batch->plan, core, &batch->request);
    batch->culprit = batch->plan.culprit;
    launch(batch, &batch->plan,
           batch->request.asked_at +
               (batch->plan.count > 1 ? LIMIT_BEFORE_UNDO : FLEET_PROMPT_LIMIT));
    return batch;
}

void batch_undo(struct batch *batch, sicp_time asked_at)
{
    assert(batch->phase == ANSWERED && batch->verdict == FLEET_DONE);
    batch->request.asked_at = asked_at ? asked_at : core_now(batch->core);
    LIST_INSERT_HEAD(&batch->core->unanswered, batch, entry);
    withdraw(&batch->plan);
    begin_undoing(batch);
}

void batch_answer_all(struct core *core)
{
    while (!LIST_EMPTY(&core->unanswered))
        on_timer(LIST_FIRST(&core->unanswered));
}

enum fleet_verdict batch_verdict(const struct batch *batch, size_t *culprit)
{
    assert(batch->phase == ANSWERED);
    *culprit = batch->culprit;
    return batch->verdict;
}

static bool is_for(const struct write *write, size_t part, const struct fleet_target *target)
{
    const struct sicp_change *change = &write->changes[part];
    return write->index == target->index && write->kind != KIND_RAW && !target->raw &&
           change->id == target->change.id && change->instance == target->change.instance;
}

struct fleet_outcome batch_outcome(const struct batch *batch, size_t target)
{
    const struct plan *plan = &batch->plan;
    const struct fleet_target *targets = batch->request.targets;
    for (size_t i = 0; i < plan->count; i++)
        for (size_t part = 0; part < plan->writes[i]->count; part++)
            if (plan->writes[i]->parts[part].target == target ||
                is_for(plan->writes[i], part, &targets[target]))
                return outcome_of(plan->writes[i], part);
    struct fleet_outcome outcome =
        cause_unwritten(target, plan->culprit, plan->cause, plan->detail);
    outcome.batch = batch->id;
    outcome.index = targets[target].index;
    outcome.change = targets[target].change;
    return outcome;
}

void batch_free(struct batch *batch)
{
    if (!batch)
        return;
    if (batch->phase != ANSWERED)
        LIST_REMOVE(batch, entry);
    batch->core->world->drop_timer(batch->core->world, &batch->waiter.timer);
    plan_free(&batch->plan);
    plan_free(&batch->undoing);
    free(batch->in_doubt);
    free((void *)batch->request.targets);
    free((void *)batch->request.by);
    free(batch);
}
