/* What kind of display one is: dialect, protocol version and platform. No I/O, no state. */
#ifndef SICP_PROFILE_H
#define SICP_PROFILE_H

#include "protocol/frame.h"

/* Numbered as sicpDialect. A display of unknown dialect can still be switched on and off. */
enum sicp_dialect {
    SICP_UNKNOWN = 1,
    SICP_1_6,
    SICP_1_86,
    SICP_2_07,
    SICP_PM_43,
    SICP_PM_48,
    SICP_IIYAMA,
    SICP_BDM,
    SICP_DIALECTS_END
};

/* What its labels suggest. A profile has one platform bit, and any of those after the platforms. */
enum sicp_trait {
    SICP_GENERIC = 1 << 0, /* none that the documents make an exception for */
    SICP_EAGLE = 1 << 1,
    SICP_EAGLE_1_3 = 1 << 2,
    SICP_HIMALAYA_1 = 1 << 3,
    SICP_HIMALAYA_1_2 = 1 << 4,
    SICP_HIMALAYA_2 = 1 << 5,
    SICP_DRAGON_1_0 = 1 << 6,
    SICP_DRAGON_1_5 = 1 << 7,
    SICP_DRAGON_1_6 = 1 << 8,
    SICP_DRAGON_2 = 1 << 9,
    SICP_PHOENIX_1 = 1 << 10,
    SICP_PHOENIX_2 = 1 << 11,
    SICP_QL3 = 1 << 12,
    SICP_CHALLENGER = 1 << 13,
    SICP_CRD50 = 1 << 14,
    SICP_10BDL3051T = 1 << 15,
    SICP_DISCOVERY = 1 << 16,
    SICP_BDL3550Q = 1 << 17,   /* and the BDL4550D, BDL3452T and BDL3651T */
    SICP_10BDL4551T = 1 << 18, /* and the other ten-inch panels */

    SICP_ZERO_BEZEL = 1 << 19,      /* it tiles in base 15, as all do from 2.10 */
    SICP_BASE_UNKNOWN = 1 << 20,    /* nothing says whether it does */
    SICP_WHOLE_KEYPAD = 1 << 21,    /* its keys can be locked only all together */
    SICP_PLATFORM_UNREAD = 1 << 22, /* the display would not name its platform yet */
    SICP_VERSION_UNREAD = 1 << 23,  /* nor its version */
    SICP_FOREIGN = 1 << 24,         /* it answers in A6 frames, but in none of our dialects */
};

/* What its reports have shown, whatever its labels suggest. form.c finds these. */
enum sicp_form {
    SICP_BASE_15 = 1 << 0,
    SICP_BARE_FRAME = 1 << 1, /* frame compensation has no byte for the side */
    SICP_SIDED_FRAME = 1 << 2,
    SICP_LONG_VIDEO = 1 << 3, /* with black level and gamma */
    SICP_TWO_VOLUMES = 1 << 4,
    SICP_PLAYLISTS = 1 << 5, /* in the schedule */
    SICP_QUADRANTS = 1 << 6,
    SICP_OFFSETS = 1 << 7,  /* after the colour gains */
    SICP_NEGATIVE = 1 << 8, /* tone and tint in two's complement, as on Phoenix 2.0 */
    SICP_PERCENTS = 1 << 9, /* levels beyond the ranges of that platform */
    SICP_LOW_KELVIN = 1 << 10,
};

struct sicp_profile {
    enum sicp_dialect dialect;
    unsigned version; /* in hundredths: 160, 186, 207. Zero in the A6 dialects. */
    unsigned traits;
    unsigned forms;
};

enum sicp_choice { SICP_DETECT, SICP_NO, SICP_YES };

/* What a user has said about a display. Zeroed, it leaves everything to detection. */
struct sicp_hints {
    enum sicp_dialect dialect;
    unsigned version;  /* holds only for a display of its dialect */
    unsigned platform; /* one platform bit */
    enum sicp_choice group_byte, zero_bezel;
};

#define SICP_TEXT_SIZE (SICP_PAYLOAD_MAX + 1)

/* What a display has said about itself. Empty where it would not. */
struct sicp_labels {
    char version[SICP_TEXT_SIZE];
    char model[SICP_TEXT_SIZE];
    char platform[SICP_TEXT_SIZE];
    char platform_version[SICP_TEXT_SIZE];
};

/* Hints win over labels. Without a version it takes 1.6, 1.87 or 2.07: the display will refuse
 * what it lacks. */
struct sicp_profile sicp_profile_of(enum sicp_dialect dialect, const struct sicp_hints *hints,
                                    const struct sicp_labels *labels);
bool sicp_profile_equal(const struct sicp_profile *a, const struct sicp_profile *b);

/* "v2.07" gives 207 and "SICP 1.6" 160. Zero if the text holds no SICP version. */
unsigned sicp_version_parse(const char *text);
/* For a version that a user gives: "2.10", or "auto" for zero. False for any other text. */
bool sicp_version_hint_parse(const char *text, unsigned *version);
#define SICP_VERSION_HINTS "auto, or a SICP version from 1.6 to 2.99 such as 2.10"
enum sicp_dialect sicp_dialect_of_version(unsigned version);

/* Whether a display of this dialect can use this framing. True for all if the dialect is unknown.
 */
bool sicp_dialect_frames(enum sicp_dialect dialect, enum sicp_framing framing);
bool sicp_hints_allow(const struct sicp_hints *hints, enum sicp_framing framing);

/* Names as in the configuration: "sicp-2.07", "dragon-1.5". Parsing gives 0 for any other. */
const char *sicp_dialect_name(enum sicp_dialect dialect);
enum sicp_dialect sicp_dialect_parse(const char *name);
const char *sicp_platform_name(unsigned traits); /* NULL if no platform bit is set */
unsigned sicp_platform_parse(const char *name);

#endif
