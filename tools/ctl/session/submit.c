#include "tools/ctl/session/submit.h"

#include "engine/common/cause.h"
#include "engine/engine.h"
#include "protocol/effect.h"

#include <stdlib.h>
#include <string.h>

struct submission {
    struct ctl_session *session;
    struct fleet_target *targets;
    size_t count;
    struct fleet_outcome *outcomes;
    struct sicp_message report;
    json_t *reply; /* kept because the outcomes' strings point into it */
    char detail[CTL_ERROR_SIZE];
};

static struct ctl_write_result result_of(const struct fleet_target *target,
                                         const struct fleet_outcome *outcome)
{
    return (struct ctl_write_result){.change = target->change,
                                     .verdict = ctl_verdict_of(outcome),
                                     .cause = outcome->cause,
                                     .reply = outcome->reply,
                                     .report = outcome->report ? *outcome->report
                                                               : (struct sicp_message){0}};
}

static bool moves_id(const struct sicp_change *change)
{
    uint8_t id = 0;
    enum sicp_framing framing;
    sicp_follow_address(change, &id, &framing);
    return id != 0;
}

/* Whether a target failed only because another target of the request did. */
static bool is_bystander(const struct fleet_target *target, const struct fleet_outcome *outcome)
{
    return outcome->cause == CAUSE_OTHER_PART || outcome->cause == CAUSE_INPUT_UNSURE ||
           (outcome->cause == CAUSE_ID_TAKEN && !moves_id(&target->change));
}

/* The target at fault, or `count` if there is none. */
static size_t culprit_of(const struct submission *submission)
{
    size_t culprit = submission->count;
    for (size_t i = 0; i < submission->count; i++) {
        struct fleet_outcome outcome = submission->outcomes[i];
        if (ctl_verdict_is_good(ctl_verdict_of(&outcome)))
            continue;
        if (!is_bystander(&submission->targets[i], &outcome))
            return i;
        culprit = i;
    }
    return culprit;
}

/* A target's position among the results. They are in the order of sending, and targets that share a
 * frame keep the order in which they were given. */
static size_t row_of(const struct submission *submission, size_t target)
{
    size_t place = submission->outcomes[target].place, row = 0;
    for (size_t i = 0; i < submission->count; i++) {
        size_t other = submission->outcomes[i].place;
        row += other < place || (other == place && i < target);
    }
    return row;
}

static const struct ctl_write_result *collect(const struct submission *submission,
                                              struct ctl_write_result *results)
{
    const struct ctl_write_result *failure = NULL;
    size_t culprit = culprit_of(submission);
    for (size_t i = 0; i < submission->count; i++) {
        struct fleet_outcome outcome = submission->outcomes[i];
        struct ctl_write_result *result = &results[row_of(submission, i)];
        *result = result_of(&submission->targets[i], &outcome);
        if (i == culprit) {
            ctl_explain(submission->session, &submission->targets[i], &outcome);
            failure = result;
        }
    }
    return failure;
}

/* Gives all targets the same failed outcome, with the session's error as its detail. `sent` says
 * that the request may have been carried out all the same. */
static void end_all(struct submission *submission, bool sent)
{
    sicp_append(submission->detail, sizeof(submission->detail), "%s%s", submission->session->error,
                sent ? ", so it may or may not have been written" : "");
    for (size_t i = 0; i < submission->count; i++) {
        submission->outcomes[i] = cause_unwritten(i, i, CAUSE_STOPPING, submission->detail);
        submission->outcomes[i].state = sent ? FLEET_UNCONFIRMED : FLEET_UNWRITTEN;
        submission->outcomes[i].sent = sent;
    }
}

/* The agent enforces only its own configuration. So sicpctl's read_only, allow_dangerous and
 * serial_code are checked here, and a write that they forbid is never sent to the agent. */
static bool is_allowed_here(struct submission *submission)
{
    struct ctl_session *session = submission->session;
    const char *ours = session->display.serial_code, *theirs = session->agent_display.serial_code;
    if (!session->via_agent || session->options->dry_run)
        return true;
    for (size_t i = 0; i < submission->count; i++) {
        enum fleet_cause cause = engine_permits(&session->display, &submission->targets[i]);
        if (cause == NO_OBJECTION)
            continue;
        for (size_t other = 0; other < submission->count; other++)
            submission->outcomes[other] = cause_unwritten(other, i, cause, "");
        return false;
    }
    if (!ours || (theirs && strcmp(ours, theirs) == 0))
        return true;
    ctl_session_fail(session,
                     "its serial_code in %s is not the one that sicpd checks; reload sicpd",
                     ctl_scope_path(session->scope));
    end_all(submission, false);
    return false;
}

static void take_reply(struct submission *submission, json_t *reply, bool sent)
{
    const char *bad = NULL;
    submission->reply = reply;
    for (size_t i = 0; i < submission->count; i++)
        submission->outcomes[i] = reply_outcome(
            field_element((struct field_reader){reply, &bad}, "outcomes", i), &submission->report);
    if (bad) {
        ctl_session_fail(submission->session, "sicpd's reply makes no sense");
        end_all(submission, sent);
    }
}

/* The agent may have the same display under another spelling of its host, with guards that a direct
 * write goes past. */
static void mention_agent(struct ctl_session *session)
{
    if (session->agent.input && !session->via_agent)
        ctl_error("sicpd does not have %s, so the write goes direct", session->link_name);
    if (!session->via_agent)
        ctl_agent_close(&session->agent);
}

static void call(struct submission *submission, struct control_request *request)
{
    struct ctl_session *session = submission->session;
    request->op = CONTROL_WRITE;
    request->wait = session->options->wait;
    request->dry_run = session->options->dry_run;
    request->presume_standby = session->presume_standby;
    bool was_connected = !*session->agent.error;
    if (session->looked && !request->rehearsal)
        mention_agent(session);
    json_t *reply = session->looked ? ctl_session_call(session, request) : NULL;
    if (reply)
        take_reply(submission, reply, !request->rehearsal);
    else
        end_all(submission, was_connected && *session->agent.error && !request->rehearsal);
}

/* Give either `changes`, or `raw` as the one target. */
static struct submission begin(struct ctl_session *session, const struct sicp_change *changes,
                               size_t count, const struct sicp_message *raw)
{
    struct fleet_target *targets = sicp_alloc(count, sizeof(*targets));
    targets->raw = raw;
    for (size_t i = 0; i < count && changes; i++)
        targets[i].change = changes[i];
    return (struct submission){.session = session,
                               .targets = targets,
                               .count = count,
                               .outcomes = sicp_alloc(count, sizeof(struct fleet_outcome))};
}

static const struct ctl_write_result *finish(const struct submission *submission,
                                             struct ctl_write_result *results)
{
    const struct ctl_write_result *failure = collect(submission, results);
    json_decref(submission->reply);
    free(submission->outcomes);
    free(submission->targets);
    return failure;
}

const struct ctl_write_result *ctl_submit(struct ctl_session *session, enum fleet_mode mode,
                                          const struct sicp_change *changes, size_t count,
                                          struct ctl_write_result *results)
{
    struct submission submission = begin(session, changes, count, NULL);
    if (is_allowed_here(&submission))
        call(&submission, &(struct control_request){.changes = changes,
                                                    .count = count,
                                                    .rehearsal = mode == FLEET_REHEARSAL});
    return finish(&submission, results);
}

const struct ctl_write_result *ctl_take_outcomes(struct ctl_session *session, bool sent,
                                                 const struct sicp_change *changes, size_t count,
                                                 struct ctl_write_result *results)
{
    struct submission submission = begin(session, changes, count, NULL);
    if (session->opened)
        take_reply(&submission, json_incref(session->opened), true);
    else if (is_allowed_here(&submission))
        end_all(&submission, sent);
    return finish(&submission, results);
}

int ctl_rank_of(const struct sicp_command *command)
{
    if (command->fields[0] == SICP_SOURCE)
        return 0;
    return command->flags & SICP_UPSETS ? 1 : 2;
}

bool ctl_submit_raw(struct ctl_session *session, enum fleet_mode mode,
                    const struct sicp_message *message, struct ctl_write_result *result)
{
    struct submission submission = begin(session, NULL, 1, message);
    if (is_allowed_here(&submission))
        call(&submission,
             &(struct control_request){.raw = *message, .rehearsal = mode == FLEET_REHEARSAL});
    return !finish(&submission, result);
}
