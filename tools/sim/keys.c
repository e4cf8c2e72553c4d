#include "tools/sim/keys.h"

#include "protocol/item.h"

#include <string.h>

#include "protocol/value.h"
#include "tools/sim/modes.h"
#include "tools/sim/replay.h"

#define REPORT_PREFIX "report."

struct edit {
    struct sim_state *state;
    struct sim_factory *factory;
    const char *key, *value;
    char *error;
};

/* A setting and one of its instances: "schedule-source.3". */
struct place {
    const struct sicp_setting *setting;
    unsigned instance;
};

static bool place_parse(const struct sim_state *state, const char *key, struct place *place,
                        char *error)
{
    char name[64];
    size_t length = strcspn(key, ".");
    snprintf(name, sizeof(name), "%.*s", (int)length, key);
    const struct sicp_setting *setting = sicp_setting_named(name);
    int instance = 1;
    if (!setting)
        sim_fail(error, "unknown key \"%s\"; see sicp-sim --help, and sicpctl list for settings",
                 name);
    else if (key[length] && !sim_parse_number(key + length + 1, 1, setting->count, &instance))
        sim_fail(error, "%s has no instance \"%s\"; it has 1 to %d", setting->name,
                 key + length + 1, setting->count);
    else if (!sicp_command_of(state->model, setting->id, (unsigned)instance))
        sim_fail(error, "this %s display has no %s",
                 sicp_dialect_name(state->model->profile.dialect), key);
    else
        *place = (struct place){setting, (unsigned)instance};
    return place->setting != NULL;
}

bool sim_dialect_parse(const char *name, enum sicp_dialect *dialect, char *error)
{
    *dialect = sicp_dialect_parse(name);
    if (*dialect > SICP_UNKNOWN)
        return true;
    sim_fail(error, "unknown dialect \"%s\"; there are", name);
    for (enum sicp_dialect known = SICP_UNKNOWN + 1; known < SICP_DIALECTS_END; known++)
        sicp_append(error, SIM_ERROR_SIZE, " %s", sicp_dialect_name(known));
    return false;
}

static bool set_replace(const struct edit *edit)
{
    enum sicp_dialect dialect = edit->state->hints.dialect;
    if (!sicp_same_name(edit->value, "yes") &&
        !sim_dialect_parse(edit->value, &dialect, edit->error))
        return false;
    sim_state_make(edit->state, edit->factory, dialect);
    edit->state->replay = NULL;
    return true;
}

static bool set_replay(const struct edit *edit)
{
    return sim_replay_start(edit->state, edit->factory, edit->value, edit->error);
}

static bool set_platform(const struct edit *edit)
{
    edit->state->hints.platform = sicp_platform_parse(edit->value);
    if (edit->state->hints.platform) {
        sim_state_label(edit->state);
        sim_state_remodel(edit->state, edit->factory);
        return true;
    }
    sim_fail(edit->error, "unknown platform \"%s\" (platform-label sets any text); there are",
             edit->value);
    for (unsigned bit = SICP_GENERIC; bit; bit <<= 1)
        if (sicp_platform_name(bit))
            sicp_append(edit->error, SIM_ERROR_SIZE, " %s", sicp_platform_name(bit));
    return false;
}

static bool set_zero_bezel(const struct edit *edit)
{
    bool yes = sicp_same_name(edit->value, "yes");
    if (!yes && !sicp_same_name(edit->value, "no"))
        return sim_fail(edit->error, "zero-bezel cannot be \"%s\"; it takes no|yes", edit->value);
    edit->state->hints.zero_bezel = yes ? SICP_YES : SICP_NO;
    sim_state_label(edit->state);
    sim_state_remodel(edit->state, edit->factory);
    return true;
}

static bool set_text(const struct edit *edit, size_t id)
{
    if (strlen(edit->value) > SICP_PAYLOAD_MAX)
        return sim_fail(edit->error, "%s is too long; a report holds %d characters", edit->key,
                        SICP_PAYLOAD_MAX);
    sim_text_put(edit->state, id, edit->value);
    /* A capture shows more of a display's model than its labels do. */
    if (!edit->state->replay)
        sim_state_remodel(edit->state, edit->factory);
    return true;
}

static bool set_version(const struct edit *edit)
{
    return set_text(edit, SICP_VERSION);
}

static bool set_model(const struct edit *edit)
{
    return set_text(edit, SICP_MODEL);
}

static bool set_platform_label(const struct edit *edit)
{
    return set_text(edit, SICP_PLATFORM);
}

static bool set_id(const struct edit *edit)
{
    int id;
    if (!sim_parse_number(edit->value, 1, UINT8_MAX, &id))
        return sim_fail(edit->error, "id cannot be \"%s\"; it takes 1 to 255", edit->value);
    sim_state_address(edit->state, (uint8_t)id, edit->state->group);
    return true;
}

static bool set_group(const struct edit *edit)
{
    int group = SIM_GROUP_OFF;
    if (!sicp_same_name(edit->value, "off") &&
        !sim_parse_number(edit->value, 1, UINT8_MAX - 1, &group))
        return sim_fail(edit->error, "group cannot be \"%s\"; it takes 1 to 254, or off",
                        edit->value);
    sim_state_address(edit->state, edit->state->id, (uint8_t)group);
    return true;
}

static bool set_mac(const struct edit *edit)
{
    struct sim_bytes mac;
    if (!sim_parse_hex(edit->value, &mac) || mac.length != SIM_MAC_SIZE)
        return sim_fail(edit->error, "mac cannot be \"%s\"; write it like 02:00:00:00:00:01",
                        edit->value);
    memcpy(edit->state->mac, mac.bytes, SIM_MAC_SIZE);
    return true;
}

static bool set_behave(const struct edit *edit)
{
    struct sim_modes *modes = &edit->state->modes;
    *modes = (struct sim_modes){.delay = modes->delay};
    return true;
}

/* In the order in which they apply: each may undo what those below it set. */
static const struct special {
    const char *name;
    bool (*set)(const struct edit *edit);
} specials[] = {
    {"behave", set_behave},
    {"replace", set_replace},
    {"replay", set_replay},
    {"platform", set_platform},
    {"zero-bezel", set_zero_bezel},
    {"version", set_version},
    {"model", set_model},
    {"platform-label", set_platform_label},
    {"id", set_id},
    {"monitor-id", set_id},
    {"group", set_group},
    {"group-id", set_group},
    {"mac", set_mac},
};

static struct sim_override *override_slot(struct sim_modes *modes, const struct place *place)
{
    struct sim_override *free_slot = NULL;
    for (size_t i = 0; i < SIM_OVERRIDES_MAX; i++) {
        struct sim_override *slot = &modes->overrides[i];
        if (slot->id == place->setting->id && slot->instance == place->instance)
            return slot;
        if (!slot->instance)
            free_slot = slot;
    }
    return free_slot;
}

static bool set_report(const struct edit *edit)
{
    struct place place = {0};
    if (!place_parse(edit->state, edit->key + strlen(REPORT_PREFIX), &place, edit->error))
        return false;
    struct sim_override *slot = override_slot(&edit->state->modes, &place);
    if (sicp_same_name(edit->value, "no")) {
        if (slot)
            slot->instance = 0;
        return true;
    }
    if (!slot)
        return sim_fail(edit->error, "a display holds %d raw reports; free one with report.NAME=no",
                        SIM_OVERRIDES_MAX);
    *slot = (struct sim_override){.id = place.setting->id, .instance = (uint8_t)place.instance};
    return sim_parse_hex(edit->value, &slot->payload) ||
           sim_fail(edit->error, "%s cannot be \"%s\"; it takes up to %d bytes in hex, or no",
                    edit->key, edit->value, SICP_PAYLOAD_MAX);
}

static bool set_setting(const struct edit *edit)
{
    struct place place = {0};
    if (!place_parse(edit->state, edit->key, &place, edit->error))
        return false;
    size_t id = place.setting->id;
    if (place.setting->is_text)
        return set_text(edit, id);
    const struct sicp_model *model = edit->state->model;
    if (model->rows[id]->flags & SICP_ACTION)
        return sim_fail(edit->error, "%s is an action, and has no value to set", edit->key);
    int32_t value = SICP_ABSENT;
    if (sicp_same_name(edit->value, "unset") ||
        (sicp_value_parse(id, edit->value, &value) &&
         sim_value_fits(model, id, place.instance, value))) {
        if (id == SICP_SOURCE)
            sim_state_select(edit->state, value);
        else
            sicp_number_put(&edit->state->values, id, place.instance, value);
        return true;
    }
    sim_fail(edit->error, "%s cannot be \"%s\"; it takes ", edit->key, edit->value);
    sicp_allowed_append(edit->error, SIM_ERROR_SIZE, model, id);
    return false;
}

static bool set_ordinary(const struct edit *edit)
{
    for (size_t i = 0; i < SICP_COUNT(specials); i++)
        if (sicp_same_name(specials[i].name, edit->key))
            return true;
    const struct sim_mode *mode = sim_mode_find(edit->key);
    if (mode)
        return sim_mode_set(mode, &edit->state->modes, edit->value, edit->error);
    if (strncmp(edit->key, REPORT_PREFIX, strlen(REPORT_PREFIX)) == 0)
        return set_report(edit);
    return set_setting(edit);
}

bool sim_keys_apply(struct sim_state *state, struct sim_factory *factory, char *const *words,
                    size_t count, char *error)
{
    struct edit edit = {.state = state, .factory = factory, .error = error};
    for (size_t s = 0; s < SICP_COUNT(specials); s++) {
        edit.key = specials[s].name;
        for (size_t i = 0; i < count; i++) {
            edit.value = sim_word_value(words[i], edit.key);
            if (edit.value && !specials[s].set(&edit))
                return false;
        }
    }
    for (size_t i = 0; i < count; i++) {
        char key[64];
        size_t length = strcspn(words[i], "=");
        snprintf(key, sizeof(key), "%.*s", (int)length, words[i]);
        edit.key = key;
        edit.value = words[i][length] ? words[i] + length + 1 : "yes";
        if (!set_ordinary(&edit))
            return false;
    }
    return true;
}

static bool get_setting(const struct sim_state *state, const char *key, char *text)
{
    struct place place = {0};
    if (!place_parse(state, key, &place, text))
        return false;
    size_t id = place.setting->id;
    if (place.setting->is_text)
        sicp_append(text, SIM_ERROR_SIZE, "%s", sicp_text(&state->values, id));
    else if (sicp_number(&state->values, id, place.instance) == SICP_ABSENT)
        sicp_append(text, SIM_ERROR_SIZE, "unset");
    else
        sicp_value_append(text, SIM_ERROR_SIZE, id,
                          sicp_number(&state->values, id, place.instance));
    return true;
}

bool sim_key_get(const struct sim_state *state, const char *key, char *text)
{
    const struct sim_mode *mode = sim_mode_find(key);
    text[0] = '\0';
    if (mode)
        sim_mode_append(mode, &state->modes, text, SIM_ERROR_SIZE);
    else if (sicp_same_name(key, "dialect"))
        sicp_append(text, SIM_ERROR_SIZE, "%s", sicp_dialect_name(state->model->profile.dialect));
    else if (sicp_same_name(key, "id"))
        sicp_append(text, SIM_ERROR_SIZE, "%d", state->id);
    else if (sicp_same_name(key, "group"))
        sicp_append(text, SIM_ERROR_SIZE, state->group ? "%d" : "off", state->group);
    else if (sicp_same_name(key, "mac"))
        sicp_hex_append(text, SIM_ERROR_SIZE, state->mac, SIM_MAC_SIZE, ':');
    else
        return get_setting(state, key, text);
    return true;
}
