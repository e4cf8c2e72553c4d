/* What a job tells the writer, the cache, the log and the event queue. */
#include "agent/fleet/job.h"

#include "agent/log.h"
#include "protocol/value.h"

#include <stdlib.h>

static bool is_of_group(const struct job *job, uint32_t group_index)
{
    for (size_t i = 0; i < job->group_count; i++)
        if (job->groups[i] == group_index)
            return true;
    return false;
}

/* NULL if a later write or a reload has taken the member's record over. */
static struct fleet_member *member_of(const struct job *job, uint32_t group_index)
{
    struct fleet_member *member =
        fleet_find_member(&job->display->line->fleet->view, group_index, job->index);
    return member && member->write_serial == job->serial ? member : NULL;
}

static void publish_to_group(const struct job *job, uint32_t group_index)
{
    struct fleet_member *member = member_of(job, group_index);
    if (!member)
        return;
    member->write_state = member->write_floor;
    const struct job *other;
    TAILQ_FOREACH (other, &job->display->jobs, sibling)
        if (other->serial == job->serial && is_of_group(other, group_index))
            member->write_state = fleet_graver(member->write_state, other->state);
}

static void publish(const struct job *job)
{
    struct display *display = job->display;
    for (size_t i = 0; i < job->group_count; i++)
        publish_to_group(job, job->groups[i]);
    if (job->serial != display->write_serial)
        return;
    display->view.write_state = display->write_floor;
    const struct job *other;
    TAILQ_FOREACH (other, &display->jobs, sibling)
        if (other->serial == job->serial)
            display->view.write_state = fleet_graver(display->view.write_state, other->state);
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
    TAILQ_INSERT_TAIL(&display->jobs, job, sibling);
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

static const char *name_of(enum fleet_write_state state)
{
    static const char *const names[] = {[FLEET_UNWRITTEN] = "refused",
                                        [FLEET_CONFIRMED] = "confirmed",
                                        [FLEET_FAILED] = "failed",
                                        [FLEET_UNCONFIRMED] = "unconfirmed"};
    return names[state];
}

void job_log(const char *name, const char *object, const struct sicp_change *change, int32_t old,
             enum fleet_write_state state, const char *why)
{
    char what[FLEET_TEXT_SIZE] = "";
    describe(what, object, change, old);
    log_line("%s: write %s: %s%s%s", name, what, name_of(state), why ? ": " : "", why ? why : "");
}

void job_complain(struct display *display, const struct fleet_target *target, int32_t old,
                  enum fleet_write_state state, const char *why)
{
    char text[FLEET_TEXT_SIZE] = "write ";
    describe(text, target->object, &target->change, old);
    sicp_append(text, sizeof(text), " %s: %s", name_of(state), why);
    display_set_error(display, text);
    display_announce(display, FLEET_WRITE_FAILED, (int32_t)state, 0, text);
}

void job_decide(struct job *job, enum fleet_write_state state, const char *why)
{
    struct display *display = job->display;
    job->decided = true;
    job_accept(job, state);
    for (size_t i = 0; i < job->count; i++)
        job_log(display->view.config->name, job->parts[i].object, &job->changes[i],
                job->parts[i].old, state,
                why || !job->undoes ? why : "undoes part of a SET that failed");

    if (state == FLEET_CONFIRMED) {
        if (display->view.write_state == FLEET_CONFIRMED && !display->lost)
            display_set_error(display, NULL);
        return;
    }
    struct fleet_target first = {.change = job->changes[0], .object = job->parts[0].object};
    job_complain(display, &first, job->parts[0].old, state, why);
}

void job_free(struct job *job)
{
    free(job->changes);
    free(job->parts);
    free(job->groups);
    free(job);
}

/* How a part ended still counts when the other parts of its write report. */
static void raise_floors(const struct job *job)
{
    struct display *display = job->display;
    if (job->serial == display->write_serial)
        display->write_floor = fleet_graver(display->write_floor, job->state);
    for (size_t i = 0; i < job->group_count; i++) {
        struct fleet_member *member = member_of(job, job->groups[i]);
        if (member)
            member->write_floor = fleet_graver(member->write_floor, job->state);
    }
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
    /* The value in the cache is still the earlier write's, which was never read back. */
    if (job->overtook && job->stage < JOB_VERIFY && job->command->poll != SICP_POLL_HEALTH)
        display_forget(display, job->command);
    raise_floors(job);
    TAILQ_REMOVE(&display->jobs, job, sibling);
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
