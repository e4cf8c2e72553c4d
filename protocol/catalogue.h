/* The catalogue: every setting of every dialect, as constant rows.
 *
 * A setting has one row for each form that it takes. The first row that fits a display's profile
 * is the one that holds for it. Rows that share their opcodes are the fields of one command.
 * model.h resolves all this for one profile. Any thread.
 */
#ifndef SICP_CATALOGUE_H
#define SICP_CATALOGUE_H

#include "protocol/row.h"

/* The settings that code knows by name. All others are numbered on from these. This is also the
 * order of polling, which keeps commands that share an opcode apart. */
enum sicp_known {
    SICP_POWER,
    SICP_SERIAL,
    SICP_SIGNAL,
    SICP_SOURCE,
    SICP_TEMPERATURE,
    SICP_FAN,
    SICP_BACKLIGHT,
    SICP_AV_MUTE,
    SICP_FREEZE,
    SICP_TEST_PATTERN,
    SICP_HOURS,
    SICP_MODEL,
    SICP_VERSION,
    SICP_FIRMWARE,
    SICP_PLATFORM,
    SICP_PLATFORM_VERSION,
    SICP_GROUP_ID,
    SICP_MONITOR_ID,
    SICP_KNOWN_END
};

#define SICP_SETTINGS_MAX 224
#define SICP_NARROW_MAX 296
#define SICP_MEDIUM_MAX 48
#define SICP_WIDE_MAX 28
#define SICP_NUMBERS_MAX (SICP_NARROW_MAX + SICP_MEDIUM_MAX + SICP_WIDE_MAX)
#define SICP_TEXTS_MAX 14

/* What the values of a setting fit in: a byte, or 16 or 32 bits with a sign. */
enum sicp_width { SICP_NARROW, SICP_MEDIUM, SICP_WIDE };

struct sicp_setting {
    const char *name; /* "fan-speed": the MIB's sicpFanSpeed */
    const char *topic;
    uint16_t id;   /* its place in the catalogue */
    uint16_t slot; /* of its first instance in struct sicp_values */
    uint8_t count; /* of instances, numbered from 1: more than one for pages and lists */
    bool is_text;
    uint16_t forms; /* those that bear on which of its rows a display takes */
    enum sicp_width width;
    const struct sicp_row *rows;
    size_t row_count;
};

size_t sicp_setting_count(void);
const struct sicp_setting *sicp_setting(size_t id);
const struct sicp_setting *sicp_setting_find(const char *name); /* by sicp_same_name, or NULL */

/* One display's values. A number that is not known reads as SICP_ABSENT, and a text as empty. These
 * are a fifth of what a display costs in memory, hence the three widths. */
struct sicp_values {
    uint8_t narrow[SICP_NARROW_MAX];    /* zero where not known */
    uint8_t known[SICP_NARROW_MAX / 8]; /* a bit for each of those */
    int16_t medium[SICP_MEDIUM_MAX];    /* INT16_MIN where not known */
    int32_t wide[SICP_WIDE_MAX];
    char texts[SICP_TEXTS_MAX][SICP_TEXT_SIZE]; /* printable ASCII */
};

struct sicp_change {
    uint16_t id;
    uint8_t instance; /* from 1 */
    int32_t value;
};

void sicp_values_clear(struct sicp_values *values);
int32_t sicp_number(const struct sicp_values *values, size_t id, unsigned instance);
void sicp_number_put(struct sicp_values *values, size_t id, unsigned instance, int32_t value);
const char *sicp_text(const struct sicp_values *values, size_t id);
void sicp_text_put(struct sicp_values *values, size_t id, const uint8_t *bytes, size_t length);

/* Drops NULs and padding, and turns other bytes that are not printable ASCII into '?'. */
void sicp_text_clean(char text[SICP_TEXT_SIZE], const uint8_t *bytes, size_t length);

#endif
