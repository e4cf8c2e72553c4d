/* The grounds: each is one thing that can be wrong with a display. Their table gives each its
 * number, severity and label, so no front has to read a reason's words. Pure logic. */
#ifndef ENGINE_COMMON_GROUNDS_H
#define ENGINE_COMMON_GROUNDS_H

#include "protocol/base.h"

enum fleet_health { FLEET_OK = 1, FLEET_WARNING, FLEET_CRITICAL, FLEET_UNKNOWN };

/* Numbered as the bits of sicpGrounds. */
enum fleet_ground {
    GROUND_UNREACHABLE,
    GROUND_WRONG_UNIT,
    GROUND_OVERHEATED,
    GROUND_OFF,
    GROUND_DARK,
    GROUND_HOT,
    GROUND_ON,
    GROUND_NO_SERIAL_CODE,
    GROUND_NO_SIGNAL,
    GROUND_WRONG_SOURCE,
    GROUND_FROZEN,
    GROUND_TEST_PATTERN,
    GROUND_UNKNOWN,
    GROUNDS
};

/* A set of grounds, with the bit GROUND_BIT(ground) for each. */
typedef uint32_t fleet_grounds;
#define GROUND_BIT(ground) ((fleet_grounds)1 << (ground))

/* What to alert on, as in sicpAlarm: the ground that decides a display's health, or the fault of
 * its link. From 10 it is unknown, from 20 a warning, and from 30 critical. */
enum fleet_alarm {
    FLEET_ALARM_NONE = 1,
    FLEET_ALARM_BEHIND_LINK,
    FLEET_ALARM_UNKNOWN = 10,
    FLEET_ALARM_HOT = 20,
    FLEET_ALARM_ON,
    FLEET_ALARM_NO_SERIAL_CODE,
    FLEET_ALARM_NO_SIGNAL,
    FLEET_ALARM_WRONG_SOURCE,
    FLEET_ALARM_FROZEN,
    FLEET_ALARM_TEST_PATTERN,
    FLEET_ALARM_UNREACHABLE = 30,
    FLEET_ALARM_WRONG_UNIT,
    FLEET_ALARM_OVERHEATED,
    FLEET_ALARM_OFF,
    FLEET_ALARM_DARK,
    FLEET_ALARM_LINK_DOWN = 40,
};

struct ground_row {
    enum fleet_alarm alarm;
    enum fleet_health severity;
    const char *label; /* as in the MIB, such as "noSignal" */
    const char *words; /* how the reason begins to tell of it */
};

const struct ground_row *ground_row(enum fleet_ground ground);

static inline bool grounds_have(fleet_grounds grounds, enum fleet_ground ground)
{
    return grounds & GROUND_BIT(ground);
}

/* The worst ground; of equally bad ones, the first. GROUNDS for the empty set. */
enum fleet_ground grounds_worst_ground(fleet_grounds grounds);
/* Its row. For the empty set that has FLEET_ALARM_NONE and FLEET_OK. */
const struct ground_row *grounds_worst(fleet_grounds grounds);

/* Whether `a` is worse than `b`. From best to worst: ok, unknown, warning, critical. */
bool health_is_worse(enum fleet_health a, enum fleet_health b);

#endif
