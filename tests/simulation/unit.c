#include "tests/simulation/unit.h"

#include "protocol/value.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

#define GROUP_OFF 255
#define CLAIM_MAX (30 * SICP_SECOND)

static const int32_t inputs[] = {VGA, DISPLAY_PORT, HDMI_1, DVI};

enum sicp_framing unit_framing(const struct unit *unit)
{
    if (unit->dialect >= SICP_PM_43)
        return SICP_A6;
    return unit->group && unit->dialect != SICP_1_6 ? SICP_GROUP : SICP_PLAIN;
}

struct words unit_serial_code(unsigned serial_number)
{
    struct words words = {""};
    sicp_append(words.text, sizeof(words.text), "SIM%011u", serial_number);
    return words;
}

bool unit_sleeps(const struct unit *unit)
{
    return unit->habits.standby >= STANDBY_DEAF_TO_GETS && !unit_is_on(unit) &&
           !unit->network_woken;
}

bool unit_has(const struct unit *unit, size_t id)
{
    if (sicp_setting(id)->is_text && !*sicp_text(&unit->values, id))
        return false;
    return unit->model->rows[id] && !(id == SICP_FAN && unit->habits.lacks_fan) &&
           !(id == SICP_TEMPERATURE && unit->habits.sensors == NO_SENSOR);
}

bool unit_keeps_per_input(const struct unit *unit, size_t id)
{
    const struct sicp_row *row = unit->model->rows[id];
    return unit->habits.per_input && row && row->flags & SICP_PER_SOURCE;
}

int32_t unit_value_on(const struct unit *unit, int32_t input, size_t id, unsigned instance)
{
    if (!unit_keeps_per_input(unit, id) || input == unit_value(unit, SICP_SOURCE))
        return sicp_number(&unit->values, id, instance);
    size_t place = 0;
    for (size_t other = 0; other < id; other++)
        place += unit_keeps_per_input(unit, other);
    return unit->per_input[input % INPUTS_MAX][place];
}

static bool is_on_record(const struct unit *unit, struct sicp_change change, sicp_time since,
                         bool claims)
{
    if (sicp_number(&unit->values, change.id, change.instance) == change.value)
        return true;
    for (size_t i = unit->past_count; i-- > 0 && unit->pasts[i].noted_at + CLAIM_MAX >= since;) {
        const struct past *past = &unit->pasts[i];
        if (past->change.id == change.id && past->change.instance == change.instance &&
            past->change.value == change.value && past->until >= since &&
            (claims || !past->claimed))
            return true;
    }
    return false;
}

bool unit_had(const struct unit *unit, struct sicp_change change, sicp_time since)
{
    return is_on_record(unit, change, since, false);
}

bool unit_had_or_claimed(const struct unit *unit, struct sicp_change change, sicp_time since)
{
    return is_on_record(unit, change, since, true);
}

static void record(struct unit *unit, struct sicp_change change, sicp_time until, bool claimed)
{
    sicp_time now = stage_now(unit->stage);
    assert(until <= now + CLAIM_MAX);
    unit->pasts = sicp_grow(unit->pasts, unit->past_count, sizeof(*unit->pasts));
    unit->pasts[unit->past_count++] = (struct past){change, now, until, claimed};
}

void unit_claim(struct unit *unit, struct sicp_change change, sicp_time until)
{
    record(unit, change, until, true);
}

static void store(struct unit *unit, size_t id, unsigned instance, int32_t value)
{
    struct sicp_change old = {(uint16_t)id, (uint8_t)instance,
                              sicp_number(&unit->values, id, instance)};
    if (old.value == value)
        return;
    record(unit, old, stage_now(unit->stage), false);
    sicp_number_put(&unit->values, id, instance, value);
}

static void change_picture(struct unit *unit, int32_t from, int32_t to)
{
    size_t place = 0;
    unit->input_at = stage_now(unit->stage);
    for (size_t id = 0; id < sicp_setting_count(); id++) {
        if (!unit_keeps_per_input(unit, id))
            continue;
        unit->per_input[from % INPUTS_MAX][place] = unit_value(unit, id);
        store(unit, id, 1, unit->per_input[to % INPUTS_MAX][place++]);
    }
}

static void boot(struct unit *unit)
{
    unit->switched_at = stage_now(unit->stage);
    unit->booted_at = unit->switched_at + (unit_is_on(unit) ? unit->habits.boot : 0);
    unit->network_woken = false;
    unit->labels_refused = 0;
}

void unit_put(struct unit *unit, struct sicp_change change)
{
    int32_t old = sicp_number(&unit->values, change.id, change.instance);
    if (old == change.value)
        return;
    TRACE(unit->stage, unit->wire, "d%u now has %s", unit->index, words_of_change(change).text);
    store(unit, change.id, change.instance, change.value);
    if (change.id == SICP_POWER)
        boot(unit);
    else if (change.id == SICP_SOURCE)
        change_picture(unit, old, change.value);
    else if (change.id == SICP_MONITOR_ID)
        unit->id = (uint8_t)change.value;
}

void unit_touch(struct unit *unit, size_t id, int32_t value)
{
    if (unit->model->rows[id]->set)
        unit->touched_at = stage_now(unit->stage);
    if (id == SICP_SOURCE)
        unit->coming_source = 0;
    unit_put(unit, (struct sicp_change){(uint16_t)id, 1, value});
}

static void show_source(void *context)
{
    struct unit *unit = context;
    if (unit->coming_source)
        unit_put(unit, (struct sicp_change){SICP_SOURCE, 1, unit->coming_source});
    unit->coming_source = 0;
}

static void act(struct unit *unit, struct sicp_change change)
{
    TRACE(unit->stage, unit->wire, "d%u does %s", unit->index, words_of_change(change).text);
    if (unit->model->rows[change.id]->flags & SICP_REBOOTS)
        boot(unit);
    if (change.id != setting_named("volume-step"))
        return;
    uint16_t volume = setting_named("volume");
    int32_t next = unit_value(unit, volume) + (change.value == SICP_EXECUTE ? -1 : 1);
    if (sicp_value_allowed(unit->model, volume, next))
        unit_put(unit, (struct sicp_change){volume, 1, next});
}

void unit_obey(struct unit *unit, struct sicp_change change)
{
    struct stage *stage = unit->stage;
    uint32_t flags = unit->model->rows[change.id]->flags;
    if (flags & SICP_ACTION) {
        act(unit, change);
    } else if (change.id == SICP_SOURCE && unit->habits.source_delay) {
        unit->coming_source = change.value;
        agenda_set(&stage->agenda, &unit->source_task,
                   stage_now(stage) + unit->habits.source_delay);
    } else {
        unit_put(unit, change);
    }
    /* The worst moment for a clock to tick is between its Set and the read-back. */
    if (flags & SICP_TICKS)
        agenda_set(&stage->agenda, &unit->clock_task, stage_now(stage) + SICP_MS);
}

static void tick(void *context)
{
    struct unit *unit = context;
    uint16_t minute = setting_named("clock-minute"), hour = setting_named("clock-hour");
    store(unit, minute, 1, (unit_value(unit, minute) + 1) % 60);
    if (unit_value(unit, minute) == 0)
        store(unit, hour, 1, (unit_value(unit, hour) + 1) % 24);
}

void unit_wake(struct unit *unit)
{
    if (unit_is_on(unit) || unit->trouble.mute)
        return;
    if (unit->habits.wakes_network_only)
        unit->network_woken = true;
    else
        unit_put(unit, (struct sicp_change){SICP_POWER, 1, SICP_POWER_ON});
}

void unit_suffer(struct unit *unit, struct trouble trouble)
{
    TRACE(unit->stage, unit->wire, "d%u trouble: %s", unit->index,
          trouble.name ? trouble.name : "over");
    bool muddles =
        trouble.late_percent || trouble.repeat_percent || trouble.junk_percent || trouble.holds_ack;
    if (muddles || unit->orderly_since == SICP_NEVER)
        unit->orderly_since = muddles ? SICP_NEVER : stage_now(unit->stage);
    unit->trouble = trouble;
    unit->calm_since = trouble.name ? SICP_NEVER : stage_now(unit->stage);
}

int32_t unit_any_value(const struct unit *unit, size_t id)
{
    struct chance *chance = &unit->stage->chance;
    const struct sicp_row *row = unit->model->rows[id];
    int32_t step = row->step ? row->step : 1;
    if (id == SICP_SOURCE)
        return inputs[chance_below(chance, SICP_COUNT(inputs) - (unit->dialect == SICP_BDM))];
    if (row->max > row->min)
        return chance_between(chance, row->min / step, row->max / step) * step;
    size_t start = chance_below(chance, row->labels.count);
    for (size_t i = 0; i < row->labels.count; i++) {
        int32_t value = row->labels.items[(start + i) % row->labels.count].value;
        if (sicp_value_allowed(unit->model, id, value))
            return value;
    }
    return row->labels.count ? row->labels.items[0].value : SICP_ABSENT;
}

static int32_t first_value(const struct unit *unit, size_t id, unsigned instance)
{
    const struct sicp_command *command = sicp_command_of(unit->model, id, instance);
    if (!command)
        return SICP_ABSENT;
    if (command->flags & SICP_ACTION)
        return SICP_IDLE;
    if (command->flags & SICP_ORDERED)
        return id == command->fields[0] ? 0 : id == command->fields[1] ? 60 : 30;
    switch (id) {
    case SICP_POWER:
        return SICP_POWER_ON;
    case SICP_SIGNAL:
        return SICP_SIGNAL_PRESENT;
    case SICP_SOURCE:
        return HDMI_1;
    case SICP_TEMPERATURE:
        return 30 + (int32_t)unit->serial_number % 20;
    case SICP_BACKLIGHT:
        return SICP_ON;
    case SICP_AV_MUTE:
    case SICP_FREEZE:
    case SICP_TEST_PATTERN:
        return SICP_OFF;
    case SICP_HOURS:
        return 1000 + (int32_t)unit->serial_number;
    case SICP_GROUP_ID:
        return unit->group ? unit->group : GROUP_OFF;
    case SICP_MONITOR_ID:
        return unit->id;
    default:
        return unit_any_value(unit, id);
    }
}

static void fill_numbers(struct unit *unit)
{
    for (size_t id = 0; id < sicp_setting_count(); id++)
        for (unsigned n = 1; !sicp_setting(id)->is_text && n <= sicp_setting(id)->count; n++)
            store(unit, id, n, first_value(unit, id, n));
    /* Fields that share a byte may not take every pair of values. */
    for (size_t i = 0; i < unit->model->command_count; i++) {
        const struct sicp_command *command = &unit->model->commands[i];
        if (!command->get || command->poll != SICP_POLL_SETTINGS)
            continue;
        struct sicp_message report = sicp_encode_report(unit->model, command, &unit->values);
        sicp_decode_report(unit->model, command, &report, &unit->values);
    }
}

static void fill_inputs(struct unit *unit)
{
    size_t place = 0;
    for (size_t id = 0; id < sicp_setting_count(); id++) {
        if (!unit_keeps_per_input(unit, id))
            continue;
        assert(place < PER_INPUT_MAX);
        for (size_t input = 0; input < INPUTS_MAX; input++)
            unit->per_input[input][place] = unit_any_value(unit, id);
        place++;
    }
}

/* Settings that are read by the same Get have the same text. */
static void put_text(struct unit *unit, size_t id, const char *text)
{
    const struct sicp_command *command = sicp_command_of(unit->model, id, 1);
    for (size_t i = 0; command && i < command->field_count; i++)
        sicp_text_put(&unit->values, command->fields[i], (const uint8_t *)text, strlen(text));
}

static void fill_texts(struct unit *unit)
{
    struct sicp_labels own =
        labels_given(unit->dialect, unit->habits.build, unit->habits.labelling);
    memset(unit->values.texts, 0, sizeof(unit->values.texts));
    put_text(unit, SICP_FIRMWARE, "FB02.07");
    put_text(unit, setting_named("build-date"), "2024/10/09");
    put_text(unit, setting_named("android-firmware"), "FB11.30");
    put_text(unit, SICP_SERIAL, unit_serial_code(unit->serial_number).text);
    put_text(unit, SICP_VERSION, own.version);
    put_text(unit, SICP_MODEL, own.model);
    put_text(unit, SICP_PLATFORM, own.platform);
    put_text(unit, SICP_PLATFORM_VERSION, own.platform_version);
}

static void trace_habits(const struct unit *unit)
{
    static const char *const standbys[] = {"answers", "NAV", "deaf to Gets", "silent", "offline"};
    static const char *const refusals[] = {"NACK", "NACK", "NAV", "silence"};
    static const char *const sensors[] = {"one", "one and an unused", "two", "none"};
    const struct habits *habits = &unit->habits;
    stage_print(unit->stage, "d%u speaks %u; build %d, labelling %d", unit->index,
                unit->model->profile.version, habits->build, habits->labelling);
    stage_print(unit->stage,
                "d%u habits: reply %.3f s, boot %.1f s%s, source %.1f s; standby %s; unsupported "
                "%s; sensors %s; repeats %u in 1000%s%s%s%s",
                unit->index, seconds(habits->delay), seconds(habits->boot),
                habits->boots_silently ? " silent" : "", seconds(habits->source_delay),
                standbys[habits->standby], refusals[habits->unsupported], sensors[habits->sensors],
                habits->repeats_per_mille,
                habits->wedges_in_boot || habits->wedges_on_overlap ? "; wedges" : "",
                habits->quiet_power_on ? "; no ACK for power on" : "",
                habits->loses_early_source ? "; loses an early source" : "",
                habits->second_off == SECOND_OFF_WAKES ? "; a second off wakes it" : "");
}

void unit_make(struct unit *unit, enum sicp_dialect dialect)
{
    struct stage *stage = unit->stage;
    if (!unit->model) {
        sicp_values_clear(&unit->values);
        unit->source_task = (struct task){.run = show_source, .context = unit};
        unit->clock_task = (struct task){.run = tick, .context = unit};
    }
    agenda_set(&stage->agenda, &unit->clock_task, SICP_NEVER);
    struct sicp_profile profile = labels_true_profile(dialect, unit->habits.build);
    unit->dialect = dialect;
    unit->model = sicp_model_get(&stage->models, &profile);
    unit->serial_number = ++stage->units_made;
    unit->made_at = unit->touched_at = unit->switched_at = unit->booted_at = stage_now(stage);
    unit->coming_source = 0;
    unit->labels_refused = 0;
    unit->has_replied = unit->network_woken = false;
    fill_numbers(unit);
    fill_inputs(unit);
    fill_texts(unit);
    TRACE(stage, unit->wire, "d%u is a new %s with id %u, %s", unit->index,
          sicp_dialect_name(dialect), unit->id, sicp_text(&unit->values, SICP_SERIAL));
    if (stage_traces(stage, unit->wire))
        trace_habits(unit);
}

void unit_regroup(struct unit *unit, uint8_t group)
{
    unit->group = group;
    store(unit, SICP_GROUP_ID, 1, first_value(unit, SICP_GROUP_ID, 1));
}

void unit_free(struct unit *unit)
{
    free(unit->pasts);
}
