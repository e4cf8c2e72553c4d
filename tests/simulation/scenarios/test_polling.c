/* How a line's time is shared among health, settings, writes and lost displays. */
#include "tests/simulation/scenarios/scene.h"

#include "tests/simulation/layout.h"

#define LONG_CHAIN 25

static void a_display_that_returns_is_seen_within_15_seconds(void **state)
{
    struct rig *rig = *state;
    struct screen *screen = add_lone(rig, (struct habits){0});
    start(rig);
    for (sicp_time moment_ms = 0; moment_ms < 20000; moment_ms += 250) {
        wire_suffer(screen->wire, moment_ms % 500 ? WIRE_REFUSING : WIRE_CUT);
        pass_ms(rig, 60000 + moment_ms);
        assert_int_equal(reachability(rig, screen), FLEET_UNREACHABLE);
        wire_suffer(screen->wire, WIRE_SOUND);
        AWAIT(rig, 15, reachability(rig, screen) == FLEET_REACHABLE);
    }
}

/* The seconds of silence that a change of source may explain are two cycles here. */
static void a_dead_display_on_a_slow_chain_is_found_within_two_cycles(void **state)
{
    struct rig *rig = *state;
    rig->site.poll_health = 1;
    struct screen *dead = add_chain(rig, WIRE_SERIAL, 4, (struct habits){.gap = 200 * SICP_MS});
    struct screen *neighbour = screen_at(rig, 2);
    start(rig);
    suffer(dead, (struct trouble){.mute = true});
    AWAIT(rig, 20, rig_view(rig, dead)->counters.timeouts > 0);
    unsigned rounds = gets_of(neighbour, "temperature");
    AWAIT(rig, 20, reachability(rig, dead) == FLEET_UNREACHABLE);
    assert_in_range(gets_of(neighbour, "temperature") - rounds, 0, 2);
}

static void an_unsupported_command_is_asked_rarely(void **state)
{
    struct rig *rig = *state;
    add_lone(rig, (struct habits){.lacks_fan = true, .unsupported = REFUSAL_NACK});
    add_lone(rig, (struct habits){.lacks_fan = true, .unsupported = REFUSAL_SILENT});
    start(rig);
    pass(rig, 1000);
    for (uint32_t index = 1; index <= 2; index++) {
        const struct screen *screen = screen_at(rig, index);
        assert_int_equal(gets_of(screen, "fan-speed"), 3);
        assert_int_equal(served(rig, screen, "fan-speed"), SICP_ABSENT);
    }
    assert_int_equal(rig->oracle.tally.notices, 0);
}

static void nav_is_temporary(void **state)
{
    struct rig *rig = *state;
    struct trouble nav = {.gets = {[SICP_TEMPERATURE] = REFUSAL_NAV}};
    struct screen *screen = add_lone(rig, (struct habits){0});
    suffer(screen, nav);
    start(rig);
    assert_int_equal(served(rig, screen, "temperature"), SICP_ABSENT);
    recover(screen);
    AWAIT(rig, 60, served(rig, screen, "temperature") == actual(screen, "temperature"));
    suffer(screen, nav);
    AWAIT(rig, 11, served(rig, screen, "temperature") == SICP_ABSENT);
}

static void health_is_not_held_up_by_settings(void **state)
{
    struct rig *rig = *state;
    rig->site.poll_health = 2;
    rig->site.poll_settings = 10;
    struct screen *screen = add_chain(rig, WIRE_SERIAL, 3, (struct habits){.delay = 10 * SICP_MS});
    start(rig);
    unsigned sweeps = gets_of(screen, "volume");
    for (int i = 0; i < 50; i++) {
        unsigned rounds = gets_of(screen, "temperature");
        pass_ms(rig, 2300);
        assert_true(gets_of(screen, "temperature") > rounds);
    }
    assert_true(gets_of(screen, "volume") >= sweeps + 5);
}

static void writes_jump_a_busy_chain(void **state)
{
    static const char *const cells[] = {"d8 fan-speed=low", "d8 fan-speed=high"};
    struct rig *rig = *state;
    rig->site.poll_health = 1;
    add_chain(rig, WIRE_SERIAL, 9, (struct habits){.delay = 10 * SICP_MS});
    screen_at(rig, 9)->draft.id = layout_dead_id(screen_at(rig, 9));
    start(rig);
    for (int i = 0; i < 200; i++) {
        assert_int_equal(set(rig, cells[i % 2]), FLEET_DONE);
        pass_ms(rig, 610);
    }
    assert_int_equal(sets_of(screen_at(rig, 8), "fan-speed"), 200);
}

static const char *const vital[] = {"power-state", "input-source", "signal", "temperature"};

/* The time that the wire needs for one Get of each, on every display. */
static sicp_time bare_round(const struct screen *screen)
{
    const struct unit *unit = &screen->unit;
    sicp_time time = 0;
    for (size_t i = 0; i < SICP_COUNT(vital); i++) {
        const struct sicp_command *command =
            sicp_command_of(unit->model, setting_named(vital[i]), 1);
        size_t bytes = 10U + sicp_encode_report(unit->model, command, &unit->values).length;
        time += unit->habits.delay + (sicp_time)bytes * screen->wire->byte_time;
    }
    return time * LONG_CHAIN;
}

struct pace {
    unsigned gets;
    sicp_time at, longest;
};

static void follow_pace(struct pace *pace, unsigned gets, sicp_time now)
{
    if (gets == pace->gets)
        return;
    if (pace->at)
        pace->longest = later(pace->longest, now - pace->at);
    pace->at = now;
    pace->gets = gets;
}

static void a_long_chain_reads_what_is_vital_at_the_pace_of_the_wire(void **state)
{
    struct rig *rig = *state;
    struct screen *first =
        add_chain(rig, WIRE_SERIAL, LONG_CHAIN, (struct habits){.delay = 100 * SICP_MS});
    struct pace paces[LONG_CHAIN][SICP_COUNT(vital)] = {0};
    size_t commands[SICP_COUNT(vital)];
    for (size_t n = 0; n < SICP_COUNT(vital); n++)
        commands[n] = sicp_command_of(first->unit.model, setting_named(vital[n]), 1)->number;
    start(rig);
    AWAIT(rig, 120, gets_of(screen_at(rig, LONG_CHAIN), "android-firmware") > 0);
    pass(rig, 20);
    unsigned serials = gets_of(first, "serial-code");
    for (int step = 0; step < 36000; step++) {
        pass_ms(rig, 100);
        for (size_t i = 0; i < LONG_CHAIN; i++)
            for (size_t n = 0; n < SICP_COUNT(vital); n++)
                follow_pace(&paces[i][n], rig->site.screens[i]->unit.gets[commands[n]],
                            rig_now(rig));
    }
    sicp_time longest = 0;
    for (size_t i = 0; i < LONG_CHAIN; i++)
        for (size_t n = 0; n < SICP_COUNT(vital); n++)
            longest = later(longest, later(paces[i][n].longest, rig_now(rig) - paces[i][n].at));
    print_message("longest interval %.1f s, where the wire needs %.1f s\n", seconds(longest),
                  seconds(bare_round(first)));
    assert_true(10 * longest <= 13 * bare_round(first));
    assert_true(gets_of(first, "serial-code") > serials + 24);
    assert_true(gets_of(first, "volume") > 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        SCENE(a_display_that_returns_is_seen_within_15_seconds),
        SCENE(a_dead_display_on_a_slow_chain_is_found_within_two_cycles),
        SCENE(an_unsupported_command_is_asked_rarely),
        SCENE(nav_is_temporary),
        SCENE(health_is_not_held_up_by_settings),
        SCENE(writes_jump_a_busy_chain),
        SCENE(a_long_chain_reads_what_is_vital_at_the_pace_of_the_wire),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
