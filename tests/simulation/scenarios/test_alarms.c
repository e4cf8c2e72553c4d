/* One fault is one alarm, from its start to its end, whatever the agent goes through meanwhile.
 * The oracle does not watch: each scenario says what is right.
 */
#include "tests/simulation/scenarios/scene.h"

#define DELAY 120

static struct rig *rig_of(void **state)
{
    struct rig *rig = *state;
    rig->watched = false;
    rig->site.style = CONFIG_STYLE_BOTH;
    return rig;
}

static unsigned raised(const struct rig *rig)
{
    return rig->notices[FLEET_ALARM_RAISED];
}

static unsigned cleared(const struct rig *rig)
{
    return rig->notices[FLEET_ALARM_CLEARED];
}

static unsigned changes(const struct rig *rig)
{
    return rig->notices[FLEET_LOST] + rig->notices[FLEET_HEALTH_CHANGED];
}

static const char *reason(const struct rig *rig, const struct screen *screen)
{
    return rig_view(rig, screen)->reason;
}

/* The seconds within which a fault has to be raised. */
static sicp_time bound(const struct rig *rig, const struct screen *screen)
{
    return DELAY + CONFIG_BOOT_LIMIT + 2 * rig_view(rig, screen)->age_limit / SICP_SECOND;
}

static void restart(struct rig *rig)
{
    rig_stop(rig);
    pass(rig, 5);
    rig_start(rig);
}

static void assert_never_ok(struct rig *rig, const struct screen *screen, int time_in_seconds)
{
    for (int step = 0; step < 10 * time_in_seconds; step++) {
        pass_ms(rig, 100);
        if (health(rig, screen) == FLEET_OK)
            fail_msg("ok after %d s: %s", step / 10, reason(rig, screen));
    }
}

static void count_nameless(void *context, const struct fleet_event *event)
{
    if (event_tells_fault(event->kind) && !(event->texts[0] && *event->texts[0]))
        ++*(unsigned *)context;
}

static void a_display_removed_while_the_agent_is_down_is_named_in_its_endings(void **state)
{
    static unsigned nameless;
    struct rig *rig = rig_of(state);
    struct screen *first = add_chain(rig, WIRE_SERIAL, 3, (struct habits){0});
    rig->hooks = (struct rig_hooks){.heard = count_nameless, .context = &nameless};
    start(rig);
    wire_suffer(first->wire, WIRE_CUT);
    pass(rig, 300);
    screen_at(rig, 3)->draft.listed = false;
    restart(rig);
    pass(rig, 60);
    assert_int_equal(rig->notices[FLEET_BACK], 1);
    assert_int_equal(nameless, 0);
}

static struct screen *overheat_and_raise_the_threshold(struct rig *rig)
{
    struct screen *screen = add_lone(rig, (struct habits){0});
    touch(screen, "temperature=75");
    start(rig);
    screen->draft.critical = 76;
    return screen;
}

static void a_threshold_raised_across_a_restart_has_not_been_entered(void **state)
{
    struct rig *rig = rig_of(state);
    struct screen *screen = overheat_and_raise_the_threshold(rig);
    restart(rig);
    pass(rig, 60);
    assert_string_equal(reason(rig, screen), "temperature 75 C (warning above 60)");
}

static void a_threshold_raised_along_with_a_new_dialect_has_not_been_entered(void **state)
{
    struct rig *rig = rig_of(state);
    struct screen *screen = overheat_and_raise_the_threshold(rig);
    screen->draft.names_dialect = true;
    rig_reload(rig);
    pass(rig, 60);
    assert_string_equal(reason(rig, screen), "temperature 75 C (warning above 60)");
}

static void a_withheld_signal_is_asked_in_every_poll_after_a_restart(void **state)
{
    struct rig *rig = rig_of(state);
    struct screen *screen = add_lone(rig, (struct habits){0});
    start(rig);
    suffer(screen, (struct trouble){.gets[SICP_SIGNAL] = REFUSAL_NACK});
    AWAIT(rig, 300, raised(rig) == 1);
    restart(rig);
    pass(rig, 900);
    recover(screen);
    AWAIT(rig, rig->site.poll_health + 2, health(rig, screen) == FLEET_OK);
}

static void a_restart_keeps_the_second_look_at_a_missing_signal(void **state)
{
    struct rig *rig = rig_of(state);
    struct screen *screen = add_lone(rig, (struct habits){0});
    rig->site.poll_health = 600;
    start(rig);
    touch(screen, "signal=absent");
    AWAIT(rig, 700, health(rig, screen) == FLEET_WARNING);
    rig_stop(rig);
    rig_start(rig);
    pass(rig, 5);
    touch(screen, "signal=present");
    pass(rig, 900);
    assert_int_equal(raised(rig), 0);
}

static void one_lost_serial_code_after_a_restart_is_no_fault(void **state)
{
    struct rig *rig = rig_of(state);
    struct screen *screen = add_lone(rig, (struct habits){0});
    screen->draft.serial_number = screen->unit.serial_number;
    start(rig);
    restart(rig);
    unsigned before = gets_of(screen, "serial-code");
    suffer(screen, (struct trouble){.gets[SICP_SERIAL] = REFUSAL_SILENT});
    AWAIT(rig, 30, gets_of(screen, "serial-code") > before);
    pass_ms(rig, 100);
    recover(screen);
    pass(rig, 60);
    assert_int_equal(changes(rig), 0);
}

static void a_restart_does_not_end_the_alarm_of_a_withheld_signal(void **state)
{
    struct rig *rig = rig_of(state);
    struct screen *screen = add_lone(rig, (struct habits){0});
    start(rig);
    suffer(screen, (struct trouble){.gets[SICP_SIGNAL] = REFUSAL_NAV});
    AWAIT(rig, 300, raised(rig) == 1);
    restart(rig);
    assert_never_ok(rig, screen, 300);
}

/* A link is named by its first display, so with another one it is another subject. */
static void a_dead_link_with_a_new_first_display_is_cleared_and_raised_anew(void **state)
{
    struct rig *rig = rig_of(state);
    struct screen *first = add_chain(rig, WIRE_SERIAL, 4, (struct habits){0});
    start(rig);
    wire_suffer(first->wire, WIRE_CUT);
    AWAIT(rig, 300, raised(rig) == 1);
    for (unsigned reloads = 1; reloads <= 2; reloads++) {
        first->draft.listed = !first->draft.listed;
        rig_reload(rig);
        pass(rig, 300);
        assert_int_equal(cleared(rig), reloads);
        assert_int_equal(raised(rig), reloads + 1);
    }
}

/* Cuts a chain's cable 60 times, for `down` seconds, with `up` seconds between. */
static void loosen_cable(struct rig *rig, size_t displays, sicp_time down, sicp_time up)
{
    struct screen *first = add_chain(rig, WIRE_SERIAL, displays, (struct habits){0});
    start(rig);
    for (int i = 0; i < 60; i++) {
        wire_suffer(first->wire, WIRE_CUT);
        pass(rig, down);
        wire_suffer(first->wire, WIRE_SOUND);
        pass(rig, up);
    }
}

static void a_long_chain_with_a_loose_cable_is_one_alarm(void **state)
{
    loosen_cable(rig_of(state), 25, 20, 23);
    assert_int_equal(raised(*state), 1);
}

static void a_lone_display_with_a_loose_cable_alarms(void **state)
{
    loosen_cable(rig_of(state), 1, 15, 28);
    assert_int_equal(raised(*state), 1);
}

static void a_short_chain_with_a_loose_cable_alarms(void **state)
{
    loosen_cable(rig_of(state), 3, 10, 33);
    assert_int_equal(raised(*state), 1);
}

static void a_dead_gateway_is_one_alarm_though_all_its_displays_sleep_silently(void **state)
{
    struct rig *rig = rig_of(state);
    struct screen *first =
        add_chain(rig, WIRE_GATEWAY, 4, (struct habits){.standby = STANDBY_DEAF_TO_GETS});
    for (uint32_t index = 1; index <= 4; index++)
        screen_at(rig, index)->draft.expect_power = ON;
    start(rig);
    wire_suffer(first->wire, WIRE_REFUSING);
    pass(rig, 600);
    assert_int_equal(raised(rig), 1);
}

static void a_frozen_picture_on_one_input_says_nothing_of_another(void **state)
{
    struct rig *rig = rig_of(state);
    struct screen *screen = add_lone(rig, (struct habits){0});
    start(rig);
    touch(screen, "freeze=on");
    AWAIT(rig, 300, raised(rig) == 1);
    suffer(screen, (struct trouble){.gets[SICP_FREEZE] = REFUSAL_NAV});
    touch(screen, "input-source=vga");
    touch(screen, "freeze=off");
    pass(rig, 3600);
    assert_false(grounds_have(rig_view(rig, screen)->grounds, GROUND_FROZEN));
}

static void a_display_that_stops_giving_its_backlight_is_not_ok(void **state)
{
    struct rig *rig = rig_of(state);
    struct screen *screen = add_lone(rig, (struct habits){0});
    screen->draft.expect_power = ON;
    start(rig);
    suffer(screen, (struct trouble){.gets[SICP_BACKLIGHT] = REFUSAL_NAV});
    touch(screen, "backlight=off");
    pass(rig, 3600);
    assert_int_not_equal(health(rig, screen), FLEET_OK);
}

static void the_picture_is_asked_anew_on_a_new_input(void **state)
{
    struct rig *rig = rig_of(state);
    struct screen *screen = add_lone(rig, (struct habits){0});
    suffer(screen, (struct trouble){.gets[SICP_TEST_PATTERN] = REFUSAL_NAV});
    start(rig);
    pass(rig, 1200);
    unsigned gets = gets_of(screen, "test-pattern");
    AWAIT(rig, 700, gets_of(screen, "test-pattern") > gets);
    pass(rig, 1);
    recover(screen);
    touch(screen, "input-source=vga");
    touch(screen, "test-pattern=black");
    AWAIT(rig, bound(rig, screen), raised(rig) == 1);
}

static void the_picture_is_asked_anew_after_standby(void **state)
{
    struct rig *rig = rig_of(state);
    struct screen *screen = add_lone(rig, (struct habits){.standby = STANDBY_NAV});
    switch_off(screen);
    start(rig);
    touch(screen, "power-state=on");
    touch(screen, "test-pattern=black");
    AWAIT(rig, bound(rig, screen), raised(rig) == 1);
}

static void a_dark_screen_on_a_long_chain_is_raised_in_time(void **state)
{
    struct rig *rig = rig_of(state);
    add_chain(rig, WIRE_SERIAL, 60, (struct habits){.delay = 60 * SICP_MS});
    struct screen *screen = screen_at(rig, 40);
    screen->draft.expect_power = ON;
    start(rig);
    pass(rig, 600);
    for (unsigned i = 1; i <= 8; i++) {
        touch(screen, "backlight=off");
        AWAIT(rig, bound(rig, screen), raised(rig) == i);
        touch(screen, "backlight=on");
        AWAIT(rig, 1800, cleared(rig) == i);
        pass(rig, 37 * (sicp_time)i);
    }
}

static void a_dark_screen_on_a_long_chain_is_not_ok_before_its_backlight_is_read(void **state)
{
    struct rig *rig = rig_of(state);
    add_chain(rig, WIRE_SERIAL, 25, (struct habits){0});
    struct screen *screen = screen_at(rig, 20);
    screen->draft.expect_power = ON;
    touch(screen, "backlight=off");
    rig_start(rig);
    assert_never_ok(rig, screen, 300);
}

static void a_chain_that_is_dark_for_the_night_stays_well_across_a_restart(void **state)
{
    struct rig *rig = rig_of(state);
    add_chain(rig, WIRE_SERIAL, 25, (struct habits){0});
    for (uint32_t index = 1; index <= 25; index++) {
        struct screen *screen = screen_at(rig, index);
        screen->draft.expect_power = ON;
        screen->draft.expect_from = 12 * 60;
        screen->draft.expect_to = 13 * 60;
        screen->draft.outside_hours = "off";
        touch(screen, "backlight=off");
    }
    start(rig);
    pass(rig, 600);
    unsigned before = changes(rig);
    restart(rig);
    pass(rig, 600);
    assert_int_equal(changes(rig) - before, 0);
}

static void switching_a_dark_screen_off_and_on_does_not_make_it_ok(void **state)
{
    struct rig *rig = rig_of(state);
    struct screen *screen = add_lone(rig, (struct habits){0});
    screen->draft.expect_power = ON;
    touch(screen, "backlight=off");
    start(rig);
    set(rig, "d1 power-state=off");
    assert_never_ok(rig, screen, 30);
    set(rig, "d1 power-state=on");
    assert_never_ok(rig, screen, 120);
}

static void a_display_switched_off_and_straight_on_again_has_time_to_start(void **state)
{
    struct rig *rig = rig_of(state);
    struct screen *screen =
        add_lone(rig, (struct habits){.boot = 30 * SICP_SECOND, .boots_silently = true});
    start(rig);
    switch_off(screen);
    AWAIT(rig, 11, served(rig, screen, "power-state") == OFF);
    pass(rig, 5);
    touch(screen, "power-state=on");
    pass(rig, 120);
    assert_int_equal(changes(rig), 0);
}

static void silence_as_the_remote_control_changes_the_source_loses_no_display(void **state)
{
    struct rig *rig = rig_of(state);
    struct screen *screen = add_lone(rig, (struct habits){.switch_silence = 4 * SICP_SECOND});
    start(rig);
    /* Each change comes at another time of the polling period. */
    for (int i = 0; i < 20; i++) {
        touch(screen, i % 2 ? "input-source=hdmi1" : "input-source=vga");
        pass_ms(rig, 60500);
    }
    assert_int_equal(changes(rig), 0);
}

static void a_client_that_tires_of_a_start_troubles_no_manager(void **state)
{
    struct rig *rig = rig_of(state);
    struct screen *screen =
        add_lone(rig, (struct habits){.boot = 30 * SICP_SECOND, .boots_silently = true});
    switch_off(screen);
    start(rig);
    rig->patience = 5;
    submit(rig, FLEET_THOROUGH, "d1 power-state=on");
    pass(rig, 7);
    assert_int_equal(rig_view(rig, screen)->writes.state, FLEET_UNCONFIRMED);
    pass(rig, 120);
    assert_int_equal(served(rig, screen, "power-state"), ON);
    assert_int_equal(changes(rig) + rig->notices[FLEET_WRITE_FAILED], 0);
}

static void a_start_goes_on_across_a_restart_of_the_agent(void **state)
{
    struct rig *rig = rig_of(state);
    struct screen *screen =
        add_lone(rig, (struct habits){.boot = 55 * SICP_SECOND, .boots_silently = true});
    switch_off(screen);
    start(rig);
    set(rig, "d1 power-state=on");
    pass(rig, 5);
    restart(rig);
    pass(rig, 120);
    assert_int_equal(changes(rig), 0);
}

static void a_fault_is_raised_though_the_agent_keeps_crashing(void **state)
{
    struct rig *rig = rig_of(state);
    struct screen *screen = add_lone(rig, (struct habits){0});
    touch(screen, "temperature=80");
    for (int i = 0; i < 10; i++) {
        rig_start(rig);
        pass(rig, 100);
        rig_crash(rig);
        pass(rig, 5);
    }
    assert_int_equal(raised(rig), 1);
}

static void a_crash_does_not_bring_back_a_count_that_had_lapsed(void **state)
{
    struct rig *rig = rig_of(state);
    struct screen *screen = add_lone(rig, (struct habits){0});
    touch(screen, "temperature=65");
    start(rig);
    AWAIT(rig, DELAY, raised(rig) == 1);
    touch(screen, "temperature=80");
    pass(rig, DELAY * 2 / 3);
    touch(screen, "temperature=65");
    pass(rig, DELAY + 30);
    rig_crash(rig);
    touch(screen, "temperature=80");
    rig_start(rig);
    pass(rig, DELAY - 5);
    assert_int_equal(raised(rig), 1);
    AWAIT(rig, 20, raised(rig) == 2);
}

static void a_successor_that_gives_no_serial_code_inherits_no_sensor(void **state)
{
    struct rig *rig = rig_of(state);
    struct screen *screen = add_lone(rig, (struct habits){0});
    start(rig);
    rig_stop(rig);
    screen->unit.habits.sensors = NO_SENSOR;
    wire_swap(screen->wire, &screen->unit, SICP_1_6);
    suffer(screen, (struct trouble){.gets[SICP_SERIAL] = REFUSAL_NACK});
    rig_start(rig);
    pass(rig, 3600);
    assert_string_equal(reason(rig, screen), "on");
}

static void a_restart_does_not_make_ok_a_dark_screen_that_was_lost(void **state)
{
    struct rig *rig = rig_of(state);
    struct screen *screen = add_lone(rig, (struct habits){0});
    screen->draft.expect_power = ON;
    touch(screen, "backlight=off");
    start(rig);
    suffer(screen, (struct trouble){.mute = true});
    pass(rig, 60);
    restart(rig);
    pass(rig, 60);
    recover(screen);
    assert_never_ok(rig, screen, 120);
}

static void a_display_that_keeps_restarting_through_standby_alarms(void **state)
{
    struct rig *rig = rig_of(state);
    struct screen *screen =
        add_lone(rig, (struct habits){.boot = 40 * SICP_SECOND, .boots_silently = true});
    start(rig);
    for (int i = 0; i < 40; i++) {
        switch_off(screen);
        pass(rig, 30);
        touch(screen, "power-state=on");
        pass(rig, 45);
    }
    assert_int_equal(raised(rig), 1);
}

static void a_display_that_keeps_restarting_in_silence_alarms(void **state)
{
    struct rig *rig = rig_of(state);
    struct screen *screen = add_lone(rig, (struct habits){.standby = STANDBY_SILENT});
    screen->draft.expect_power = ON;
    start(rig);
    for (int i = 0; i < 40; i++) {
        suffer(screen, (struct trouble){.mute = true});
        pass(rig, 30);
        recover(screen);
        pass(rig, 10);
    }
    assert_int_equal(raised(rig), 1);
}

static void a_write_does_not_end_the_alarm_of_a_display_that_gives_only_its_power(void **state)
{
    struct rig *rig = rig_of(state);
    struct screen *screen = add_lone(rig, (struct habits){0});
    start(rig);
    suffer(screen, (struct trouble){.terse = true});
    AWAIT(rig, 300, raised(rig) == 1);
    set(rig, "d1 input-source=vga");
    assert_never_ok(rig, screen, 120);
    set(rig, "d1 power-state=on");
    assert_never_ok(rig, screen, 120);
}

/* Its silence is that of standby, which is a fault only in its hours. */
static void a_silent_sleeper_that_died_is_critical_in_its_hours_of_each_day(void **state)
{
    struct rig *rig = rig_of(state);
    struct screen *screen = add_lone(rig, (struct habits){.standby = STANDBY_SILENT});
    screen->draft.expect_power = ON;
    screen->draft.expect_from = 7 * 60;
    screen->draft.expect_to = 9 * 60;
    screen->draft.outside_hours = "unpowered";
    start(rig);
    suffer(screen, (struct trouble){.mute = true});
    AWAIT(rig, 30, health(rig, screen) == FLEET_CRITICAL);
    pass(rig, 2 * HOUR / SICP_SECOND);
    assert_string_equal(reason(rig, screen), "asleep or unpowered");
    pass(rig, 22 * HOUR / SICP_SECOND);
    assert_int_equal(health(rig, screen), FLEET_CRITICAL);
}

static void a_reload_does_not_make_ok_a_display_that_will_not_come_on(void **state)
{
    struct rig *rig = rig_of(state);
    struct screen *screen = add_lone(rig, (struct habits){0});
    screen->draft.expect_power = ON;
    switch_off(screen);
    start(rig);
    suffer(screen, (struct trouble){.sets = FATE_IGNORED});
    AWAIT(rig, 300, raised(rig) == 1);
    set(rig, "d1 power-state=on");
    pass(rig, 5);
    screen->draft.names_dialect = true;
    rig_reload(rig);
    assert_never_ok(rig, screen, 300);
}

static void a_write_does_not_end_the_alarm_of_a_withheld_temperature(void **state)
{
    struct rig *rig = rig_of(state);
    struct screen *screen = add_lone(rig, (struct habits){.boot = 20 * SICP_SECOND});
    start(rig);
    suffer(screen, (struct trouble){.impossible_first = true});
    AWAIT(rig, 300, raised(rig) == 1);
    submit(rig, FLEET_PROMPT, "d1 restart=android");
    assert_never_ok(rig, screen, 300);
}

static void a_loss_does_not_end_the_alarm_of_a_withheld_temperature(void **state)
{
    struct rig *rig = rig_of(state);
    struct screen *screen = add_lone(rig, (struct habits){0});
    start(rig);
    suffer(screen, (struct trouble){.impossible_first = true});
    AWAIT(rig, 300, raised(rig) == 1);
    wire_suffer(screen->wire, WIRE_REFUSING);
    pass(rig, 30);
    wire_suffer(screen->wire, WIRE_SOUND);
    assert_never_ok(rig, screen, 300);
}

static void a_restart_does_not_end_the_alarm_of_a_withheld_temperature(void **state)
{
    struct rig *rig = rig_of(state);
    struct screen *screen = add_lone(rig, (struct habits){0});
    start(rig);
    suffer(screen, (struct trouble){.gets[SICP_TEMPERATURE] = REFUSAL_NAV});
    AWAIT(rig, 300, raised(rig) == 1);
    restart(rig);
    assert_never_ok(rig, screen, 300);
    assert_int_equal(cleared(rig), 0);
}

static void a_wrong_source_outlasts_a_new_address_during_a_start(void **state)
{
    struct rig *rig = rig_of(state);
    struct screen *screen = add_lone(rig, (struct habits){.boot = 20 * SICP_SECOND});
    screen->draft.expect_source = VGA;
    touch(screen, "input-source=hdmi1");
    start(rig);
    submit(rig, FLEET_PROMPT, "d1 restart=android");
    assert_never_ok(rig, screen, 5);
    screen->draft.respelt = true;
    rig_reload(rig);
    assert_never_ok(rig, screen, 300);
}

static void a_missing_signal_is_not_ended_by_a_change_to_another_dead_input(void **state)
{
    struct rig *rig = rig_of(state);
    struct screen *screen = add_lone(rig, (struct habits){.switch_silence = 2 * SICP_SECOND});
    touch(screen, "signal=absent");
    start(rig);
    set(rig, "d1 input-source=vga");
    assert_never_ok(rig, screen, 120);
}

static void a_dead_link_is_one_alarm_across_restarts_at_any_time(void **state)
{
    struct rig *rig = rig_of(state);
    struct screen *first = add_chain(rig, WIRE_SERIAL, 25, (struct habits){0});
    start(rig);
    wire_suffer(first->wire, WIRE_CUT);
    for (int i = 1; i < 20; i++) {
        pass(rig, 7 * (sicp_time)i);
        restart(rig);
    }
    pass(rig, 300);
    assert_int_equal(raised(rig), 1);
    wire_suffer(first->wire, WIRE_SOUND);
    pass(rig, 5);
    restart(rig);
    pass(rig, 400);
    assert_int_equal(raised(rig), 1);
    assert_int_equal(cleared(rig), 1);
}

static void a_dead_display_stays_critical_at_night_across_a_new_address_and_a_restart(void **state)
{
    struct rig *rig = rig_of(state);
    struct screen *screen = add_lone(rig, (struct habits){0});
    screen->draft.expect_power = ON;
    screen->draft.expect_from = 7 * 60;
    screen->draft.expect_to = 9 * 60;
    screen->draft.outside_hours = "unpowered";
    start(rig);
    suffer(screen, (struct trouble){.mute = true});
    pass(rig, 2 * HOUR / SICP_SECOND);
    screen->draft.respelt = true;
    rig_reload(rig);
    pass(rig, 1);
    restart(rig);
    assert_never_ok(rig, screen, 300);
}

int main(int count, char **arguments)
{
    const struct CMUnitTest tests[] = {
        SCENE(a_display_removed_while_the_agent_is_down_is_named_in_its_endings),
        SCENE(a_threshold_raised_across_a_restart_has_not_been_entered),
        SCENE(a_threshold_raised_along_with_a_new_dialect_has_not_been_entered),
        SCENE(a_withheld_signal_is_asked_in_every_poll_after_a_restart),
        SCENE(a_restart_keeps_the_second_look_at_a_missing_signal),
        SCENE(one_lost_serial_code_after_a_restart_is_no_fault),
        SCENE(a_restart_does_not_end_the_alarm_of_a_withheld_signal),
        SCENE(a_dead_link_with_a_new_first_display_is_cleared_and_raised_anew),
        SCENE(a_long_chain_with_a_loose_cable_is_one_alarm),
        SCENE(a_lone_display_with_a_loose_cable_alarms),
        SCENE(a_short_chain_with_a_loose_cable_alarms),
        SCENE(a_dead_gateway_is_one_alarm_though_all_its_displays_sleep_silently),
        SCENE(a_frozen_picture_on_one_input_says_nothing_of_another),
        SCENE(a_display_that_stops_giving_its_backlight_is_not_ok),
        SCENE(the_picture_is_asked_anew_on_a_new_input),
        SCENE(the_picture_is_asked_anew_after_standby),
        SCENE(a_dark_screen_on_a_long_chain_is_raised_in_time),
        SCENE(a_dark_screen_on_a_long_chain_is_not_ok_before_its_backlight_is_read),
        SCENE(a_chain_that_is_dark_for_the_night_stays_well_across_a_restart),
        SCENE(switching_a_dark_screen_off_and_on_does_not_make_it_ok),
        SCENE(a_display_switched_off_and_straight_on_again_has_time_to_start),
        SCENE(silence_as_the_remote_control_changes_the_source_loses_no_display),
        SCENE(a_client_that_tires_of_a_start_troubles_no_manager),
        SCENE(a_start_goes_on_across_a_restart_of_the_agent),
        SCENE(a_fault_is_raised_though_the_agent_keeps_crashing),
        SCENE(a_crash_does_not_bring_back_a_count_that_had_lapsed),
        SCENE(a_successor_that_gives_no_serial_code_inherits_no_sensor),
        SCENE(a_restart_does_not_make_ok_a_dark_screen_that_was_lost),
        SCENE(a_display_that_keeps_restarting_through_standby_alarms),
        SCENE(a_display_that_keeps_restarting_in_silence_alarms),
        SCENE(a_write_does_not_end_the_alarm_of_a_display_that_gives_only_its_power),
        SCENE(a_silent_sleeper_that_died_is_critical_in_its_hours_of_each_day),
        SCENE(a_reload_does_not_make_ok_a_display_that_will_not_come_on),
        SCENE(a_write_does_not_end_the_alarm_of_a_withheld_temperature),
        SCENE(a_loss_does_not_end_the_alarm_of_a_withheld_temperature),
        SCENE(a_restart_does_not_end_the_alarm_of_a_withheld_temperature),
        SCENE(a_wrong_source_outlasts_a_new_address_during_a_start),
        SCENE(a_missing_signal_is_not_ended_by_a_change_to_another_dead_input),
        SCENE(a_dead_link_is_one_alarm_across_restarts_at_any_time),
        SCENE(a_dead_display_stays_critical_at_night_across_a_new_address_and_a_restart),
    };
    if (count > 1)
        cmocka_set_test_filter(arguments[1]);
    return cmocka_run_group_tests(tests, NULL, NULL);
}
