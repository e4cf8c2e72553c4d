/* What counts as wrong with a display or a link, and the words for it. */
#include "tests/simulation/scenarios/scene.h"

static void assert_reason(struct rig *rig, const struct screen *screen, enum fleet_alarm alarm,
                          const char *reason)
{
    pass(rig, 11);
    assert_string_equal(rig_view(rig, screen)->reason, reason);
    assert_int_equal(fleet_display_alarm(rig_view(rig, screen)), alarm);
}

static void a_dark_screen_is_critical_only_where_it_should_be_on(void **state)
{
    struct rig *rig = *state;
    struct screen *wanted = add_lone(rig, (struct habits){0});
    struct screen *free_to = add_lone(rig, (struct habits){0});
    wanted->draft.expect_power = ON;
    start(rig);
    touch(wanted, "backlight=off");
    touch(free_to, "backlight=off");
    assert_reason(rig, wanted, FLEET_ALARM_DARK, "dark: the backlight is off");
    assert_int_equal(health(rig, wanted), FLEET_CRITICAL);
    assert_reason(rig, free_to, FLEET_ALARM_NONE, "on, but dark: the backlight is off");
    touch(wanted, "backlight=on");
    assert_reason(rig, wanted, FLEET_ALARM_NONE, "on");
}

static void a_dark_screen_counts_as_off_at_night(void **state)
{
    struct rig *rig = *state;
    struct screen *screen = add_lone(rig, (struct habits){0});
    screen->draft.expect_power = ON;
    screen->draft.expect_from = 12 * 60;
    screen->draft.expect_to = 13 * 60;
    screen->draft.outside_hours = "off";
    touch(screen, "backlight=off");
    touch(screen, "signal=absent");
    start(rig);
    assert_int_equal(rig->notices[FLEET_HEALTH_CHANGED], 0);
    touch(screen, "backlight=on");
    assert_reason(rig, screen, FLEET_ALARM_ON, "power is on, but expected off; no signal");
}

static void a_frozen_picture_and_a_test_pattern_are_warnings(void **state)
{
    struct rig *rig = *state;
    struct screen *screen = add_lone(rig, (struct habits){0});
    start(rig);
    touch(screen, "test-pattern=black");
    assert_reason(rig, screen, FLEET_ALARM_TEST_PATTERN, "shows a test pattern");
    touch(screen, "freeze=on");
    assert_reason(rig, screen, FLEET_ALARM_FROZEN, "the picture is frozen; shows a test pattern");
    assert_int_equal(rig_view(rig, screen)->grounds,
                     GROUND_BIT(GROUND_FROZEN) | GROUND_BIT(GROUND_TEST_PATTERN));
    assert_int_equal(health(rig, screen), FLEET_WARNING);
    switch_off(screen);
    assert_reason(rig, screen, FLEET_ALARM_NONE, "in standby");
}

static void a_unit_that_first_says_frozen_may_mean_the_opposite(void **state)
{
    struct rig *rig = *state;
    struct screen *screen = add_lone(rig, (struct habits){0});
    touch(screen, "freeze=on");
    start(rig);
    touch(screen, "freeze=off");
    pass(rig, 60);
    touch(screen, "freeze=on");
    pass(rig, 60);
    assert_int_equal(rig->notices[FLEET_HEALTH_CHANGED], 0);
}

static void the_words_for_heat_say_where_it_clears(void **state)
{
    struct rig *rig = *state;
    struct screen *screen = add_lone(rig, (struct habits){0});
    touch(screen, "temperature=80");
    start(rig);
    assert_reason(rig, screen, FLEET_ALARM_OVERHEATED, "temperature 80 C (critical above 70)");
    touch(screen, "temperature=68");
    assert_reason(rig, screen, FLEET_ALARM_OVERHEATED,
                  "temperature 68 C (critical until it falls to 67)");
    touch(screen, "temperature=75");
    pass(rig, 11);
    screen->draft.critical = 76;
    rig_reload(rig);
    assert_reason(rig, screen, FLEET_ALARM_HOT, "temperature 75 C (warning above 60)");
}

static void the_hours_count_on_past_the_end_of_their_range(void **state)
{
    struct rig *rig = *state;
    struct screen *screen = add_lone(rig, (struct habits){0});
    touch(screen, "operating-hours=65535");
    start(rig);
    touch(screen, "operating-hours=0");
    AWAIT(rig, 11, served(rig, screen, "operating-hours") == 65536);
    touch(screen, "operating-hours=1");
    AWAIT(rig, 11, served(rig, screen, "operating-hours") == 65537);
    unit_make(&screen->unit, SICP_2_07);
    touch(screen, "operating-hours=2");
    AWAIT(rig, 30, served(rig, screen, "operating-hours") == 2);
}

static void a_display_that_is_found_to_withhold_a_value_is_never_ok(void **state)
{
    struct rig *rig = *state;
    struct screen *terse = add_lone(rig, (struct habits){0});
    struct screen *impossible = add_lone(rig, (struct habits){0});
    suffer(terse, (struct trouble){.terse = true});
    suffer(impossible, (struct trouble){.impossible_first = true});
    rig_start(rig);
    for (int step = 0; step < 1200; step++) {
        pass_ms(rig, 100);
        assert_int_equal(health(rig, terse), FLEET_UNKNOWN);
        assert_int_equal(health(rig, impossible), FLEET_UNKNOWN);
    }
    assert_int_equal(engine_view(rig->engine)->alarm_count, 2);
}

static void assert_only_the_link_alarms(const struct rig *rig)
{
    const struct fleet_view *view = engine_view(rig->engine);
    assert_int_equal(view->alarm_count, 1);
    assert_int_equal(view->alarms[0]->subject, FLEET_OF_LINK);
    assert_int_equal(fleet_display_alarm(view->displays[0]), FLEET_ALARM_LINK_DOWN);
    assert_int_equal(fleet_display_alarm(view->displays[1]), FLEET_ALARM_BEHIND_LINK);
}

static void power_on_does_not_end_the_alarm_of_a_dead_link(void **state)
{
    struct rig *rig = *state;
    struct screen *first = add_chain(rig, WIRE_SERIAL, 3, (struct habits){0});
    for (uint32_t index = 1; index <= 3; index++)
        screen_at(rig, index)->draft.has_mac = true;
    add_group_of_all(rig);
    start(rig);
    wire_suffer(first->wire, WIRE_CUT);
    pass(rig, 60);
    set(rig, "g1 power-state=on");
    AWAIT(rig, 10, reachability(rig, first) == FLEET_STARTING);
    for (int second = 0; second < 150; second++) {
        assert_only_the_link_alarms(rig);
        pass(rig, 1);
    }
}

static void a_gateway_that_refuses_is_down_though_one_display_may_sleep(void **state)
{
    struct rig *rig = *state;
    struct screen *first = add_chain(rig, WIRE_GATEWAY, 2, (struct habits){0});
    first->draft.silent_in_standby = true;
    start(rig);
    wire_suffer(first->wire, WIRE_REFUSING);
    pass(rig, 30);
    assert_only_the_link_alarms(rig);
    wire_suffer(first->wire, WIRE_SOUND);
    AWAIT(rig, 30, engine_view(rig->engine)->alarm_count == 0);
}

static void the_last_outages_are_kept_with_their_worst_ground(void **state)
{
    struct rig *rig = *state;
    struct screen *screen = add_lone(rig, (struct habits){0});
    start(rig);
    for (int i = 0; i < FLEET_OUTAGES + 2; i++) {
        touch(screen, "temperature=65");
        pass(rig, 30);
        assert_int_not_equal(rig_view(rig, screen)->since, 0);
        touch(screen, i == FLEET_OUTAGES ? "temperature=80" : "temperature=66");
        pass(rig, 30);
        touch(screen, "temperature=30");
        pass(rig, 60);
    }
    const struct display_view *view = rig_view(rig, screen);
    assert_int_equal(view->since, 0);
    assert_int_equal(view->outage_count, FLEET_OUTAGES);
    assert_int_equal(view->outages[0].ground, GROUND_HOT);
    assert_int_equal(view->outages[1].ground, GROUND_OVERHEATED);
    assert_in_range(view->outages[0].until - view->outages[0].since, 59, 61);
    assert_int_equal(view->outages[0].since - view->outages[1].since, 120);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        SCENE(a_dark_screen_is_critical_only_where_it_should_be_on),
        SCENE(a_dark_screen_counts_as_off_at_night),
        SCENE(a_frozen_picture_and_a_test_pattern_are_warnings),
        SCENE(a_unit_that_first_says_frozen_may_mean_the_opposite),
        SCENE(the_words_for_heat_say_where_it_clears),
        SCENE(the_hours_count_on_past_the_end_of_their_range),
        SCENE(a_display_that_is_found_to_withhold_a_value_is_never_ok),
        SCENE(power_on_does_not_end_the_alarm_of_a_dead_link),
        SCENE(a_gateway_that_refuses_is_down_though_one_display_may_sleep),
        SCENE(the_last_outages_are_kept_with_their_worst_ground),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
