/* Switching off, switching on, and following a start. */
#include "tests/simulation/scenarios/scene.h"

#include <string.h>

#define BOOT (20 * SICP_SECOND)

static void power_off_to_a_display_that_is_off_succeeds_unsent(void **state)
{
    struct rig *rig = *state;
    struct screen *refuses = add_lone(rig, (struct habits){.second_off = SECOND_OFF_NAV});
    struct screen *wakes = add_lone(rig, (struct habits){.second_off = SECOND_OFF_WAKES});
    struct screen *lit = add_lone(rig, (struct habits){0});
    switch_off(refuses);
    start(rig);
    switch_off(wakes);
    pass_ms(rig, 1);
    assert_int_equal(set(rig, "d1 power-state=off d2 power-state=off d3 power-state=off"),
                     FLEET_DONE);
    pass(rig, 30);
    assert_int_equal(sets_of(refuses, "power-state") + sets_of(wakes, "power-state"), 0);
    assert_false(unit_is_on(&lit->unit));
}

static void a_corrected_serial_code_lets_a_new_unit_be_switched_on(void **state)
{
    struct rig *rig = *state;
    struct screen *screen = add_lone(rig, (struct habits){.standby = STANDBY_NAV, .boot = BOOT});
    screen->draft.serial_number = screen->unit.serial_number;
    start(rig);
    wire_swap(screen->wire, &screen->unit, SICP_2_07);
    switch_off(screen);
    pass(rig, 60);
    screen->draft.serial_number = screen->unit.serial_number;
    rig_reload(rig);
    assert_int_equal(set(rig, "d1 power-state=on"), FLEET_DONE);
    AWAIT(rig, 40, write_state(rig, screen) == FLEET_CONFIRMED);
    AWAIT(rig, 20, health(rig, screen) == FLEET_OK);
}

static void a_hidden_serial_code_is_checked_once_it_is_up(void **state)
{
    struct rig *rig = *state;
    struct screen *screen = add_lone(rig, (struct habits){.standby = STANDBY_NAV, .boot = BOOT});
    screen->draft.serial_number = screen->unit.serial_number + 1;
    switch_off(screen);
    start(rig);
    assert_int_not_equal(verdict_of(rig, submit(rig, FLEET_THOROUGH, "d1 power-state=on volume=7")),
                         FLEET_DONE);
    assert_true(unit_is_on(&screen->unit));
    assert_int_equal(sets_of(screen, "volume"), 0);
    AWAIT(rig, 10, health(rig, screen) == FLEET_CRITICAL);
}

static void a_repeated_power_on_is_sent_again(void **state)
{
    struct rig *rig = *state;
    struct screen *screen =
        add_chain(rig, WIRE_SERIAL, 1, (struct habits){.standby = STANDBY_DEAF_TO_GETS});
    start(rig);
    switch_off(screen);
    AWAIT(rig, 60, reachability(rig, screen) == FLEET_ASLEEP);
    suffer(screen, (struct trouble){.mute = true});
    assert_int_equal(set(rig, "d1 power-state=on"), FLEET_DONE);
    pass(rig, 5);
    recover(screen);
    assert_int_equal(set(rig, "d1 power-state=on"), FLEET_DONE);
    AWAIT(rig, 3, unit_is_on(&screen->unit));
    AWAIT(rig, 20, write_state(rig, screen) == FLEET_CONFIRMED);
}

static void a_wedged_gateway_is_reopened(void **state)
{
    struct rig *rig = *state;
    struct screen *first =
        add_chain(rig, WIRE_GATEWAY, 2,
                  (struct habits){.boot = BOOT, .boots_silently = true, .wedges_in_boot = true});
    struct screen *second = screen_at(rig, 2);
    switch_off(first);
    switch_off(second);
    add_group_of_all(rig);
    start(rig);
    assert_int_equal(set(rig, "g1 power-state=on"), FLEET_DONE);
    AWAIT(rig, 60, members(rig, FLEET_CONFIRMED) == 2);
}

static void a_source_waits_for_a_display_first_met_in_standby(void **state)
{
    struct rig *rig = *state;
    struct screen *screen = add_lone(rig, (struct habits){.standby = STANDBY_NAV, .boot = BOOT});
    switch_off(screen);
    start(rig);
    assert_int_equal(set(rig, "d1 power-state=on input-source=vga"), FLEET_DONE);
    AWAIT(rig, 40, write_state(rig, screen) == FLEET_CONFIRMED);
    assert_int_equal(actual(screen, "input-source"), VGA);
}

static unsigned frames_to(const struct screen *screen)
{
    unsigned count = 0;
    for (size_t i = 0; i < SICP_COMMANDS_MAX; i++)
        count += screen->unit.gets[i] + screen->unit.sets[i];
    return count;
}

static void a_display_switched_off_since_the_last_poll_is_left_to_boot(void **state)
{
    struct rig *rig = *state;
    struct screen *screen = add_lone(rig, (struct habits){.boot = BOOT});
    screen->draft.boot_wait = 21;
    start(rig);
    switch_off(screen);
    assert_int_equal(set(rig, "d1 power-state=on input-source=vga"), FLEET_DONE);
    AWAIT(rig, 1, unit_is_on(&screen->unit));
    unsigned before = frames_to(screen);
    pass(rig, 20);
    assert_int_equal(frames_to(screen), before);
    AWAIT(rig, 10, actual(screen, "input-source") == VGA);
}

static void a_source_that_is_lost_after_power_on_is_sent_again(void **state)
{
    struct rig *rig = *state;
    struct screen *screen =
        add_to(rig, site_add_wire(&rig->site, WIRE_NETWORK), SICP_IIYAMA,
               (struct habits){.boot = 2 * SICP_SECOND, .loses_early_source = true});
    switch_off(screen);
    start(rig);
    assert_int_equal(set(rig, "d1 power-state=on input-source=vga"), FLEET_DONE);
    pass(rig, 60);
    assert_int_equal(actual(screen, "input-source"), VGA);
    assert_int_equal(sets_of(screen, "input-source"), 2);
    assert_int_equal(write_state(rig, screen), FLEET_CONFIRMED);
}

static void power_on_that_draws_nav_waits_and_reads(void **state)
{
    struct rig *rig = *state;
    struct screen *screen = add_lone(rig, (struct habits){.boot = BOOT});
    switch_off(screen);
    start(rig);
    touch(screen, "power-state=on");
    assert_int_equal(set(rig, "d1 power-state=on"), FLEET_DONE);
    AWAIT(rig, 30, write_state(rig, screen) == FLEET_CONFIRMED);
}

static void power_on_gives_up_after_90_seconds(void **state)
{
    struct rig *rig = *state;
    struct screen *screen = add_lone(rig, (struct habits){0});
    switch_off(screen);
    start(rig);
    suffer(screen, (struct trouble){.sets = FATE_IGNORED});
    assert_int_equal(set(rig, "d1 power-state=on"), FLEET_DONE);
    pass(rig, 88);
    assert_int_equal(write_state(rig, screen), FLEET_PENDING);
    AWAIT(rig, 5, write_state(rig, screen) == FLEET_FAILED);
    assert_non_null(strstr(rig_view(rig, screen)->last_error, "stays off"));
    AWAIT(rig, 15, reachability(rig, screen) == FLEET_REACHABLE);
    assert_int_equal(served(rig, screen, "power-state"), OFF);
}

static void start_without_flapping(struct rig *rig, struct habits habits)
{
    habits.standby = STANDBY_NAV;
    habits.boot = 4 * SICP_SECOND;
    struct screen *screen = add_lone(rig, habits);
    switch_off(screen);
    start(rig);
    assert_int_equal(set(rig, "d1 power-state=on"), FLEET_DONE);
    assert_int_equal(write_state(rig, screen), FLEET_PENDING);
    unsigned frames = frames_to(screen), questions = gets_of(screen, "power-state");
    assert_int_equal(set(rig, "d1 input-source=vga"), FLEET_NOT_NOW);
    AWAIT(rig, 5, !unit_is_booting(&screen->unit));
    assert_int_equal(reachability(rig, screen), FLEET_STARTING);
    assert_int_equal(served(rig, screen, "power-state"), SICP_ABSENT);
    assert_in_range(frames_to(screen) - frames, 1, 2);
    assert_int_equal(frames_to(screen) - frames, gets_of(screen, "power-state") - questions);

    AWAIT(rig, 10, write_state(rig, screen) == FLEET_CONFIRMED);
    assert_int_equal(reachability(rig, screen), FLEET_REACHABLE);
    assert_int_equal(rig_view(rig, screen)->model->profile.dialect, SICP_2_07);
    assert_int_equal(served(rig, screen, "temperature"), actual(screen, "temperature"));
    pass(rig, 60);
    assert_int_equal(rig->notices[FLEET_POWER_CHANGED], 1);
    assert_int_equal(rig->oracle.tally.notices, 1);
}

static void a_start_with_nav_does_not_flap(void **state)
{
    start_without_flapping(*state, (struct habits){0});
}

static void a_silent_start_does_not_flap(void **state)
{
    start_without_flapping(*state, (struct habits){.boots_silently = true, .quiet_power_on = true});
}

static void a_start_that_wedges_does_not_flap(void **state)
{
    start_without_flapping(*state, (struct habits){.boots_silently = true, .wedges_in_boot = true});
}

static void an_ack_that_was_disproved_confirms_nothing(void **state)
{
    struct rig *rig = *state;
    struct screen *screen =
        add_lone(rig, (struct habits){.boot = 2 * SICP_SECOND, .loses_early_source = true});
    switch_off(screen);
    start(rig);
    assert_int_equal(set(rig, "d1 power-state=on input-source=vga"), FLEET_DONE);
    AWAIT(rig, 10, sets_of(screen, "input-source") == 1);
    suffer(screen, (struct trouble){.sets = FATE_DROPPED});
    AWAIT(rig, 15, sets_of(screen, "input-source") == 2);
    suffer(screen, (struct trouble){.gets = {[SICP_SOURCE] = REFUSAL_NAV}});
    pass(rig, 30);
    assert_int_equal(actual(screen, "input-source"), HDMI_1);
    assert_int_equal(write_state(rig, screen), FLEET_UNCONFIRMED);
}

static void a_display_that_is_being_woken_is_not_asleep_already(void **state)
{
    struct rig *rig = *state;
    struct screen *screen = add_lone(
        rig, (struct habits){.standby = STANDBY_SILENT, .boot = BOOT, .boots_silently = true});
    screen->draft.has_mac = true;
    screen->draft.timeout_ms = 2000;
    start(rig);
    switch_off(screen);
    AWAIT(rig, 60, reachability(rig, screen) == FLEET_ASLEEP);
    assert_int_equal(set(rig, "d1 power-state=on"), FLEET_DONE);
    assert_true(unit_is_on(&screen->unit));
    assert_int_equal(set(rig, "d1 power-state=off"), FLEET_NOT_NOW);
    AWAIT(rig, 40, write_state(rig, screen) == FLEET_CONFIRMED);
}

static void a_gateway_that_is_taken_does_not_make_power_off_succeed(void **state)
{
    struct rig *rig = *state;
    struct screen *screen =
        add_chain(rig, WIRE_GATEWAY, 1, (struct habits){.standby = STANDBY_DEAF_TO_GETS});
    start(rig);
    wire_suffer(screen->wire, WIRE_TAKEN);
    assert_int_equal(set(rig, "d1 power-state=off"), FLEET_NOT_DONE);
    assert_int_equal(write_state(rig, screen), FLEET_FAILED);
}

static void power_on_says_that_it_did_not_go_to_a_wrong_unit(void **state)
{
    struct rig *rig = *state;
    struct screen *screen =
        add_lone(rig, (struct habits){.standby = STANDBY_OFFLINE, .wakes_network_only = true});
    screen->draft.has_mac = true;
    screen->draft.serial_number = screen->unit.serial_number + 1;
    start(rig);
    switch_off(screen);
    pass(rig, 60);
    assert_int_not_equal(verdict_of(rig, submit(rig, FLEET_THOROUGH, "d1 power-state=on")),
                         FLEET_DONE);
    assert_int_equal(sets_of(screen, "power-state"), 0);
    assert_non_null(strstr(rig_view(rig, screen)->last_error, "configured serial code"));
}

static void power_off_stays_confirmed_if_a_stop_meets_a_silent_standby(void **state)
{
    struct rig *rig = *state;
    struct screen *screen = add_lone(rig, (struct habits){.standby = STANDBY_SILENT});
    start(rig);
    assert_int_equal(set(rig, "d1 power-state=off"), FLEET_DONE);
    pass_ms(rig, 700);
    engine_stop(rig->engine);
    assert_int_equal(write_state(rig, screen), FLEET_CONFIRMED);
}

static void a_corrected_serial_code_counts_from_the_first_silence(void **state)
{
    struct rig *rig = *state;
    struct screen *screen =
        add_chain(rig, WIRE_SERIAL, 1, (struct habits){.standby = STANDBY_DEAF_TO_GETS});
    screen->draft.serial_number = screen->unit.serial_number;
    start(rig);
    wire_swap(screen->wire, &screen->unit, SICP_2_07);
    switch_off(screen);
    screen->draft.serial_number = screen->unit.serial_number;
    rig_reload(rig);
    AWAIT(rig, 20, rig_view(rig, screen)->counters.timeouts > 0);
    assert_int_equal(set(rig, "d1 power-state=on"), FLEET_DONE);
}

/* The first poll's report of being on comes long after the probe's. */
static void a_start_is_not_counted_again_after_a_slow_detection(void **state)
{
    struct rig *rig = *state;
    rig->site.poll_health = 2;
    struct screen *screen = add_lone(rig, (struct habits){.standby = STANDBY_DEAF_TO_GETS});
    screen->draft.timeout_ms = 2000;
    screen->draft.names_dialect = true;
    start(rig);
    switch_off(screen);
    AWAIT(rig, 60, reachability(rig, screen) == FLEET_ASLEEP);
    struct trouble no_labels = {0};
    for (size_t id = SICP_MODEL; id < SICP_KNOWN_END; id++)
        no_labels.gets[id] = sicp_setting(id)->is_text ? REFUSAL_SILENT : REFUSAL_NONE;
    suffer(screen, no_labels);
    unit_touch(&screen->unit, SICP_POWER, ON);
    touch(screen, "signal=absent");
    pass(rig, 18);
    assert_int_equal(reachability(rig, screen), FLEET_ASLEEP);
    AWAIT(rig, 30, reachability(rig, screen) == FLEET_REACHABLE);
    assert_int_equal(health(rig, screen), FLEET_WARNING);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        SCENE(power_off_to_a_display_that_is_off_succeeds_unsent),
        SCENE(a_corrected_serial_code_lets_a_new_unit_be_switched_on),
        SCENE(a_hidden_serial_code_is_checked_once_it_is_up),
        SCENE(a_repeated_power_on_is_sent_again),
        SCENE(a_wedged_gateway_is_reopened),
        SCENE(a_source_waits_for_a_display_first_met_in_standby),
        SCENE(a_display_switched_off_since_the_last_poll_is_left_to_boot),
        SCENE(a_source_that_is_lost_after_power_on_is_sent_again),
        SCENE(power_on_that_draws_nav_waits_and_reads),
        SCENE(power_on_gives_up_after_90_seconds),
        SCENE(a_start_with_nav_does_not_flap),
        SCENE(a_silent_start_does_not_flap),
        SCENE(a_start_that_wedges_does_not_flap),
        SCENE(an_ack_that_was_disproved_confirms_nothing),
        SCENE(a_display_that_is_being_woken_is_not_asleep_already),
        SCENE(a_gateway_that_is_taken_does_not_make_power_off_succeed),
        SCENE(power_on_says_that_it_did_not_go_to_a_wrong_unit),
        SCENE(power_off_stays_confirmed_if_a_stop_meets_a_silent_standby),
        SCENE(a_corrected_serial_code_counts_from_the_first_silence),
        SCENE(a_start_is_not_counted_again_after_a_slow_detection),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
