/* The alarms of sites, and displays out of service. */
#include "tests/simulation/scenarios/shop.h"

static void a_cut_is_one_page_even_with_no_delay(void **state)
{
    struct rig *rig = shop_of(state, "{ index = 101; name = \"s101\"; }", 10, ANSWERING);
    rig->site.delay = 0;
    switch_off(screen_at(rig, 4));
    start(rig);
    cut(rig, WIRE_HOLDING);
    pass(rig, 600);
    assert_pages(rig, 1, 0);
    assert_int_equal(rig->last_alarm.subject, FLEET_OF_SITE);
    cut(rig, WIRE_SOUND);
    pass(rig, 600);
    assert_pages(rig, 1, 1);
}

static void a_cut_of_sleepers_is_one_page_through_the_night(void **state)
{
    struct rig *rig = shop_of(state, SHOP(SWITCHED), 5, OFFLINE);
    start(rig);
    cut(rig, WIRE_UNPLUGGED);
    pass_until(rig, 24 + 7, 0);
    assert_pages(rig, 1, 0);
    cut(rig, WIRE_SOUND);
    pass(rig, 900);
    assert_pages(rig, 1, 1);
    assert_int_equal(lit(rig), 5);
}

static void two_dead_displays_do_not_bring_their_site_down_each_night(void **state)
{
    struct rig *rig = shop_of(state, SHOP(UNPOWERED), 4, ANSWERING);
    start(rig);
    wire_suffer(rig->site.wires[0], WIRE_REFUSING);
    wire_suffer(rig->site.wires[1], WIRE_REFUSING);
    pass_until(rig, 9, 1);
    cut(rig, WIRE_REFUSING);
    pass_until(rig, 12, 0);
    rig_stop(rig);
    rig_start(rig);
    pass_until(rig, 14, 0);
    assert_pages(rig, 2, 0);
}

static void no_broadcast_reaches_a_display_that_is_out_of_service(void **state)
{
    struct rig *rig = shop_of(state, NULL, 0, ANSWERING);
    add_chain(rig, WIRE_SERIAL, 3, ANSWERING)->draft.out_of_service = true;
    add_group_of_all(rig)->addressing = CONFIG_BROADCAST;
    start(rig);
    assert_int_equal(set(rig, "g1 power-state=off"), FLEET_DONE);
    pass(rig, 30);
    assert_true(lit(rig) == 1 && unit_is_on(&screen_at(rig, 1)->unit));
    cut(rig, WIRE_UNPLUGGED);
    pass(rig, 600);
    assert_int_equal(fleet_display_alarm(rig_view(rig, screen_at(rig, 1))), FLEET_ALARM_NONE);
    assert_int_equal(fleet_display_alarm(rig_view(rig, screen_at(rig, 2))), FLEET_ALARM_LINK_DOWN);
    assert_pages(rig, 1, 0);
}

static void a_dead_chain_across_two_sites_is_one_page(void **state)
{
    struct rig *rig =
        shop_of(state, "{ index = 101; name = \"s101\"; }, { index = 102; name = \"s102\"; }", 0,
                ANSWERING);
    add_chain(rig, WIRE_SERIAL, 4, ANSWERING);
    for (uint32_t i = 1; i <= 4; i++)
        screen_at(rig, i)->draft.site = i <= 2 ? 101 : 102;
    start(rig);
    cut(rig, WIRE_UNPLUGGED);
    pass(rig, 900);
    assert_pages(rig, 1, 0);
}

static void a_dead_chain_that_ends_in_a_site_is_one_page(void **state)
{
    struct rig *rig = shop_of(state, "{ index = 101; name = \"s101\"; }", 0, ANSWERING);
    add_chain(rig, WIRE_SERIAL, 3, ANSWERING);
    screen_at(rig, 2)->draft.site = screen_at(rig, 3)->draft.site = SITE;
    start(rig);
    cut(rig, WIRE_UNPLUGGED);
    pass(rig, 900);
    assert_pages(rig, 1, 0);
}

static void a_cut_chain_with_a_sleeper_is_one_page_only_as_a_site(void **state)
{
    struct rig *rig = shop_of(state, SHOP(""), 0, ANSWERING);
    for (int chain = 0; chain < 2; chain++)
        add_chain(rig, WIRE_SERIAL, 3, ANSWERING)->draft.silent_in_standby = true;
    for (uint32_t i = 1; i <= 3; i++) {
        screen_at(rig, i)->draft.site = SITE;
        screen_at(rig, i + 3)->draft.expect_power = ON;
    }
    start(rig);
    wire_suffer(rig->site.wires[0], WIRE_CUT);
    pass(rig, 900);
    assert_pages(rig, 1, 0);
    wire_suffer(rig->site.wires[1], WIRE_CUT);
    pass(rig, 900);
    assert_pages(rig, 1 + 3, 0);
}

static void a_long_chain_in_a_cut_site_is_one_page(void **state)
{
    struct rig *rig = shop_of(state, SHOP(SWITCHED), 2, ANSWERING);
    add_chain(rig, WIRE_GATEWAY, 40, ANSWERING);
    for (uint32_t i = 3; i <= 42; i++)
        screen_at(rig, i)->draft.site = SITE;
    start(rig);
    pass_until(rig, 24 + 6, 30);
    assert_int_equal(lit(rig), 42);
    assert_pages(rig, 0, 0);
    cut(rig, WIRE_HOLDING);
    pass(rig, 1800);
    assert_pages(rig, 1, 0);
    cut(rig, WIRE_SOUND);
    pass(rig, 1800);
    assert_pages(rig, 1, 1);
}

static void a_cut_is_one_page_through_a_reload_and_a_crash(void **state)
{
    struct rig *rig = shop_of(state, SHOP(SWITCHED), 4, ANSWERING);
    start(rig);
    pass_until(rig, 12, 0);
    cut(rig, WIRE_HOLDING);
    pass(rig, 1800);
    assert_pages(rig, 1, 0);
    screen_at(rig, 1)->draft.out_of_service = true;
    screen_at(rig, 2)->draft.names_dialect = true;
    rig_reload(rig);
    pass(rig, 1800);
    rig_crash(rig);
    start(rig);
    pass(rig, 1800);
    assert_pages(rig, 1, 0);
    cut(rig, WIRE_SOUND);
    pass(rig, 1800);
    assert_pages(rig, 1, 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        SCENE(a_cut_is_one_page_even_with_no_delay),
        SCENE(a_cut_of_sleepers_is_one_page_through_the_night),
        SCENE(two_dead_displays_do_not_bring_their_site_down_each_night),
        SCENE(no_broadcast_reaches_a_display_that_is_out_of_service),
        SCENE(a_dead_chain_across_two_sites_is_one_page),
        SCENE(a_dead_chain_that_ends_in_a_site_is_one_page),
        SCENE(a_cut_chain_with_a_sleeper_is_one_page_only_as_a_site),
        SCENE(a_long_chain_in_a_cut_site_is_one_page),
        SCENE(a_cut_is_one_page_through_a_reload_and_a_crash),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
