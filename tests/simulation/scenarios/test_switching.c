/* Switching by the hours, in the cases that the random runs of sites leave out. */
#include "tests/simulation/scenarios/shop.h"

static void sleepers_that_were_cut_off_at_opening_are_switched_on_late(void **state)
{
    struct rig *rig = shop_of(state, SHOP(SWITCHED), 5, OFFLINE);
    start(rig);
    pass_until(rig, 24 + 3, 0);
    cut(rig, WIRE_UNPLUGGED);
    pass_until(rig, 24 + 7, 0);
    assert_pages(rig, 1, 0);
    assert_int_equal(rig->last_alarm.subject, FLEET_OF_SITE);
    cut(rig, WIRE_SOUND);
    pass(rig, 900);
    assert_int_equal(lit(rig), 5);
    assert_pages(rig, 1, 1);
}

static void a_stagger_that_outlasts_the_margin_raises_no_alarm(void **state)
{
    struct rig *rig = shop_of(state, SHOP(SWITCHED "stagger_ms = 60000;"), 12, ANSWERING);
    rig->site.style = CONFIG_STYLE_BOTH;
    start(rig);
    pass_until(rig, 24 + 6, 10);
    assert_in_range(lit(rig), 10, 11);
    pass(rig, 300);
    assert_int_equal(lit(rig), 12);
    assert_int_equal(rig->notices[FLEET_HEALTH_CHANGED], 0);
}

static void a_display_in_no_site_goes_by_the_stagger_of_its_group(void **state)
{
    struct rig *rig = shop_of(state, NULL, 0, ANSWERING);
    while (rig->site.screen_count < 3)
        add_lone(rig, ANSWERING)->draft.keys = SWITCHED;
    add_group_of_all(rig)->stagger_ms = 40000;
    start(rig);
    pass_until(rig, 24 + 6, 1);
    assert_int_equal(lit(rig), 2);
}

static void a_write_by_a_person_replaces_an_edge_that_waits(void **state)
{
    struct rig *rig = shop_of(state, SHOP(SWITCHED "stagger_ms = 600000;"), 2, ANSWERING);
    start(rig);
    pass_until(rig, 24 + 6, 1);
    assert_int_equal(lit(rig), 1);
    bool first_waits = !unit_is_on(&screen_at(rig, 1)->unit);
    assert_int_equal(set(rig, first_waits ? "d1 power-state=off" : "d2 power-state=off"),
                     FLEET_DONE);
    pass(rig, 3600);
    assert_int_equal(lit(rig), 1);
}

static void a_display_that_refuses_is_given_up_and_alarms(void **state)
{
    struct rig *rig = shop_of(state, SHOP(SWITCHED), 1, ANSWERING);
    struct screen *screen = screen_at(rig, 1);
    start(rig);
    suffer(screen, (struct trouble){.sets = FATE_NACK});
    pass_until(rig, 10, 0);
    assert_int_equal(rig->notices[FLEET_WRITE_FAILED], 1);
    assert_int_equal(rig->last_alarm.numbers[0], FLEET_ALARM_ON);
    unsigned sets = sets_of(screen, "power-state");
    pass(rig, 3600);
    assert_int_equal(sets_of(screen, "power-state"), sets);
}

static void turning_switching_off_drops_an_edge_that_is_owed(void **state)
{
    struct rig *rig = shop_of(state, SHOP(SWITCHED), 1, ANSWERING);
    start(rig);
    cut(rig, WIRE_REFUSING);
    pass_until(rig, 9, 30);
    rig->site.sites = SHOP(HOURS);
    rig_reload(rig);
    cut(rig, WIRE_SOUND);
    pass(rig, 600);
    assert_int_equal(lit(rig), 1);
    rig->site.sites = SHOP(SWITCHED);
    rig_reload(rig);
    AWAIT(rig, 30, lit(rig) == 0);
}

static void a_failed_write_by_a_person_does_not_cancel_an_edge(void **state)
{
    struct rig *rig = shop_of(state, SHOP(SWITCHED), 2, OFFLINE);
    start(rig);
    pass_until(rig, 24 + 3, 0);
    cut(rig, WIRE_HOLDING);
    pass_until(rig, 24 + 6, 30);
    verdict_of(rig, submit(rig, FLEET_PROMPT, "d1 power-state=on"));
    pass_until(rig, 24 + 7, 0);
    cut(rig, WIRE_SOUND);
    pass(rig, 1800);
    assert_int_equal(lit(rig), 2);
}

static void a_failed_power_on_does_not_cancel_an_edge_without_a_mac(void **state)
{
    struct rig *rig =
        shop_of(state, SHOP(SWITCHED), 2,
                (struct habits){.boot = 20 * SICP_SECOND, .standby = STANDBY_DEAF_TO_GETS});
    screen_at(rig, 1)->draft.silent_in_standby = screen_at(rig, 2)->draft.silent_in_standby = true;
    start(rig);
    pass_until(rig, 24 + 3, 0);
    cut(rig, WIRE_UNPLUGGED);
    pass_until(rig, 24 + 6, 30);
    verdict_of(rig, submit(rig, FLEET_PROMPT, "d1 power-state=on"));
    pass_until(rig, 24 + 7, 0);
    cut(rig, WIRE_SOUND);
    pass(rig, 1800);
    assert_int_equal(lit(rig), 2);
}

static void a_power_off_for_a_sleeper_replaces_an_edge_that_waits(void **state)
{
    struct rig *rig = shop_of(state, SHOP(SWITCHED "stagger_ms = 600000;"), 2, OFFLINE);
    start(rig);
    pass_until(rig, 24 + 6, 2);
    assert_int_equal(lit(rig), 1);
    bool first_waits = !unit_is_on(&screen_at(rig, 1)->unit);
    assert_int_equal(set(rig, first_waits ? "d1 power-state=off" : "d2 power-state=off"),
                     FLEET_DONE);
    pass(rig, 3600);
    assert_int_equal(lit(rig), 1);
}

static void slow_polls(void **state, struct habits habits)
{
    struct rig *rig = shop_of(state, SHOP(SWITCHED), 2, habits);
    rig->site.poll_health = 3600;
    start(rig);
    pass_until(rig, 9, 3);
    assert_int_equal(lit(rig), 0);
    pass_until(rig, 10, 10);
    override(rig, VGA);
    pass(rig, 180);
    assert_int_equal(actual(screen_at(rig, 1), "input-source"), VGA);
    assert_int_equal(fleet_override_state(rig_view(rig, screen_at(rig, 1))), OVERRIDE_SHOWING);
    override(rig, 0);
    pass(rig, 180);
    assert_int_equal(actual(screen_at(rig, 1), "input-source"), HDMI_1);
    assert_int_equal(lit(rig), 0);
    pass_until(rig, 24 + 6, 3);
    assert_int_equal(lit(rig), 2);
    pass_until(rig, 24 + 8, 0);
    assert_pages(rig, 0, 0);
}

static void slow_polls_delay_no_switching(void **state)
{
    slow_polls(state, ANSWERING);
}

static void slow_polls_delay_no_switching_of_sleepers(void **state)
{
    slow_polls(state, OFFLINE);
}

static void late_mains_still_get_their_opening(void **state)
{
    struct rig *rig = shop_of(state, SHOP(UNPOWERED "switching = true;"), 2, ANSWERING);
    screen_at(rig, 1)->draft.has_mac = true;
    start(rig);
    pass_until(rig, 9, 3);
    cut(rig, WIRE_REFUSING);
    pass_until(rig, 24 + 6, 4);
    cut(rig, WIRE_SOUND);
    pass_until(rig, 24 + 7, 0);
    assert_int_equal(lit(rig), 2);
    assert_pages(rig, 0, 0);
}

static void an_owed_closing_is_not_switched_just_before_opening(void **state)
{
    struct rig *rig = shop_of(state, SHOP(UNPOWERED "switching = true;"), 2, ANSWERING);
    start(rig);
    pass_until(rig, 8, 58);
    cut(rig, WIRE_REFUSING);
    pass_until(rig, 24 + 5, 58);
    cut(rig, WIRE_SOUND);
    pass_until(rig, 24 + 7, 0);
    assert_pages(rig, 0, 0);
    assert_int_equal(sets_of(screen_at(rig, 1), "power-state"), 0);
}

static void a_display_that_is_no_longer_read_only_gets_its_edge(void **state)
{
    struct rig *rig = shop_of(state, SHOP(SWITCHED), 1, ANSWERING);
    screen_at(rig, 1)->draft.read_only = true;
    start(rig);
    pass_until(rig, 9, 30);
    screen_at(rig, 1)->draft.read_only = false;
    rig_reload(rig);
    pass(rig, 600);
    assert_int_equal(lit(rig), 0);
}

static void a_closing_waits_for_a_site_that_is_down_behind_its_gateways(void **state)
{
    struct rig *rig = shop_of(state, SHOP(SWITCHED), 0, ANSWERING);
    add_chain(rig, WIRE_GATEWAY, 3,
              (struct habits){.boot = 20 * SICP_SECOND, .standby = STANDBY_DEAF_TO_GETS});
    for (uint32_t i = 1; i <= 3; i++) {
        screen_at(rig, i)->draft.site = SITE;
        screen_at(rig, i)->draft.silent_in_standby = true;
    }
    start(rig);
    pass_until(rig, 8, 30);
    cut(rig, WIRE_CUT);
    pass_until(rig, 9, 30);
    cut(rig, WIRE_SOUND);
    pass(rig, 1800);
    assert_int_equal(lit(rig), 0);
}

static void a_display_moves_between_sites_while_it_waits(void **state)
{
    struct rig *rig = shop_of(state, SHOP(SWITCHED "stagger_ms = 60000;"), 4, ANSWERING);
    start(rig);
    pass_until(rig, 24 + 6, 1);
    rig->site.sites = "{ index = 102; name = \"s102\"; expect_power = \"on\"; " SWITCHED "}";
    for (uint32_t i = 1; i <= 4; i++)
        screen_at(rig, i)->draft.site = 102;
    rig_reload(rig);
    pass(rig, 900);
    assert_int_equal(lit(rig), 4);
    assert_pages(rig, 0, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        SCENE(sleepers_that_were_cut_off_at_opening_are_switched_on_late),
        SCENE(a_stagger_that_outlasts_the_margin_raises_no_alarm),
        SCENE(a_display_in_no_site_goes_by_the_stagger_of_its_group),
        SCENE(a_write_by_a_person_replaces_an_edge_that_waits),
        SCENE(a_display_that_refuses_is_given_up_and_alarms),
        SCENE(turning_switching_off_drops_an_edge_that_is_owed),
        SCENE(a_failed_write_by_a_person_does_not_cancel_an_edge),
        SCENE(a_failed_power_on_does_not_cancel_an_edge_without_a_mac),
        SCENE(a_power_off_for_a_sleeper_replaces_an_edge_that_waits),
        SCENE(slow_polls_delay_no_switching),
        SCENE(slow_polls_delay_no_switching_of_sleepers),
        SCENE(late_mains_still_get_their_opening),
        SCENE(an_owed_closing_is_not_switched_just_before_opening),
        SCENE(a_display_that_is_no_longer_read_only_gets_its_edge),
        SCENE(a_closing_waits_for_a_site_that_is_down_behind_its_gateways),
        SCENE(a_display_moves_between_sites_while_it_waits),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
