/* Starting, switching source and switching off change no health, whoever causes them. */
#include "tests/simulation/scenarios/scene.h"

#define CHAIN 25

static unsigned changes(const struct rig *rig)
{
    return rig->notices[FLEET_LOST] + rig->notices[FLEET_HEALTH_CHANGED];
}

static void go_quiet(struct rig *rig, struct screen *screen, sicp_time time_in_seconds)
{
    suffer(screen, (struct trouble){.mute = true});
    pass(rig, time_in_seconds);
    recover(screen);
}

static void a_source_from_the_remote_control_has_time_to_lock(void **state)
{
    struct rig *rig = *state;
    struct screen *screen = add_lone(rig, (struct habits){0});
    start(rig);
    /* Each change comes at another time of the polling period. */
    for (int i = 0; i < 20; i++) {
        touch(screen, i % 2 ? "input-source=hdmi1" : "input-source=vga");
        touch(screen, "signal=absent");
        pass(rig, 2);
        touch(screen, "signal=present");
        pass_ms(rig, 58500);
    }
    assert_int_equal(rig->notices[FLEET_SOURCE_CHANGED], 20);
    assert_int_equal(changes(rig) + rig->notices[FLEET_SIGNAL_CHANGED], 0);
}

static void silence_as_the_source_changes_loses_no_display_and_no_write(void **state)
{
    struct rig *rig = *state;
    struct screen *screen = add_lone(rig, (struct habits){.per_input = true});
    start(rig);
    for (int i = 0; i < 10; i++) {
        unsigned sets = sets_of(screen, "input-source");
        submit(rig, FLEET_PROMPT,
               i % 2 ? "d1 input-source=hdmi1 brightness=11" : "d1 input-source=vga brightness=22");
        AWAIT(rig, 1, sets_of(screen, "input-source") > sets);
        pass_ms(rig, 25);
        go_quiet(rig, screen, 4);
        pass(rig, 57);
        assert_int_equal(actual(screen, "brightness"), i % 2 ? 11 : 22);
    }
    assert_int_equal(changes(rig), 0);
}

static void a_source_that_never_settles_still_alarms(void **state)
{
    struct rig *rig = *state;
    struct screen *screen = add_lone(rig, (struct habits){0});
    start(rig);
    touch(screen, "signal=absent");
    sicp_time since = rig_now(rig);
    for (int i = 0; health(rig, screen) == FLEET_OK && i < 100; i++) {
        set(rig, i % 2 ? "d1 input-source=hdmi1" : "d1 input-source=vga");
        pass(rig, 5);
    }
    assert_string_equal(rig_view(rig, screen)->reason, "no signal");
    assert_in_range(seconds(rig_now(rig) - since), 150, 170);
}

static void the_signal_of_one_input_says_nothing_of_another(void **state)
{
    struct rig *rig = *state;
    struct screen *screen = add_lone(rig, (struct habits){0});
    const struct trouble media_player = {.gets[SICP_SIGNAL] = REFUSAL_NAV};
    suffer(screen, media_player);
    start(rig);
    pass(rig, 1200);
    recover(screen);
    touch(screen, "input-source=hdmi2");
    touch(screen, "signal=absent");
    AWAIT(rig, 26, health(rig, screen) == FLEET_WARNING);
    suffer(screen, media_player);
    touch(screen, "input-source=hdmi1");
    AWAIT(rig, 26, health(rig, screen) == FLEET_OK);
    pass(rig, 600);
    assert_int_equal(changes(rig), 2);
}

/* With no model label, its detection asks for the source. */
static void a_signal_that_follows_a_detection_is_of_the_input_that_it_saw(void **state)
{
    struct rig *rig = *state;
    struct screen *screen = add_lone(rig, (struct habits){.labelling = LABELS_NO_MODEL});
    touch(screen, "input-source=hdmi1");
    start(rig);
    suffer(screen, (struct trouble){.mute = true});
    pass(rig, 200);
    touch(screen, "input-source=hdmi2");
    recover(screen);
    unsigned gets = gets_of(screen, "signal");
    AWAIT(rig, 60, gets_of(screen, "signal") > gets);
    suffer(screen, (struct trouble){.gets[SICP_SIGNAL] = REFUSAL_NAV});
    pass(rig, 200);
    assert_int_equal(health(rig, screen), FLEET_UNKNOWN);
}

static void a_display_that_restarts_by_itself_settles_too(void **state)
{
    struct rig *rig = *state;
    struct screen *screen = add_lone(rig, (struct habits){0});
    start(rig);
    go_quiet(rig, screen, 30);
    touch(screen, "signal=absent");
    AWAIT(rig, 10, health(rig, screen) == FLEET_OK);
    pass(rig, 8);
    touch(screen, "signal=present");
    pass(rig, 60);
    assert_int_equal(rig->notices[FLEET_HEALTH_CHANGED], 2);
}

static void a_display_that_keeps_restarting_still_alarms(void **state)
{
    struct rig *rig = *state;
    struct screen *screen = add_lone(rig, (struct habits){0});
    start(rig);
    touch(screen, "signal=absent");
    switch_off(screen);
    for (int i = 0; i < 10 && health(rig, screen) == FLEET_OK; i++) {
        pass(rig, 12);
        touch(screen, "power-state=on");
        pass(rig, 12);
        if (health(rig, screen) == FLEET_OK)
            switch_off(screen);
    }
    assert_string_equal(rig_view(rig, screen)->reason, "no signal");
}

static void a_slow_start_changes_no_health(void **state)
{
    struct rig *rig = *state;
    const struct habits slow = {.boot = 85 * SICP_SECOND, .boots_silently = true};
    struct screen *told = add_lone(rig, slow), *by_hand = add_lone(rig, slow);
    switch_off(told);
    switch_off(by_hand);
    start(rig);
    assert_int_equal(set(rig, "d1 power-state=on"), FLEET_DONE);
    touch(by_hand, "power-state=on");
    pass(rig, 60);
    assert_int_equal(rig_view(rig, by_hand)->transition, FLEET_STARTING_UP);
    pass(rig, 60);
    assert_int_equal(rig_view(rig, by_hand)->transition, FLEET_STEADY);
    assert_int_equal(served(rig, by_hand, "power-state"), ON);
    assert_int_equal(write_state(rig, told), FLEET_CONFIRMED);
    assert_int_equal(changes(rig), 0);
}

static void a_display_of_unknown_framing_may_take_all_of_boot_limit(void **state)
{
    struct rig *rig = *state;
    const struct habits slow = {.standby = STANDBY_DEAF_TO_GETS, .boots_silently = true};
    /* The framings are tried in turn, so each limit ends on another. */
    for (unsigned limit = 40; limit < 48; limit++) {
        struct screen *screen = add_lone(rig, slow);
        screen->unit.habits.boot = limit * SICP_SECOND - 100 * SICP_MS;
        screen->draft.boot_limit = limit;
        screen->draft.names_dialect = false;
        switch_off(screen);
    }
    add_group_of_all(rig);
    start(rig);
    set(rig, "g1 power-state=on");
    pass(rig, 90);
    assert_int_equal(members(rig, FLEET_CONFIRMED), 8);
}

static void a_display_that_is_switched_off_as_it_comes_on_is_asleep(void **state)
{
    struct rig *rig = *state;
    struct screen *screen =
        add_lone(rig, (struct habits){.standby = STANDBY_DEAF_TO_GETS, .boot = 60 * SICP_SECOND});
    start(rig);
    assert_int_equal(set(rig, "d1 restart=android"), FLEET_DONE);
    unsigned gets = gets_of(screen, "serial-code");
    AWAIT(rig, 70, gets_of(screen, "serial-code") > gets);
    switch_off(screen);
    pass(rig, 300);
    assert_int_equal(reachability(rig, screen), FLEET_ASLEEP);
    assert_int_equal(changes(rig), 0);
}

static void a_late_report_of_off_does_not_begin_the_switching_off_again(void **state)
{
    struct rig *rig = *state;
    struct screen *screens[] = {add_lone(rig, (struct habits){0}),
                                add_lone(rig, (struct habits){0})};
    start(rig);
    submit(rig, FLEET_PROMPT, "d1 power-state=off d2 power-state=off");
    AWAIT(rig, 1, sets_of(screens[0], "power-state") > 0 && sets_of(screens[1], "power-state") > 0);
    for (size_t i = 0; i < SICP_COUNT(screens); i++)
        suffer(screens[i], (struct trouble){.gets[SICP_POWER] = REFUSAL_NAV});
    /* One report comes within the 15 s, and the other after them. */
    pass(rig, 5);
    recover(screens[0]);
    pass(rig, 12);
    assert_int_equal(served(rig, screens[0], "power-state"), OFF);
    assert_int_equal(rig_view(rig, screens[0])->transition, FLEET_STEADY);
    pass(rig, 3);
    recover(screens[1]);
    AWAIT(rig, 30, served(rig, screens[1], "power-state") == OFF);
    pass(rig, 2);
    assert_int_equal(rig_view(rig, screens[1])->transition, FLEET_STEADY);
}

static void a_short_silence_is_no_sleep_in_a_display_that_refuses_its_power_state(void **state)
{
    struct rig *rig = *state;
    struct screen *screen = add_lone(rig, (struct habits){0});
    screen->draft.silent_in_standby = true;
    suffer(screen, (struct trouble){.busy = true});
    start(rig);
    pass(rig, 600);
    unsigned gets = gets_of(screen, "power-state");
    suffer(screen, (struct trouble){.mute = true});
    AWAIT(rig, 11, gets_of(screen, "power-state") > gets);
    pass(rig, 3);
    suffer(screen, (struct trouble){.busy = true});
    for (int i = 0; i < 60; i++) {
        assert_int_equal(health(rig, screen), FLEET_UNKNOWN);
        pass(rig, 1);
    }
}

static void a_display_that_dies_in_standby_is_lost_after_boot_limit(void **state)
{
    struct rig *rig = *state;
    struct screen *screen = add_lone(rig, (struct habits){0});
    switch_off(screen);
    start(rig);
    suffer(screen, (struct trouble){.mute = true});
    AWAIT(rig, 10 + CONFIG_BOOT_LIMIT + 5, health(rig, screen) == FLEET_CRITICAL);
}

static void a_chain_that_sleeps_silently_goes_off_and_on_in_good_health(void **state)
{
    struct rig *rig = *state;
    add_chain(rig, WIRE_SERIAL, CHAIN,
              (struct habits){.standby = STANDBY_DEAF_TO_GETS,
                              .boot = 30 * SICP_SECOND,
                              .boots_silently = true});
    add_group_of_all(rig);
    start(rig);
    for (int day = 0; day < 3; day++) {
        set(rig, "g1 power-state=off");
        pass(rig, 603);
        assert_int_equal(fleet_tally(engine_view(rig->engine), NULL).off, CHAIN);
        set(rig, "g1 power-state=on");
        pass(rig, 600);
        assert_int_equal(fleet_tally(engine_view(rig->engine), NULL).on, CHAIN);
    }
    assert_int_equal(changes(rig), 0);
}

static void a_chain_that_its_timers_switch_stays_in_good_health(void **state)
{
    struct rig *rig = *state;
    add_chain(rig, WIRE_SERIAL, CHAIN,
              (struct habits){.standby = STANDBY_DEAF_TO_GETS,
                              .boot = 30 * SICP_SECOND,
                              .boots_silently = true});
    start(rig);
    for (int edge = 0; edge < 6; edge++) {
        for (uint32_t index = 1; index <= CHAIN; index++)
            touch(screen_at(rig, index), edge % 2 ? "power-state=on" : "power-state=off");
        pass(rig, 603);
    }
    assert_int_equal(changes(rig), 0);
}

static void a_return_after_a_loss_makes_no_old_reading_new(void **state)
{
    struct rig *rig = *state;
    struct screen *screen = add_lone(rig, (struct habits){0});
    const struct trouble no_temperature = {.gets[SICP_TEMPERATURE] = REFUSAL_NAV};
    start(rig);
    suffer(screen, no_temperature);
    sicp_time since = rig_now(rig);
    pass(rig, 25);
    suffer(screen, (struct trouble){.mute = true});
    AWAIT(rig, 20, reachability(rig, screen) == FLEET_UNREACHABLE);
    suffer(screen, no_temperature);
    AWAIT(rig, 10, health(rig, screen) == FLEET_OK);
    AWAIT(rig, 120, health(rig, screen) == FLEET_UNKNOWN);
    /* The age limit, and the time to settle that a return gets. */
    assert_in_range(seconds(rig_now(rig) - since), 60, 60 + 15);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        SCENE(a_source_from_the_remote_control_has_time_to_lock),
        SCENE(silence_as_the_source_changes_loses_no_display_and_no_write),
        SCENE(a_source_that_never_settles_still_alarms),
        SCENE(the_signal_of_one_input_says_nothing_of_another),
        SCENE(a_signal_that_follows_a_detection_is_of_the_input_that_it_saw),
        SCENE(a_display_that_restarts_by_itself_settles_too),
        SCENE(a_display_that_keeps_restarting_still_alarms),
        SCENE(a_slow_start_changes_no_health),
        SCENE(a_display_of_unknown_framing_may_take_all_of_boot_limit),
        SCENE(a_display_that_is_switched_off_as_it_comes_on_is_asleep),
        SCENE(a_late_report_of_off_does_not_begin_the_switching_off_again),
        SCENE(a_short_silence_is_no_sleep_in_a_display_that_refuses_its_power_state),
        SCENE(a_display_that_dies_in_standby_is_lost_after_boot_limit),
        SCENE(a_chain_that_sleeps_silently_goes_off_and_on_in_good_health),
        SCENE(a_chain_that_its_timers_switch_stays_in_good_health),
        SCENE(a_return_after_a_loss_makes_no_old_reading_new),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
