/* The catalogue: every setting of every dialect, as constant rows.
 *
 * A setting has one row for each form that it takes. The first row that fits a display's profile
 * is the one that holds for it. Rows that share their opcodes are the fields of one command.
 * model.h resolves all this for one profile. Any thread.
 */
#ifndef SICP_CATALOGUE_H
#define SICP_CATALOGUE_H

#include "protocol/profile.h"

/* The settings that code knows by name. All others are numbered on from these. This is also the
 * order of polling, which keeps commands that share an opcode apart. */
enum sicp_known {
    SICP_POWER,
    SICP_SERIAL,
    SICP_SIGNAL,
    SICP_SOURCE,
    SICP_TEMPERATURE,
    SICP_FAN,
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

/* Values are the MIB's numbers on every dialect. */
enum { SICP_POWER_OFF = 1, SICP_POWER_ON = 2, SICP_POWER_UNKNOWN = 3 };
enum { SICP_SIGNAL_PRESENT = 1, SICP_SIGNAL_ABSENT = 2 };
enum { SICP_IDLE = 1, SICP_EXECUTE = 2 }; /* an action reads as idle; its commands start at 2 */
enum { SICP_OTHER = 254, SICP_SOURCE_UNKNOWN = 255 };
#define SICP_ABSENT INT32_MIN

#define SICP_SETTINGS_MAX 224
#define SICP_NUMBERS_MAX 352
#define SICP_TEXTS_MAX 8

/* One value of an enumeration, or a special value beside a range. */
struct sicp_label {
    const char *name; /* NULL for a plain number that is allowed outside the range */
    int32_t value;
    int32_t code;  /* on the wire; SICP_ANY_CODE stands for all that are not listed */
    uint32_t only; /* traits of the displays on which the code means this */
    /* Who can be set to it. */
    bool report_only;
    uint16_t since;
    uint32_t except;
};
#define SICP_ANY_CODE (-1)

struct sicp_label_list {
    const struct sicp_label *items;
    size_t count;
};

enum sicp_codec {
    SICP_BYTE,           /* the bits of one byte that `mask` picks */
    SICP_SIGNED,         /* two's complement */
    SICP_HIGH_LOW,       /* two bytes */
    SICP_LOW_HIGH,       /* two bytes */
    SICP_YEAR,           /* year in the century, then century */
    SICP_COLUMNS,        /* of the packed tiling byte, in base `base` */
    SICP_ROWS,           /* likewise */
    SICP_HOTTEST,        /* the highest valid one of `base` sensors */
    SICP_CURRENT_SOURCE, /* one code, or FD and a code of the old numbering */
    SICP_AFTER_FD,       /* one byte, which names an input only if the payload starts FD */
    SICP_TEXT,
    SICP_NO_FIELD, /* the command alone is the action */
};

enum sicp_poll { SICP_POLL_SETTINGS, SICP_POLL_HEALTH, SICP_POLL_IDENTITY };

enum sicp_flag {
    /* Of the field. */
    SICP_OPTIONAL = 1 << 0,  /* a report may end before it */
    SICP_DEFAULTED = 1 << 1, /* a Set that does not name it sends `blank`, not the current value */
    SICP_LIST = 1 << 2,      /* `count` instances, one byte each, as many as the report holds */
    SICP_COUNTED = 1 << 3,   /* a list whose length is in the byte before it */
    SICP_TRANSIENT = 1 << 4, /* a passing state, or one unit's own: not cloned to another display */
    /* Of the command. */
    SICP_PAGED = 1 << 5,  /* `count` instances, one exchange each, counted up from `selector` */
    SICP_ECHOED = 1 << 6, /* report and Set start with the selector */
    SICP_PAGE_NIBBLE = 1 << 7, /* a Set has the selector in the high bits of its first byte */
    SICP_ORDERED = 1 << 8,     /* minimum, maximum, switch-on: the last lies between the others */
    SICP_ACTION = 1 << 9,      /* does something rather than stores it, so it is never resent */
    SICP_DANGEROUS = 1 << 10,  /* needs allow_dangerous */
    SICP_REBOOTS = 1 << 11,    /* the display goes away for a while */
    SICP_UPSETS = 1 << 12,     /* changes other settings, which must be read again */
    SICP_PER_SOURCE = 1 << 13, /* stored for each input, so a change of source changes it */
    SICP_TICKS = 1 << 14,      /* changes by itself as time passes */
    SICP_LASTING = 1 << 15,    /* stays true while the display does not answer */
};

struct sicp_row {
    const char *name;
    uint8_t get, set; /* opcodes; zero where there is none */
    bool selects;     /* the Get has one payload byte, `selector` */
    uint8_t selector;

    /* Who has this form. Zero means everyone. */
    uint16_t dialects;     /* bits, 1 << enum sicp_dialect */
    uint16_t since, until; /* SICP versions, inclusive; the A6 dialects ignore them */
    uint32_t only, except; /* traits */

    /* Where it lies in the payload, and how it is written there. */
    enum sicp_codec codec;
    uint8_t at, mask, base, count;
    const char *blank; /* the payload's reserved and default bytes, `size` of them */
    uint8_t size;

    /* What it can be: a range (if max > min) where value = code * step + bias, and labels. */
    int32_t min, max, step, bias;
    const char *unit;
    struct sicp_label_list labels;
    struct sicp_label_list set_labels; /* where a Set has other codes than a report */

    enum sicp_poll poll;
    uint16_t settle; /* seconds that the display may take to show a Set's effect */
    uint32_t flags;
};

struct sicp_setting {
    const char *name; /* "fan-speed": the MIB's sicpFanSpeed */
    const char *topic;
    uint16_t id;   /* its place in the catalogue */
    uint16_t slot; /* of its first instance in struct sicp_values */
    uint8_t count; /* of instances, numbered from 1: more than one for pages and lists */
    bool is_text;
    const struct sicp_row *rows;
    size_t row_count;
};

size_t sicp_setting_count(void);
const struct sicp_setting *sicp_setting(size_t id);
const struct sicp_setting *sicp_setting_find(const char *name); /* by sicp_same_name, or NULL */

/* One display's values. A number that is not known is SICP_ABSENT, a text empty. */
struct sicp_values {
    int32_t numbers[SICP_NUMBERS_MAX];
    char texts[SICP_TEXTS_MAX][SICP_TEXT_SIZE]; /* printable ASCII */
};

void sicp_values_clear(struct sicp_values *values);
int32_t sicp_number(const struct sicp_values *values, size_t id, unsigned instance);
void sicp_number_put(struct sicp_values *values, size_t id, unsigned instance, int32_t value);
const char *sicp_text(const struct sicp_values *values, size_t id);
void sicp_text_put(struct sicp_values *values, size_t id, const uint8_t *bytes, size_t length);

/* Drops NULs and padding, and turns other bytes that are not printable ASCII into '?'. */
void sicp_text_clean(char text[SICP_TEXT_SIZE], const uint8_t *bytes, size_t length);

#endif
