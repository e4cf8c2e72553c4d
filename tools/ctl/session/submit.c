#include "tools/ctl/session/submit.h"

#include "protocol/effect.h"

#include <stdlib.h>

struct submission {
    struct ctl_session *session;
    const struct fleet_target *targets;
    size_t count;
    struct batch *batch;
    bool answered;
    bool told_of_wake, told_of_start;
};

static void on_answered(void *context)
{
    struct submission *submission = context;
    submission->answered = true;
}

/* Power on can take minutes, so its news does not wait for the verdict. */
static void tell_progress(struct submission *submission, const struct fleet_outcome *power_on)
{
    const struct ctl_session *session = submission->session;
    if (!submission->told_of_wake && power_on->wake_error) {
        ctl_error("%s: %s", session->name, power_on->wake_error);
        submission->told_of_wake = true;
    }
    if (!submission->told_of_start && power_on->state == FLEET_PENDING &&
        session->view->reachability == FLEET_STARTING) {
        ctl_error("%s: waiting up to %u s for it to start", session->name,
                  ctl_start_seconds(session));
        submission->told_of_start = true;
    }
}

static void await(struct submission *submission)
{
    while (!submission->answered) {
        ctl_session_step(submission->session);
        for (size_t i = 0; i < submission->count; i++) {
            struct fleet_outcome outcome = batch_outcome(submission->batch, i);
            if (sicp_powers_on(&outcome.change))
                tell_progress(submission, &outcome);
        }
    }
}

static struct ctl_result result_of(const struct fleet_target *target,
                                   const struct fleet_outcome *outcome)
{
    return (struct ctl_result){.change = target->change,
                               .verdict = ctl_verdict_of(outcome),
                               .cause = outcome->cause,
                               .reply = outcome->reply,
                               .report =
                                   outcome->report ? *outcome->report : (struct sicp_message){0}};
}

static bool moves_id(const struct sicp_change *change)
{
    uint8_t id = 0;
    enum sicp_framing framing;
    sicp_follow_address(change, &id, &framing);
    return id != 0;
}

/* Whether a failed target has only shared the fate of another. */
static bool is_bystander(const struct fleet_outcome *outcome)
{
    return outcome->cause == CAUSE_OTHER_PART || outcome->cause == CAUSE_INPUT_UNSURE ||
           (outcome->cause == CAUSE_ID_TAKEN && !moves_id(&outcome->change));
}

/* The target at fault, or `count` if there is none. */
static size_t culprit_of(const struct submission *submission)
{
    size_t culprit = submission->count;
    for (size_t i = 0; i < submission->count; i++) {
        struct fleet_outcome outcome = batch_outcome(submission->batch, i);
        if (ctl_verdict_is_good(ctl_verdict_of(&outcome)))
            continue;
        if (!is_bystander(&outcome))
            return i;
        culprit = i;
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
