#include "tools/ctl/submit.h"

#include "protocol/effect.h"

#include <stdlib.h>

struct submission {
    struct ctl_session *session;
    const struct fleet_target *targets;
    size_t count;
    struct batch *batch;
    bool answered;
};

static void on_answered(void *context)
{
    struct submission *submission = context;
    submission->answered = true;
}

static bool is_restart(const struct ctl_session *session, const struct fleet_target *target)
{
    const struct sicp_command *command =
        target->raw
            ? NULL
            : sicp_command_of(session->view->model, target->change.id, target->change.instance);
    return command && command->flags & SICP_REBOOTS;
}

/* The engine follows a restart until the display is up again, which nobody here has asked for. */
static bool awaits_only_a_restart(const struct submission *submission)
{
    bool restarting = false;
    for (size_t i = 0; i < submission->count; i++) {
        struct fleet_outcome outcome = batch_outcome(submission->batch, i);
        if (outcome.state != FLEET_PENDING)
            continue;
        if (!outcome.sent || !is_restart(submission->session, &submission->targets[i]))
            return false;
        restarting = true;
    }
    return restarting;
}

static bool awaits_a_start(const struct submission *submission)
{
    for (size_t i = 0; i < submission->count; i++)
        if (sicp_powers_on(&submission->targets[i].change) &&
            batch_outcome(submission->batch, i).state == FLEET_PENDING)
            return submission->session->view->reachability == FLEET_STARTING;
    return false;
}

static void await(struct submission *submission)
{
    struct ctl_session *session = submission->session;
    bool announced = false;
    while (!submission->answered && !awaits_only_a_restart(submission)) {
        if (!announced && awaits_a_start(submission)) {
            ctl_error("%s: waiting up to %u s for it to start", session->name,
                      ctl_start_seconds(session));
            announced = true;
        }
        ctl_session_step(session);
    }
}

static struct ctl_result result_of(const struct fleet_target *target,
                                   const struct fleet_outcome *outcome)
{
    return (struct ctl_result){.change = target->change,
                               .place = outcome->place,
                               .verdict = ctl_verdict_of(outcome),
                               .cause = outcome->cause,
                               .reply = outcome->reply,
                               .report =
                                   outcome->report ? *outcome->report : (struct sicp_message){0}};
}

/* The target at fault, or `count` if there is none. */
static size_t culprit_of(const struct submission *submission)
{
    size_t culprit = submission->count;
    if (submission->answered && batch_verdict(submission->batch, &culprit) != FLEET_DONE &&
        culprit < submission->count) {
        struct fleet_outcome outcome = batch_outcome(submission->batch, culprit);
        if (!ctl_verdict_is_good(ctl_verdict_of(&outcome)))
            return culprit;
    }
    for (culprit = 0; culprit < submission->count; culprit++) {
        struct fleet_outcome outcome = batch_outcome(submission->batch, culprit);
        if (!ctl_verdict_is_good(ctl_verdict_of(&outcome)))
            break;
    }
    return culprit;
}

/* Where a target's result stands: by the order of sending, and within a frame as given. */
static size_t row_of(const struct submission *submission, size_t target)
{
    size_t place = batch_outcome(submission->batch, target).place, row = 0;
    for (size_t i = 0; i < submission->count; i++) {
        size_t other = batch_outcome(submission->batch, i).place;
        row += other < place || (other == place && i < target);
    }
    return row;
}

static const struct ctl_result *collect(const struct submission *submission,
                                        struct ctl_result *results)
{
    const struct ctl_result *failure = NULL;
    size_t culprit = culprit_of(submission);
    for (size_t i = 0; i < submission->count; i++) {
        struct fleet_outcome outcome = batch_outcome(submission->batch, i);
        struct ctl_result *result = &results[row_of(submission, i)];
        *result = result_of(&submission->targets[i], &outcome);
        if (i == culprit) {
            ctl_explain(submission->session, &submission->targets[i], &outcome);
            failure = result;
        }
    }
    return failure;
}

static const struct ctl_result *submit(struct ctl_session *session, enum fleet_manner manner,
                                       const struct fleet_target *targets, size_t count,
                                       struct ctl_result *results)
{
    struct submission submission = {.session = session, .targets = targets, .count = count};
    submission.batch =
        engine_write(session->engine, &(struct fleet_request){.targets = targets,
                                                              .count = count,
                                                              .manner = manner,
                                                              .wait = session->options->wait,
                                                              .answered = on_answered,
                                                              .context = &submission});
    await(&submission);
    const struct ctl_result *failure = collect(&submission, results);
    if (!submission.answered)
        engine_stop(session->engine);
    batch_free(submission.batch);
    return failure;
}

const struct ctl_result *ctl_submit(struct ctl_session *session, enum fleet_manner manner,
                                    const struct sicp_change *changes, size_t count,
                                    struct ctl_result *results)
{
    struct fleet_target *targets = sicp_alloc(count, sizeof(*targets));
    for (size_t i = 0; i < count; i++)
        targets[i] = (struct fleet_target){.index = session->display.index,
                                           .change = changes[i],
                                           .object = sicp_setting(changes[i].id)->name};
    const struct ctl_result *failure = submit(session, manner, targets, count, results);
    free(targets);
    return failure;
}

bool ctl_submit_raw(struct ctl_session *session, enum fleet_manner manner,
                    const struct sicp_message *message, struct ctl_result *result)
{
    struct fleet_target target = {.index = session->display.index, .object = "raw", .raw = message};
    return !submit(session, manner, &target, 1, result);
}
