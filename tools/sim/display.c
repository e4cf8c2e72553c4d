/* How a display's state changes: by a Set and what follows from it, by hand, and with time. */
#include <string.h>
#include <time.h>

#include "protocol/value.h"
#include "tools/sim/sim.h"

#define HOUR (3600 * SICP_SECOND)
#define HOURS_WRAP 65536
#define TM_FIRST_YEAR 1900

static int32_t number(const struct sim_display *display, size_t id)
{
    return sicp_number(&display->state.values, id, 1);
}

static void put(struct sim_display *display, size_t id, int32_t value)
{
    sicp_number_put(&display->state.values, id, 1, value);
}

/* The value of a setting that code has no number for; absent if the display lacks it. */
static int32_t named(const struct sim_display *display, const char *name)
{
    return number(display, sicp_setting_find(name)->id);
}

static void boot(struct sim_display *display)
{
    int takes = display->state.modes.boot;
    display->powered_at = sicp_now();
    display->booted_at = takes ? display->powered_at + takes * SICP_MS : 0;
    display->next_hour = display->powered_at + HOUR;
    if (takes)
        sim_log_note(display->link, display, "boot", NULL);
}

static void finish_change(struct sim_display *display, const struct sicp_values *before,
                          const char *cause)
{
    sim_log_values(display, before, cause);
    if (sim_is_on(&display->state) && sicp_number(before, SICP_POWER, 1) != SICP_POWER_ON)
        boot(display);
}

static void change(struct sim_display *display, size_t id, int32_t value, const char *cause)
{
    struct sicp_values before = display->state.values;
    if (id == SICP_SOURCE)
        sim_state_select(&display->state, value);
    else
        put(display, id, value);
    finish_change(display, &before, cause);
}

static void add(struct sim_display *display, const char *name, int32_t amount)
{
    size_t id = sicp_setting_find(name)->id;
    int32_t value = number(display, id);
    if (value != SICP_ABSENT && sicp_value_allowed(display->state.model, id, value + amount))
        put(display, id, value + amount);
}

static void toggle(struct sim_display *display, const char *name)
{
    add(display, name, named(display, name) == 1 ? 1 : -1);
}

static void step(struct sim_display *display, const char *target, const char *label)
{
    add(display, target, strcmp(label, "up") == 0 ? 1 : -1);
}

static void press(struct sim_display *display, const char *target, const char *key)
{
    if (strcmp(key, "power") == 0)
        toggle(display, "power-state");
    else if (strcmp(key, "volumeUp") == 0 || strcmp(key, "volumeDown") == 0)
        add(display, target, strcmp(key, "volumeUp") == 0 ? 1 : -1);
}

static void restart(struct sim_display *display, const char *target, const char *label)
{
    (void)target;
    (void)label;
    boot(display);
}

static void factory_reset(struct sim_display *display, const char *target, const char *label)
{
    (void)target;
    (void)label;
    sim_state_reset(&display->state);
}

static void take_id(struct sim_display *display, const char *source, const char *label)
{
    (void)label;
    sim_state_address(&display->state, (uint8_t)named(display, source), display->state.group);
}

static void take_group(struct sim_display *display, const char *source, const char *label)
{
    (void)label;
    sim_state_address(&display->state, display->state.id, (uint8_t)named(display, source));
}

/* What a Set does besides being stored. `label` names the value that it carried. */
static const struct effect {
    const char *setting;
    void (*run)(struct sim_display *display, const char *other, const char *label);
    const char *other;
} effects[] = {
    {"volume-step", step, "volume"},
    {"audio-out-step", step, "audio-out-volume"},
    {"channel-step", step, "channel"},
    {"remote-key", press, "volume"},
    {"restart", restart, NULL},
    {"firmware-upgrade", restart, NULL},
    {"factory-reset", factory_reset, NULL},
    {"monitor-id", take_id, "monitor-id"},
    {"group-id", take_group, "group-id"},
    {"any-tile-monitor-id", take_id, "any-tile-monitor-id"},
    {"any-tile-group-id", take_group, "any-tile-group-id"},
};

static void run_effect(struct sim_display *display, const struct sicp_command *command, size_t id)
{
    int32_t value = number(display, id);
    if (value == SICP_ABSENT)
        return;
    if (command->flags & SICP_ACTION)
        put(display, id, SICP_ABSENT);
    for (size_t i = 0; i < SICP_COUNT(effects); i++)
        if (strcmp(effects[i].setting, sicp_setting(id)->name) == 0)
            effects[i].run(display, effects[i].other, sicp_value_label(id, value));
}

/* The Set has stored the new source, which is yet to be switched to. */
static void switch_source(struct sim_display *display, const struct sicp_values *before)
{
    int delay = display->state.modes.source_delay;
    display->next_source = number(display, SICP_SOURCE);
    display->source_due = delay ? sicp_now() + delay * SICP_MS : 0;
    put(display, SICP_SOURCE, sicp_number(before, SICP_SOURCE, 1));
    if (!delay)
        sim_state_select(&display->state, display->next_source);
}

static void put_named(struct sim_display *display, const char *name, int32_t value)
{
    put(display, sicp_setting_find(name)->id, value);
}

static void next_day(struct sim_display *display)
{
    int32_t day = named(display, "date-day"), month = named(display, "date-month"),
            year = named(display, "date-year");
    if (day == SICP_ABSENT || month == SICP_ABSENT || year == SICP_ABSENT)
        return;
    struct tm date = {.tm_mday = day + 1, .tm_mon = month - 1, .tm_year = year - TM_FIRST_YEAR};
    timegm(&date);
    put_named(display, "date-day", date.tm_mday);
    put_named(display, "date-month", date.tm_mon + 1);
    put_named(display, "date-year", date.tm_year + TM_FIRST_YEAR);
}

static void next_minute(struct sim_display *display)
{
    struct sicp_values before = display->state.values;
    int32_t hour = named(display, "clock-hour"), minute = named(display, "clock-minute");
    if (hour == SICP_ABSENT || minute == SICP_ABSENT)
        return;
    int32_t minutes = (hour * 60 + minute + 1) % (24 * 60);
    put_named(display, "clock-hour", minutes / 60);
    put_named(display, "clock-minute", minutes % 60);
    if (minutes == 0)
        next_day(display);
    finish_change(display, &before, "time");
}

static void apply_queue(struct sim_state *state, const struct sicp_command *last)
{
    for (unsigned i = 0; i < SICP_NETWORK_ITEMS; i++) {
        const struct sicp_command *command = sicp_network_command(state->model, i);
        if (command != last && state->queued[i].length)
            sicp_decode_set(state->model, command, &state->queued[i], &state->values);
        state->queued[i].length = 0;
    }
}

bool sim_display_obey(struct sim_display *display, const struct sicp_command *command,
                      const struct sicp_message *set)
{
    struct sim_state *state = &display->state;
    struct sicp_values before = state->values;
    if (!sicp_decode_set(state->model, command, set, &state->values))
        return false;
    if (command->flags & SICP_ITEMIZED && !sicp_network_applies(set)) {
        state->values = before;
        state->queued[command->selector - 1] = *set;
        return true;
    }
    if (command->flags & SICP_ITEMIZED)
        apply_queue(state, command);
    sim_log_set(display, command, &state->values);
    if (command->fields[0] == SICP_SOURCE)
        switch_source(display, &before);
    for (size_t i = 0; i < command->field_count; i++)
        run_effect(display, command, command->fields[i]);
    finish_change(display, &before, command->flags & SICP_ACTION ? "action" : "set");
    if (state->modes.clock_ticks && command->flags & SICP_TICKS)
        next_minute(display);
    return true;
}

void sim_display_settle(struct sim_display *display, sicp_time now)
{
    if (display->source_due && now >= display->source_due) {
        display->source_due = 0;
        change(display, SICP_SOURCE, display->next_source, "set");
    }
    for (; now >= display->next_hour; display->next_hour += HOUR)
        if (sim_is_on(&display->state) && number(display, SICP_HOURS) != SICP_ABSENT)
            change(display, SICP_HOURS, (number(display, SICP_HOURS) + 1) % HOURS_WRAP, "time");
}

void sim_display_switch_on(struct sim_display *display, const char *cause)
{
    change(display, SICP_POWER, SICP_POWER_ON, cause);
}

void sim_display_start(struct sim_display *display)
{
    display->next_hour = sicp_now() + HOUR;
    sim_log_values(display, NULL, "start");
}

void sim_display_adopt(struct sim_display *display, const struct sim_state *state)
{
    struct sicp_values before = display->state.values;
    if (number(display, SICP_SOURCE) != sicp_number(&state->values, SICP_SOURCE, 1) ||
        display->state.model != state->model)
        display->source_due = 0;
    const struct sicp_model *was = display->state.model;
    display->state = *state;
    sim_log_remodel(display, &before, was);
    if (state->modes.boot == 0)
        display->booted_at = 0;
    if (state->modes.min_gap == 0)
        display->next_command = 0;
    finish_change(display, &before, "control");
}
