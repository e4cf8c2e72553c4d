/* Video walls and screen layout: tiling, AnyTile, frames, orientation and windows. */
#include "protocol/catalogue/rows.h"

/* clang-format off */
static const struct sicp_label automatic_delay[] = {{NULL, 0, 0x00}, {"auto", -1, 0x01}};
static const struct sicp_label old_delays[] = {
    {NULL, 0, 0}, {NULL, 2, 2}, {NULL, 4, 4}, {NULL, 6, 6}, {NULL, 8, 8}, {NULL, 10, 10},
    {NULL, 20, 20}, {NULL, 30, 30}, {NULL, 40, 40}, {NULL, 50, 50}, {"auto", -1, 0x3C}};

static const struct sicp_label angles[] = {{NULL, 0, 0}, {NULL, 90, 90}, {NULL, 270, 270}};
static const struct sicp_label resolutions[] = {
    {"default", 1, 0x00}, {"fullHd", 2, 0x01}, {"uhd4k", 3, 0x02}, OTHER};

static const struct sicp_label orientations[] = {{"landscape", 1, 0x00}, {"portrait", 2, 0x01}};
static const struct sicp_label image_rotations[] = {
    {"off", 1, 0x00}, {"on", 2, 0x01, .except = SICP_CRD50},
    {"clockwise", 3, 0x02, .only = SICP_CRD50}, {"counterClockwise", 4, 0x03, .only = SICP_CRD50},
    OTHER};
static const struct sicp_label window_rotations[] = {
    {"none", 1, 0x00}, {"rotate90", 2, 0x01}, {"rotate270", 3, 0x02}, {"mirrorHorizontal", 4, 0x03},
    {"mirrorVertical", 5, 0x04}, {"mirrorBoth", 6, 0x05}, OTHER};

/* In a Set, the blank bytes after the first mean "as it is". */
#define TILING GET_SET(0x23, 0x22), BLANK("\0\2\0\0")
#define ZERO_BEZEL ON(SICP), .only = SICP_ZERO_BEZEL, .shown = SICP_BASE_15
#define BASE_UNKNOWN ON(SICP), .only = SICP_BASE_UNKNOWN
#define COLUMNS TILING, .at = 3, .codec = SICP_COLUMNS
#define ROWS TILING, .at = 3, .codec = SICP_ROWS

#define WITHOUT_CANVAS (WITHOUT_ANDROID | SICP_QL3 | SICP_CHALLENGER | TEN_INCH)
#define CANVAS SINCE(190), .except = WITHOUT_CANVAS
#define ANY_TILE CANVAS, GET_SET(0x4A, 0x4B)
#define CAPTURE ANY_TILE, .codec = SICP_LOW_HIGH, RANGE(0, 65535), .unit = "pixels"
#define ASSIGN CANVAS, SET(0xC0), .flags = SICP_DANGEROUS

#define FRAME(get, set, side)                                                                      \
    ON(V207), .since = 204, .shown = SICP_SIDED_FRAME, .unless = SICP_BARE_FRAME,                  \
    GET_SET(get, set), SELECT(side), .at = 1, PERCENT, .flags = SICP_ECHOED | SICP_VARIES
#define BARE_FRAME(get, set)                                                                       \
    ON(V207), .since = 203, .shown = SICP_BARE_FRAME, GET_SET(get, set), RANGE(0, 255), .flags = SICP_VARIES

/* The command has seven bytes even where a platform ignores some of them. */
#define ORIENTATION SINCE(190), GET_SET(0x16, 0x17), BLANK("\0\0\0\0\0\0\0")
#define NOT_HIMALAYA_2 .except = SICP_HIMALAYA_2

#define MULTI_WINDOW ON(V207), .except = SICP_HIMALAYA_1 | PHOENIXES
#define WINDOW_FIELD(name, ...)                                                                    \
    {name, ON(V207), .only = DRAGONS_1, .count = 2, WINDOW, __VA_ARGS__},                          \
    {name, MULTI_WINDOW, .count = 4, WINDOW, __VA_ARGS__}
#define WINDOW GET_SET(0xFD, 0xFC), SELECT(0), .flags = SICP_PAGED | SICP_ECHOED
#define PIXELS .codec = SICP_HIGH_LOW, RANGE(0, 65535), .unit = "pixels"

static const struct sicp_row rows[] = {
    {"tiling", ON(SICP | PM43), TILING, .at = 0, OFF_ON, .flags = SICP_VARIES},
    {"tiling-frame-compensation", ON(SICP | PM43), TILING, .at = 1, OFF_ON},
    {"tiling-position", ON(SICP), .only = SICP_ZERO_BEZEL | SICP_BASE_UNKNOWN, .shown = SICP_BASE_15,
     TILING, .at = 2, RANGE(1, 150)},
    {"tiling-position", ON(SICP), TILING, .at = 2, RANGE(1, 25)},
    {"tiling-position", ON(PM43), TILING, .at = 2, RANGE(1, 100)},
    {"tiling-columns", ZERO_BEZEL, COLUMNS, .base = 15, RANGE(1, 15)},
    {"tiling-columns", BASE_UNKNOWN, COLUMNS, RANGE(1, 15)},
    {"tiling-columns", ON(SICP), COLUMNS, .base = 5, RANGE(1, 5)},
    {"tiling-columns", ON(PM43), COLUMNS, .base = 10, RANGE(1, 10)},
    {"tiling-rows", ZERO_BEZEL, ROWS, .base = 15, RANGE(1, 10)},
    {"tiling-rows", BASE_UNKNOWN, ROWS, RANGE(1, 10)},
    {"tiling-rows", ON(SICP), ROWS, .base = 5, RANGE(1, 5)},
    {"tiling-rows", ON(PM43), ROWS, .base = 10, RANGE(1, 10)},
    {"switch-on-delay", ON(V207), GET_SET(0x55, 0x54), RANGE(2, 255), LABELS(automatic_delay),
     .unit = "seconds"},
    {"switch-on-delay", SINCE(185), GET_SET(0x55, 0x54), LABELS(old_delays), .unit = "seconds"},

    {"frame-horizontal", FRAME(0x5E, 0x5F, 0)},
    {"frame-horizontal", BARE_FRAME(0x5E, 0x5F)},
    {"frame-vertical", FRAME(0x67, 0x68, 0)},
    {"frame-vertical", BARE_FRAME(0x67, 0x68)},
    {"frame-left", FRAME(0x5E, 0x5F, 1)},
    {"frame-top", FRAME(0x67, 0x68, 1)},
    {"frame-right", FRAME(0x5E, 0x5F, 2)},
    {"frame-bottom", FRAME(0x67, 0x68, 2)},

    {"any-tile", ANY_TILE, .at = 0, OFF_ON},
    {"any-tile-rotation", ANY_TILE, .at = 1, .codec = SICP_LOW_HIGH, LABELS(angles),
     .unit = "degrees"},
    {"any-tile-x", CAPTURE, .at = 3},
    {"any-tile-y", CAPTURE, .at = 5},
    {"any-tile-width", CAPTURE, .at = 7},
    {"any-tile-height", CAPTURE, .at = 9},
    {"any-tile-resolution", CANVAS, GET_SET(0x4E, 0x4F), LABELS(resolutions)},
    {"any-tile-show-id", CANVAS, SET(0x4C), RANGE(0, 255), .flags = SICP_TRANSIENT},
    {"any-tile-monitor-id", ASSIGN, .at = 0, RANGE(1, 255)},
    {"any-tile-group-id", ASSIGN, .at = 1, RANGE(1, 255)},

    {"osd-rotation", ON(SICP), GET_SET(0x27, 0x26), OFF_ON},
    {"auto-rotate", ORIENTATION, .only = SICP_DRAGON_1_0 | SICP_DRAGON_1_5 | SICP_GENERIC, .at = 0,
     OFF_ON},
    {"osd-orientation", ORIENTATION, .at = 1, LABELS(orientations)},
    {"rotate-image", ORIENTATION, NOT_HIMALAYA_2, .at = 2, LABELS(image_rotations)},
    {"rotate-window1", ORIENTATION, .at = 3, OFF_ON},
    {"rotate-window2", ORIENTATION, NOT_HIMALAYA_2, .at = 4, OFF_ON},
    {"rotate-window3", ORIENTATION, NOT_HIMALAYA_2, .at = 5, OFF_ON},
    {"rotate-window4", ORIENTATION, NOT_HIMALAYA_2, .at = 6, OFF_ON},

    {"multi-window", MULTI_WINDOW, SET(0xFB), .at = 0, OFF_ON},
    {"multi-window-count", ON(V207), .only = DRAGONS_1, SET(0xFB), .at = 1, .bias = 1, RANGE(1, 2)},
    {"multi-window-count", MULTI_WINDOW, SET(0xFB), .at = 1, .bias = 1, RANGE(1, 4)},
    WINDOW_FIELD("window-rotation", .at = 1, LABELS(window_rotations)),
    WINDOW_FIELD("window-x", .at = 2, PIXELS),
    WINDOW_FIELD("window-y", .at = 4, PIXELS),
    WINDOW_FIELD("window-width", .at = 6, PIXELS),
    WINDOW_FIELD("window-height", .at = 8, PIXELS),
    WINDOW_FIELD("window-format", .at = 10, LABELS(sicp_formats)),
};
/* clang-format on */

TOPIC(wall);
