#include "engine/display/cache.h"

#include <string.h>

void cache_forget(struct display *display, const struct sicp_command *command)
{
    sicp_forget(display->view.model, command, &display->view.values);
}

void cache_forget_live(struct display *display)
{
    const struct sicp_model *model = display->view.model;
    for (size_t i = 0; i < model->command_count; i++)
        if (!(model->commands[i].flags & SICP_LASTING))
            cache_forget(display, &model->commands[i]);
}

/* A display answers other commands in standby than when it is on, so all get a new chance. */
static void follow_power(struct display *display)
{
    display->last_power = display_value(display, SICP_POWER);
    display->news |= NEWS_POWER;
    for (size_t i = 0; i < display->view.model->command_count; i++)
        backoff_retry(&display->backoffs[i]);
    if (display->trust == TRUST_STANDBY && display_is_on(display)) {
        display_distrust_model(display);
        display_move(display, DISPLAY_CHANGED);
    }
}

void cache_note_fresh(struct display *display, const struct sicp_command *command)
{
    for (size_t i = 0; i < command->field_count; i++)
        display->core->view.ever_known[command->fields[i]] = true;
    commands_add(&display->fresh, command->number);
    if (command->fields[0] < SICP_COUNT(display->cached_at))
        display->cached_at[command->fields[0]] = core_now(display->core);

    int32_t source = display_value(display, SICP_SOURCE), before = display->last_source;
    if (source != SICP_ABSENT)
        display->last_source = source;
    if (before && display->last_source != before)
        display->news |= NEWS_SOURCE;
    if (command->number == POWER_COMMAND &&
        display_value(display, SICP_POWER) != display->last_power)
        follow_power(display);
}

void cache_put(struct display *display, const struct sicp_change *change)
{
    sicp_number_put(&display->view.values, change->id, change->instance, change->value);
    cache_note_fresh(display, sicp_command_of(display->view.model, change->id, change->instance));
}

void cache_put_report(struct display *display, const struct sicp_command *command,
                      const struct sicp_message *report)
{
    if (sicp_decode_report(display->view.model, command, report, &display->view.values))
        cache_note_fresh(display, command);
}

sicp_time cache_expire(struct display *display)
{
    sicp_time now = core_now(display->core), limit = display->view.age_limit, oldest = SICP_NEVER;
    for (size_t id = 0; id < SICP_COUNT(display->cached_at); id++) {
        if (id == SICP_SERIAL || display_value(display, id) == SICP_ABSENT)
            continue;
        sicp_time from = display->cached_at[id] + (id >= SICP_FAN ? 2 * limit : 0);
        if (now >= from + limit)
            cache_forget(display, display_command(display, id));
        else
            oldest = earlier(oldest, from);
    }
    return oldest;
}

void cache_put_text(struct display *display, size_t id, const char *text)
{
    if (!*text || !display->view.model->rows[id])
        return;
    sicp_text_put(&display->view.values, id, (const uint8_t *)text, strlen(text));
    display->core->view.ever_known[id] = true;
}

void cache_reset(struct display *display)
{
    int32_t power = display_value(display, SICP_POWER);
    sicp_values_clear(&display->view.values);
    sicp_number_put(&display->view.values, SICP_POWER, 1, power);
    memset(display->backoffs, 0, sizeof(display->backoffs));
    display->unverified = (struct commands){0};
    display->unanswered = NULL;
    display->view.settings_at = 0;
    display->news |= NEWS_MODEL;
    display_move(display, DISPLAY_CHANGED);
}

void cache_offer_actions(struct display *display)
{
    const struct sicp_model *model = display->view.model;
    for (size_t id = 0; id < sicp_setting_count(); id++)
        if (model->rows[id] && model->rows[id]->flags & SICP_ACTION)
            cache_put(display, &(struct sicp_change){(uint16_t)id, 1, SICP_IDLE});
}
