#include "protocol/catalogue.h"

#include "protocol/catalogue/rows.h"

#include <assert.h>
#include <string.h>

static const struct sicp_topic *const topics[] = {
    &sicp_health_topic, &sicp_input_topic,  &sicp_picture_topic,
    &sicp_audio_topic,  &sicp_wall_topic,   &sicp_power_topic,
    &sicp_time_topic,   &sicp_system_topic, &sicp_network_topic,
};

static const char *const known_names[SICP_KNOWN_END] = {
    [SICP_POWER] = "power-state",
    [SICP_SERIAL] = "serial-code",
    [SICP_SIGNAL] = "signal",
    [SICP_SOURCE] = "input-source",
    [SICP_TEMPERATURE] = "temperature",
    [SICP_FAN] = "fan-speed",
    [SICP_BACKLIGHT] = "backlight",
    [SICP_AV_MUTE] = "av-mute",
    [SICP_FREEZE] = "freeze",
    [SICP_TEST_PATTERN] = "test-pattern",
    [SICP_HOURS] = "operating-hours",
    [SICP_MODEL] = "model",
    [SICP_VERSION] = "protocol-version",
    [SICP_FIRMWARE] = "firmware",
    [SICP_PLATFORM] = "platform",
    [SICP_PLATFORM_VERSION] = "platform-version",
    [SICP_GROUP_ID] = "group-id",
    [SICP_MONITOR_ID] = "monitor-id",
};

/* Derived from the rows before main runs, and constant from then on. */
static struct sicp_setting settings[SICP_SETTINGS_MAX];
static size_t setting_count = SICP_KNOWN_END;

static struct sicp_setting *new_setting(const struct sicp_topic *topic, const struct sicp_row *row)
{
    size_t id = 0;
    while (id < SICP_KNOWN_END && strcmp(known_names[id], row->name) != 0)
        id++;
    if (id == SICP_KNOWN_END)
        id = setting_count++;
    assert(id < SICP_SETTINGS_MAX);
    settings[id] =
        (struct sicp_setting){.name = row->name,
                              .topic = topic->name,
                              .id = (uint16_t)id,
                              .count = 1,
                              .is_text = row->codec == SICP_TEXT || row->codec == SICP_MAC,
                              .rows = row};
    return &settings[id];
}

static bool is_byte(int32_t value)
{
    return value >= 0 && value <= UINT8_MAX;
}

static bool are_bytes(struct sicp_label_list labels)
{
    for (size_t i = 0; i < labels.count; i++)
        if (!is_byte(labels.items[i].value))
            return false;
    return true;
}

static enum sicp_width width_of(const struct sicp_row *row)
{
    if (row->max > INT16_MAX || row->codec == SICP_ADDRESS)
        return SICP_WIDE;
    return is_byte(row->min) && is_byte(row->max) && are_bytes(row->labels) &&
                   are_bytes(row->set_labels)
               ? SICP_NARROW
               : SICP_MEDIUM;
}

static void index_topic(const struct sicp_topic *topic)
{
    struct sicp_setting *setting = NULL;
    for (const struct sicp_row *row = topic->rows; row < topic->rows + topic->count; row++) {
        if (!setting || strcmp(setting->name, row->name) != 0)
            setting = new_setting(topic, row);
        setting->row_count++;
        setting->forms |= row->shown | row->unless;
        if (width_of(row) > setting->width)
            setting->width = width_of(row);
        if (row->count > setting->count)
            setting->count = row->count;
    }
}

__attribute__((constructor)) static void index_rows(void)
{
    for (size_t i = 0; i < SICP_COUNT(topics); i++)
        index_topic(topics[i]);
    unsigned numbers[SICP_WIDE + 1] = {0}, texts = 0;
    for (struct sicp_setting *setting = settings; setting < settings + setting_count; setting++) {
        unsigned *used = setting->is_text ? &texts : &numbers[setting->width];
        setting->slot = (uint16_t)*used;
        *used += setting->count;
    }
    assert(numbers[SICP_NARROW] <= SICP_NARROW_MAX && numbers[SICP_MEDIUM] <= SICP_MEDIUM_MAX &&
           numbers[SICP_WIDE] <= SICP_WIDE_MAX && texts <= SICP_TEXTS_MAX);
}

size_t sicp_setting_count(void)
{
    return setting_count;
}

const struct sicp_setting *sicp_setting(size_t id)
{
    return &settings[id];
}

const struct sicp_setting *sicp_setting_find(const char *name)
{
    for (size_t id = 0; id < setting_count; id++)
        if (sicp_same_name(name, settings[id].name))
            return &settings[id];
    return NULL;
}

void sicp_values_clear(struct sicp_values *values)
{
    memset(values, 0, sizeof(*values));
    for (size_t slot = 0; slot < SICP_MEDIUM_MAX; slot++)
        values->medium[slot] = INT16_MIN;
    for (size_t slot = 0; slot < SICP_WIDE_MAX; slot++)
        values->wide[slot] = SICP_ABSENT;
}

int32_t sicp_number(const struct sicp_values *values, size_t id, unsigned instance)
{
    size_t slot = settings[id].slot + instance - 1;
    if (settings[id].width == SICP_NARROW)
        return values->known[slot / 8] >> slot % 8 & 1 ? values->narrow[slot] : SICP_ABSENT;
    if (settings[id].width == SICP_MEDIUM)
        return values->medium[slot] == INT16_MIN ? SICP_ABSENT : values->medium[slot];
    return values->wide[slot];
}

void sicp_number_put(struct sicp_values *values, size_t id, unsigned instance, int32_t value)
{
    size_t slot = settings[id].slot + instance - 1;
    if (settings[id].width == SICP_NARROW) {
        unsigned bit = 1U << slot % 8, others = values->known[slot / 8] & ~bit;
        values->narrow[slot] = is_byte(value) ? (uint8_t)value : 0;
        values->known[slot / 8] = (uint8_t)(is_byte(value) ? others | bit : others);
    } else if (settings[id].width == SICP_MEDIUM) {
        values->medium[slot] = (int16_t)(value == (int16_t)value ? value : INT16_MIN);
    } else {
        values->wide[slot] = value;
    }
}

const char *sicp_text(const struct sicp_values *values, size_t id)
{
    return values->texts[settings[id].slot];
}

void sicp_text_put(struct sicp_values *values, size_t id, const uint8_t *bytes, size_t length)
{
    sicp_text_clean(values->texts[settings[id].slot], bytes, length);
}

void sicp_text_clean(char text[SICP_TEXT_SIZE], const uint8_t *bytes, size_t length)
{
    /* FF is what an unwritten EEPROM holds. */
    while (length > 0 && (bytes[length - 1] <= ' ' || bytes[length - 1] == 0xFF))
        length--;
    size_t used = 0;
    for (size_t i = 0; i < length && used < SICP_PAYLOAD_MAX; i++) {
        if (bytes[i] == '\0' || (used == 0 && bytes[i] <= ' '))
            continue;
        text[used++] = (char)(bytes[i] >= ' ' && bytes[i] <= '~' ? bytes[i] : '?');
    }
    text[used] = '\0';
}
