#include "tools/sim/state.h"

#include <assert.h>
#include <ctype.h>
#include <stdio.h>
#include <string.h>

#include "protocol/value.h"

#define GROUP_OFF_CODE 255

#define ZERO_BEZEL_MODEL "55BDL0000X"

static const struct identity {
    const char *version, *model, *platform;
} identities[SICP_DIALECTS_END] = {
    [SICP_1_6] = {"1.6", "", "BDL4245E"},
    [SICP_1_86] = {"1.87", "", "BDL4771V"},
    [SICP_2_07] = {"v2.07", "55BDL0000S", "SIM"},
    [SICP_PM_43] = {"", "PM-43", ""},
    [SICP_PM_48] = {"", "PM-48", ""},
    [SICP_IIYAMA] = {"v2.07", "LH0000S", "SIM"},
    [SICP_BDM] = {"", "BDM4065UC", ""},
};

/* Where the middle of the range, or the first label, would make an unlikely display. */
static const struct start {
    const char *setting, *value;
} starts[] = {
    {"power-state", "on"},
    {"input-source", "hdmi1"},
    {"signal", "present"},
    {"fan-speed", "auto"},
    {"temperature", "35"},
    {"operating-hours", "1234"},
    {"backlight", "on"},
    {"volume", "20"},
    {"source-playlist", "0"},
    {"boot-playlist", "0"},
    {"schedule-playlist", "0"},
    {"tiling-position", "1"},
    {"color-temperature", "k6500"},
    {"color-kelvin", "6500"},
    {"date-year", "2021"},
    {"time-zone", "amsterdam"},
    {"off-timer", "0"},
    {"human-sensor", "0"},
    {"pixel-shift", "0"},
    {"switch-on-delay", "0"},
    {"channel", "1"},
    {"speakers", "on"},
    {"touch", "on"},
    {"eco-mode", "normal"},
    {"any-tile-x", "0"},
    {"any-tile-y", "0"},
    {"any-tile-width", "1920"},
    {"any-tile-height", "1080"},
    {"window-x", "0"},
    {"window-y", "0"},
    {"window-width", "960"},
    {"window-height", "540"},
    {"cold-start", "lastState"},
    {"ip-mode", "static"},
    {"ip-address", "192.0.2.10"},
    {"ip-netmask", "255.255.255.0"},
    {"ip-gateway", "192.0.2.1"},
    {"ip-dns1", "192.0.2.1"},
    {"ip-dns2", "0.0.0.0"},
    {"schedule-brightness", "off"},
    {"power-led", "on"},
};

void sim_text_put(struct sim_state *state, size_t id, const char *text)
{
    const struct sicp_command *command = sicp_command_of(state->model, id, 1);
    sicp_text_put(&state->values, id, (const uint8_t *)text, strlen(text));
    for (size_t i = 0; command && i < command->field_count; i++)
        sicp_text_put(&state->values, command->fields[i], (const uint8_t *)text, strlen(text));
}

static bool survives_report(const struct sicp_model *model, const struct sicp_command *command,
                            size_t id, unsigned instance, int32_t value)
{
    struct sicp_values values;
    sicp_values_clear(&values);
    unsigned last = sicp_last_instance(model, command, id);
    for (unsigned i = command->page; i <= last; i++)
        sicp_number_put(&values, id, i, value);
    struct sicp_message report = sicp_encode_report(model, command, &values);
    return sicp_decode_report(model, command, &report, &values) &&
           sicp_number(&values, id, instance) == value;
}

bool sim_value_fits(const struct sicp_model *model, size_t id, unsigned instance, int32_t value)
{
    const struct sicp_command *command = sicp_command_of(model, id, instance);
    if (!command || value == SICP_ABSENT)
        return false;
    if (command->set && sicp_value_allowed(model, id, value))
        return true;
    return command->get && survives_report(model, command, id, instance, value);
}

static int32_t start_in_range(const struct sicp_row *row, const struct sicp_command *command,
                              size_t id)
{
    if (command->flags & SICP_ORDERED && id == command->fields[0])
        return row->min;
    if (command->flags & SICP_ORDERED && id == command->fields[1])
        return row->max;
    if (row->codec == SICP_COLUMNS || row->codec == SICP_ROWS || !command->get)
        return row->min;
    int32_t step = row->step ? row->step : 1;
    return row->min + (row->max - row->min) / 2 / step * step;
}

/* Each entry of a list starts as another of its labels. */
static int32_t start_label(const struct sicp_model *model, size_t id, unsigned instance)
{
    const struct sicp_row *row = model->rows[id];
    unsigned skip = row->flags & SICP_LIST ? instance - 1 : 0;
    int32_t value = SICP_ABSENT;
    for (size_t i = 0; i < row->labels.count; i++) {
        const struct sicp_label *label = &row->labels.items[i];
        if (label->value == SICP_OTHER || !sicp_value_allowed(model, id, label->value))
            continue;
        value = label->value;
        if (skip-- == 0)
            break;
    }
    return value == SICP_ABSENT && row->labels.count ? row->labels.items[0].value : value;
}

static int32_t start_value(const struct sicp_model *model, size_t id, unsigned instance)
{
    const struct sicp_command *command = sicp_command_of(model, id, instance);
    if (!command || command->flags & SICP_ACTION ||
        (model->rows[id]->reported && instance > model->rows[id]->reported))
        return SICP_ABSENT;
    int32_t value;
    for (size_t i = 0; i < SICP_COUNT(starts); i++)
        if (strcmp(starts[i].setting, sicp_setting(id)->name) == 0 &&
            sicp_value_parse(id, starts[i].value, &value) &&
            sim_value_fits(model, id, instance, value))
            return value;
    const struct sicp_row *row = model->rows[id];
    if (row->max > row->min)
        return start_in_range(row, command, id);
    return start_label(model, id, instance);
}

/* `before` is the model that the present values are of; NULL to keep none of them. */
static void refit_numbers(struct sim_state *state, const struct sicp_model *before, size_t id)
{
    for (unsigned i = 1; i <= sicp_setting(id)->count; i++) {
        int32_t value = sicp_number(&state->values, id, i);
        if (!before || !sim_value_fits(state->model, id, i, value))
            sicp_number_put(&state->values, id, i, start_value(state->model, id, i));
    }
}

static void take_model(struct sim_state *state, struct sim_factory *factory,
                       const struct sicp_labels *labels)
{
    struct sicp_profile profile = sicp_profile_of(state->hints.dialect, &state->hints, labels);
    const struct sicp_model *before = state->model;
    /* What its labels leave open to a controller, it knows itself. */
    profile.traits &= ~(unsigned)(SICP_BASE_UNKNOWN | SICP_VERSION_UNREAD);
    state->model = sicp_model_get(&factory->models, &profile);
    if (state->model == before)
        return;
    state->input_count = 0;
    for (size_t id = 0; id < sicp_setting_count(); id++)
        if (!sicp_setting(id)->is_text)
            refit_numbers(state, before, id);
    sim_state_address(state, state->id, state->group);
}

void sim_state_remodel(struct sim_state *state, struct sim_factory *factory)
{
    struct sicp_labels labels = {0};
    const struct sicp_values *values = &state->values;
    sicp_append(labels.version, SICP_TEXT_SIZE, "%s", sicp_text(values, SICP_VERSION));
    sicp_append(labels.model, SICP_TEXT_SIZE, "%s", sicp_text(values, SICP_MODEL));
    sicp_append(labels.platform, SICP_TEXT_SIZE, "%s", sicp_text(values, SICP_PLATFORM));
    sicp_append(labels.platform_version, SICP_TEXT_SIZE, "%s",
                sicp_text(values, SICP_PLATFORM_VERSION));
    take_model(state, factory, &labels);
}

void sim_state_label(struct sim_state *state)
{
    const struct identity *identity = &identities[state->hints.dialect];
    bool zero_bezel = state->hints.zero_bezel == SICP_YES;
    sim_text_put(state, SICP_MODEL, zero_bezel ? ZERO_BEZEL_MODEL : identity->model);
    sim_text_put(state, SICP_PLATFORM,
                 zero_bezel && !*identity->model ? ZERO_BEZEL_MODEL : identity->platform);
    sim_text_put(state, SICP_PLATFORM_VERSION, "1.0");
    if (state->hints.platform <= SICP_GENERIC)
        return;

    /* Other models with this label are a Dragon 1.6, by its older name. */
    if (state->hints.platform == SICP_DRAGON_2)
        sim_text_put(state, SICP_MODEL, "24BDL4151T");

    /* "dragon-1.5" is version 1.5 of Dragon. */
    char family[SICP_TEXT_SIZE] = "";
    sicp_append(family, sizeof(family), "%s", sicp_platform_name(state->hints.platform));
    family[0] = (char)toupper((unsigned char)family[0]);
    char *version = family;
    sim_text_put(state, SICP_PLATFORM, strsep(&version, "-"));
    if (version)
        sim_text_put(state, SICP_PLATFORM_VERSION, version);
}

void sim_state_make(struct sim_state *state, struct sim_factory *factory, enum sicp_dialect dialect)
{
    unsigned unit = ++factory->units;
    const uint8_t mac[] = {0x02,         0x53, 0x49, (uint8_t)(unit >> 16), (uint8_t)(unit >> 8),
                           (uint8_t)unit};
    memcpy(state->mac, mac, sizeof(mac));
    state->model = NULL;
    state->hints = (struct sicp_hints){.dialect = dialect};
    sicp_values_clear(&state->values);
    take_model(state, factory, &(struct sicp_labels){0});

    for (size_t id = 0; id < sicp_setting_count(); id++)
        if (sicp_setting(id)->is_text)
            sim_text_put(state, id,
                         strstr(sicp_setting(id)->name, "date") ? "2021/03/15" : "FB02.07");
    char serial[SICP_TEXT_SIZE];
    snprintf(serial, sizeof(serial), "SIM%011u", unit);
    sim_text_put(state, SICP_SERIAL, serial);
    char address[SICP_TEXT_SIZE] = "";
    sicp_hex_append(address, sizeof(address), mac, sizeof(mac), ':');
    sim_text_put(state, sicp_setting_find("ethernet-mac")->id, address);
    address[1] = '6';
    sim_text_put(state, sicp_setting_find("wifi-mac")->id, address);
    sim_text_put(state, SICP_VERSION, identities[dialect].version);
    sim_state_label(state);
}

void sim_state_reset(struct sim_state *state)
{
    state->input_count = 0;
    for (size_t id = 0; id < sicp_setting_count(); id++) {
        const struct sicp_row *row = state->model->rows[id];
        if (row && row->set && id != SICP_POWER && !sicp_setting(id)->is_text)
            refit_numbers(state, NULL, id);
    }
    sim_state_address(state, state->id, state->group);
}

static struct sim_input *input_find(struct sim_state *state, int32_t source)
{
    for (size_t i = 0; i < state->input_count; i++)
        if (state->inputs[i].source == source)
            return &state->inputs[i];
    return NULL;
}

/* `shown` is NULL for an input that has not been shown before. */
static void swap_picture(struct sim_state *state, struct sim_input *left,
                         const struct sim_input *shown)
{
    size_t slot = 0;
    for (size_t id = 0; id < sicp_setting_count(); id++) {
        const struct sicp_command *command = sicp_command_of(state->model, id, 1);
        if (!command || !(command->flags & SICP_PER_SOURCE))
            continue;
        assert(slot < SIM_INPUT_SETTINGS_MAX);
        left->numbers[slot] = sicp_number(&state->values, id, 1);
        sicp_number_put(&state->values, id, 1,
                        shown ? shown->numbers[slot] : start_value(state->model, id, 1));
        slot++;
    }
}

void sim_state_select(struct sim_state *state, int32_t source)
{
    int32_t old = sicp_number(&state->values, SICP_SOURCE, 1);
    sicp_number_put(&state->values, SICP_SOURCE, 1, source);
    if (!state->modes.per_input || source == old)
        return;
    struct sim_input *left = input_find(state, old);
    if (!left) {
        assert(state->input_count < SIM_INPUTS_MAX);
        left = &state->inputs[state->input_count++];
        left->source = old;
    }
    swap_picture(state, left, input_find(state, source));
}

void sim_state_address(struct sim_state *state, uint8_t id, uint8_t group)
{
    state->id = id;
    state->group = group == GROUP_OFF_CODE ? SIM_GROUP_OFF : group;
    if (state->model->rows[SICP_MONITOR_ID])
        sicp_number_put(&state->values, SICP_MONITOR_ID, 1, id);
    if (state->model->rows[SICP_GROUP_ID])
        sicp_number_put(&state->values, SICP_GROUP_ID, 1,
                        state->group == SIM_GROUP_OFF ? GROUP_OFF_CODE : group);
}

enum sicp_framing sim_state_framing(const struct sim_state *state)
{
    enum sicp_dialect dialect = state->hints.dialect;
    if (sicp_dialect_frames(dialect, SICP_A6))
        return SICP_A6;
    if (state->group != SIM_GROUP_OFF && sicp_dialect_frames(dialect, SICP_GROUP))
        return SICP_GROUP;
    return SICP_PLAIN;
}
