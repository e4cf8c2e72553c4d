/* What a job tells the writer, the cache, the log and the event queue. */
#include "agent/fleet/job.h"

#include "agent/log.h"
#include "protocol/value.h"

#include <stdlib.h>

static void publish(struct job *job)
{
    struct display *display = job->display;
    struct fleet_member *member = job->group_index ? fleet_find_member(&display->line->fleet->view,
                                                                       job->group_index, job->index)
                                                   : NULL;
    enum fleet_write_state of_display = display->write_floor, of_member = job->state;
    struct job *other;
    LIST_FOREACH (other, &display->jobs, sibling) {
        if (other->serial != job->serial)
            continue;
        of_display = fleet_graver(of_display, other->state);
        if (other->group_index == job->group_index)
            of_member = fleet_graver(of_member, other->state);
    }
    if (job->serial == display->write_serial)
        display->view.write_state = of_display;
    if (member && member->write_serial == job->serial)
        member->write_state = member->write_state == FLEET_FAILED ? FLEET_FAILED : of_member;
}

void job_join(struct job *job)
{
    struct display *display = job->display;
    if (display->write_serial != job->serial) {
        display->write_serial = job->serial;
        display->write_floor = FLEET_UNWRITTEN;
    }
    /* The write that it undoes has failed, however well this goes. */
    if (job->undoes) {
        display->write_floor = FLEET_FAILED;
        if (!display->view.last_error)
            display_set_error(display,
                              "a write was undone, because another part of the SET failed");
    }
    LIST_INSERT_HEAD(&display->jobs, job, sibling);
    publish(job);
}

void job_accept(struct job *job, enum fleet_write_state state)
{
    struct fleet *fleet = job->display->line->fleet;
    job->state = state;
    job->answered = true;
    publish(job);
    if (!job->awaited)
        return;
    job->awaited = false;
    /* The writer has nothing to do until all are in, or one has gone wrong. */
    if (--fleet->awaited == 0 || state == FLEET_FAILED || state == FLEET_UNCONFIRMED)
        pthread_cond_broadcast(&fleet->progress);
}

static void describe(char text[FLEET_TEXT_SIZE], const char *object,
                     const struct sicp_change *change, int32_t old)
{
    sicp_append(text, FLEET_TEXT_SIZE, "%s", object);
    if (sicp_setting(change->id)->count > 1)
        sicp_append(text, FLEET_TEXT_SIZE, ".%u", change->instance);
    sicp_append(text, FLEET_TEXT_SIZE, " from ");
    sicp_value_append(text, FLEET_TEXT_SIZE, change->id, old);
    sicp_append(text, FLEET_TEXT_SIZE, " to ");
    sicp_value_append(text, FLEET_TEXT_SIZE, change->id, change->value);
}

void job_log(const char *name, const char *object, const struct sicp_change *change, int32_t old,
             const char *outcome, const char *why)
{
    char what[FLEET_TEXT_SIZE] = "";
    describe(what, object, change, old);
    log_line("%s: write %s: %s%s%s", name, what, outcome, why ? ": " : "", why ? why : "");
}

void job_decide(struct job *job, enum fleet_write_state state, const char *why)
{
    struct display *display = job->display;
    const char *outcome = state == FLEET_CONFIRMED ? "confirmed"
                          : state == FLEET_FAILED  ? "failed"
                                                   : "unconfirmed";
    job->decided = true;
    job_accept(job, state);
    for (size_t i = 0; i < job->count; i++)
        job_log(display->view.config->name, job->parts[i].object, &job->changes[i],
                job->parts[i].old, outcome,
                why || !job->undoes ? why : "undoes part of a SET that failed");

    if (state == FLEET_CONFIRMED) {
        if (display->view.write_state == FLEET_CONFIRMED && !display->lost)
            display_set_error(display, NULL);
        return;
    }
    char text[FLEET_TEXT_SIZE] = "write ";
    describe(text, job->parts[0].object, &job->changes[0], job->parts[0].old);
    sicp_append(text, sizeof(text), " %s: %s", outcome, why);
    display_set_error(display, text);
    display_announce(display, FLEET_WRITE_FAILED, (int32_t)state, 0, text);
}

void job_free(struct job *job)
{
    free(job->changes);
    free(job->parts);
    free(job);
}

void job_end(struct job *job)
{
    struct display *display = job->display;
    line_disown(display->line, job);
    event_del(&job->timer);
    if (job->queue)
        TAILQ_REMOVE(job->queue, job, entry);
    job->queue = NULL;
    if (job->stage == JOB_VERIFY && job->acknowledged)
        command_set_remove(&display->held, job->command->number);
    if (job->serial == display->write_serial)
        display->write_floor = fleet_graver(display->write_floor, job->state);
    LIST_REMOVE(job, sibling);
    job->stage = JOB_ENDED;
    boot_release(job);
    job->display = NULL;
    if (!job->held)
        job_free(job);
}

void job_finish(struct job *job, enum fleet_write_state state, const char *why)
{
    job_decide(job, state, why);
    job_end(job);
}
