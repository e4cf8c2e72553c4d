/* The stages of a write up to its Set: identify, read, set. */
#include "agent/fleet/job.h"

#include "agent/fleet/health.h"

/* A timer that rings this close to the deadline is the deadline's. */
#define TIMER_SLACK (50 * SICP_MS)

bool change_powers_on(const struct sicp_change *change)
{
    return change->id == SICP_POWER && change->value == SICP_POWER_ON;
}

bool job_powers_on(const struct job *job)
{
    return change_powers_on(job->changes);
}

static void move_to(struct job *job, struct job_queue *queue)
{
    if (job->queue == queue)
        return;
    if (job->queue)
        TAILQ_REMOVE(job->queue, job, entry);
    job->queue = queue;
    if (queue)
        TAILQ_INSERT_TAIL(queue, job, entry);
}

/* A job that still owes the writer its verdict goes before mere read-backs, and has a deadline. */
void job_enqueue(struct job *job, enum job_stage stage)
{
    struct line *line = job->display->line;
    bool urgent = stage <= JOB_SET || !job->answered;
    job->stage = stage;
    move_to(job, urgent ? &line->writes : &line->checks);
    if (urgent)
        sicp_timer_at(&job->timer, job->deadline);
    else
        event_del(&job->timer);
}

void job_pause(struct job *job, enum job_stage stage, sicp_time until)
{
    job->stage = stage;
    move_to(job, NULL);
    sicp_timer_at(&job->timer, until);
}

/* Its Set has gone out, and the exchange is not over. */
static bool is_on_wire(const struct job *job)
{
    const struct line *line = job->display->line;
    return line->display && line->is_set && sicp_link_has_sent(line->view.link) &&
           (line->context == job || multicast_includes(job));
}

static void leave_line(struct job *job)
{
    job->sent |= is_on_wire(job);
    line_disown(job->display->line, job);
}

void job_abandon(struct job *job, const char *why)
{
    leave_line(job);
    if (!job->decided)
        job_decide(job, job->sent ? FLEET_UNCONFIRMED : FLEET_FAILED, why);
    job_end(job);
}

void job_end_all(struct display *display, const char *why)
{
    while (!TAILQ_EMPTY(&display->jobs))
        job_abandon(TAILQ_FIRST(&display->jobs), why);
}

static void give_up(struct job *job, const char *why)
{
    if (!job->sent) {
        job_finish(job, FLEET_FAILED, why);
        return;
    }
    if (job->patient && job->command->get)
        job_accept(job, FLEET_PENDING);
    else
        job_decide(job, FLEET_UNCONFIRMED, why);
    verify_unacknowledged(job);
}

static void run_out_of_time(struct job *job)
{
    leave_line(job);
    give_up(job, job->sent ? "the display did not answer in time"
                           : "the display could not be reached in time; nothing was sent");
}

/* With a configured serial code, each write checks it. Otherwise only a new connection does, since
 * an address may have gone to another display. */
static bool needs_identifying(const struct display *display)
{
    const struct sicp_link *link = display->line->view.link;
    const struct sicp_command *serial = sicp_command_of(display->view.model, SICP_SERIAL, 1);
    if (display->view.config->serial_code)
        return true;
    return display->answering && *display->serial &&
           display->poll.backoffs[serial->number].strikes == 0 &&
           (!sicp_link_is_open(link) || display->serial_opening != sicp_link_openings(link));
}

static enum job_stage stage_after_identifying(const struct job *job)
{
    const struct sicp_command *command = job->command;
    /* On a chain, time is too short to read again what the last health poll has read. */
    bool alone = job->display->line->view.display_count == 1 && !job_powers_on(job);
    bool for_undo = job->read_old && (alone || command->poll != SICP_POLL_HEALTH);
    return command->get && !job->has_read && !job->sent &&
                   (for_undo || sicp_needs_report(job->model, command, job->changes, job->count))
               ? JOB_READ
               : JOB_SET;
}

static void begin(struct job *job)
{
    struct display *display = job->display;
    if (display->boot) {
        job->deadline = display->boot->verify_until + 10 * SICP_SECOND;
        job_accept(job, FLEET_PENDING);
        job_pause(job, JOB_PARKED, job->deadline);
    } else {
        job_enqueue(job, needs_identifying(display) ? JOB_IDENTIFY : stage_after_identifying(job));
    }
}

/* The parts of one write begin together, so that they keep their order. */
static void begin_delayed(const struct job *job)
{
    struct job *part;
    TAILQ_FOREACH (part, &job->display->jobs, sibling)
        if (part->serial == job->serial && part->stage == JOB_DELAYED)
            begin(part);
}

static void on_timer(evutil_socket_t fd, short what, void *argument)
{
    (void)fd, (void)what;
    struct job *job = argument;
    struct line *line = job->display->line;
    pthread_mutex_lock(&line->fleet->lock);
    if (job->queue)
        run_out_of_time(job);
    else if (job->stage == JOB_DELAYED)
        begin_delayed(job);
    else if (job->stage == JOB_PARKED)
        job_abandon(job, "the display did not start");
    else if (!job->answered && sicp_now() + TIMER_SLACK >= job->deadline)
        give_up(job, "the display did not answer in time");
    else
        job_enqueue(job, job->stage);
    line_kick(line);
    pthread_mutex_unlock(&line->fleet->lock);
}

static bool covers(const struct job *job, const struct job *older)
{
    for (size_t i = 0; i < older->count; i++)
        for (size_t j = 0; j < job->count; j++)
            if (older->changes[i].id == job->changes[j].id &&
                older->changes[i].instance == job->changes[j].instance)
                return true;
    return false;
}

/* Ends earlier jobs that would undo this one, or hold its value against it. */
static void supersede(struct job *job, bool sending)
{
    for (struct job *older = TAILQ_FIRST(&job->display->jobs), *next; older; older = next) {
        next = TAILQ_NEXT(older, sibling);
        if (older == job || older->command != job->command)
            continue;
        bool waits = older->stage == JOB_DELAYED || older->stage == JOB_PARKED;
        job->overtook |= sending && older->stage == JOB_VERIFY;
        if (sending ? older->stage >= JOB_VERIFY : waits && covers(job, older))
            job_abandon(older, "a later write took its place");
    }
}

void job_supersede(struct job *job)
{
    supersede(job, true);
}

void job_admit(struct job *job)
{
    struct line *line = job->display->line;
    event_assign(&job->timer, line->fleet->base, -1, 0, on_timer, job);
    job_join(job);
    supersede(job, false);
    if (job->start_at > sicp_now()) {
        job_accept(job, FLEET_PENDING);
        job_pause(job, JOB_DELAYED, job->start_at);
    } else {
        begin(job);
    }
}

void job_withdraw(struct job *job)
{
    if (!job->sent && !job->woke && !is_on_wire(job))
        job_finish(job, FLEET_FAILED, job->withdrawn);
}

const char *job_failure_text(const struct sicp_result *result)
{
    static const char *const texts[] = {
        [SICP_NACK] = "the display refused it (NACK): it may not have this command",
        [SICP_NAV] = "the display refused it (NAV): not available in its present state",
        [SICP_SILENCE] = "the display did not answer",
        [SICP_EXPIRED] = "the display could not be reached in time",
    };
    return result->outcome == SICP_DOWN ? result->error : texts[result->outcome];
}

/* Not so late that the reply would miss the deadline. */
static sicp_time last_chance(const struct job *job)
{
    sicp_time margin = job->display->peer.reply_time * 5 / 4 + 10 * SICP_MS;
    return job->deadline - (margin < 400 * SICP_MS ? margin : 400 * SICP_MS);
}

static bool try_again(struct job *job, const struct sicp_result *result)
{
    bool repeatable = !job->sent || !(job->command->flags & SICP_ACTION);
    return result->outcome > SICP_NAV && result->outcome != SICP_EXPIRED && repeatable &&
           !job->withdrawn && ++job->tries < JOB_TRIES_MAX && sicp_now() < last_chance(job);
}

bool job_note_serial(struct job *job, const struct sicp_result *result)
{
    struct display *display = job->display;
    if (result->outcome == SICP_REPORT)
        display_store(display, sicp_command_of(job->model, SICP_SERIAL, 1), &result->report);
    /* A display that has been replaced has ended all its jobs. */
    if (TAILQ_EMPTY(&display->jobs))
        return false;
    if (!health_is_wrong_unit(&display->view))
        return true;
    job_abandon(job, "the display does not have the configured serial code");
    return false;
}

static void identified(struct display *display, void *context, const struct sicp_result *result)
{
    struct job *job = context;
    if (!job_note_serial(job, result))
        return;
    /* A display in standby may not name itself, and has to be switched on all the same. */
    bool named = result->outcome == SICP_REPORT && *sicp_text(&display->view.values, SICP_SERIAL);
    bool excused =
        job_powers_on(job) || (!display->view.config->serial_code && result->outcome <= SICP_NAV);
    job->identified = named || excused;
    job->identified_on = sicp_link_openings(display->line->view.link);
    if (job->identified)
        job_enqueue(job, stage_after_identifying(job));
    else if (!try_again(job, result))
        give_up(job, job->sent ? "the display did not answer"
                               : "the display did not name its serial code; nothing was sent");
}

static void note_old_values(struct job *job)
{
    for (size_t i = 0; i < job->count; i++)
        job->parts[i].old =
            sicp_number(&job->display->view.values, job->changes[i].id, job->changes[i].instance);
}

/* An earlier write that has not shown yet must not be carried back out with the old report. */
static bool take_report(struct job *job, const struct sicp_message *report)
{
    struct display *display = job->display;
    if (job->command->settle > 0 && command_set_has(&display->held, job->command->number)) {
        job->report = sicp_encode_report(job->model, job->command, &display->view.values);
        return true;
    }
    job->report = *report;
    verify_amend_report(job, &job->report);
    bool usable = display_store(display, job->command, &job->report);
    note_old_values(job);
    return usable;
}

static void was_read(struct display *display, void *context, const struct sicp_result *result)
{
    struct job *job = context;
    bool needed = sicp_needs_report(job->model, job->command, job->changes, job->count);
    if (result->outcome == SICP_REPORT)
        job->has_report = take_report(job, &result->report) || needed;
    job->identified &= job->identified_on == sicp_link_openings(display->line->view.link);
    if (job->has_report || (!needed && result->outcome <= SICP_NAV)) {
        job->has_read = true;
        job->tries = 0;
        job_enqueue(job, JOB_SET);
    } else if (!try_again(job, result)) {
        job_finish(job, FLEET_FAILED, job_failure_text(result));
    }
}

static void was_set(struct display *display, void *context, const struct sicp_result *result)
{
    (void)display;
    struct job *job = context;
    bool sent_before = job->sent;
    job->sent |= result->sent;
    job->sent_at = sicp_now();
    job->identified = false;
    if (boot_is_for(job)) {
        boot_follow(job, result);
    } else if (result->doubtful && job->command->get) {
        verify_unacknowledged(job);
    } else if (result->doubtful) {
        give_up(job, "the display's answer may have been to an earlier write");
    } else if (result->outcome == SICP_ACK) {
        verify_acknowledged(job);
    } else if (result->outcome <= SICP_NAV && !sent_before) {
        job->sent = false;
        job_finish(job, FLEET_FAILED, job_failure_text(result));
    } else if (!try_again(job, result)) {
        give_up(job, job_failure_text(result));
    }
}

const char *job_request(const struct job *job, struct sicp_request *request)
{
    const struct fleet_display *view = &job->display->view;
    /* The configuration may have been reloaded since the write was accepted. */
    if (view->config->read_only ||
        (job->command->flags & SICP_DANGEROUS && !view->config->allow_dangerous))
        return "the configuration no longer allows it";
    if (health_is_wrong_unit(view))
        return "the display does not have the configured serial code";
    return sicp_set_request(job->model, job->command, job->has_report ? &job->report : NULL,
                            job->changes, job->count, request);
}

static void set_step(struct job *job, struct sicp_exchange *exchange)
{
    const char *problem = job_request(job, &exchange->request);
    if (problem) {
        job_abandon(job, problem);
        return;
    }
    job_supersede(job);
    if (job_powers_on(job))
        boot_wake(job);
    if (multicast_step(job, &exchange->request))
        return;
    exchange->unfenced = job_powers_on(job);
    exchange->same_connection = true;
    line_exchange(job->display, exchange, was_set, job);
}

void job_step(struct job *job)
{
    struct display *display = job->display;
    struct sicp_exchange exchange = {.request = sicp_get_request(job->command),
                                     .not_after = last_chance(job)};
    if (display->framing_known)
        display->peer.framing = display->poll.framing;
    /* The connection may have been replaced since the job began, or after its last try. */
    if (job->stage == JOB_SET && !job->identified && needs_identifying(display))
        job->stage = JOB_IDENTIFY;
    if (job->withdrawn && !job->sent && !job->woke) {
        job_withdraw(job);
    } else if (job->stage == JOB_BOOT) {
        boot_step(job);
    } else if (display->boot && job->stage <= JOB_SET) {
        /* Only what was allowed to wait may be sent once the display is up. */
        if (job->patient)
            begin(job);
        else
            job_abandon(job, "the display is starting");
    } else if (job->stage == JOB_IDENTIFY) {
        exchange.request = sicp_get_request(sicp_command_of(job->model, SICP_SERIAL, 1));
        line_exchange(display, &exchange, identified, job);
    } else if (job->stage == JOB_READ) {
        line_exchange(display, &exchange, was_read, job);
    } else if (job->stage == JOB_SET) {
        set_step(job, &exchange);
    } else if (display->boot) {
        job_abandon(job, "the display is starting");
    } else {
        verify_step(job);
    }
}
