/* What is polled for health, and what identifies a display. */
#include "protocol/catalogue/sources.h"

/* clang-format off */
const struct sicp_label sicp_off_on[2] = {{"off", 1, 0x00}, {"on", 2, 0x01}};
const struct sicp_label sicp_execute[1] = {{"execute", SICP_EXECUTE, 0x00}};

static const struct sicp_label power_states[] = {
    {"off", SICP_POWER_OFF, 0x01}, {"on", SICP_POWER_ON, 0x02},
    {"unknown", SICP_POWER_UNKNOWN, SICP_ANY_CODE, .report_only = true}};

static const struct sicp_label fan_speeds[] = {
    {"off", 1, 0x00}, {"auto", 2, 0x01}, {"low", 3, 0x02}, {"middle", 4, 0x03}, {"high", 5, 0x04}};

static const struct sicp_label signals[] = {
    {"present", SICP_SIGNAL_PRESENT, 0x01}, {"absent", SICP_SIGNAL_ABSENT, 0x00}};
static const struct sicp_label pm_signals[] = {
    {"present", SICP_SIGNAL_PRESENT, 0x0002}, {"absent", SICP_SIGNAL_ABSENT, 0x0001}};

static const struct sicp_label sources[] = {NEW_SOURCES, OTHER};
static const struct sicp_label iiyama_sources[] = {IIYAMA_SOURCES, OTHER};
static const struct sicp_label old_sources[] = {
    OLD_SOURCES, {S_VIDEO, 0x02}, {"unknown", SICP_SOURCE_UNKNOWN, 0xFF, .report_only = true},
    OTHER};
const struct sicp_label_list sicp_old_sources = {old_sources, SICP_COUNT(old_sources)};

/* The old dialects select an input by a type and a number. */
#define COMMON_PAIRS                                                                               \
    {VIDEO, 0x0100}, {S_VIDEO, 0x0101}, {COMPONENT, 0x0300}, {VGA, 0x0500},                        \
    {CARD_DVI_D, 0x0700, .since = 170}, {DISPLAY_PORT_1, 0x0701}, {CARD_OPS, 0x0800},              \
    {USB_1, 0x0801, .since = 170}, {HDMI_1, 0x0900}, {DVI_D, 0x0901}
static const struct sicp_label old_pairs[] = {
    COMMON_PAIRS, {HDMI_2, 0x0501, .since = 170}, {USB_2, 0x0600, .since = 170},
    {DISPLAY_PORT_2, 0x0601, .since = 170}};
static const struct sicp_label pm43_pairs[] = {COMMON_PAIRS, {HDMI_2, 0x0501}};
static const struct sicp_label pm48_pairs[] = {COMMON_PAIRS, {NETWORK, 0x0A00}};

static const struct sicp_label bdm_sources[] = {
    {VGA, 0x00}, {HDMI_1, 0x02}, {MHL, 0x03}, {DISPLAY_PORT_1, 0x04}, {MINI_DISPLAY_PORT, 0x05}, OTHER};
static const struct sicp_label bdm_pairs[] = {
    {VGA, 0x0500}, {HDMI_1, 0x0602}, {MHL, 0x0603}, {DISPLAY_PORT_1, 0x0904},
    {MINI_DISPLAY_PORT, 0x0905}};

#define SOURCE GET_SET(0xAD, 0xAC), HEALTH, .codec = SICP_CURRENT_SOURCE, .settle = 10
#define OLD_SOURCE(pairs) SOURCE, BLANK("\0\0\1\0"), LABELS(old_sources), SET_LABELS(pairs)
#define TEMPERATURE GET(0x2F), HEALTH, .codec = SICP_HOTTEST, RANGE(0, 100), .unit = "degrees Celsius"
#define LABEL(opcode, which) GET(opcode), SELECT(which), .codec = SICP_TEXT,                       \
    .poll = SICP_POLL_IDENTITY, .flags = SICP_LASTING

static const struct sicp_row rows[] = {
    {"power-state", GET_SET(0x19, 0x18), HEALTH, LABELS(power_states), .settle = 15,
     .flags = SICP_TRANSIENT},

    {"input-source", SINCE(209), SOURCE, BLANK("\0\0\1\0"), LABELS(sources)},
    {"input-source", ON(V207), SOURCE, BLANK("\0\x09\1\0"), LABELS(sources)},
    {"input-source", ON(IIYAMA), SOURCE, BLANK("\0\0\0\0"), LABELS(iiyama_sources)},
    {"input-source", ON(OLD), OLD_SOURCE(old_pairs)},
    {"input-source", ON(PM43), OLD_SOURCE(pm43_pairs)},
    {"input-source", ON(PM48), OLD_SOURCE(pm48_pairs)},
    {"input-source", ON(BDM), SOURCE, BLANK("\0\0\1\0"), LABELS(bdm_sources), SET_LABELS(bdm_pairs)},

    {"operating-hours", ON(SICP | PM | IIYAMA | BDM), GET(0x0F), SELECT(0x02), HEALTH,
     .codec = SICP_HIGH_LOW, RANGE(0, 65535), .unit = "hours", .flags = SICP_LASTING},

    /* A Dragon sends a second byte that means nothing. */
    {"temperature", ON(V207), .only = DRAGONS | SICP_PLATFORM_UNREAD, TEMPERATURE, .base = 1,
     BLANK("\xFF\xFF")},
    {"temperature", ON(V207), TEMPERATURE, .base = 2, BLANK("\xFF\xFF")},
    {"temperature", ON(OLD | PM43), TEMPERATURE, .base = 2},

    {"fan-speed", SINCE(187), .except = DRAGONS_BEFORE_1_6, GET_SET(0x62, 0x61), HEALTH, LABELS(fan_speeds)},

    /* To one other brand this opcode sets the gamma. */
    {"serial-code", .only = SICP_FOREIGN, GET(0x15), .poll = SICP_POLL_ON_DEMAND, .codec = SICP_TEXT,
     .flags = SICP_LASTING},
    {"serial-code", GET(0x15), HEALTH, .codec = SICP_TEXT, .flags = SICP_LASTING},

    {"signal", SINCE(203), GET(0x59), HEALTH, LABELS(signals)},
    {"signal", ON(PM43), GET(0x0F), SELECT(0x01), HEALTH, .codec = SICP_HIGH_LOW, LABELS(pm_signals)},

    {"model", ON(V207 | IIYAMA), LABEL(0xA1, 0)},
    {"model", ON(PM | BDM), LABEL(0xA2, 1)},
    {"firmware", ON(V207 | IIYAMA), LABEL(0xA1, 1)},
    {"firmware", ON(OLD), LABEL(0xA2, 1)},
    {"firmware", ON(PM | BDM), LABEL(0xA2, 0)},
    {"protocol-version", ON(SICP | IIYAMA), LABEL(0xA2, 0)},
    {"platform", ON(SICP | IIYAMA), LABEL(0xA2, 1)},
    {"platform-version", ON(V207 | IIYAMA), LABEL(0xA2, 2)},
    {"build-date", ON(V207 | IIYAMA), LABEL(0xA1, 2)},
    {"android-firmware", SINCE(202), .except = WITHOUT_ANDROID, LABEL(0xA1, 3)},
    {"hdmi-switch-firmware", SINCE(208), LABEL(0xA1, 4)},
    {"lan-firmware", SINCE(208), LABEL(0xA1, 5)},
    {"hdmi-switch2-firmware", SINCE(210), LABEL(0xA1, 6)},
    {"intent-version", SINCE(211), GET(0xA2), SELECT(3), .codec = SICP_TEXT,
     .poll = SICP_POLL_IDENTITY, .flags = SICP_LASTING | SICP_FROM_DRIVERS},
};
/* clang-format on */

TOPIC(health);
