/* Health rests on evidence, and nothing keeps a fault from being seen. */
#include "tests/simulation/scenarios/scene.h"

#include "tests/simulation/layout.h"

static void an_alarm_holds_until_a_cooler_reading(void **state)
{
    static const struct trouble troubles[] = {
        {.gets = {[SICP_TEMPERATURE] = REFUSAL_NACK}},
        {.gets = {[SICP_TEMPERATURE] = REFUSAL_NAV}},
        {.gets = {[SICP_TEMPERATURE] = REFUSAL_SILENT}},
        {.impossible_first = true, .impossible_second = true},
        {.impossible_first = true},
    };
    struct rig *rig = *state;
    struct screen *screen = add_lone(rig, (struct habits){.sensors = TWO_SENSORS});
    touch(screen, "temperature=85");
    start(rig);
    unsigned notices = rig->notices[FLEET_HEALTH_CHANGED];
    for (size_t i = 0; i < SICP_COUNT(troubles); i++) {
        suffer(screen, troubles[i]);
        pass(rig, 120);
        assert_int_equal(health(rig, screen), FLEET_CRITICAL);
    }
    assert_int_equal(rig->notices[FLEET_HEALTH_CHANGED], notices);
    recover(screen);
    touch(screen, "temperature=40");
    AWAIT(rig, 70, health(rig, screen) == FLEET_OK);
}

static void another_sensor_does_not_end_an_alarm(void **state)
{
    struct rig *rig = *state;
    struct screen *screen = add_lone(rig, (struct habits){.sensors = UNUSED_SENSOR});
    touch(screen, "temperature=85");
    start(rig);
    suffer(screen, (struct trouble){.wrong_sensor = true});
    pass(rig, 120);
    assert_int_equal(health(rig, screen), FLEET_CRITICAL);
}

static void a_temperature_that_stops_coming_is_unknown(void **state)
{
    struct rig *rig = *state;
    struct screen *screen = add_lone(rig, (struct habits){0});
    start(rig);
    suffer(screen, (struct trouble){.gets = {[SICP_TEMPERATURE] = REFUSAL_NAV}});
    AWAIT(rig, 62, health(rig, screen) == FLEET_UNKNOWN);
}

static void heat_one_among_dead_ids(struct rig *rig, size_t dead, unsigned timeout_ms)
{
    struct screen *live = add_chain(rig, WIRE_SERIAL, 1 + dead, (struct habits){0});
    for (size_t i = 0; i <= dead; i++) {
        struct screen *screen = rig->site.screens[i];
        screen->draft.timeout_ms = timeout_ms;
        screen->draft.id = screen == live ? screen->unit.id : layout_dead_id(screen);
    }
    start(rig);
    for (int round = 0; round < 5; round++) {
        touch(live, "temperature=90");
        AWAIT(rig, 60, health(rig, live) == FLEET_CRITICAL);
        touch(live, "temperature=35");
        AWAIT(rig, 60, health(rig, live) == FLEET_OK);
        pass(rig, 100);
    }
}

static void slow_dead_ids_do_not_hide_heat(void **state)
{
    heat_one_among_dead_ids(*state, 24, 2000);
}

static void many_dead_ids_do_not_hide_heat(void **state)
{
    heat_one_among_dead_ids(*state, 80, 500);
}

static void a_stream_of_writes_does_not_hide_heat(void **state)
{
    struct rig *rig = *state;
    struct screen *written =
        add_chain(rig, WIRE_SERIAL, 2, (struct habits){.gap = 2 * SICP_SECOND});
    struct screen *neighbour = screen_at(rig, 2);
    start(rig);
    touch(written, "temperature=90");
    touch(neighbour, "temperature=90");
    for (int i = 0; i < 6; i++) {
        submit(rig, FLEET_PROMPT, i % 2 ? "d1 input-source=hdmi1" : "d1 input-source=vga");
        pass(rig, 10);
    }
    assert_int_equal(health(rig, written), FLEET_CRITICAL);
    assert_int_equal(health(rig, neighbour), FLEET_CRITICAL);
}

static void a_stream_of_reloads_does_not_hide_heat(void **state)
{
    struct rig *rig = *state;
    struct screen *screen = add_lone(rig, (struct habits){0});
    start(rig);
    touch(screen, "temperature=90");
    for (int i = 0; i < 30; i++) {
        rig_reload(rig);
        pass_ms(rig, 500);
    }
    assert_int_equal(health(rig, screen), FLEET_CRITICAL);
}

static void a_fault_on_our_side_is_not_sleep(void **state)
{
    struct rig *rig = *state;
    struct habits habits = {.standby = STANDBY_DEAF_TO_GETS};
    struct screen *unplugged = add_chain(rig, WIRE_SERIAL, 1, habits);
    struct screen *missing = add_chain(rig, WIRE_SERIAL, 1, habits);
    add_group_of_all(rig);
    switch_off(unplugged);
    wire_suffer(missing->wire, WIRE_UNPLUGGED);
    start(rig);
    assert_int_equal(reachability(rig, unplugged), FLEET_ASLEEP);
    wire_suffer(unplugged->wire, WIRE_UNPLUGGED);
    pass(rig, 20);
    assert_int_equal(reachability(rig, unplugged), FLEET_UNREACHABLE);
    assert_int_equal(reachability(rig, missing), FLEET_UNREACHABLE);
    assert_int_equal(rig->notices[FLEET_LOST], 2);
    assert_int_not_equal(set(rig, "g1 power-state=off"), FLEET_DONE);
}

static void a_corrected_id_ends_its_alarms(void **state)
{
    struct rig *rig = *state;
    struct screen *screen = add_lone(rig, (struct habits){0});
    screen->draft.id = layout_dead_id(screen);
    start(rig);
    assert_int_equal(rig->notices[FLEET_LOST], 1);
    screen->draft.id = screen->unit.id;
    rig_reload(rig);
    pass(rig, 20);
    assert_int_equal(rig->notices[FLEET_BACK], 1);
    assert_int_equal(rig->notices[FLEET_HEALTH_CHANGED], 2);
}

static void a_late_signal_report_is_not_taken_for_hours(void **state)
{
    struct rig *rig = *state;
    for (int i = 0; i < 4; i++) {
        struct wire *wire = site_add_wire(&rig->site, i % 2 ? WIRE_SERIAL : WIRE_NETWORK);
        add_to(rig, wire, SICP_PM_43, (struct habits){.delay = 60 * SICP_MS})->draft.timeout_ms =
            200;
    }
    start(rig);
    for (sicp_time late_ms = 150; late_ms <= 750; late_ms += 20) {
        for (size_t i = 0; i < 4; i++)
            suffer(rig->site.screens[i], (struct trouble){.late_percent = 100,
                                                          .late_by = late_ms * SICP_MS,
                                                          .late_setting = "signal",
                                                          .overtaken = i >= 2});
        pass(rig, 30);
        for (size_t i = 0; i < 4; i++) {
            const struct screen *screen = rig->site.screens[i];
            assert_int_equal(served(rig, screen, "operating-hours"),
                             actual(screen, "operating-hours"));
            recover(rig->site.screens[i]);
        }
        pass(rig, 70);
    }
}

static void a_display_that_replies_too_late_is_not_asleep(void **state)
{
    struct rig *rig = *state;
    struct screen *screen = add_chain(rig, WIRE_SERIAL, 1, (struct habits){0});
    screen->draft.silent_in_standby = true;
    start(rig);
    suffer(screen, (struct trouble){.late_percent = 100, .late_by = 1800 * SICP_MS});
    pass(rig, 120);
    for (int i = 0; i < 60; i++) {
        pass(rig, 1);
        assert_int_not_equal(health(rig, screen), FLEET_OK);
    }
}

static void silence_does_not_end_the_loss_of_a_display_that_was_awake(void **state)
{
    struct rig *rig = *state;
    struct screen *screen = add_lone(rig, (struct habits){.standby = STANDBY_SILENT});
    start(rig);
    suffer(screen, (struct trouble){.gets = {[SICP_POWER] = REFUSAL_NACK}});
    AWAIT(rig, 30, reachability(rig, screen) == FLEET_UNREACHABLE);
    suffer(screen, (struct trouble){.mute = true});
    pass(rig, 600);
    submit(rig, FLEET_PROMPT, "d1 power-state=on");
    pass(rig, 600);
    assert_int_equal(health(rig, screen), FLEET_CRITICAL);
    assert_int_equal(rig->notices[FLEET_BACK], 0);

    recover(screen);
    AWAIT(rig, 20, health(rig, screen) == FLEET_OK);
    switch_off(screen);
    AWAIT(rig, 20, reachability(rig, screen) == FLEET_ASLEEP);
    assert_int_equal(rig->notices[FLEET_LOST], 1);
}

static void a_link_that_is_back_ends_the_loss_of_a_display_that_sleeps(void **state)
{
    struct rig *rig = *state;
    struct screen *screen =
        add_chain(rig, WIRE_SERIAL, 1, (struct habits){.standby = STANDBY_DEAF_TO_GETS});
    start(rig);
    wire_suffer(screen->wire, WIRE_UNPLUGGED);
    AWAIT(rig, 20, reachability(rig, screen) == FLEET_UNREACHABLE);
    switch_off(screen);
    wire_suffer(screen->wire, WIRE_SOUND);
    AWAIT(rig, 10, health(rig, screen) == FLEET_OK);
}

static void two_sensors_are_read_while_the_platform_is_not_known(void **state)
{
    struct rig *rig = *state;
    struct screen *screen = add_lone(rig, (struct habits){.sensors = TWO_SENSORS});
    screen->draft.names_dialect = true;
    start(rig);
    suffer(screen, (struct trouble){.mute = true});
    AWAIT(rig, 20, reachability(rig, screen) == FLEET_UNREACHABLE);
    suffer(screen,
           (struct trouble){.gets = {[SICP_MODEL] = REFUSAL_NAV, [SICP_PLATFORM] = REFUSAL_NAV}});
    pass(rig, 120);
    assert_true(rig_view(rig, screen)->model->profile.traits & SICP_PLATFORM_UNREAD);
    assert_int_equal(health(rig, screen), FLEET_OK);
}

static void a_slow_detection_does_not_hold_up_a_neighbour(void **state)
{
    struct rig *rig = *state;
    struct screen *slow =
        add_chain(rig, WIRE_SERIAL, 1,
                  (struct habits){.labelling = LABELS_NONE, .unsupported = REFUSAL_SILENT});
    struct screen *quick = add_to(rig, slow->wire, SICP_2_07, (struct habits){0});
    slow->draft.timeout_ms = 2000;
    rig_start(rig);
    AWAIT(rig, 6, health(rig, quick) == FLEET_OK);
    AWAIT(rig, 120, health(rig, slow) == FLEET_OK);
}

static void a_link_that_comes_back_in_the_middle_of_a_try_is_one_alarm(void **state)
{
    struct rig *rig = *state;
    struct screen *first = add_chain(rig, WIRE_SERIAL, 8, (struct habits){0});
    start(rig);
    for (sicp_time offset_ms = 0; offset_ms < 6000; offset_ms += 300) {
        wire_suffer(first->wire, WIRE_CUT);
        AWAIT(rig, 60, fleet_link_is_down(rig_view(rig, first)->link));
        pass_ms(rig, 10000 + offset_ms);
        wire_suffer(first->wire, WIRE_SOUND);
        AWAIT(rig, 120, !fleet_link_is_down(rig_view(rig, first)->link));
        assert_int_equal(rig_view(rig, first)->link->unreachable_count, 0);
    }
}

static void a_link_that_a_reload_leaves_all_lost_is_one_alarm(void **state)
{
    struct rig *rig = *state;
    struct screen *removed = add_chain(rig, WIRE_SERIAL, 4, (struct habits){0});
    struct screen *kept = screen_at(rig, 2);
    start(rig);
    for (uint32_t index = 2; index <= 4; index++)
        suffer(screen_at(rig, index), (struct trouble){.mute = true});
    AWAIT(rig, 60, rig_view(rig, kept)->link->unreachable_count == 3);
    removed->draft.listed = false;
    rig_reload(rig);
    for (uint32_t index = 2; index <= 4; index++)
        recover(screen_at(rig, index));
    AWAIT(rig, 60, !fleet_link_is_down(rig_view(rig, kept)->link));
    assert_int_equal(rig_view(rig, kept)->link->unreachable_count, 0);
}

/* It may be a reply that the cable has spoilt. */
static void junk_that_nothing_explains_is_no_sleep_while_it_lasts(void **state)
{
    struct rig *rig = *state;
    struct wire *wire = site_add_wire(&rig->site, WIRE_SERIAL);
    struct screen *asleep =
        add_to(rig, wire, SICP_2_07, (struct habits){.standby = STANDBY_DEAF_TO_GETS});
    struct screen *stranger = add_to(rig, wire, SICP_PM_43, (struct habits){0});
    stranger->draft.listed = false;
    switch_off(asleep);
    start(rig);
    suffer(stranger, (struct trouble){.junk_percent = 100});
    for (int i = 0; i < 300 && reachability(rig, asleep) == FLEET_ASLEEP; i++) {
        wire_copy_report(wire, &stranger->unit, stranger->unit.model->commands);
        pass_ms(rig, 200);
    }
    assert_int_equal(reachability(rig, asleep), FLEET_UNREACHABLE);
    recover(stranger);
    AWAIT(rig, 60, reachability(rig, asleep) == FLEET_ASLEEP);
}

/* To a display whose framing is not known, they are junk, and junk speaks against sleep. */
static void late_replies_of_a_neighbour_make_no_sleeper_unreachable(void **state)
{
    struct rig *rig = *state;
    struct wire *wire = site_add_wire(&rig->site, WIRE_SERIAL);
    struct screen *asleep =
        add_to(rig, wire, SICP_PM_43, (struct habits){.standby = STANDBY_DEAF_TO_GETS});
    struct screen *noisy = add_to(rig, wire, SICP_PM_43, (struct habits){0});
    rig->site.poll_health = 2;
    switch_off(asleep);
    start(rig);
    for (sicp_time late_ms = 500; late_ms < 1900; late_ms += 20) {
        suffer(noisy, (struct trouble){.late_percent = 100,
                                       .late_by = late_ms * SICP_MS,
                                       .late_setting = "temperature",
                                       .overtaken = true});
        pass(rig, 60);
    }
    assert_int_equal(reachability(rig, asleep), FLEET_ASLEEP);
    assert_int_equal(rig->notices[FLEET_LOST], 0);
}

static void a_display_that_hid_its_dialect_for_long_is_soon_known(void **state)
{
    struct rig *rig = *state;
    struct screen *screen = add_lone(rig, (struct habits){0});
    suffer(screen, (struct trouble){.terse = true});
    start(rig);
    pass(rig, 1200);
    assert_int_equal(health(rig, screen), FLEET_UNKNOWN);
    recover(screen);
    AWAIT(rig, 75, health(rig, screen) == FLEET_OK);
}

static void a_display_that_is_switched_on_and_straight_off_is_asleep(void **state)
{
    struct rig *rig = *state;
    struct screen *screen = add_lone(rig, (struct habits){.standby = STANDBY_SILENT});
    switch_off(screen);
    start(rig);
    touch(screen, "power-state=on");
    AWAIT(rig, 10, gets_of(screen, "model") > 0);
    switch_off(screen);
    AWAIT(rig, CONFIG_BOOT_LIMIT + 5, reachability(rig, screen) == FLEET_ASLEEP);
    assert_int_equal(rig->notices[FLEET_LOST], 0);
}

static void a_broken_connection_does_not_put_a_lost_neighbour_to_sleep(void **state)
{
    struct rig *rig = *state;
    struct screen *tried = add_chain(rig, WIRE_GATEWAY, 2, (struct habits){0});
    screen_at(rig, 2)->draft.silent_in_standby = true;
    start(rig);
    wire_suffer(tried->wire, WIRE_TAKEN);
    AWAIT(rig, 20, fleet_link_is_down(rig_view(rig, tried)->link));
    pass(rig, 60);

    /* The gateway lets one try in, and then cuts it off without a word. */
    wire_suffer(tried->wire, WIRE_CUT);
    engine_probe_now(rig->engine, 1);
    AWAIT(rig, 1, tried->wire->open);
    wire_suffer(tried->wire, WIRE_TAKEN);
    pass(rig, 30);
    assert_int_equal(rig->notices[FLEET_BACK], 0);
}

static void a_busy_chain_soon_detects_a_display_that_hid_its_dialect(void **state)
{
    struct rig *rig = *state;
    struct screen *screen =
        add_chain(rig, WIRE_SERIAL, 25, (struct habits){.delay = 130 * SICP_MS});
    suffer(screen, (struct trouble){.terse = true});
    start(rig);
    pass(rig, 300);
    recover(screen);
    AWAIT(rig, 120, rig_view(rig, screen)->model->profile.dialect == SICP_2_07);
}

/* Each label takes seconds to give up, so its detection outlasts the age limit. */
static void a_display_that_says_only_that_it_is_on_does_not_stay_asleep(void **state)
{
    struct rig *rig = *state;
    rig->site.poll_health = 2;
    struct screen *screen = add_lone(rig, (struct habits){.standby = STANDBY_DEAF_TO_GETS});
    screen->draft.timeout_ms = 1000;
    screen->draft.names_dialect = true;
    switch_off(screen);
    start(rig);
    suffer(screen, (struct trouble){.gap = 4 * SICP_SECOND});
    unit_touch(&screen->unit, SICP_POWER, ON);
    AWAIT(rig, 600, reachability(rig, screen) == FLEET_UNREACHABLE);
    pass(rig, 600);
    assert_int_equal(reachability(rig, screen), FLEET_UNREACHABLE);
}

static void a_missing_signal_outlasts_refusals_and_a_loss(void **state)
{
    struct trouble nav = {.gets = {[SICP_SOURCE] = REFUSAL_NAV, [SICP_SIGNAL] = REFUSAL_NAV}};
    struct rig *rig = *state;
    struct screen *screen = add_lone(rig, (struct habits){0});
    start(rig);
    for (int i = 0; i < 80; i++) {
        touch(screen, "signal=absent");
        AWAIT(rig, 120, health(rig, screen) == FLEET_WARNING);
        pass(rig, i / 4);
        suffer(screen, nav);
        pass(rig, i % 2 ? 15 : 100);
        wire_suffer(screen->wire, WIRE_CUT);
        AWAIT(rig, 60, reachability(rig, screen) == FLEET_UNREACHABLE);
        if (i % 4 < 2)
            recover(screen);
        wire_suffer(screen->wire, WIRE_SOUND);
        for (int step = 0; step < 1000; step++) {
            pass_ms(rig, 100);
            assert_int_not_equal(health(rig, screen), FLEET_OK);
        }
        recover(screen);
        touch(screen, "signal=present");
        AWAIT(rig, 700, health(rig, screen) == FLEET_OK);
        touch(screen, i % 2 ? "input-source=vga" : "input-source=hdmi2");
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        SCENE(a_display_that_replies_too_late_is_not_asleep),
        SCENE(an_alarm_holds_until_a_cooler_reading),
        SCENE(another_sensor_does_not_end_an_alarm),
        SCENE(a_temperature_that_stops_coming_is_unknown),
        SCENE(slow_dead_ids_do_not_hide_heat),
        SCENE(many_dead_ids_do_not_hide_heat),
        SCENE(a_stream_of_writes_does_not_hide_heat),
        SCENE(a_stream_of_reloads_does_not_hide_heat),
        SCENE(a_fault_on_our_side_is_not_sleep),
        SCENE(a_corrected_id_ends_its_alarms),
        SCENE(a_late_signal_report_is_not_taken_for_hours),
        SCENE(silence_does_not_end_the_loss_of_a_display_that_was_awake),
        SCENE(a_link_that_is_back_ends_the_loss_of_a_display_that_sleeps),
        SCENE(two_sensors_are_read_while_the_platform_is_not_known),
        SCENE(a_slow_detection_does_not_hold_up_a_neighbour),
        SCENE(a_link_that_comes_back_in_the_middle_of_a_try_is_one_alarm),
        SCENE(a_link_that_a_reload_leaves_all_lost_is_one_alarm),
        SCENE(junk_that_nothing_explains_is_no_sleep_while_it_lasts),
        SCENE(late_replies_of_a_neighbour_make_no_sleeper_unreachable),
        SCENE(a_display_that_hid_its_dialect_for_long_is_soon_known),
        SCENE(a_display_that_is_switched_on_and_straight_off_is_asleep),
        SCENE(a_broken_connection_does_not_put_a_lost_neighbour_to_sleep),
        SCENE(a_busy_chain_soon_detects_a_display_that_hid_its_dialect),
        SCENE(a_display_that_says_only_that_it_is_on_does_not_stay_asleep),
        SCENE(a_missing_signal_outlasts_refusals_and_a_loss),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
