/* Choosing inputs: detection, failover, boot source, picture in picture and the tuner. */
#include "protocol/catalogue/sources.h"
#include "protocol/frame.h"

/* clang-format off */
static const struct sicp_label detections[] = {
    {"off", 1, 0x00}, {"all", 2, 0x01}, {"allButUsb", 6, 0x02, .since = 187, .until = 187},
    {"pcOnly", 3, 0x03, .since = 187}, {"videoOnly", 4, 0x04, .since = 187},
    {"failover", 5, 0x05, .since = 187}, OTHER};
static const struct sicp_label pm_detections[] = {{"off", 1, 0x00}, {"all", 2, 0x01}, OTHER};

static const struct sicp_label failovers[] = {
    {HDMI_1, 0x00}, {COMPONENT, 0x01}, {VIDEO, 0x02}, {DISPLAY_PORT_1, 0x03}, {DVI_D, 0x04},
    {VGA, 0x05}, {CARD_OPS, 0x06}, {USB_1, 0x07}, {BROWSER, 0x08}, {SMART_CMS, 0x09},
    {INTERNAL_STORAGE, 0x0A}, {DMS, 0x0B}, {HDMI_2, 0x0C}, {HDMI_3, 0x0D}, {USB_PLAYLIST, 0x0E},
    {USB_AUTOPLAY, 0x0F}, {MEDIA_PLAYER, 0x10}, {PDF_PLAYER, 0x11}, {CUSTOM, 0x12}, {HDMI_4, 0x13},
    {VGA_2, 0x14}, {VGA_3, 0x15}, {IWB, 0x16}, {CMND_PLAY_WEB, 0x17}, {HOME, 0x18}, {USB_C, 0x19},
    {KIOSK, 0x1A}, {SMART_INFO, 0x1B}, {TUNER, 0x1C}, {GOOGLE_CAST, 0x1D},
    {INTERACT, 0x1E, .since = 209}, {USB_C_2, 0x1F, .since = 210}, OTHER};

static const struct sicp_label transitions[] = {
    {NULL, 0, 0x00}, {NULL, 5, 0x05}, {NULL, 10, 0x0A}, {NULL, 15, 0x0F}, {NULL, 20, 0x14}};

static const struct sicp_label fitted_sources[] = {NEW_SOURCES, OTHER};
static const struct sicp_label boot_sources[] = {{LAST_INPUT, 0x00}, NEW_SOURCES, OTHER};

static const struct sicp_label pip_sources[] = {
    COMMON_SOURCES, {USB_C, 0x1E}, {KIOSK, 0x1F}, {SMART_INFO, 0x20}, {TUNER, 0x21},
    {GOOGLE_CAST, 0x22}, {INTERACT, 0x23, .since = 209}, {USB_C_2, 0x24, .since = 210}, OTHER};
static const struct sicp_label old_pip_sources[] = {OLD_SOURCES, {S_VIDEO, 0x03}, OTHER};

static const struct sicp_label pip_modes[] = {
    {"off", 1, 0x00}, {"pip", 2, 0x01},
    {"pop", 3, 0x02, .except = EAGLES | DRAGONS_1 | SICP_HIMALAYA_2},
    {"quickSwap", 4, 0x03, .except = EAGLES},
    {"pbp2", 5, 0x04, .except = EAGLES},
    {"pbp3", 6, 0x05, .except = EAGLES | DRAGONS_1},
    {"pbp4", 7, 0x06, .except = EAGLES | DRAGONS_1},
    {"pbp3Layout1", 8, 0x07, .except = EAGLES | DRAGONS_1 | HIMALAYAS_1},
    {"pbp3Layout2", 9, 0x08, .except = EAGLES | DRAGONS_1 | HIMALAYAS_1},
    {"pbp4Layout1", 10, 0x09, .except = EAGLES | DRAGONS_1 | HIMALAYAS_1},
    {"custom", 11, 0x0A, .except = EAGLES | HIMALAYAS_1}, OTHER};
static const struct sicp_label old_pip_modes[] = {{"off", 1, 0x00}, {"pip", 2, 0x01}};

#define CORNERS {"bottomLeft", 1, 0x00}, {"topLeft", 2, 0x01}, {"topRight", 3, 0x02},              \
    {"bottomRight", 4, 0x03}
static const struct sicp_label pip_positions[] = {CORNERS, {"center", 5, 0x04}, OTHER};
static const struct sicp_label old_pip_positions[] = {CORNERS, OTHER};

const struct sicp_label sicp_steps[2] = {{"down", 2, 0x00}, {"up", 3, 0x01}};

/* 1.6 can set picture in picture, but not read it. */
#define PIP_207 ON(V207), .except = PHOENIXES, GET_SET(0x3D, 0x3C), BLANK("\0\0\0\0")
#define PIP_17 ON(OLD), .since = 170, GET_SET(0x3D, 0x3C), BLANK("\0\0\0\0")
#define PIP_16 ON(V16), SET(0x3C), BLANK("\0\0\0\0")
#define PIP_SOURCE .codec = SICP_AFTER_FD, BLANK("\xFD\0")
#define QUADRANT ON(V207), .except = PHOENIXES | EAGLES | DRAGONS, .shown = SICP_QUADRANTS,        \
    GET_SET(0x85, 0x84), PIP_SOURCE, LABELS(pip_sources), .flags = SICP_OPTIONAL

static const struct sicp_row rows[] = {
    /* Where no playlist is meant, the examples up to 2.07 send 09, a reserved number. */
    {"source-playlist", SINCE(201), .except = WITHOUT_ANDROID, GET_SET(0xAD, 0xAC), .at = 1,
     RANGE(0, 8), BLANK("\0\x09\1\0"), .flags = SICP_OPTIONAL | SICP_DEFAULTED},
    {"source-transition", SINCE(212), GET(0xAD), .at = 3, LABELS(transitions), .unit = "seconds",
     .flags = SICP_OPTIONAL | SICP_FROM_DRIVERS},

    {"signal-detection", ON(SICP), GET_SET(0xAF, 0xAE), LABELS(detections)},
    {"signal-detection", ON(PM), GET_SET(0xAF, 0xAE), LABELS(pm_detections)},
    {"failover-source", SINCE(187), GET_SET(0xA6, 0xA5), .count = SICP_PAYLOAD_MAX,
     .reported = 17, .settable = 14, LABELS(failovers), .flags = SICP_LIST},
    {"fitted-source", SINCE(205), GET(0xAB), .at = 1, .count = 35, LABELS(fitted_sources),
     .flags = SICP_LIST | SICP_COUNTED},
    {"boot-source", SINCE(205), GET_SET(0xBA, 0xBB), LABELS(boot_sources)},
    {"boot-playlist", SINCE(205), GET_SET(0xBA, 0xBB), .at = 1, RANGE(0, 8)},

    {"pip-mode", PIP_207, .mask = 0x0F, LABELS(pip_modes)},
    {"pip-mode", PIP_17, .mask = 0x01, LABELS(old_pip_modes)},
    {"pip-mode", PIP_16, .mask = 0x01, LABELS(old_pip_modes)},
    {"pip-position", PIP_207, .at = 1, .mask = 0x07, LABELS(pip_positions)},
    {"pip-position", PIP_17, .at = 1, .mask = 0x07, LABELS(old_pip_positions)},
    {"pip-position", PIP_16, .at = 1, .mask = 0x03, LABELS(old_pip_positions)},
    {"pip-source", ON(V207), .except = PHOENIXES, GET_SET(0x85, 0x84), PIP_SOURCE, .at = 1,
     LABELS(pip_sources), .flags = SICP_VARIES},
    {"pip-source", ON(OLD), .since = 170, GET_SET(0x85, 0x84), PIP_SOURCE, .at = 1,
     LABELS(old_pip_sources)},
    {"pip-source", ON(V16), SET(0x84), PIP_SOURCE, .at = 1, LABELS(old_pip_sources)},
    {"pip-source3", QUADRANT, .at = 2},
    {"pip-source4", QUADRANT, .at = 3},

    {"channel", SINCE(207), GET_SET(0xC1, 0xC2), .codec = SICP_HIGH_LOW, RANGE(0, 9999)},
    {"channel-step", SINCE(207), SET(0xC3), LABELS(sicp_steps), .flags = SICP_ACTION | SICP_UPSETS},
};
/* clang-format on */

TOPIC(input);
