/* Starting up, saving power, and the sensors and timers that switch a display. */
#include "protocol/catalogue/rows.h"

/* clang-format off */
static const struct sicp_label cold_starts[] = {
    {"off", 1, 0x00}, {"on", 2, 0x01}, {"lastState", 3, 0x02}, OTHER};
static const struct sicp_label logos[] = {
    {"off", 1, 0x00}, {"on", 2, 0x01}, {"user", 3, 0x02, .since = 188}, OTHER};
static const struct sicp_label smart_levels[] = {
    {"off", 1, 0x00}, {"low", 2, 0x01}, {"medium", 3, 0x02}, {"high", 4, 0x03}, OTHER};
static const struct sicp_label apm_modes[] = {
    {"off", 1, 0x00}, {"on", 2, 0x01, .except = HIMALAYAS},
    {"mode1", 3, 0x02, .since = 200, .except = SICP_EAGLE_1_3},
    {"mode2", 4, 0x03, .since = 200, .except = SICP_EAGLE_1_3}, OTHER};
static const struct sicp_label saving_modes[] = {
    {"off", 1, 0x00}, {"videoOnly", 2, 0x01}, {"rgbOnly", 3, 0x02}, {"rgbAndVideo", 4, 0x03},
    {"mode1", 5, 0x04, .since = 188}, {"mode2", 6, 0x05, .since = 188},
    {"mode3", 7, 0x06, .since = 188}, {"mode4", 8, 0x07, .since = 188}, OTHER};
static const struct sicp_label eco_modes[] = {{"lowPowerStandby", 1, 0x00}, {"normal", 2, 0x01}};
static const struct sicp_label eco_switch[] = {{"off", 3, 0x00}, {"on", 4, 0x01}};
static const struct sicp_label slot_powers[] = {
    {"alwaysOff", 1, 0x00}, {"alwaysOn", 2, 0x01}, {"auto", 3, 0x02}, OTHER};

/* These decide whether a display in standby can still be reached. */
#define CUTS_LINK .flags = SICP_DANGEROUS

static const struct sicp_row rows[] = {
    {"cold-start", ON(SICP | PM43 | IIYAMA), GET_SET(0xA4, 0xA3), LABELS(cold_starts)},
    {"cold-start", ON(PM48), SET(0xA3), LABELS(cold_starts)},
    {"power-on-logo", SINCE(187), GET_SET(0x3F, 0x3E), LABELS(logos)},
    {"smart-power", SINCE(170), GET_SET(0xDE, 0xDD), LABELS(smart_levels)},
    {"smart-power", ON(V16), SET(0xDD), LABELS(smart_levels)},
    {"light-sensor", ON(SICP), GET_SET(0x25, 0x24), OFF_ON},
    {"human-sensor", SINCE(199), GET_SET(0xB3, 0xB4), RANGE(0, 60), .step = 10, .unit = "minutes"},
    {"off-timer", SINCE(199), GET_SET(0x91, 0x92), RANGE(0, 24), .unit = "hours"},
    {"slot-power", SINCE(208), GET_SET(0x6E, 0x6F), LABELS(slot_powers)},
    {"power-led", SINCE(208), GET_SET(0x48, 0x49), OFF_ON},

    {"apm", SINCE(187), GET_SET(0xD1, 0xD0), LABELS(apm_modes), CUTS_LINK},
    {"power-saving", SINCE(187), GET_SET(0xD3, 0xD2), LABELS(saving_modes), CUTS_LINK},
    {"eco-mode", VERSION_UNREAD, GET_SET(0x63, 0x64), LABELS(eco_modes),
     .flags = SICP_DANGEROUS | SICP_UNSETTLED},
    {"eco-mode", SINCE(210), GET_SET(0x63, 0x64), LABELS(eco_switch), CUTS_LINK},
    {"eco-mode", SINCE(200), GET_SET(0x63, 0x64), LABELS(eco_modes), CUTS_LINK},
    {"wake-on-lan", SINCE(207), GET_SET(0x9C, 0x9D), OFF_ON, CUTS_LINK},
};
/* clang-format on */

TOPIC(power);
