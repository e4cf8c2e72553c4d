#include "engine/read/sweep.h"

#include "engine/common/drift.h"

#define TICK_PERIOD (60 * SICP_SECOND)
/* With settings polling off, a value that a write has brought in lasts one to two of these. */
#define UNPOLLED_AGE (60 * SICP_SECOND)
/* Those of a standard are read even then, once in so many seconds. */
#define STANDARD_PERIOD 600

static bool is_for_standard_only(const struct sweep *sweep)
{
    const struct display *display = sweep->display;
    return !display->core->view.config->poll_settings && display->view.config->standard;
}

static unsigned period_of(const struct sweep *sweep)
{
    const struct core *core = sweep->display->core;
    if (!core_polls(core))
        return 0;
    return is_for_standard_only(sweep) ? STANDARD_PERIOD : core->view.config->poll_settings;
}

static bool is_polled(const struct sweep *sweep, const struct sicp_command *command)
{
    return !is_for_standard_only(sweep) || drift_needs(&sweep->display->view, command);
}

static bool is_setting(const struct sicp_command *command)
{
    return command->poll == SICP_POLL_SETTINGS && !(command->flags & SICP_ACTION);
}

static bool may_read(const struct sweep *sweep)
{
    return period_of(sweep) && sweep->display->state == DISPLAY_UP && display_is_on(sweep->display);
}

static void want(struct sweep *sweep, const struct sicp_command *command, sicp_time now)
{
    if (!command->get || !may_read(sweep) || !is_polled(sweep, command))
        return;
    if (!commands_any(&sweep->left))
        sweep->start_at = now;
    commands_add(&sweep->left, command->number);
}

/* Spreads the burst when thousands of displays have their settings read for the first time. */
static sicp_time reserve_start(struct core *core, size_t commands, sicp_time now)
{
    size_t per_second = 1600 + core->view.config->display_count / 2;
    sicp_time start = later(now, core->sweeps_free_at);
    core->sweeps_free_at = start + (sicp_time)commands * SICP_SECOND / (sicp_time)per_second;
    return start;
}

static void begin(struct sweep *sweep, sicp_time now)
{
    struct display *display = sweep->display;
    const struct sicp_model *model = display->view.model;
    size_t count = 0;
    for (size_t i = 0; i < model->command_count; i++) {
        const struct sicp_command *command = &model->commands[i];
        bool is_label = command->poll == SICP_POLL_IDENTITY && display->view.settings_at;
        if ((is_setting(command) || is_label) && is_polled(sweep, command) &&
            backoff_is_due(&display->backoffs[i])) {
            want(sweep, command, now);
            count++;
        }
    }
    sweep->start_at = reserve_start(display->core, count, now);
    sweep->wanted = false;
    sweep->whole = commands_any(&sweep->left);
    if (!is_for_standard_only(sweep))
        sweep->ticked_at = now;
}

/* Forgets the settings with any of these flags (all, for 0), and reads them again. */
static void doubt(struct sweep *sweep, uint32_t flags, sicp_time now)
{
    struct display *display = sweep->display;
    const struct sicp_model *model = display->view.model;
    for (unsigned i = 0; i < model->command_count; i++) {
        const struct sicp_command *command = &model->commands[i];
        if (!is_setting(command) ||
            (flags ? !(command->flags & flags)
                   : command == display->upset_by || commands_have(&display->held, i)))
            continue;
        display_forget(display, command);
        if (display->backoffs[i].proven || flags)
            want(sweep, command, now);
    }
}

/* A value lasts from one and a half to three periods unless it is read again. */
static void drop_old(struct sweep *sweep, sicp_time now)
{
    struct display *display = sweep->display;
    const struct sicp_model *model = display->view.model;
    if (now < sweep->aged_at + later(period_of(sweep) * SICP_SECOND * 3 / 2, UNPOLLED_AGE))
        return;
    for (unsigned i = 0; i < model->command_count; i++)
        if (is_setting(&model->commands[i]) && !commands_have(&display->fresh, i))
            display_forget(display, &model->commands[i]);
    display->fresh = (struct commands){0};
    sweep->aged_at = now;
}

/* What a write has brought in beside a standard lasts no longer than it would without one. */
static void drop_unpolled(struct display *display, const struct sicp_command *command)
{
    if (!commands_have(&display->fresh, command->number))
        display_forget(display, command);
    commands_remove(&display->fresh, command->number);
}

static void follow_clock(struct sweep *sweep, sicp_time now)
{
    struct display *display = sweep->display;
    const struct sicp_model *model = display->view.model;
    if (now < sweep->ticked_at + TICK_PERIOD)
        return;
    sweep->ticked_at = now;
    for (unsigned i = 0; i < model->command_count; i++) {
        const struct sicp_command *command = &model->commands[i];
        if (is_setting(command) && !is_polled(sweep, command))
            drop_unpolled(display, command);
        if (!(command->flags & SICP_TICKS))
            continue;
        if (!may_read(sweep) || !is_polled(sweep, command) || commands_have(&sweep->left, i))
            display_forget(display, command);
        if (display->backoffs[i].strikes == 0)
            want(sweep, command, now);
    }
}

static sicp_time next_turn(const struct sweep *sweep)
{
    return period_of(sweep) ? core_next_turn(sweep->display->core, sweep->phase, period_of(sweep))
                            : SICP_NEVER;
}

void sweep_schedule(struct sweep *sweep, double phase)
{
    sweep->phase = phase;
    sweep->wanted |= is_for_standard_only(sweep); /* it may have other settings now */
    sweep->due_at = earlier(sweep->due_at, next_turn(sweep));
}

/* A sweep that is still going, or has only just ended, serves for this turn. */
static void take_turn(struct sweep *sweep, sicp_time now)
{
    sicp_time ended_at = sweep->display->view.settings_at;
    sweep->due_at = next_turn(sweep);
    if (!sweep->whole && (!ended_at || ended_at < now - period_of(sweep) * SICP_SECOND / 4))
        sweep->wanted = true;
}

sicp_time sweep_tend(struct sweep *sweep, unsigned news, sicp_time now)
{
    struct display *display = sweep->display;
    if (news & (NEWS_KIND | NEWS_POWER) || !may_read(sweep)) {
        sweep->left = (struct commands){0};
        sweep->whole = false;
        sweep->wanted = true;
    }
    if (news & (NEWS_UPSET | NEWS_SOURCE))
        doubt(sweep, news & NEWS_UPSET ? 0 : SICP_PER_SOURCE, now);
    if (now >= sweep->due_at)
        take_turn(sweep, now);
    if (sweep->whole && !commands_any(&sweep->left)) {
        sweep->whole = false;
        display->view.settings_at = now;
    }
    if (sweep->wanted && may_read(sweep))
        begin(sweep, now);
    if (core_polls(display->core)) {
        drop_old(sweep, now);
        follow_clock(sweep, now);
    }
    sicp_time start_at = later(sweep->start_at, display->input_unsure_until);
    return commands_any(&sweep->left) && now < start_at ? start_at : sweep->due_at;
}

/* Nothing is read while it could be another input's. */
struct bid sweep_bid(const struct sweep *sweep, sicp_time now)
{
    const struct display *display = sweep->display;
    if (!commands_any(&sweep->left) || display->failures > 0 || now < sweep->start_at ||
        now < display->input_unsure_until)
        return NO_BID;
    return (struct bid){DUTY_SETTINGS, sweep->start_at};
}

void sweep_ask(struct sweep *sweep, struct sicp_exchange *exchange)
{
    sweep->asking = &sweep->display->view.model->commands[commands_first(&sweep->left)];
    exchange->request = sicp_get_request(sweep->asking);
}

void sweep_take(struct sweep *sweep, const struct sicp_result *result)
{
    if (display_take_poll(sweep->display, sweep->asking, result))
        commands_remove(&sweep->left, sweep->asking->number);
}
