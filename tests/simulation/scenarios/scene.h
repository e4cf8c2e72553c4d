/* What the directed scenarios share. The oracle watches them as it does the random runs.
 *
 * With SIMULATION_TRACE in the environment, a scenario prints all that happens.
 */
#ifndef SCENARIOS_SCENE_H
#define SCENARIOS_SCENE_H

#include "tests/simulation/rig.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

#define ON SICP_POWER_ON
#define OFF SICP_POWER_OFF

/* A test's state is a rig with an empty site. */
int scene_set_up(void **state);
int scene_tear_down(void **state);
#define SCENE(test) cmocka_unit_test_setup_teardown(test, scene_set_up, scene_tear_down)

/* A unit replies after 20 ms, unless its habits say otherwise. */
struct screen *add_to(struct rig *rig, struct wire *wire, enum sicp_dialect dialect,
                      struct habits habits);
/* A sicp-2.07 display on a network port of its own. */
struct screen *add_lone(struct rig *rig, struct habits habits);
/* Returns the first of `count` sicp-2.07 displays on a new wire. */
struct screen *add_chain(struct rig *rig, enum wire_kind kind, size_t count, struct habits habits);
/* Group 1, of all the screens so far. */
struct site_group *add_group_of_all(struct rig *rig);

static inline struct screen *screen_at(const struct rig *rig, uint32_t index)
{
    return site_screen(&rig->site, index);
}

/* Starts the engine, and gives it a minute. */
void start(struct rig *rig);
/* Both fail the test if a promise is broken. */
void pass_ms(struct rig *rig, sicp_time milliseconds);
void pass(struct rig *rig, sicp_time time_in_seconds);

#define AWAIT(rig, time_in_seconds, condition)                                                     \
    do {                                                                                           \
        sicp_time until_ = rig_now(rig) + (time_in_seconds)*SICP_SECOND;                           \
        while (!(condition) && rig_now(rig) < until_)                                              \
            pass_ms(rig, 5);                                                                       \
        assert_true(condition);                                                                    \
    } while (0)

/* Cells are written "d1 input-source=hdmi2 brightness=90 g1 power-state=on". */
struct call *submit(struct rig *rig, enum fleet_mode mode, const char *cells);
enum fleet_verdict verdict_of(struct rig *rig, const struct call *call);
/* A SET, as through SNMP. */
enum fleet_verdict set(struct rig *rig, const char *cells);

/* Changes a value at the display: "temperature=90". */
void touch(struct screen *screen, const char *change);
/* Switches it off, before the start or behind the engine's back. */
void switch_off(struct screen *screen);
void suffer(struct screen *screen, struct trouble trouble);
void recover(struct screen *screen);

int32_t actual(const struct screen *screen, const char *setting);
int32_t served(const struct rig *rig, const struct screen *screen, const char *setting);
unsigned gets_of(const struct screen *screen, const char *setting);
unsigned sets_of(const struct screen *screen, const char *setting);

static inline enum fleet_health health(const struct rig *rig, const struct screen *screen)
{
    return rig_view(rig, screen)->health;
}

static inline enum fleet_reachability reachability(const struct rig *rig,
                                                   const struct screen *screen)
{
    return rig_view(rig, screen)->reachability;
}

static inline enum fleet_write_state write_state(const struct rig *rig, const struct screen *screen)
{
    return rig_view(rig, screen)->writes.state;
}

/* How many members of group 1 have this write state. */
unsigned members(const struct rig *rig, enum fleet_write_state state);

#endif
