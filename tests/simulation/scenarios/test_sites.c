/* Sites, switching and overrides, in the cases that the random runs of sites/ leave out. The oracle
 * does not watch: each scenario says what is right. The first day begins at 08:00.
 */
#include "tests/simulation/scenarios/scene.h"

#define SITE 101
#define SHOP(keys) "{ index = 101; name = \"s101\"; expect_power = \"on\"; " keys " }"
#define HOURS "expect_hours = \"06:00-09:00\"; "
#define SWITCHED HOURS "switching = true; outside_hours = \"off\"; "
#define UNPOWERED HOURS "outside_hours = \"unpowered\"; "

static const struct habits answering = {.boot = 20 * SICP_SECOND};
static const struct habits offline = {.boot = 20 * SICP_SECOND, .standby = STANDBY_OFFLINE};

static struct rig *shop_of(void **state, const char *site, size_t count, struct habits habits)
{
    struct rig *rig = *state;
    rig->watched = false;
    rig->site.style = CONFIG_STYLE_ALARMS;
    rig->site.sites = site;
    while (rig->site.screen_count < count) {
        struct screen *screen = add_lone(rig, habits);
        screen->draft.site = SITE;
        screen->draft.has_mac = habits.standby == STANDBY_OFFLINE;
    }
    return rig;
}

/* `hour` goes on past 24. */
static void pass_until(struct rig *rig, int hour, int minute)
{
    pass_ms(rig, ((hour - 8) * HOUR + minute * MINUTE - rig_now(rig)) / SICP_MS);
}

static void cut(struct rig *rig, enum wire_fault fault)
{
    for (size_t i = 0; i < rig->site.wire_count; i++)
        wire_suffer(rig->site.wires[i], fault);
}

static void override(struct rig *rig, int32_t source)
{
    struct fleet_override asked = {.index = SITE, .is_group = true, .source = source};
    assert_int_equal(engine_override(rig->engine, &asked), FLEET_DONE);
}

static unsigned lit(const struct rig *rig)
{
    unsigned count = 0;
    for (size_t i = 0; i < rig->site.screen_count; i++)
        count += unit_is_on(&rig->site.screens[i]->unit);
    return count;
}

static void assert_pages(const struct rig *rig, unsigned raised, unsigned cleared)
{
    assert_int_equal(rig->notices[FLEET_ALARM_RAISED], raised);
    assert_int_equal(rig->notices[FLEET_ALARM_CLEARED], cleared);
    assert_int_equal(rig->notices[FLEET_WRITE_FAILED], 0);
}

static void a_cut_is_one_page_even_with_no_delay(void **state)
{
    struct rig *rig = shop_of(state, "{ index = 101; name = \"s101\"; }", 10, answering);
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
    struct rig *rig = shop_of(state, SHOP(SWITCHED), 5, offline);
    start(rig);
    cut(rig, WIRE_UNPLUGGED);
    pass_until(rig, 24 + 7, 0);
    assert_pages(rig, 1, 0);
    cut(rig, WIRE_SOUND);
    pass(rig, 900);
    assert_pages(rig, 1, 1);
    assert_int_equal(lit(rig), 5);
}

static void sleepers_that_were_cut_off_at_opening_are_switched_on_late(void **state)
{
    struct rig *rig = shop_of(state, SHOP(SWITCHED), 5, offline);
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

static void two_dead_displays_do_not_bring_their_site_down_each_night(void **state)
{
    struct rig *rig = shop_of(state, SHOP(UNPOWERED), 4, answering);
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

static void an_override_finds_a_shop_without_mains_and_its_release_forgives_that(void **state)
{
    struct rig *rig = shop_of(state, SHOP(UNPOWERED), 3, answering);
    start(rig);
    pass_until(rig, 9, 1);
    cut(rig, WIRE_REFUSING);
    pass_until(rig, 10, 0);
    override(rig, VGA);
    pass(rig, 600);
    assert_int_equal(fleet_override_state(rig_view(rig, screen_at(rig, 2))), OVERRIDE_NOT_SHOWING);
    assert_pages(rig, 1, 0);
    override(rig, 0);
    pass(rig, 600);
    assert_pages(rig, 1, 1);
}

static void a_stagger_that_outlasts_the_margin_raises_no_alarm(void **state)
{
    struct rig *rig = shop_of(state, SHOP(SWITCHED "stagger_ms = 60000;"), 12, answering);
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
    struct rig *rig = shop_of(state, NULL, 0, answering);
    while (rig->site.screen_count < 3)
        add_lone(rig, answering)->draft.keys = SWITCHED;
    add_group_of_all(rig)->stagger_ms = 40000;
    start(rig);
    pass_until(rig, 24 + 6, 1);
    assert_int_equal(lit(rig), 2);
}

static void a_write_by_a_person_replaces_an_edge_that_waits(void **state)
{
    struct rig *rig = shop_of(state, SHOP(SWITCHED "stagger_ms = 600000;"), 2, answering);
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
    struct rig *rig = shop_of(state, SHOP(SWITCHED), 1, answering);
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

static void an_override_waits_until_it_is_stored(void **state)
{
    struct rig *rig = shop_of(state, SHOP(""), 1, answering);
    start(rig);
    rig->store.duration = 2 * SICP_SECOND;
    override(rig, VGA);
    AWAIT(rig, 10, actual(screen_at(rig, 1), "input-source") == VGA);
    rig_crash(rig);
    start(rig);
    override(rig, 0);
    AWAIT(rig, 10, actual(screen_at(rig, 1), "input-source") == HDMI_1);
}

static void turning_switching_off_drops_an_edge_that_is_owed(void **state)
{
    struct rig *rig = shop_of(state, SHOP(SWITCHED), 1, answering);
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

static void no_broadcast_reaches_a_display_that_is_out_of_service(void **state)
{
    struct rig *rig = shop_of(state, NULL, 0, answering);
    add_chain(rig, WIRE_SERIAL, 3, answering)->draft.out_of_service = true;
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

int main(void)
{
    const struct CMUnitTest tests[] = {
        SCENE(a_cut_is_one_page_even_with_no_delay),
        SCENE(a_cut_of_sleepers_is_one_page_through_the_night),
        SCENE(sleepers_that_were_cut_off_at_opening_are_switched_on_late),
        SCENE(two_dead_displays_do_not_bring_their_site_down_each_night),
        SCENE(an_override_finds_a_shop_without_mains_and_its_release_forgives_that),
        SCENE(a_stagger_that_outlasts_the_margin_raises_no_alarm),
        SCENE(a_display_in_no_site_goes_by_the_stagger_of_its_group),
        SCENE(a_write_by_a_person_replaces_an_edge_that_waits),
        SCENE(a_display_that_refuses_is_given_up_and_alarms),
        SCENE(an_override_waits_until_it_is_stored),
        SCENE(turning_switching_off_drops_an_edge_that_is_owed),
        SCENE(no_broadcast_reaches_a_display_that_is_out_of_service),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
