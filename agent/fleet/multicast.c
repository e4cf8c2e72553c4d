/* One frame for all of a group's members on a line, where that reaches them and nobody else.
 * Wherever it would not, the members are written to one by one. */
#include "agent/fleet/job.h"

static bool is_fellow(const struct job *job, const struct job *other)
{
    return other->serial == job->serial && other->group_id == job->group_id &&
           other->changes[0].id == job->changes[0].id && other->queue == job->queue &&
           other->addressing == job->addressing && other->stage <= JOB_SET;
}

static struct job *fellow_on(const struct job *job, const struct display *display)
{
    struct job *other;
    TAILQ_FOREACH (other, &display->jobs, sibling)
        if (is_fellow(job, other))
            return other;
    return NULL;
}

/* Whether the display would act on the frame, as far as we know. */
static bool hears(const struct job *job, const struct display *display)
{
    if (display->framing_known && display->poll.framing == SICP_A6)
        return false;
    if (job->addressing == CONFIG_BROADCAST || !display->framing_known)
        return true;
    return display->poll.framing == SICP_GROUP &&
           (display->peer.group == job->group_id || display->peer.group == 0);
}

/* A member that is asleep gets no job for a power off, and has no need of one. */
static bool is_harmless_for(const struct job *job, const struct display *display)
{
    const struct fleet_member *member =
        fleet_find_member(&display->line->fleet->view, job->groups[0], display->view.index);
    return member && member->write_serial == job->serial &&
           member->write_state == FLEET_UNCONFIRMED && display->view.reachability == FLEET_ASLEEP &&
           job->changes[0].id == SICP_POWER && !job_powers_on(job);
}

static bool suits(const struct job *job, const struct sicp_request *request,
                  const struct display *display)
{
    const struct job *fellow = fellow_on(job, display);
    struct sicp_request theirs;
    if (!fellow)
        return is_harmless_for(job, display);
    return !display->boot && display->framing_known &&
           display->poll.framing == job->display->poll.framing && !job_request(fellow, &theirs) &&
           sicp_message_equal(&theirs.message, &request->message);
}

static void follow(struct job *job, const struct sicp_result *result)
{
    job->sent = true;
    job->sent_at = sicp_now();
    if (boot_is_for(job)) {
        boot_follow(job, result);
        return;
    }
    job_accept(job, FLEET_UNCONFIRMED);
    verify_unacknowledged(job);
}

/* The connection may have broken, so the display has to name itself again. */
static void go_alone(struct job *job)
{
    job->addressing = CONFIG_EACH;
    job->identified = false;
}

static void was_sent(struct display *display, void *context, const struct sicp_result *result)
{
    struct job *job = context;
    struct line *line = display->line;
    for (size_t i = 0; i < line->view.display_count; i++) {
        struct job *fellow = fellow_on(job, line->displays[i]);
        if (!fellow || fellow == job || !hears(job, line->displays[i]))
            continue;
        if (!result->sent) {
            go_alone(fellow);
            continue;
        }
        fellow->display->peer.quiet_until = sicp_now() + fellow->display->peer.gap_ms * SICP_MS;
        if (job_powers_on(fellow))
            boot_wake(fellow);
        job_supersede(fellow);
        follow(fellow, result);
    }
    if (result->sent)
        follow(job, result);
    else
        go_alone(job);
}

bool multicast_includes(const struct job *job)
{
    const struct line *line = job->display->line;
    return line->done == was_sent && is_fellow(line->context, job) &&
           hears(line->context, job->display);
}

bool multicast_step(struct job *job, const struct sicp_request *request)
{
    struct line *line = job->display->line;
    if (job->addressing == CONFIG_EACH || !job->display->framing_known || !hears(job, job->display))
        return false;
    sicp_time all_ready = 0;
    for (size_t i = 0; i < line->view.display_count; i++) {
        struct display *display = line->displays[i];
        struct job *fellow = fellow_on(job, display);
        /* Each member has to be identified first. */
        if (fellow && fellow->stage < JOB_SET) {
            job_step(fellow);
            return true;
        }
        if (hears(job, display) && !suits(job, request, display))
            return false;
        if (fellow && display->peer.quiet_until > all_ready)
            all_ready = display->peer.quiet_until;
    }
    job->display->peer.quiet_until = all_ready;
    struct sicp_exchange exchange = {
        .request = *request,
        .not_after = job->deadline,
        .same_connection = true,
        .multicast = true,
        .group = job->addressing == CONFIG_GROUP_ID ? job->group_id : 0,
    };
    line_exchange(job->display, &exchange, was_sent, job);
    return true;
}
