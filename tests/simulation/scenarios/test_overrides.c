/* Overrides and their release, in the cases that the random runs of sites leave out. */
#include "tests/simulation/scenarios/shop.h"

static void an_override_finds_a_shop_without_mains_and_its_release_forgives_that(void **state)
{
    struct rig *rig = shop_of(state, SHOP(UNPOWERED), 3, ANSWERING);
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

static void an_override_waits_until_it_is_stored(void **state)
{
    struct rig *rig = shop_of(state, SHOP(""), 1, ANSWERING);
    start(rig);
    rig->store.duration = 2 * SICP_SECOND;
    override(rig, VGA);
    AWAIT(rig, 10, actual(screen_at(rig, 1), "input-source") == VGA);
    rig_crash(rig);
    start(rig);
    override(rig, 0);
    AWAIT(rig, 10, actual(screen_at(rig, 1), "input-source") == HDMI_1);
}

static void a_release_in_an_unpowered_night_does_not_darken_the_morning(void **state)
{
    struct rig *rig = shop_of(state, SHOP(UNPOWERED), 2, ANSWERING);
    start(rig);
    pass_until(rig, 9, 1);
    cut(rig, WIRE_REFUSING);
    pass_until(rig, 10, 0);
    override(rig, VGA);
    pass(rig, 60);
    override(rig, 0);
    pass_until(rig, 24 + 5, 57);
    cut(rig, WIRE_SOUND);
    pass_until(rig, 24 + 7, 0);
    assert_int_equal(lit(rig), 2);
}

static void a_release_leaves_alone_what_the_override_never_reached(void **state)
{
    struct rig *rig = shop_of(state, "{ index = 101; name = \"s101\"; }", 1, ANSWERING);
    screen_at(rig, 1)->draft.has_mac = true;
    cut(rig, WIRE_UNPLUGGED);
    start(rig);
    override(rig, VGA);
    pass(rig, 600);
    override(rig, 0);
    pass(rig, 7200);
    cut(rig, WIRE_SOUND);
    pass(rig, 900);
    assert_int_equal(lit(rig), 1);
}

static void power_and_source_from_a_person_both_stand(void **state)
{
    struct rig *rig = shop_of(state, SHOP("stagger_ms = 600000;"), 2, ANSWERING);
    switch_off(screen_at(rig, 1));
    switch_off(screen_at(rig, 2));
    start(rig);
    override(rig, VGA);
    pass(rig, 120);
    struct screen *waiting = screen_at(rig, unit_is_on(&screen_at(rig, 1)->unit) ? 2 : 1);
    submit(rig, FLEET_THOROUGH,
           waiting->unit.index == 1 ? "d1 power-state=on input-source=hdmi2"
                                    : "d2 power-state=on input-source=hdmi2");
    pass(rig, 300);
    assert_int_equal(actual(waiting, "input-source"), HDMI_2);
}

static void an_override_reaches_a_sleeper_that_returns_again(void **state)
{
    struct rig *rig = shop_of(state, SHOP(""), 1, OFFLINE);
    struct screen *screen = screen_at(rig, 1);
    screen->draft.silent_in_standby = true;
    start(rig);
    override(rig, VGA);
    pass(rig, 300);
    cut(rig, WIRE_REFUSING);
    pass(rig, 600);
    touch(screen, "input-source=hdmi1");
    cut(rig, WIRE_SOUND);
    pass(rig, 1800);
    assert_int_equal(actual(screen, "input-source"), VGA);
}

static void an_override_reaches_a_new_unit(void **state)
{
    struct rig *rig = shop_of(state, SHOP(""), 1, ANSWERING);
    struct screen *screen = screen_at(rig, 1);
    start(rig);
    override(rig, VGA);
    pass(rig, 300);
    rig_stop(rig);
    wire_swap(screen->wire, &screen->unit, screen->unit.dialect);
    start(rig);
    pass(rig, 1800);
    assert_int_equal(actual(screen, "input-source"), VGA);
}

static void a_release_that_cannot_put_the_source_back_says_so(void **state)
{
    struct rig *rig = shop_of(state, SHOP(""), 1, ANSWERING);
    struct screen *screen = screen_at(rig, 1);
    struct trouble trouble = {.name = "no source"};
    trouble.gets[SICP_SOURCE] = REFUSAL_NAV;
    suffer(screen, trouble);
    start(rig);
    override(rig, VGA);
    AWAIT(rig, 60, actual(screen, "input-source") == VGA);
    recover(screen);
    pass(rig, 600);
    unsigned failed = rig->notices[FLEET_WRITE_FAILED];
    override(rig, 0);
    pass(rig, 900);
    assert_int_equal(rig->notices[FLEET_WRITE_FAILED], failed + 1);
}

static void an_override_to_a_source_with_no_report_is_set_once(void **state)
{
    struct rig *rig = shop_of(state, SHOP(""), 0, ANSWERING);
    struct screen *screen =
        add_to(rig, site_add_wire(&rig->site, WIRE_NETWORK), SICP_PM_48, ANSWERING);
    screen->draft.site = SITE;
    start(rig);
    int32_t before = actual(screen, "input-source");
    override(rig, NETWORK);
    pass(rig, 900);
    unsigned sets = sets_of(screen, "input-source");
    override(rig, 0);
    pass(rig, 900);
    assert_int_equal(actual(screen, "input-source"), before);
    assert_int_equal(sets, 1);
}

static void a_release_to_a_source_with_no_report_says_so(void **state)
{
    struct rig *rig = shop_of(state, SHOP(""), 0, ANSWERING);
    struct screen *screen =
        add_to(rig, site_add_wire(&rig->site, WIRE_NETWORK), SICP_PM_48, ANSWERING);
    screen->draft.site = SITE;
    start(rig);
    unit_touch(&screen->unit, SICP_SOURCE, NETWORK);
    pass(rig, 300);
    override(rig, VGA);
    pass(rig, 300);
    override(rig, 0);
    pass(rig, 900);
    assert_int_equal(rig->notices[FLEET_WRITE_FAILED], 1);
}

static void a_release_in_the_night_spares_a_shop_with_no_expect_power(void **state)
{
    struct rig *rig =
        shop_of(state, "{ index = 101; name = \"s101\"; " UNPOWERED "}", 2, ANSWERING);
    start(rig);
    pass_until(rig, 9, 1);
    cut(rig, WIRE_REFUSING);
    pass_until(rig, 10, 0);
    override(rig, VGA);
    pass(rig, 60);
    override(rig, 0);
    pass_until(rig, 24 + 6, 2);
    cut(rig, WIRE_SOUND);
    pass_until(rig, 24 + 7, 0);
    assert_int_equal(lit(rig), 2);
}

static void a_failed_source_write_does_not_cancel_a_release(void **state)
{
    struct rig *rig = shop_of(state, SHOP(""), 1, ANSWERING);
    start(rig);
    override(rig, VGA);
    pass(rig, 300);
    cut(rig, WIRE_CUT);
    override(rig, 0);
    pass_ms(rig, 200);
    set(rig, "d1 input-source=hdmi1");
    pass(rig, 60);
    cut(rig, WIRE_SOUND);
    pass(rig, 900);
    assert_int_equal(actual(screen_at(rig, 1), "input-source"), HDMI_1);
}

static void a_release_at_any_moment_puts_all_back(void **state)
{
    struct habits slow = {.boot = 20 * SICP_SECOND,
                          .source_delay = 3 * SICP_SECOND,
                          .switch_silence = 2 * SICP_SECOND,
                          .loses_early_source = true};
    struct rig *rig = shop_of(state, "{ index = 101; name = \"s101\"; }", 2, slow);
    switch_off(screen_at(rig, 2));
    start(rig);
    for (sicp_time ms = 10; ms < 60000; ms += 10 + ms / 4) {
        override(rig, VGA);
        pass_ms(rig, ms);
        override(rig, 0);
        pass_ms(rig, ms / 2);
        override(rig, DVI);
        pass_ms(rig, ms);
        override(rig, 0);
        pass(rig, 400);
        if (lit(rig) != 1 || actual(screen_at(rig, 1), "input-source") != HDMI_1 ||
            actual(screen_at(rig, 2), "input-source") != HDMI_1) {
            fail_msg("after %d ms", (int)ms);
        }
    }
    assert_pages(rig, 0, 0);
}

static void a_release_outlasts_read_only(void **state)
{
    struct rig *rig = shop_of(state, SHOP(""), 1, ANSWERING);
    start(rig);
    override(rig, VGA);
    pass(rig, 300);
    screen_at(rig, 1)->draft.read_only = true;
    rig_reload(rig);
    override(rig, 0);
    pass(rig, 300);
    assert_int_equal(rig->notices[FLEET_WRITE_FAILED], 1);
}

static void an_override_never_shows_on_an_input_without_a_signal(void **state)
{
    struct rig *rig = shop_of(state, SHOP(""), 1, (struct habits){.lock = HOUR});
    start(rig);
    override(rig, VGA);
    enum fleet_override_state seen;
    while ((seen = fleet_override_state(rig_view(rig, screen_at(rig, 1)))) == OVERRIDE_PENDING &&
           rig_now(rig) < 3 * MINUTE)
        pass_ms(rig, 1);
    assert_int_equal(seen, OVERRIDE_NOT_SHOWING);
    assert_int_equal(rig_view(rig, screen_at(rig, 1))->grounds, GROUND_BIT(GROUND_NO_SIGNAL));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        SCENE(an_override_finds_a_shop_without_mains_and_its_release_forgives_that),
        SCENE(an_override_waits_until_it_is_stored),
        SCENE(a_release_in_an_unpowered_night_does_not_darken_the_morning),
        SCENE(a_release_leaves_alone_what_the_override_never_reached),
        SCENE(power_and_source_from_a_person_both_stand),
        SCENE(an_override_reaches_a_sleeper_that_returns_again),
        SCENE(an_override_reaches_a_new_unit),
        SCENE(a_release_that_cannot_put_the_source_back_says_so),
        SCENE(an_override_to_a_source_with_no_report_is_set_once),
        SCENE(a_release_to_a_source_with_no_report_says_so),
        SCENE(a_release_in_the_night_spares_a_shop_with_no_expect_power),
        SCENE(a_failed_source_write_does_not_cancel_a_release),
        SCENE(a_release_at_any_moment_puts_all_back),
        SCENE(a_release_outlasts_read_only),
        SCENE(an_override_never_shows_on_an_input_without_a_signal),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
