#include "engine/read/settings_poll.h"

#include "engine/common/assertion.h"
#include "engine/display/cache.h"
#include "engine/display/reading.h"
#include "engine/common/drift.h"

#define TICK_PERIOD (60 * SICP_SECOND)
/* With settings polling off, a value that a write put in the cache lasts one to two times this. */
#define UNPOLLED_AGE (60 * SICP_SECOND)
/* The settings of a display's standard are read even with settings polling off, at this period in
 * seconds. */
#define STANDARD_PERIOD 600

static bool is_for_standard_only(const struct settings_poll *poll)
{
    const struct display *display = poll->display;
    return !display->core->view.config->poll_settings && display->view.config->standard;
}

static unsigned period_of(const struct settings_poll *poll)
{
    const struct core *core = poll->display->core;
    if (!core_polls(core))
        return 0;
    return is_for_standard_only(poll) ? STANDARD_PERIOD : core->view.config->poll_settings;
}

static bool is_polled(const struct settings_poll *poll, const struct sicp_command *command)
{
    return !is_for_standard_only(poll) || drift_needs(&poll->display->view, command);
}

static bool is_setting(const struct sicp_command *command)
{
    return command->poll == SICP_POLL_SETTINGS && !(command->flags & SICP_ACTION);
}

static bool may_read(const struct settings_poll *poll)
{
    return period_of(poll) && poll->display->state == DISPLAY_UP && display_is_on(poll->display);
}

static void queue_read(struct settings_poll *poll, const struct sicp_command *command,
                       sicp_time now)
{
    if (!command->get || !may_read(poll) || !is_polled(poll, command))
        return;
    if (!commands_any(&poll->left))
        poll->start_at = now;
    commands_add(&poll->left, command->number);
}

/* Spreads the burst when thousands of displays have their settings read for the first time. Those
 * of one second begin together, to share their wake-ups. */
static sicp_time reserve_start(struct core *core, size_t commands, sicp_time now)
{
    size_t per_second = 1600 + core->view.config->display_count / 2;
    sicp_time start = later(now, core->next_settings_poll_at);
    core->next_settings_poll_at = start + (sicp_time)commands * SICP_SECOND / (sicp_time)per_second;
    return later(now, start - start % SICP_SECOND);
}

static void begin(struct settings_poll *poll, sicp_time now)
{
    struct display *display = poll->display;
    const struct sicp_model *model = display->view.model;
    size_t count = 0;
    for (size_t i = 0; i < model->command_count; i++) {
        const struct sicp_command *command = &model->commands[i];
        bool is_label = command->poll == SICP_POLL_IDENTITY && display->view.settings_at;
        if ((is_setting(command) || is_label) && is_polled(poll, command) &&
            backoff_is_due(&display->backoffs[i])) {
            queue_read(poll, command, now);
            count++;
        }
    }
    poll->start_at = reserve_start(display->core, count, now);
    poll->wanted = false;
    poll->whole = commands_any(&poll->left);
    if (!is_for_standard_only(poll))
        poll->ticked_at = now;
}

/* Forgets the settings with any of these flags (all, for 0), and reads them again. */
static void invalidate(struct settings_poll *poll, uint32_t flags, sicp_time now)
{
    struct display *display = poll->display;
    const struct sicp_model *model = display->view.model;
    poll->stale_until = display->peer.reply_owed_until;
    for (unsigned i = 0; i < model->command_count; i++) {
        const struct sicp_command *command = &model->commands[i];
        if (!is_setting(command) ||
            (flags ? !(command->flags & flags)
                   : command == display->still_valid || commands_have(&display->unverified, i)))
            continue;
        cache_forget(display, command);
        if (display->backoffs[i].ever_answered || flags)
            queue_read(poll, command, now);
    }
}

/* Forgets the settings that have not been cached since the last call that did so. A value thus
 * lasts from one and a half to three periods unless it is read again. */
static void drop_old(struct settings_poll *poll, sicp_time now)
{
    struct display *display = poll->display;
    const struct sicp_model *model = display->view.model;
    if (now < poll->aged_at + later(period_of(poll) * SICP_SECOND * 3 / 2, UNPOLLED_AGE))
        return;
    for (unsigned i = 0; i < model->command_count; i++)
        if (is_setting(&model->commands[i]) && !commands_have(&display->fresh, i))
            cache_forget(display, &model->commands[i]);
    display->fresh = (struct commands){0};
    poll->aged_at = now;
}

/* Where only a standard's settings are polled, other values that a write put in the cache must
 * still go as soon as they would with no polling at all. */
static void drop_unpolled(struct display *display, const struct sicp_command *command)
{
    if (!commands_have(&display->fresh, command->number))
        cache_forget(display, command);
    commands_remove(&display->fresh, command->number);
}

static void follow_clock(struct settings_poll *poll, sicp_time now)
{
    struct display *display = poll->display;
    const struct sicp_model *model = display->view.model;
    if (now < poll->ticked_at + TICK_PERIOD)
        return;
    poll->ticked_at = now;
    for (unsigned i = 0; i < model->command_count; i++) {
        const struct sicp_command *command = &model->commands[i];
        if (is_setting(command) && !is_polled(poll, command))
            drop_unpolled(display, command);
        if (!(command->flags & SICP_TICKS))
            continue;
        if (!may_read(poll) || !is_polled(poll, command) || commands_have(&poll->left, i))
            cache_forget(display, command);
        if (display->backoffs[i].misses == 0)
            queue_read(poll, command, now);
    }
}

static sicp_time next_due(const struct settings_poll *poll)
{
    return period_of(poll) ? core_next_due(poll->display->core, poll->phase, period_of(poll))
                           : SICP_NEVER;
}

void settings_poll_schedule(struct settings_poll *poll, double phase)
{
    poll->phase = phase;
    poll->wanted |= is_for_standard_only(poll); /* the reload may have changed the standard */
    poll->due_at = earlier(poll->due_at, next_due(poll));
}

/* A new period asks for all settings, unless such a read is still going or has only just ended. */
static void begin_period(struct settings_poll *poll, sicp_time now)
{
    sicp_time ended_at = poll->display->view.settings_at;
    poll->due_at = next_due(poll);
    if (!poll->whole && (!ended_at || ended_at < now - period_of(poll) * SICP_SECOND / 4))
        poll->wanted = true;
}

/* Nothing is read while a new source may yet take effect, since many settings are kept for each
 * input. */
static sicp_time ready_at(const struct settings_poll *poll)
{
    return later(later(poll->start_at, poll->stale_until),
                 poll->display->transition.source_shows_by);
}

sicp_time settings_poll_update(struct settings_poll *poll, unsigned news, sicp_time now)
{
    struct display *display = poll->display;
    if (news & (NEWS_MODEL | NEWS_POWER) || !may_read(poll)) {
        poll->left = (struct commands){0};
        poll->whole = false;
        poll->wanted = true;
    }
    if (news & (NEWS_SETTINGS | NEWS_SOURCE))
        invalidate(poll, news & NEWS_SETTINGS ? 0 : SICP_PER_SOURCE, now);
    if (now >= poll->due_at)
        begin_period(poll, now);
    if (poll->whole && !commands_any(&poll->left)) {
        poll->whole = false;
        display->view.settings_at = now;
    }
    if (poll->wanted && may_read(poll))
        begin(poll, now);
    if (core_polls(display->core)) {
        drop_old(poll, now);
        follow_clock(poll, now);
    }
    return commands_any(&poll->left) && now < ready_at(poll) ? ready_at(poll) : poll->due_at;
}

struct candidate settings_poll_candidate(const struct settings_poll *poll, sicp_time now)
{
    if (!commands_any(&poll->left) || poll->display->failures > 0 || now < ready_at(poll))
        return NO_CANDIDATE;
    return (struct candidate){PRIORITY_SETTINGS, poll->start_at};
}

void settings_poll_prepare(struct settings_poll *poll, struct sicp_exchange *exchange)
{
    assert(commands_any(&poll->left));
    poll->asking = &poll->display->view.model->commands[commands_first(&poll->left)];
    exchange->request = sicp_get_request(poll->asking);
}

void settings_poll_handle_result(struct settings_poll *poll, const struct sicp_result *result)
{
    /* A display that has just come on may answer NAV to all settings for a while. */
    if (result->outcome == SICP_NAV && display_is_settling(poll->display))
        poll->start_at = display_settles_at(poll->display);
    else if (reading_take_poll(poll->display, poll->asking, result))
        commands_remove(&poll->left, poll->asking->number);
}
