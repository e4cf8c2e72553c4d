/* When a display is probed or has its round, and what makes that start over. */
#include "agent/fleet/poll.h"

#include "agent/fleet/display.h"

#include <string.h>

/* How often a lost display is tried: alone on its link, and at the most on a shared one. */
#define RETRY_ALONE (5 * SICP_SECOND)
#define RETRY_SHARED_MAX (45 * SICP_SECOND)
#define RETRY_PER_LOST (2 * SICP_SECOND)
#define SETTLING_TIME (15 * SICP_SECOND)

void poll_move_to(struct display *display, struct display_queue *queue)
{
    struct poll *poll = &display->poll;
    if (poll->queue)
        TAILQ_REMOVE(poll->queue, display, poll.entry);
    poll->queue = queue;
    if (queue)
        TAILQ_INSERT_TAIL(queue, display, poll.entry);
}

void poll_move_to_head(struct display *display)
{
    poll_move_to(display, NULL);
    display->poll.queue = &display->line->health;
    TAILQ_INSERT_HEAD(display->poll.queue, display, poll.entry);
}

sicp_time poll_next_turn(const struct display *display, unsigned period)
{
    sicp_time length = period * SICP_SECOND, now = sicp_now();
    sicp_time first =
        display->line->fleet->epoch + (sicp_time)(display->poll.phase * (double)length);
    /* The timer's clock is coarser than ours, and may ring a few milliseconds early. */
    return first + ((now + length / 16 - first + length) / length) * length;
}

static void set_timer(struct display *display, sicp_time when)
{
    display->poll.due_at = when;
    sicp_timer_at(&display->poll.timer, when);
}

void poll_await_turn(struct display *display)
{
    set_timer(display, poll_next_turn(display, display->line->fleet->config->poll_health));
}

static void await_retry(struct display *display)
{
    const struct line *line = display->line;
    sicp_time period = line->fleet->config->poll_health * SICP_SECOND;
    sicp_time wait = period < RETRY_ALONE ? period : RETRY_ALONE;
    if (line->lost_count < line->view.display_count)
        wait += RETRY_PER_LOST * (sicp_time)line->lost_count;
    display->poll.probed_at = sicp_now();
    set_timer(display,
              display->poll.probed_at + (wait < RETRY_SHARED_MAX ? wait : RETRY_SHARED_MAX));
}

bool poll_is_awake(const struct display *display)
{
    return display_value(display, SICP_POWER) == SICP_POWER_ON;
}

void poll_soon(struct display *display)
{
    if (display->answering && !display->boot && !display->poll.detecting)
        round_begin(display);
}

static void on_timer(evutil_socket_t fd, short what, void *argument)
{
    (void)fd, (void)what;
    struct display *display = argument;
    struct poll *poll = &display->poll;
    struct fleet *fleet = display->line->fleet;
    pthread_mutex_lock(&fleet->lock);
    poll_await_turn(display);
    if ((!poll->queue || !(poll->detecting || poll->round_whole)) && !display->boot) {
        bool doubtful =
            !poll->detect.certain && poll_is_awake(display) && sicp_now() > poll->redetect_at;
        if (!display->answering || doubtful)
            probe_begin(display);
        else
            round_begin(display);
        line_kick(display->line);
    }
    pthread_mutex_unlock(&fleet->lock);
}

void poll_init(struct display *display)
{
    display->poll.suspect = -1;
    event_assign(&display->poll.timer, display->line->fleet->base, -1, 0, on_timer, display);
    sweep_init(display);
}

void poll_end(struct display *display)
{
    poll_suspend(display);
    event_del(&display->poll.timer);
    event_del(&display->poll.sweep_timer);
}

void poll_schedule(struct display *display, double phase, sicp_time delay)
{
    struct poll *poll = &display->poll;
    poll->phase = phase;
    if (!poll->due_at)
        set_timer(display, sicp_now() + delay);
    else if (display->answering &&
             poll_next_turn(display, display->line->fleet->config->poll_health) < poll->due_at)
        poll_await_turn(display);
    sweep_schedule(display);
}

void poll_suspend(struct display *display)
{
    struct poll *poll = &display->poll;
    line_disown(display->line, poll);
    poll_move_to(display, NULL);
    poll->detecting = poll->complete = false;
    poll->round = (command_set){0};
    poll->suspect = -1;
    sweep_stop(display);
}

void poll_resume(struct display *display, bool redetect)
{
    poll_power_changed(display);
    if (redetect || !display->answering)
        probe_begin(display);
    else
        poll_soon(display);
}

void poll_unlearn(struct display *display)
{
    memset(display->poll.backoffs, 0, sizeof(display->poll.backoffs));
    display->poll.sweep_wanted = true;
}

void poll_start_afresh(struct display *display)
{
    poll_suspend(display);
    poll_unlearn(display);
    display->poll.afresh = true;
    probe_begin(display);
}

/* What a display answers differs between on and standby, so each is learned anew. */
void poll_power_changed(struct display *display)
{
    struct poll *poll = &display->poll;
    for (size_t i = 0; i < display->view.model->command_count; i++)
        backoff_retry(&poll->backoffs[i]);
    sweep_stop(display);
    poll->sweep_wanted = true;
    if (poll_is_awake(display) && display->told.power && display->told.power != SICP_POWER_ON)
        display->settled_at = sicp_now() + SETTLING_TIME;
    if (poll_is_awake(display) && !poll->detect.on && !poll->detect.certain && display->answering &&
        !display->boot && !poll->detecting)
        probe_begin(display);
    else if (poll->queue && !poll->detecting)
        round_fill(display);
}

void poll_source_changed(struct display *display)
{
    sweep_again(display, SICP_PER_SOURCE, NULL);
}

static void lose(struct display *display)
{
    poll_suspend(display);
    await_retry(display);
}

/* A link that will not open is down for all its displays, and they need not each find that out. */
bool poll_fail(struct display *display, const struct sicp_result *result)
{
    const struct line *line = display->line;
    for (size_t i = 0; result->outcome == SICP_DOWN && i < line->view.display_count; i++) {
        struct display *other = line->displays[i];
        if (other != display && !other->lost && !other->boot && display_fail(other, result))
            lose(other);
    }
    if (!display_fail(display, result))
        return false;
    lose(display);
    return true;
}

void poll_step(struct display *display)
{
    if (display->poll.detecting)
        probe_step(display);
    else
        round_step(display);
}
