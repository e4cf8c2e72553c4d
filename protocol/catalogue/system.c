/* Locks, menus, ports, addresses and maintenance. */
#include "protocol/catalogue/rows.h"

/* clang-format off */
#define UNLOCKED "unlocked", 1
#define LOCKED "locked", 2
#define BUT_POWER "allButPower", 3
#define BUT_VOLUME "allButVolume", 4
#define BUT_BOTH "allButPowerAndVolume", 7
static const struct sicp_label remote_locks[] = {
    {UNLOCKED, 0x01}, {LOCKED, 0x02}, {BUT_POWER, 0x03}, {BUT_VOLUME, 0x04}, {"primary", 5, 0x05},
    {"secondary", 6, 0x06}, {BUT_BOTH, 0x07}, OTHER};
#define PARTIAL .except = SICP_WHOLE_KEYPAD
static const struct sicp_label keypad_locks[] = {
    {UNLOCKED, 0x01}, {LOCKED, 0x02}, {BUT_POWER, 0x03, PARTIAL}, {BUT_VOLUME, 0x04, PARTIAL},
    {BUT_BOTH, 0x07, PARTIAL}, OTHER};
static const struct sicp_label lock_bits[] = {{UNLOCKED, 1}, {LOCKED, 0}};
static const struct sicp_label lock_scopes[] = {
    {"all", 2, 0x01}, {BUT_VOLUME, 0x02}, {BUT_POWER, 0x03}, OTHER};
static const struct sicp_label storage_locks[] = {{UNLOCKED, 0x00}, {LOCKED, 0x01}};
static const struct sicp_label touch_modes[] = {
    {"off", 1, 0x00}, {"on", 2, 0x01}, {"offQuietly", 3, 0x10, .since = 209}};
static const struct sicp_label bar_modes[] = {
    {"off", 1, 0x00}, {"on", 2, 0x01}, {"autoHide", 3, 0x02, .since = 209}};

#define SPOKEN(language, number) {#language, number, number}
static const struct sicp_label languages[] = {
    SPOKEN(english, 1), SPOKEN(spanish, 2), SPOKEN(french, 3), SPOKEN(italian, 4),
    SPOKEN(latvian, 5), SPOKEN(lithuanian, 6), SPOKEN(dutch, 7), SPOKEN(norwegian, 8),
    SPOKEN(polish, 9), SPOKEN(portuguese, 10), SPOKEN(finnish, 11), SPOKEN(swedish, 12),
    SPOKEN(turkish, 13), SPOKEN(russian, 14), SPOKEN(arabic, 15), SPOKEN(simplifiedChinese, 16),
    SPOKEN(traditionalChinese, 17), SPOKEN(japanese, 18), SPOKEN(czech, 19), SPOKEN(danish, 20),
    SPOKEN(german, 21), SPOKEN(estonian, 22), {"greek", 23, 0x17, .since = 210}, OTHER};
static const struct sicp_label iiyama_languages[] = {
    {"english", 1, 0x00}, {"german", 21, 0x01}, {"simplifiedChinese", 16, 0x02}, {"french", 3, 0x03},
    {"italian", 4, 0x04}, {"spanish", 2, 0x05}, {"russian", 14, 0x06}, {"polish", 9, 0x07},
    {"turkish", 13, 0x08}, {"traditionalChinese", 17, 0x09}, {"japanese", 18, 0x0A},
    {"portuguese", 10, 0x0B}, {"arabic", 15, 0x0C}, {"danish", 20, 0x0D}, {"swedish", 12, 0x0E},
    {"finnish", 11, 0x0F}, {"norwegian", 8, 0x10}, {"dutch", 7, 0x11}, OTHER};

static const struct sicp_label cec_modes[] = {
    {"off", 1, 0x00}, {"on", 2, 0x01}, {"onWithPowerOff", 3, 0x11}, OTHER};
static const struct sicp_label routings[] = {
    {"rs232", 1, 0x00}, {"lanToRs232", 2, 0x01}, {"opsToRs232", 3, 0x02}, OTHER};
/* Himalaya 1.0 has a group 255 in its place. Asking for "off" must not put it there. */
static const struct sicp_label no_group[] = {
    {NULL, 255, 0xFF, .only = SICP_HIMALAYA_1, .report_only = true},
    {"off", 255, 0xFF, .until = 209, .except = SICP_HIMALAYA_1}};
static const struct sicp_label restarts[] = {{"android", 2, 0x00}, {"scaler", 3, 0x01}};
/* Before 2.10 there was only the scaler's. */
static const struct sicp_label resets[] = {{"execute", SICP_EXECUTE, 0x01}, {"android", 3, 0x02}};
static const struct sicp_label storages[] = {
    {"all", 2, 0x00}, {"internal", 3, 0x01}, {"usb", 4, 0x02}, {"sdCard", 5, 0x03}};
static const struct sicp_label answers[] = {{"no", 1, 0x00}, {"yes", 2, 0x01}, {"yes", 2, SICP_ANY_CODE}};

#define DIGIT(n) {"digit" #n, 20 + (n), n}
#define DIGITS                                                                                     \
    DIGIT(0), DIGIT(1), DIGIT(2), DIGIT(3), DIGIT(4), DIGIT(5), DIGIT(6), DIGIT(7), DIGIT(8), DIGIT(9)
static const struct sicp_label keys[] = {
    {"input", 4, 0x38}, {"volumeUp", 5, 0x10}, {"volumeDown", 6, 0x11}, {"mute", 7, 0x0D},
    {"up", 8, 0x58}, {"down", 9, 0x59}, {"left", 10, 0x5A}, {"right", 11, 0x5B}, {"ok", 12, 0x5C},
    {"return", 13, 0x0A}, {"red", 14, 0x6D}, {"green", 15, 0x6E}, {"yellow", 16, 0x6F},
    {"blue", 17, 0x70}, {"format", 18, 0xF5}, {"info", 19, 0x0F}, DIGITS, {"fastForward", 30, 0x28},
    {"rewind", 31, 0x2B}, {"play", 32, 0x2C}, {"pause", 33, 0x30}, {"stop", 34, 0x31},
    {"options", 35, 0x40}, {"home", 36, 0x54}, {"list", 37, 0x8B}, {"adjust", 38, 0x90},
    {"powerOn", 39, 0xBE}, {"powerOff", 40, 0xBF}};
static const struct sicp_label pm_keys[] = {
    {"power", 2, 0xA0}, {"menu", 3, 0xA1}, {"input", 4, 0xA2}, {"volumeUp", 5, 0xA3},
    {"volumeDown", 6, 0xA4}, {"mute", 7, 0xA5}, {"up", 8, 0xA6}, {"down", 9, 0xA7},
    {"left", 10, 0xA8}, {"right", 11, 0xA9}, {"ok", 12, 0xB1}, {"return", 13, 0xB2},
    {"red", 14, 0xC1}, {"green", 15, 0xC2}, {"yellow", 16, 0xC3}, {"blue", 17, 0xC4},
    {"format", 18, 0xD1}, {"info", 19, 0xD2}, DIGITS};

#define LOCK_BIT(bit) ON(OLD | PM), GET_SET(0x1D, 0x1C), .mask = 1 << (bit), LABELS(lock_bits)
#define LOCK_SCOPE ON(OLD), .since = 182, GET_SET(0x1B, 0x1A), LABELS(lock_scopes)
#define LED SINCE(194), .only = TEN_INCH | SICP_GENERIC, GET_SET(0xF4, 0xF3)
/* On the later panels each colour is either on or off. */
#define LED_COLOR(name, byte)                                                                      \
    {name, SINCE(194), .only = SICP_DISCOVERY | SICP_10BDL4551T, GET_SET(0xF4, 0xF3),              \
     .at = (byte), LABELS(led_levels)},                                                            \
    {name, LED, .at = (byte), RANGE(0, 255)}
static const struct sicp_label led_levels[] = {{NULL, 0, 0x00}, {NULL, 255, 0xFF}};
#define BUTTON(opcode) SET(opcode), .codec = SICP_NO_FIELD, EXECUTE
#define DANGEROUS .flags = SICP_DANGEROUS
#define DRASTIC (SICP_ACTION | SICP_DANGEROUS)
#define WITH_PIN SINCE(210), SET(0x73), BLANK("000000")

static const struct sicp_row rows[] = {
    {"remote-lock", ON(V207 | IIYAMA), GET_SET(0x1D, 0x1C), LABELS(remote_locks)},
    {"remote-lock", LOCK_BIT(0)},
    {"keypad-lock", ON(V207 | IIYAMA), GET_SET(0x1B, 0x1A), LABELS(keypad_locks)},
    {"keypad-lock", LOCK_BIT(1)},
    {"remote-lock-scope", LOCK_SCOPE, .at = 0},
    {"keypad-lock-scope", LOCK_SCOPE, .at = 1},
    {"storage-lock", SINCE(194), GET_SET(0xF2, 0xF1), LABELS(storage_locks)},
    {"touch", ON(SICP), .except = HIMALAYAS_1 | DRAGONS, GET_SET(0x1F, 0x1E), LABELS(touch_modes)},
    {"navigation-bar", SINCE(204), GET_SET(0x74, 0x75), LABELS(bar_modes)},
    {"information-osd", SINCE(185), GET_SET(0x2D, 0x2C), RANGE(0, 60), .unit = "seconds"},
    {"language", SINCE(207), GET_SET(0xA7, 0xA8), LABELS(languages)},
    {"language", ON(IIYAMA), GET_SET(0xC0, 0xC1), LABELS(iiyama_languages)},
    {"custom-app-restart", SINCE(208), GET_SET(0x78, 0x79), OFF_ON},
    {"hdmi-cec", SINCE(207), GET_SET(0xBC, 0xBD), LABELS(cec_modes)},
    {"led-strip", LED, .at = 0, OFF_ON},
    LED_COLOR("led-red", 1),
    LED_COLOR("led-green", 2),
    LED_COLOR("led-blue", 3),

    {"group-id", SINCE(186), GET_SET(0x5D, 0x5C), RANGE(1, 254), LABELS(no_group), DANGEROUS},
    {"monitor-id", SINCE(203), SET(0x69), RANGE(1, 255), DANGEROUS},
    {"rs232-routing", SINCE(207), GET_SET(0x9A, 0x9B), LABELS(routings), DANGEROUS},
    {"serial-forwarding", SINCE(207), .only = SICP_CRD50 | SICP_GENERIC, GET_SET(0xBE, 0xBF), OFF_ON,
     DANGEROUS},
    {"teamviewer", SINCE(207), GET_SET(0x93, 0x94), OFF_ON, DANGEROUS},

    /* Up to 2.09, FE was a colour calibration. */
    {"remote-key", SINCE(210), SET(0xFE), BLANK("\0\0"), LABELS(keys), .flags = SICP_ACTION | SICP_UPSETS},
    {"remote-key", ON(PM48), SET(0xDB), LABELS(pm_keys), .flags = SICP_ACTION | SICP_UPSETS},
    {"screenshot", SINCE(202), BUTTON(0x58), .flags = SICP_ACTION},
    {"screenshot-ready", SINCE(211), GET(0x7E), LABELS(answers), .flags = SICP_FROM_DRIVERS},
    {"restart", SINCE(202), SET(0x57), LABELS(restarts), .settle = 90,
     .flags = SICP_ACTION | SICP_REBOOTS},
    {"admin-menu", VERSION_UNREAD, BUTTON(0x73), .flags = DRASTIC | SICP_UNSETTLED},
    {"admin-menu", WITH_PIN, .codec = SICP_NO_FIELD, EXECUTE, .flags = DRASTIC},
    {"admin-menu", SINCE(204), BUTTON(0x73), .flags = DRASTIC},
    {"admin-pin", WITH_PIN, .codec = SICP_DIGITS, RANGE(0, 999999),
     .flags = SICP_DANGEROUS | SICP_DEFAULTED | SICP_SECRET},
    {"factory-reset", VERSION_UNREAD, BUTTON(0x56), .flags = DRASTIC | SICP_UPSETS | SICP_UNSETTLED},
    {"factory-reset", SINCE(210), SET(0x56), LABELS(resets), .flags = DRASTIC | SICP_UPSETS},
    {"factory-reset", SINCE(185), BUTTON(0x56), .flags = DRASTIC | SICP_UPSETS},
    {"clear-storage", SINCE(209), SET(0x2E), LABELS(storages), .flags = DRASTIC},
    {"firmware-upgrade", SINCE(206), BUTTON(0x20), BLANK("\0"), .settle = 900,
     .flags = DRASTIC | SICP_REBOOTS},
};
/* clang-format on */

TOPIC(system);
