/* Volume, its limits, and tone. */
#include "protocol/catalogue/rows.h"

/* clang-format off */
#define PHOENIX ON(V207), .only = SICP_PHOENIX_2, .shown = SICP_NEGATIVE, .unless = SICP_PERCENTS
#define FIXED_AUDIO_OUT (HIMALAYAS_1 | EAGLES)
#define VOLUME GET_SET(0x45, 0x44)
#define LEVEL (SICP_VARIES | SICP_KEEPS)
/* The 10BDL3051T is said to refuse two different volumes. */
#define ONE_LEVEL ON(V207), .only = SICP_10BDL3051T
#define TONE GET_SET(0x43, 0x42), .flags = (SICP_PER_SOURCE | SICP_VARIES)

/* A step has as many bytes as the volume's report, and 02 leaves an output as it is. Displays with
 * two outputs that lack that code get a new volume instead. */
#define STEPS (SICP_ACTION | SICP_UPSETS | SICP_DEFAULTED)
#define STEP GET_SET(0x45, 0x41), LABELS(sicp_steps)
#define SPARING SINCE(199), BLANK("\2\2"),                                                         \
    .except = FIXED_AUDIO_OUT | PHOENIXES | DRAGONS_BEFORE_1_6 | SICP_VERSION_UNREAD | SICP_PLATFORM_UNREAD
#define NUDGE(top) VOLUME, .codec = SICP_NUDGE, .base = (top), LABELS(sicp_steps)
#define LIMITS .flags = (SICP_ORDERED | SICP_UPSETS)

/* Before 1.88 the limits can be set, but not read. */
#define SPEAKER_LIMIT(name, byte)                                                                  \
    {name, PHOENIX, GET_SET(0xB6, 0xB8), .at = (byte), RANGE(0, 60), LIMITS},                      \
    {name, ON(V207), GET_SET(0xB6, 0xB8), .at = (byte), PERCENT, LIMITS},                          \
    {name, ON(OLD | IIYAMA), SET(0xB8), .at = (byte), PERCENT, LIMITS},                            \
    {name, ON(PM), SET(0xB8), .at = (byte), RANGE(0, 60), LIMITS}
#define AUDIO_OUT_LIMIT(name, byte)                                                                \
    {name, PHOENIX, GET_SET(0xB7, 0xB9), .at = (byte), RANGE(0, 60), LIMITS},                      \
    {name, ON(V207), .except = FIXED_AUDIO_OUT, GET_SET(0xB7, 0xB9), .at = (byte), PERCENT, LIMITS}
#define TONE_CONTROL(name, byte)                                                                   \
    {name, PHOENIX, TONE, .at = (byte), .codec = SICP_SIGNED, RANGE(-8, 8)},                       \
    {name, ON(SICP), .except = SICP_10BDL3051T, TONE, .at = (byte), PERCENT},                      \
    {name, ON(IIYAMA), TONE, .at = (byte), PERCENT},                                               \
    {name, ON(PM), TONE, .at = (byte), .bias = -0x32, RANGE(-8, 8)}

static const struct sicp_row rows[] = {
    {"volume", PHOENIX, VOLUME, RANGE(0, 60), .flags = LEVEL},
    {"volume", ONE_LEVEL, VOLUME, PERCENT, .flags = LEVEL | SICP_TWINNED},
    {"volume", ON(V207), VOLUME, PERCENT, .flags = LEVEL},
    {"volume", ON(OLD | IIYAMA | BDM), VOLUME, PERCENT},
    {"volume", ON(PM), VOLUME, RANGE(0, 60)},
    {"audio-out-volume", PHOENIX, VOLUME, .at = 1, RANGE(0, 60), .flags = LEVEL | SICP_OPTIONAL},
    {"audio-out-volume", ONE_LEVEL, VOLUME, .at = 1, PERCENT,
     .flags = LEVEL | SICP_OPTIONAL | SICP_TWINNED},
    {"audio-out-volume", ON(V207 | IIYAMA), .except = FIXED_AUDIO_OUT, .shown = SICP_TWO_VOLUMES,
     VOLUME, .at = 1, PERCENT, .flags = LEVEL | SICP_OPTIONAL},

    {"volume-step", PHOENIX, NUDGE(60), .flags = STEPS},
    {"volume-step", ONE_LEVEL, NUDGE(100), .flags = STEPS | SICP_TWINNED},
    {"volume-step", SPARING, STEP, .flags = STEPS},
    {"volume-step", ON(V207), .only = FIXED_AUDIO_OUT, .unless = SICP_TWO_VOLUMES, STEP, .flags = STEPS},
    {"volume-step", ON(V207), NUDGE(100), .flags = STEPS},
    {"volume-step", SINCE(187), SET(0x41), LABELS(sicp_steps), .flags = STEPS},
    {"audio-out-step", PHOENIX, NUDGE(60), .at = 1, .flags = STEPS | SICP_OPTIONAL},
    {"audio-out-step", ONE_LEVEL, NUDGE(100), .at = 1, .flags = STEPS | SICP_OPTIONAL | SICP_TWINNED},
    {"audio-out-step", SPARING, STEP, .at = 1, .flags = STEPS | SICP_OPTIONAL},
    {"audio-out-step", ON(V207), .except = FIXED_AUDIO_OUT, .shown = SICP_TWO_VOLUMES, NUDGE(100),
     .at = 1, .flags = STEPS | SICP_OPTIONAL},

    SPEAKER_LIMIT("volume-minimum", 0),
    SPEAKER_LIMIT("volume-maximum", 1),
    SPEAKER_LIMIT("volume-switch-on", 2),
    AUDIO_OUT_LIMIT("audio-out-minimum", 0),
    AUDIO_OUT_LIMIT("audio-out-maximum", 1),
    AUDIO_OUT_LIMIT("audio-out-switch-on", 2),
    TONE_CONTROL("treble", 0),
    TONE_CONTROL("bass", 1),

    {"mute", SINCE(200), GET_SET(0x46, 0x47), OFF_ON},
    {"speakers", SINCE(207), GET_SET(0x8F, 0x8E), OFF_ON},
    {"audio-sync", SINCE(207), GET_SET(0x8D, 0x8C), OFF_ON},
};
/* clang-format on */

TOPIC(audio);
