/* The slow class: a display's settings, read in idle time, and dropped when they grow old. */
#include "agent/fleet/display.h"

#define TICK_PERIOD (60 * SICP_SECOND)
/* With settings polling off, a value that a write has brought in is kept for one to two of these.
 */
#define UNPOLLED_AGE (60 * SICP_SECOND)

static unsigned period_of(const struct display *display)
{
    return display->line->fleet->config->poll_settings;
}

static bool is_setting(const struct sicp_command *command)
{
    return command->poll == SICP_POLL_SETTINGS && !(command->flags & SICP_ACTION);
}

static bool may_read(const struct display *display)
{
    return period_of(display) && display->poll.complete && !display->poll.detecting &&
           poll_is_awake(display);
}

static void ask(struct display *display, const struct sicp_command *command)
{
    struct poll *poll = &display->poll;
    if (!command->get || !may_read(display))
        return;
    command_set_add(&poll->sweep, command->number);
    if (!poll->sweeping)
        TAILQ_INSERT_TAIL(&display->line->sweeps, display, poll.sweep_entry);
    poll->sweeping = true;
}

static void leave_queue(struct display *display)
{
    struct poll *poll = &display->poll;
    if (poll->sweeping)
        TAILQ_REMOVE(&display->line->sweeps, display, poll.sweep_entry);
    poll->sweeping = poll->sweep_whole = false;
    poll->sweep = (command_set){0};
}

void sweep_stop(struct display *display)
{
    line_disown(display->line, &display->poll.sweep);
    display->poll.sweep_wanted |= display->poll.sweeping;
    leave_queue(display);
}

static void begin_sweep(struct display *display)
{
    const struct sicp_model *model = display->view.model;
    struct poll *poll = &display->poll;
    poll->sweep_wanted = !may_read(display) || poll->sweep_whole;
    if (poll->sweep_wanted)
        return;
    for (size_t i = 0; i < model->command_count; i++) {
        const struct sicp_command *command = &model->commands[i];
        bool is_label = command->poll == SICP_POLL_IDENTITY && display->view.settings_at;
        if ((is_setting(command) || is_label) && backoff_is_due(&poll->backoffs[i]))
            ask(display, command);
    }
    poll->sweep_whole = poll->sweeping;
    poll->ticked_at = sicp_now();
}

void sweep_again(struct display *display, uint32_t flags, const struct sicp_command *spared)
{
    const struct sicp_model *model = display->view.model;
    for (size_t i = 0; i < model->command_count; i++) {
        const struct sicp_command *command = &model->commands[i];
        struct backoff *backoff = &display->poll.backoffs[i];
        if (!is_setting(command) || command == spared || (flags && !(command->flags & flags)) ||
            command_set_has(&display->held, command->number))
            continue;
        display_forget(display, command);
        if (backoff->proven || flags)
            ask(display, command);
    }
}

/* A value lasts from one and a half to three periods unless it is read again. */
static void drop_old(struct display *display, sicp_time now)
{
    const struct sicp_model *model = display->view.model;
    struct poll *poll = &display->poll;
    sicp_time age = period_of(display) * SICP_SECOND * 3 / 2;
    if (now < poll->aged_at + (age > UNPOLLED_AGE ? age : UNPOLLED_AGE))
        return;
    for (unsigned i = 0; i < model->command_count; i++)
        if (is_setting(&model->commands[i]) && !command_set_has(&poll->fresh, i))
            display_forget(display, &model->commands[i]);
    poll->fresh = (command_set){0};
    poll->aged_at = now;
}

static void follow_clock(struct display *display, sicp_time now)
{
    const struct sicp_model *model = display->view.model;
    struct poll *poll = &display->poll;
    if (now < poll->ticked_at + TICK_PERIOD)
        return;
    poll->ticked_at = now;
    for (unsigned i = 0; i < model->command_count; i++) {
        const struct sicp_command *command = &model->commands[i];
        if (!(command->flags & SICP_TICKS))
            continue;
        if (!may_read(display) || command_set_has(&poll->sweep, i))
            display_forget(display, command);
        if (poll->backoffs[i].strikes == 0)
            ask(display, command);
    }
}

void sweep_after_round(struct display *display)
{
    sicp_time now = sicp_now();
    drop_old(display, now);
    if (display->poll.sweep_wanted)
        begin_sweep(display);
    follow_clock(display, now);
}

static void sweep_done(struct display *display, void *context, const struct sicp_result *result)
{
    const struct sicp_command *command = display->poll.asking;
    if (result->outcome > SICP_NAV) {
        poll_suspect(display, command, result);
        return;
    }
    display->failures = 0;
    command_set_remove(context, command->number);
    poll_take(display, command, result->outcome, &result->report);
}

void poll_sweep_step(struct display *display)
{
    struct poll *poll = &display->poll;
    int number = command_set_first(&poll->sweep);
    if (number < 0) {
        if (poll->sweep_whole)
            display->view.settings_at = sicp_now();
        leave_queue(display);
        return;
    }
    poll->asking = &display->view.model->commands[number];
    line_exchange(display, &(struct sicp_exchange){.request = sicp_get_request(poll->asking)},
                  sweep_done, &poll->sweep);
}

void sweep_schedule(struct display *display)
{
    if (period_of(display)) {
        sicp_timer_at(&display->poll.sweep_timer, poll_next_turn(display, period_of(display)));
        return;
    }
    event_del(&display->poll.sweep_timer);
    sweep_stop(display);
}

static void on_timer(evutil_socket_t fd, short what, void *argument)
{
    (void)fd, (void)what;
    struct display *display = argument;
    struct fleet *fleet = display->line->fleet;
    pthread_mutex_lock(&fleet->lock);
    sweep_schedule(display);
    /* A sweep that is still going, or has only just ended, serves for this turn. */
    sicp_time recent = sicp_now() - period_of(display) * SICP_SECOND / 4;
    if (!display->poll.sweep_whole &&
        (!display->view.settings_at || display->view.settings_at < recent))
        begin_sweep(display);
    line_kick(display->line);
    pthread_mutex_unlock(&fleet->lock);
}

void sweep_init(struct display *display)
{
    event_assign(&display->poll.sweep_timer, display->line->fleet->base, -1, 0, on_timer, display);
}
