/* Following a display through power on or a restart.
 *
 * A display that is starting gets nothing but a Get of its power state every few seconds, on a
 * connection that is reopened after each silence.
 */
#include "agent/fleet/job.h"

#include "agent/log.h"
#include "protocol/link/wake.h"

#include <string.h>

#define POWER_ON_LIMIT (90 * SICP_SECOND)
#define PROBE_PAUSE (2 * SICP_SECOND)
/* A display that still says "off" this long after the Set has not heard it. */
#define RESEND_AFTER (10 * SICP_SECOND)
/* After a restart is acknowledged, a display goes on answering for a moment. */
#define RESTART_PAUSE (5 * SICP_SECOND)

bool boot_is_for(const struct job *job)
{
    return job_powers_on(job) || job->command->flags & SICP_REBOOTS;
}

static void send_wake(const struct display *display, struct addrinfo *addresses, const char *error)
{
    const struct config_display *config = display->view.config;
    int failure = addresses ? sicp_wake(config->mac, addresses) : 0;
    if (addresses)
        freeaddrinfo(addresses);
    if ((failure || error) && !display->boot)
        log_line("%s: cannot send Wake-on-LAN to %s: %s", config->name, config->wake_host,
                 error ? error : strerror(failure));
}

static void on_resolved(void *context, struct addrinfo *addresses, const char *error)
{
    struct job *job = context;
    struct fleet *fleet = job->display->line->fleet;
    pthread_mutex_lock(&fleet->lock);
    job->lookup = NULL;
    send_wake(job->display, addresses, error);
    pthread_mutex_unlock(&fleet->lock);
}

void boot_wake(struct job *job)
{
    struct display *display = job->display;
    const struct config_display *config = display->view.config;
    if (!config->has_mac || job->lookup)
        return;
    job->woke = true;
    struct addrinfo *numeric = sicp_resolve_numeric(config->wake_host, config->wake_port);
    if (numeric)
        send_wake(display, numeric, NULL);
    else
        job->lookup = sicp_resolve(display->line->fleet->resolver, config->wake_host,
                                   config->wake_port, on_resolved, job);
}

static void begin_starting(struct job *job)
{
    struct display *display = job->display;
    display->boot = job;
    poll_suspend(display);
    display_forget_live(display);
    display_assess(display);
}

bool boot_can_wake(const struct display *display)
{
    return display->view.config->has_mac || display->view.config->silent_in_standby;
}

void boot_follow(struct job *job, const struct sicp_result *result)
{
    struct display *display = job->display;
    const struct config_display *config = display->view.config;
    bool powers_on = job_powers_on(job), was_on = powers_on && poll_is_awake(display);
    bool refused = (result->outcome == SICP_NACK || result->outcome == SICP_NAV) &&
                   !result->doubtful && display->framing_known;
    bool hopeful = powers_on && boot_can_wake(display);
    if ((refused && !was_on && !(powers_on && config->has_mac)) || (!job->sent && !hopeful)) {
        job->sent = false;
        job_finish(job, FLEET_FAILED, job_failure_text(result));
        return;
    }
    sicp_time now = sicp_now();
    job->acknowledged = result->outcome == SICP_ACK && !result->doubtful;
    job->verify_until = now + (powers_on ? POWER_ON_LIMIT : job->command->settle * SICP_SECOND);
    job->tries = 0;
    job_accept(job, result->multicast ? FLEET_UNCONFIRMED : FLEET_PENDING);
    if (was_on) {
        job_enqueue(job, JOB_BOOT);
        return;
    }
    begin_starting(job);
    sicp_time wait = config->boot_wait * SICP_SECOND;
    job_pause(job, JOB_BOOT, now + (powers_on || wait > RESTART_PAUSE ? wait : RESTART_PAUSE));
}

static void has_started(struct job *job)
{
    struct display *display = job->display;
    display_store(display, sicp_command_of(job->model, SICP_POWER, 1), &job->report);
    if (job_powers_on(job) || job->acknowledged)
        job_finish(job, FLEET_CONFIRMED, NULL);
    else
        job_finish(job, FLEET_UNCONFIRMED, "the display did not acknowledge it");
}

static void try_next_framing(struct display *display)
{
    do
        display->peer.framing = (display->peer.framing + 1) % SICP_FRAMINGS;
    while (!sicp_hints_allow(&display->view.config->hints, display->peer.framing));
}

static void was_set_again(struct display *display, void *context, const struct sicp_result *result)
{
    struct job *job = context;
    job->sent |= result->sent;
    job->acknowledged |= result->outcome == SICP_ACK;
    if (result->sent)
        job->sent_at = sicp_now();
    if (!display->framing_known && !job->acknowledged)
        try_next_framing(display);
    job_pause(job, JOB_BOOT, sicp_now() + display->view.config->boot_wait * SICP_SECOND);
}

/* Wake-on-LAN may bring up only the network, and a display that ignores Gets in standby can be
 * told in one framing after another. */
static bool should_set_again(const struct job *job, const struct sicp_result *result)
{
    const struct display *display = job->display;
    if (!job_powers_on(job))
        return false;
    if (result->outcome == SICP_REPORT)
        return !job->sent || !display->framing_known || sicp_now() > job->sent_at + RESEND_AFTER;
    if (result->outcome != SICP_SILENCE || job->acknowledged)
        return false;
    return display->framing_known ? !job->sent : job->tries <= SICP_FRAMINGS;
}

static bool is_up(const struct job *job)
{
    return job->report.payload[0] == SICP_POWER_ON || !job_powers_on(job);
}

static void act_on_report(struct job *job)
{
    if (is_up(job)) {
        has_started(job);
        return;
    }
    job->boot_next = BOOT_SET;
    job_enqueue(job, JOB_BOOT);
}

static void was_identified(struct display *display, void *context, const struct sicp_result *result)
{
    (void)display;
    if (job_note_serial(context, result))
        act_on_report(context);
}

/* What answers now need not be the display that went to sleep at this address. */
static void identify_and_act(struct job *job)
{
    struct display *display = job->display;
    if (!display->boot || !(display->view.config->serial_code || *display->serial)) {
        act_on_report(job);
        return;
    }
    job->boot_next = BOOT_IDENTIFY;
    job_enqueue(job, JOB_BOOT);
}

static void was_probed(struct display *display, void *context, const struct sicp_result *result)
{
    struct job *job = context;
    bool reported = result->outcome == SICP_REPORT && result->report.length == 1;
    job->tries += result->outcome == SICP_SILENCE;
    bool set_again = should_set_again(job, result);
    if (reported) {
        job->report = result->report;
        display->framing_known = true;
        display->poll.framing = display->peer.framing;
    }
    bool up = reported && is_up(job);
    if (!up && display->boot != job)
        begin_starting(job);

    if (!up && sicp_now() >= job->verify_until) {
        job_finish(job, job_powers_on(job) ? FLEET_FAILED : FLEET_UNCONFIRMED,
                   reported ? "the display stays off"
                            : "the display has not answered since; check its standby mode");
    } else if (up || (reported && set_again)) {
        identify_and_act(job);
    } else if (set_again) {
        job->boot_next = BOOT_SET;
        job_enqueue(job, JOB_BOOT);
    } else {
        if (!display->framing_known && !job->acknowledged)
            try_next_framing(display);
        job_pause(job, JOB_BOOT, sicp_now() + PROBE_PAUSE);
    }
}

static void set_again_step(struct job *job)
{
    struct sicp_exchange exchange = {.unfenced = true, .same_connection = true};
    const char *problem = job_request(job, &exchange.request);
    if (problem)
        job_abandon(job, problem);
    else
        line_exchange(job->display, &exchange, was_set_again, job);
}

void boot_step(struct job *job)
{
    struct display *display = job->display;
    struct sicp_exchange exchange = {.request = sicp_power_request()};
    enum boot_step step = job->boot_next;
    job->boot_next = BOOT_PROBE;
    if (step == BOOT_SET) {
        set_again_step(job);
    } else if (step == BOOT_IDENTIFY) {
        exchange.request = sicp_get_request(sicp_command_of(job->model, SICP_SERIAL, 1));
        line_exchange(display, &exchange, was_identified, job);
    } else {
        if (job_powers_on(job) && display->boot && !job->acknowledged)
            boot_wake(job);
        exchange.probe = !display->framing_known;
        line_exchange(display, &exchange, was_probed, job);
    }
}

void boot_release(struct job *job)
{
    struct display *display = job->display;
    if (job->lookup)
        sicp_lookup_cancel(job->lookup);
    if (display->boot != job)
        return;
    display->boot = NULL;
    bool started = job->state == FLEET_CONFIRMED;
    bool known = display->answering && display->poll.detect.certain;
    if (started)
        display_revive(display);
    poll_resume(display, !started || !known || !job_powers_on(job));

    struct job *parked;
    TAILQ_FOREACH (parked, &display->jobs, sibling)
        if (parked->stage == JOB_PARKED)
            job_pause(parked, started ? JOB_DELAYED : JOB_PARKED, 0);
}
