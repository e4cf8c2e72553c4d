#include "engine/common/grounds.h"

/* The plugins of 0.2.0 and before search a reason for "no signal", "power is ", "source is ",
 * "unpowered", "starting" and "temperature". Those words must stay, and appear in no other. */
static const struct ground_row rows[GROUNDS + 1] = {
    [GROUND_UNREACHABLE] = {FLEET_ALARM_UNREACHABLE, FLEET_CRITICAL, "unreachable", "unreachable"},
    [GROUND_WRONG_UNIT] = {FLEET_ALARM_WRONG_UNIT, FLEET_CRITICAL, "wrongUnit", "serial code"},
    [GROUND_OVERHEATED] = {FLEET_ALARM_OVERHEATED, FLEET_CRITICAL, "overheated", "temperature"},
    [GROUND_OFF] = {FLEET_ALARM_OFF, FLEET_CRITICAL, "unexpectedlyOff",
                    "power is off, but expected on"},
    [GROUND_DARK] = {FLEET_ALARM_DARK, FLEET_CRITICAL, "dark", "dark"},
    [GROUND_HOT] = {FLEET_ALARM_HOT, FLEET_WARNING, "hot", "temperature"},
    [GROUND_ON] = {FLEET_ALARM_ON, FLEET_WARNING, "unexpectedlyOn",
                   "power is on, but expected off"},
    [GROUND_NO_SERIAL_CODE] = {FLEET_ALARM_NO_SERIAL_CODE, FLEET_WARNING, "noSerialCode",
                               "does not give its serial code"},
    [GROUND_NO_SIGNAL] = {FLEET_ALARM_NO_SIGNAL, FLEET_WARNING, "noSignal", "no signal"},
    [GROUND_WRONG_SOURCE] = {FLEET_ALARM_WRONG_SOURCE, FLEET_WARNING, "wrongSource", "source is"},
    [GROUND_FROZEN] = {FLEET_ALARM_FROZEN, FLEET_WARNING, "frozen", "the picture is frozen"},
    [GROUND_TEST_PATTERN] = {FLEET_ALARM_TEST_PATTERN, FLEET_WARNING, "testPattern",
                             "shows a test pattern"},
    [GROUND_UNKNOWN] = {FLEET_ALARM_UNKNOWN, FLEET_UNKNOWN, "unknown", ""},
    [GROUNDS] = {FLEET_ALARM_NONE, FLEET_OK, "none", ""},
};

const struct ground_row *ground_row(enum fleet_ground ground)
{
    return &rows[ground];
}

enum fleet_ground grounds_worst_ground(fleet_grounds grounds)
{
    enum fleet_ground worst = GROUNDS;
    for (enum fleet_ground ground = 0; grounds >> ground && ground < GROUNDS; ground++)
        if (grounds_have(grounds, ground) &&
            health_is_worse(rows[ground].severity, rows[worst].severity))
            worst = ground;
    return worst;
}

const struct ground_row *grounds_worst(fleet_grounds grounds)
{
    return &rows[grounds_worst_ground(grounds)];
}

bool health_is_worse(enum fleet_health a, enum fleet_health b)
{
    static const int weight[] = {
        [FLEET_OK] = 1, [FLEET_UNKNOWN] = 2, [FLEET_WARNING] = 3, [FLEET_CRITICAL] = 4};
    return weight[a] > weight[b];
}
