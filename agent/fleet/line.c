#include "agent/fleet/line.h"

#include "agent/fleet/display.h"
#include "agent/fleet/job.h"
#include "agent/fleet/poll.h"

#include <stdlib.h>

/* On a busy chain, a lost display is still tried this often. */
#define PROBE_OVERDUE (48 * SICP_SECOND)

/* Bounds the burst when thousands of displays have their settings read for the first time. */
static size_t sweep_limit(const struct fleet *fleet)
{
    return 32 + fleet->config->display_count / 100;
}

static void on_hang_up(void *argument)
{
    struct line *line = argument;
    pthread_mutex_lock(&line->fleet->lock);
    line->view.open = false;
    pthread_mutex_unlock(&line->fleet->lock);
}

struct line *line_new(struct fleet *fleet, const struct sicp_endpoint *endpoint)
{
    struct line *line = sicp_alloc(1, sizeof(*line));
    line->fleet = fleet;
    line->view.link = sicp_link_new(fleet->base, fleet->resolver, endpoint);
    sicp_link_on_hang_up(line->view.link, on_hang_up, line);
    line->view.counters.since = sicp_now();
    TAILQ_INIT(&line->writes);
    TAILQ_INIT(&line->checks);
    TAILQ_INIT(&line->health);
    TAILQ_INIT(&line->probes);
    TAILQ_INIT(&line->sweeps);
    return line;
}

static void leave_sweepers(struct line *line)
{
    if (line->waits_to_sweep)
        TAILQ_REMOVE(&line->fleet->sweepers, line, sweeper);
    line->waits_to_sweep = false;
}

void line_free(struct line *line)
{
    leave_sweepers(line);
    sicp_link_free(line->view.link);
    free(line->displays);
    free(line);
}

static void end_task(struct line *line)
{
    line->fleet->sweeping -= line->task == TASK_SWEEP;
    line->task = TASK_NONE;
    line->display = NULL;
    line->done = NULL;
    line->context = NULL;
}

static bool health_is_imminent(const struct line *line, const struct display *sweeper)
{
    sicp_time needs = 2 * (sweeper->peer.reply_time + sweeper->peer.gap_ms * SICP_MS);
    sicp_time until = sicp_now() + needs;
    for (size_t i = 0; i < line->view.display_count; i++)
        if (line->displays[i]->answering && !line->displays[i]->boot &&
            line->displays[i]->poll.due_at < until)
            return true;
    return false;
}

static bool may_sweep(struct line *line)
{
    struct fleet *fleet = line->fleet;
    if (TAILQ_EMPTY(&line->sweeps) || health_is_imminent(line, TAILQ_FIRST(&line->sweeps)))
        return false;
    if (fleet->sweeping < sweep_limit(fleet))
        return true;
    if (!line->waits_to_sweep)
        TAILQ_INSERT_TAIL(&fleet->sweepers, line, sweeper);
    line->waits_to_sweep = true;
    return false;
}

static enum task most_urgent(struct line *line)
{
    const struct display *lost = TAILQ_FIRST(&line->probes);
    if (!TAILQ_EMPTY(&line->writes))
        return TASK_WRITE;
    if (!TAILQ_EMPTY(&line->checks))
        return !TAILQ_EMPTY(&line->health) && sicp_now() < line->health_first_until ? TASK_HEALTH
                                                                                    : TASK_CHECK;
    if (lost && (TAILQ_EMPTY(&line->health) || sicp_now() > lost->poll.probed_at + PROBE_OVERDUE))
        return TASK_PROBE;
    if (!TAILQ_EMPTY(&line->health))
        return TASK_HEALTH;
    return may_sweep(line) ? TASK_SWEEP : TASK_NONE;
}

/* A request on the wire is waited out, since overlapping commands wedge some displays. One to a
 * display that has long been silent need not be. */
static void make_way(struct line *line)
{
    const struct poll *poll = &line->display->poll;
    bool write_waits = line->task != TASK_WRITE && !line->is_set && !TAILQ_EMPTY(&line->writes);
    bool health_waits = line->task == TASK_SWEEP && !TAILQ_EMPTY(&line->health);
    bool hopeless = line->display->lost && !(poll->detecting && poll->detect.answered);
    if ((write_waits || health_waits) && sicp_link_cancel(line->view.link, write_waits && hopeless))
        end_task(line);
}

void line_kick(struct line *line)
{
    if (line->display)
        make_way(line);
    /* A step either starts an exchange or takes its subject off the queue. */
    while (!line->display && line->fleet->running &&
           (line->task = most_urgent(line)) != TASK_NONE) {
        if (line->task == TASK_WRITE || line->task == TASK_CHECK)
            job_step(TAILQ_FIRST(line->task == TASK_WRITE ? &line->writes : &line->checks));
        else if (line->task == TASK_SWEEP)
            poll_sweep_step(TAILQ_FIRST(&line->sweeps));
        else
            poll_step(TAILQ_FIRST(line->task == TASK_HEALTH ? &line->health : &line->probes));
    }
}

static void count(struct fleet_counters *counters, const struct sicp_result *result,
                  sicp_time reply_time, uint32_t reconnects)
{
    counters->exchanges += result->exchanges;
    counters->timeouts += result->outcome == SICP_SILENCE;
    counters->refusals += result->outcome == SICP_NACK || result->outcome == SICP_NAV;
    counters->bad_frames += result->garbled;
    counters->reconnects += reconnects;
    if (result->outcome > SICP_NAV)
        return;
    sicp_time average =
        counters->reply_us ? (7 * (sicp_time)counters->reply_us + reply_time) / 8 : reply_time;
    counters->reply_us = (uint32_t)(average > 0 ? average : 1);
}

static void count_result(struct line *line, struct display *display,
                         const struct sicp_result *result)
{
    uint32_t openings = sicp_link_openings(line->view.link);
    uint32_t reconnects = openings - (line->openings ? line->openings : openings > 0);
    line->openings = openings;
    count(&line->view.counters, result, display->peer.reply_time, reconnects);
    count(&display->view.counters, result, display->peer.reply_time, reconnects);
}

/* The second silence in a row may be a wedged connection, and leaves one try on a new one before a
 * display counts as lost. An unanswered Set must not sit in the socket and arrive later. */
static void mind_silence(struct line *line, const struct display *display,
                         const struct sicp_result *result)
{
    if (result->outcome <= SICP_NAV)
        line->silences = 0;
    if (result->outcome != SICP_SILENCE)
        return;
    if (display->boot)
        line->health_first_until = sicp_now() + display->peer.timeout_ms * SICP_MS;
    bool alone = line->view.display_count == 1;
    if (!(display->lost || display->boot) || alone || line->lost_count == line->view.display_count)
        line->silences++;
    if (line->silences >= 2 || (line->is_set && result->sent) || (display->boot && alone))
        sicp_link_reset(line->view.link);
}

static void wake_sweepers(struct fleet *fleet)
{
    struct line *line;
    while (fleet->sweeping < sweep_limit(fleet) && (line = TAILQ_FIRST(&fleet->sweepers))) {
        leave_sweepers(line);
        line_kick(line);
    }
}

static void on_result(void *argument, const struct sicp_result *result)
{
    struct line *line = argument;
    struct fleet *fleet = line->fleet;
    pthread_mutex_lock(&fleet->lock);
    struct display *display = line->display;
    line_done_fn *done = line->done;
    void *context = line->context;
    end_task(line);

    if (!result->multicast) {
        count_result(line, display, result);
        mind_silence(line, display, result);
    }
    if (result->outcome <= SICP_NAV)
        display->view.contact_at = sicp_now();
    if (done)
        done(display, context, result);
    line->view.open = sicp_link_is_open(line->view.link);
    line_kick(line);
    wake_sweepers(fleet);
    pthread_mutex_unlock(&fleet->lock);
}

void line_exchange(struct display *display, struct sicp_exchange *exchange, line_done_fn *done,
                   void *context)
{
    struct line *line = display->line;
    line->fleet->sweeping += line->task == TASK_SWEEP;
    line->display = display;
    line->done = done;
    line->context = context;
    line->is_set = exchange->request.is_set;
    exchange->peer = &display->peer;
    exchange->done = on_result;
    exchange->context = line;
    sicp_link_start(line->view.link, exchange);
}

void line_disown(struct line *line, void *context)
{
    if (!line->display || line->context != context)
        return;
    if (sicp_link_cancel(line->view.link, false))
        end_task(line);
    else
        sicp_link_withdraw(line->view.link);
    line->done = NULL;
    line->context = NULL;
}

void line_abort(struct display *display)
{
    struct line *line = display->line;
    if (line->display != display)
        return;
    bool set_in_flight = line->is_set && sicp_link_has_sent(line->view.link);
    sicp_link_cancel(line->view.link, true);
    if (set_in_flight)
        sicp_link_reset(line->view.link);
    end_task(line);
}
