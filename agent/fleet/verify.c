/* The last stage of a write: reading the value back, until it shows or its time is up. */
#include "agent/fleet/job.h"

#include "protocol/value.h"
#include "protocol/field.h"

/* Even a setting that should change at once gets this long to show. */
#define VERIFY_MIN SICP_SECOND
#define VERIFY_PAUSE (500 * SICP_MS)

static void begin_verifying(struct job *job)
{
    sicp_time settle = job->command->settle * SICP_SECOND;
    job->verify_until = sicp_now() + (settle > VERIFY_MIN ? settle : VERIFY_MIN);
    job->tries = 0;
    job_enqueue(job, JOB_VERIFY);
}

/* What a Set may have changed besides its own fields is no longer known. */
static void doubt_others(struct job *job)
{
    if (!(job->command->flags & SICP_UPSETS))
        return;
    sweep_again(job->display, 0, job->command);
    poll_soon(job->display);
}

/* The Set may or may not have taken effect, so the old values cannot stand. */
void verify_unacknowledged(struct job *job)
{
    if (!(job->command->flags & SICP_ACTION))
        display_forget(job->display, job->command);
    doubt_others(job);
    if (job->command->get)
        begin_verifying(job);
    else
        job_abandon(job, "the display did not acknowledge it, and it cannot be read back");
}

void verify_acknowledged(struct job *job)
{
    struct display *display = job->display;
    job->acknowledged = true;
    for (size_t i = 0; i < job->count && !(job->command->flags & SICP_ACTION); i++)
        display_put(display, &job->changes[i]);
    job_decide(job, FLEET_CONFIRMED, NULL);
    doubt_others(job);
    if (!job->command->get) {
        job_end(job);
        return;
    }
    command_set_add(&display->held, job->command->number);
    begin_verifying(job);
    if (job->command->poll == SICP_POLL_HEALTH)
        poll_soon(display);
}

/* The first change that the report does not show, with what it shows instead; or NULL. */
static const struct sicp_change *find_difference(const struct job *job,
                                                 const struct sicp_message *report, int32_t *shown)
{
    struct sicp_values values;
    sicp_decode_report(job->model, job->command, report, &values);
    for (const struct sicp_change *change = job->changes; change < job->changes + job->count;
         change++) {
        *shown = sicp_number(&values, change->id, change->instance);
        if (*shown != change->value)
            return change;
    }
    return NULL;
}

void verify_amend_report(const struct job *job, struct sicp_message *report)
{
    const struct sicp_model *model = job->model;
    struct sicp_values values;
    const struct job *older;
    TAILQ_FOREACH (older, &job->display->jobs, sibling) {
        if (older->command != job->command || older->stage != JOB_VERIFY || !older->acknowledged ||
            !sicp_decode_report(model, job->command, report, &values))
            continue;
        for (const struct sicp_change *change = older->changes;
             change < older->changes + older->count; change++)
            if (sicp_number(&values, change->id, change->instance) != SICP_ABSENT)
                sicp_field_write(&model->profile, model->rows[change->id], SICP_IN_REPORT,
                                 change->instance, change->value, report);
    }
}

/* No display is at fault for a value that the protocol cannot report. */
static bool is_telling(const struct sicp_change *change, int32_t shown)
{
    return shown != SICP_ABSENT &&
           (change->id != SICP_SOURCE || (shown != SICP_OTHER && shown != SICP_SOURCE_UNKNOWN));
}

static void conclude_from(struct job *job, const struct sicp_change *differs, int32_t shown)
{
    if (!differs) {
        if (!job->decided)
            job_decide(job, FLEET_CONFIRMED, NULL);
    } else if (is_telling(differs, shown) && job->state != FLEET_FAILED) {
        char why[FLEET_TEXT_SIZE] = "read back, it is ";
        sicp_value_append(why, sizeof(why), differs->id, shown);
        if (!job->decided || job->acknowledged)
            job_decide(job, FLEET_FAILED, why);
    }
    job_abandon(job, "the display does not report the value");
}

static void was_verified(struct display *display, void *context, const struct sicp_result *result)
{
    struct job *job = context;
    sicp_time now = sicp_now(), again = now + VERIFY_PAUSE;
    if (!job->answered && again > job->deadline)
        again = job->deadline;
    if (result->outcome != SICP_REPORT) {
        if (++job->tries < JOB_TRIES_MAX && now < job->verify_until && !display->lost)
            job_pause(job, JOB_VERIFY, again);
        else
            job_abandon(job, "the display did not answer the read-back");
        return;
    }
    int32_t shown = SICP_ABSENT;
    const struct sicp_change *differs = find_difference(job, &result->report, &shown);
    int32_t old = differs ? job->parts[differs - job->changes].old : SICP_ABSENT;
    bool may_yet =
        differs && (shown == old || old == SICP_ABSENT || job->overtook) && now < job->verify_until;
    if (!may_yet || !job->acknowledged)
        display_store(display, job->command, &result->report);
    if (may_yet && (job->acknowledged || !job->decided)) {
        job_pause(job, JOB_VERIFY, again);
        return;
    }
    if (job->command->fields[0] == SICP_SOURCE && job->sent_at + VERIFY_PAUSE < now)
        poll_source_changed(display);
    conclude_from(job, differs, shown);
}

void verify_step(struct job *job)
{
    line_exchange(job->display, &(struct sicp_exchange){.request = sicp_get_request(job->command)},
                  was_verified, job);
}
