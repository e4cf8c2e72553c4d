/* Picture, colour and VGA. */
#include "protocol/catalogue/rows.h"

/* clang-format off */
static const struct sicp_label gammas[] = {
    {"native", 1, 0x01}, {"sCurve", 2, 0x02}, {"gamma22", 3, 0x03}, {"gamma24", 4, 0x04},
    {"dicom", 5, 0x05, .since = 186}, OTHER};

#define UNUSED .report_only = true
static const struct sicp_label color_temperatures[] = {
    {"user1", 1, 0x00}, {"native", 2, 0x01}, {"k11000", 3, 0x02, UNUSED}, {"k10000", 4, 0x03},
    {"k9300", 5, 0x04}, {"k7500", 6, 0x05}, {"k6500", 7, 0x06}, {"k5770", 8, 0x07, UNUSED},
    {"k5500", 9, 0x08, UNUSED}, {"k5000", 10, 0x09}, {"k4000", 11, 0x0A},
    {"k3400", 12, 0x0B, UNUSED}, {"k3350", 13, 0x0C, UNUSED}, {"k3000", 14, 0x0D},
    {"k2800", 15, 0x0E, UNUSED}, {"k2600", 16, 0x0F, UNUSED}, {"k1850", 17, 0x10, UNUSED},
    {"user2", 19, 0x12, .since = 187}, OTHER};
static const struct sicp_label pm_color_temperatures[] = {
    {"user1", 1, 0x00}, {"k10000", 4, 0x03}, {"k9300", 5, 0x04}, {"k6500", 7, 0x06}, OTHER};
static const struct sicp_label calibrations[] = {
    {"off", 1, 0x00}, {"locked", 2, 0x01}, {"adjustable", 3, 0x02}, OTHER};

const struct sicp_label sicp_formats[8] = {
    {"normal", 1, 0x00}, {"custom", 2, 0x01}, {"real", 3, 0x02}, {"full", 4, 0x03},
    {"ratio21x9", 5, 0x04}, {"dynamic", 6, 0x05, .except = DRAGONS_1},
    {"ratio16x9", 7, 0x06, .since = 188}, OTHER};
static const struct sicp_label pm_formats[] = {
    {"ratio4x3", 8, 0x00}, {"custom", 2, 0x01}, {"unscaled", 9, 0x02}, {"wideScreen", 10, 0x03},
    {"movieExpand", 11, 0x04}, {"auto", 12, 0x05}, OTHER};

static const struct sicp_label styles[] = {
    {"highBright", 1, 0x00}, {"srgb", 2, 0x01}, {"vivid", 3, 0x02}, {"natural", 4, 0x03},
    {"standard", 5, 0x04}, {"video", 6, 0x05}, {"staticSignage", 7, 0x06}, {"text", 8, 0x07},
    {"energySaving", 9, 0x08}, {"soft", 10, 0x09}, {"user", 11, 0x0A}, OTHER};

static const struct sicp_label memc_levels[] = {
    {"off", 1, 0x00}, {"low", 2, 0x01}, {"medium", 3, 0x02}, {"high", 4, 0x03}, OTHER};
static const struct sicp_label noise_levels[] = {
    {"off", 1, 0x00}, {"low", 2, 0x01}, {"middle", 3, 0x02}, {"high", 4, 0x03},
    {"default", 5, 0x04, .only = SICP_CHALLENGER}, OTHER};

#define LEVEL(n) {"level" #n, 4 + (n), 0x03 + (n), .only = SICP_CHALLENGER}
static const struct sicp_label scan_modes[] = {
    {"overscan", 1, 0x00}, {"underscan", 2, 0x01}, {"off", 3, 0x02, .since = 188},
    LEVEL(0), LEVEL(1), LEVEL(2), LEVEL(3), LEVEL(4), LEVEL(5), LEVEL(6), LEVEL(7), LEVEL(8),
    LEVEL(9), LEVEL(10), LEVEL(11), LEVEL(12), LEVEL(13), LEVEL(14), LEVEL(15), LEVEL(16),
    LEVEL(17), LEVEL(18), LEVEL(19), LEVEL(20), LEVEL(21), LEVEL(22), LEVEL(23), LEVEL(24),
    LEVEL(25), OTHER};
static const struct sicp_label conversions[] = {{"progressive", 1, 0x00}, {"interlace", 2, 0x01}};

static const struct sicp_label hdmi_ranges[] = {
    {"auto", 1, 0x01}, {"limited", 2, 0x02}, {"full", 3, 0x03}, OTHER};
static const struct sicp_label patterns[] = {
    {"off", 1, 0x00}, {"white", 2, 0x01}, {"red", 3, 0x02}, {"green", 4, 0x03}, {"blue", 5, 0x04},
    {"black", 6, 0x05}, {"whiteTop", 7, 0x06}, {"whiteBottom", 8, 0x07}, {"ramp", 9, 0x08},
    {"white12", 10, 0x09}, {"white25", 11, 0x0A}, {"white65", 12, 0x0B}, OTHER};

/* The one switch in the protocol where 00 is on. */
static const struct sicp_label backlights[] = {{"off", 1, 0x01}, {"on", 2, 0x00}};
static const struct sicp_label automatic_shift[] = {{"auto", -1, 0x5B}};

/* For two months of 2023 the range went further. */
#define FORMER(amount) {NULL, amount, (amount) / 10, .report_only = true}
static const struct sicp_label former_stretches[] = {
    FORMER(550), FORMER(560), FORMER(570), FORMER(580), FORMER(590), FORMER(600)};

/* The small touch panels have no video or colour commands. */
#define PANELS (TEN_INCH | SICP_DRAGON_2)
#define PER_SOURCE .flags = SICP_PER_SOURCE
#define VIDEO GET_SET(0x33, 0x32), .except = PANELS
#define LONG_VIDEO ON(SICP | IIYAMA | BDM), .since = 170, .shown = SICP_LONG_VIDEO, VIDEO
#define PHOENIX ON(V207), .only = SICP_PHOENIX_2, .shown = SICP_NEGATIVE, .unless = SICP_PERCENTS
#define RGB .since = 182, GET_SET(0x37, 0x36), .except = PANELS, RANGE(0, 255)
#define GAIN ON(SICP | PM43 | IIYAMA), RGB, .flags = SICP_PER_SOURCE | SICP_VARIES
#define OFFSET(name, byte)                                                                         \
    {name, ON(SICP | IIYAMA), RGB, .at = (byte), .flags = SICP_PER_SOURCE | SICP_OPTIONAL},        \
    {name, ON(PM43), .only = NOBODY, .shown = SICP_OFFSETS, RGB, .at = (byte), .flags = SICP_PER_SOURCE}
#define KELVIN GET_SET(0x12, 0x11), .step = 100, .unit = "kelvin",                           \
    .flags = (SICP_PER_SOURCE | SICP_VARIES)
#define VGA SINCE(185), GET_SET(0x39, 0x38), PERCENT, PER_SOURCE

static const struct sicp_row rows[] = {
    {"brightness", ON(SICP | IIYAMA | BDM), VIDEO, .at = 0, PERCENT,
     .flags = SICP_KEEPS | SICP_PER_SOURCE | SICP_VARIES},
    {"brightness", ON(PM), VIDEO, .at = 0, PERCENT, PER_SOURCE},
    {"color", ON(SICP | IIYAMA | BDM), VIDEO, .at = 1, PERCENT, .flags = SICP_KEEPS},
    {"color", ON(PM), VIDEO, .at = 1, PERCENT},
    {"contrast", ON(SICP | IIYAMA | BDM), VIDEO, .at = 2, PERCENT, .flags = SICP_KEEPS},
    {"contrast", ON(PM), VIDEO, .at = 2, PERCENT},
    {"sharpness", PHOENIX, VIDEO, .at = 3, RANGE(0, 10)},
    {"sharpness", ON(SICP | IIYAMA | BDM), VIDEO, .at = 3, PERCENT, .flags = SICP_KEEPS},
    {"sharpness", ON(PM), VIDEO, .at = 3, RANGE(0, 20)},
    {"tint", PHOENIX, VIDEO, .at = 4, .codec = SICP_SIGNED, RANGE(-50, 50)},
    {"tint", ON(SICP | IIYAMA | BDM), VIDEO, .at = 4, PERCENT, .flags = SICP_KEEPS},
    {"tint", ON(PM), VIDEO, .at = 4, .bias = -0x32, RANGE(-50, 50)},
    /* No document says when these two came; 1.86 only added a gamma to them. */
    {"black-level", LONG_VIDEO, .at = 5, PERCENT, .flags = SICP_OPTIONAL | SICP_KEEPS},
    {"gamma", LONG_VIDEO, .at = 6, LABELS(gammas), .flags = SICP_OPTIONAL | SICP_KEEPS},

    {"picture-format", ON(SICP | IIYAMA), GET_SET(0x3B, 0x3A), .mask = 0x0F, LABELS(sicp_formats),
     PER_SOURCE},
    {"picture-format", ON(PM), GET_SET(0x3B, 0x3A), .mask = 0x0F, LABELS(pm_formats), PER_SOURCE},
    {"picture-style", SINCE(200), GET_SET(0x65, 0x66), LABELS(styles),
     .flags = SICP_PER_SOURCE | SICP_UPSETS},
    {"noise-reduction", SINCE(185), GET_SET(0x2B, 0x2A), LABELS(noise_levels), PER_SOURCE},
    {"memc", ON(SICP), .except = SICP_HIMALAYA_1 | DRAGONS_BEFORE_1_6, GET_SET(0x29, 0x28),
     LABELS(memc_levels)},
    {"scan-mode", SINCE(185), GET_SET(0x51, 0x50), LABELS(scan_modes), PER_SOURCE},
    {"scan-conversion", SINCE(185), .except = HIMALAYAS_1 | DRAGONS_1, GET_SET(0x53, 0x52),
     LABELS(conversions), PER_SOURCE},
    {"hdmi-range", SINCE(206), GET_SET(0x6A, 0x6B), LABELS(hdmi_ranges), PER_SOURCE},
    {"pixel-shift", ON(SICP | IIYAMA), .since = 199, GET_SET(0xB1, 0xB2), RANGE(0, 900), .step = 10,
     .unit = "seconds", LABELS(automatic_shift)},
    {"backlight", SINCE(203), GET_SET(0x71, 0x72), HEALTH, LABELS(backlights), .flags = SICP_TRANSIENT},
    {"freeze", SINCE(206), GET_SET(0x76, 0x77), HEALTH, OFF_ON, .flags = SICP_TRANSIENT},
    {"av-mute", SINCE(209), GET_SET(0x7A, 0x7B), HEALTH, OFF_ON, .flags = SICP_TRANSIENT},
    {"test-pattern", SINCE(206), .except = SICP_BDL3550Q, GET_SET(0x6C, 0x6D), HEALTH, LABELS(patterns),
     .flags = SICP_TRANSIENT},
    {"stretch", SINCE(209), GET_SET(0x4D, 0x40), .at = 0, OFF_ON, .flags = SICP_VARIES},
    {"stretch-amount", SINCE(209), GET_SET(0x4D, 0x40), .at = 1, RANGE(10, 540), .step = 10,
     LABELS(former_stretches), .flags = SICP_OPTIONAL | SICP_KEEPS},
    {"android4k", SINCE(211), GET(0xC6), OFF_ON, .flags = SICP_FROM_DRIVERS},

    {"color-temperature", ON(SICP | IIYAMA), .since = 182, .except = PANELS, GET_SET(0x35, 0x34),
     LABELS(color_temperatures), .flags = SICP_PER_SOURCE | SICP_UPSETS},
    {"color-temperature", ON(PM43), GET_SET(0x35, 0x34), LABELS(pm_color_temperatures),
     .flags = SICP_PER_SOURCE | SICP_UPSETS},
    {"color-kelvin", ON(V186), .since = 187, KELVIN, RANGE(2000, 10000)},
    {"color-kelvin", ON(V207), .only = EAGLES | SICP_HIMALAYA_1 | SICP_PHOENIX_1,
     .shown = SICP_LOW_KELVIN, KELVIN, RANGE(2000, 10000)},
    {"color-kelvin", ON(V207), .except = PANELS, KELVIN, RANGE(2600, 10000)},
    {"red-gain", GAIN, .at = 0},
    {"green-gain", GAIN, .at = 1},
    {"blue-gain", GAIN, .at = 2},
    OFFSET("red-offset", 3),
    OFFSET("green-offset", 4),
    OFFSET("blue-offset", 5),
    {"color-calibration", SINCE(209), GET_SET(0x31, 0x30), LABELS(calibrations), .flags = SICP_UPSETS},

    {"vga-clock", VGA, .at = 0},
    {"vga-phase", VGA, .at = 1},
    {"vga-horizontal", VGA, .at = 2},
    {"vga-vertical", VGA, .at = 3},
    {"vga-auto-adjust", ON(SICP | PM | IIYAMA), SET(0x70), .codec = SICP_NO_FIELD, BLANK("\x40\0"),
     EXECUTE, .flags = SICP_ACTION | SICP_UPSETS},
};
/* clang-format on */

TOPIC(picture);
