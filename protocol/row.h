/* What a row of the catalogue is made of: one form of one setting, who has it, where it lies in a
 * payload, and what it can be. catalogue/ holds the rows, and catalogue.h indexes them. */
#ifndef SICP_ROW_H
#define SICP_ROW_H

#include "protocol/profile.h"

/* Values are the MIB's numbers on every dialect. */
enum { SICP_POWER_OFF = 1, SICP_POWER_ON = 2, SICP_POWER_UNKNOWN = 3 };
enum { SICP_SIGNAL_PRESENT = 1, SICP_SIGNAL_ABSENT = 2 };
enum { SICP_OFF = 1, SICP_ON = 2 }; /* of the backlight, and of other switches */
enum { SICP_DHCP = 1, SICP_STATIC = 2 };
enum { SICP_IDLE = 1, SICP_EXECUTE = 2 }; /* an action reads as idle; its commands start at 2 */
enum { SICP_OTHER = 254, SICP_SOURCE_UNKNOWN = 255 };
#define SICP_ABSENT INT32_MIN

/* One value of an enumeration, or a special value beside a range. */
struct sicp_label {
    const char *name; /* NULL for a plain number that is allowed outside the range */
    int32_t value;
    int32_t code;  /* on the wire; SICP_ANY_CODE stands for all that are not listed */
    uint32_t only; /* traits of the displays on which the code means this */
    /* Who can be set to it. */
    bool report_only;
    uint16_t since, until;
    uint32_t except;
    bool from_drivers; /* no document of the maker has it */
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
    SICP_NUDGE,   /* a step, made by sending the reported byte one up or down, up to `base` */
    SICP_DIGITS,  /* six decimal ones, in ASCII */
    SICP_ADDRESS, /* IPv4 in twelve such digits; the value has its first byte highest */
    SICP_MAC,     /* text, from twelve hex digits */
    SICP_TEXT,
    SICP_NO_FIELD, /* the command alone is the action */
};

/* Places in the payload of a command that is SICP_ITEMIZED. */
enum { SICP_NETWORK_ITEM = 2, SICP_NETWORK_VALUE = 3 };

enum sicp_poll {
    SICP_POLL_SETTINGS,
    SICP_POLL_HEALTH,
    SICP_POLL_IDENTITY,
    SICP_POLL_ON_DEMAND, /* its Get may mean something else to the display */
};

enum sicp_flag {
    /* Of the field. */
    SICP_OPTIONAL = 1 << 0,  /* a report may end before it */
    SICP_DEFAULTED = 1 << 1, /* a Set that does not name it sends `blank`, not the current value */
    SICP_LIST = 1 << 2,      /* `count` instances, one byte each, as many as the report holds */
    SICP_COUNTED = 1 << 3,   /* a list whose length is in the byte before it */
    SICP_TRANSIENT = 1 << 4, /* a passing state, or one unit's own: not cloned to another display */
    SICP_KEEPS = 1 << 5,     /* in a Set, FF or 00 leaves it as it is, if that means nothing else */
    SICP_TWINNED = 1 << 6,   /* a Set has its value in every byte */
    SICP_SECRET = 1 << 7,    /* kept out of logs */
    /* Of the command. */
    SICP_PAGED = 1 << 8,  /* `count` instances, one exchange each, counted up from `selector` */
    SICP_ECHOED = 1 << 9, /* report and Set start with the selector */
    SICP_PAGE_NIBBLE = 1 << 10,  /* a Set has the selector in the high bits of its first byte */
    SICP_PAGE_BYTE = 1 << 11,    /* a Set has it in a byte of its own, ahead of the fields */
    SICP_ITEMIZED = 1 << 12,     /* one of the network's parameters: see network.h */
    SICP_ORDERED = 1 << 13,      /* minimum, maximum, switch-on: the last lies between the others */
    SICP_ACTION = 1 << 14,       /* does something rather than stores it, so it is never resent */
    SICP_DANGEROUS = 1 << 15,    /* needs allow_dangerous */
    SICP_REBOOTS = 1 << 16,      /* the display goes away for a while */
    SICP_UPSETS = 1 << 17,       /* changes other settings, which must be read again */
    SICP_PER_SOURCE = 1 << 18,   /* stored for each input, so a change of source changes it */
    SICP_TICKS = 1 << 19,        /* changes by itself as time passes */
    SICP_LASTING = 1 << 20,      /* stays true while the display does not answer */
    SICP_VARIES = 1 << 21,       /* its report shows its form, so it is read before each Set */
    SICP_UNSETTLED = 1 << 22,    /* only the version could tell its form: no value, and no Set */
    SICP_FROM_DRIVERS = 1 << 23, /* no document of the maker has it */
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
    uint16_t shown;        /* forms that give it to a display of any version and platform */
    uint16_t unless;       /* forms that rule it out */

    /* Where it lies in the payload, and how it is written there. */
    enum sicp_codec codec;
    uint8_t at, mask, base, count;
    const char *blank; /* the payload's reserved and default bytes, `size` of them */
    uint8_t size;
    /* Of a list whose document gives a report more places than a Set: those two numbers. */
    uint8_t reported, settable;

    /* What it can be: a range (if max > min) where value = code * step + bias, and labels. */
    int32_t min, max, step, bias;
    const char *unit;
    struct sicp_label_list labels;
    struct sicp_label_list set_labels; /* where a Set has other codes than a report */

    enum sicp_poll poll;
    uint16_t settle; /* seconds that the display may take to show a Set's effect */
    uint32_t flags;
};

#endif
