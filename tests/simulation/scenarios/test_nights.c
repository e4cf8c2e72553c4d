/* outside_hours. The shop of these scenarios is open from 08:00 to 09:00, and they start at 08:00.
 */
#include "tests/simulation/scenarios/scene.h"

#define AT(hour, minute) ((hour)*60 + (minute))
#define NEXT_DAY (24 * 60)

static struct screen *in_shop(struct screen *screen, const char *outside_hours)
{
    screen->draft.expect_power = ON;
    screen->draft.expect_from = AT(8, 0);
    screen->draft.expect_to = AT(9, 0);
    screen->draft.outside_hours = outside_hours;
    return screen;
}

static void pass_until(struct rig *rig, unsigned minute_of_week)
{
    while (site_minute_of_week(&rig->site) < minute_of_week)
        pass(rig, 1);
}

static unsigned alarms(const struct rig *rig)
{
    return rig->notices[FLEET_LOST] + rig->notices[FLEET_HEALTH_CHANGED];
}

static void a_screen_left_on_is_a_warning(void **state)
{
    struct rig *rig = *state;
    struct screen *left_on = in_shop(add_lone(rig, (struct habits){0}), "off");
    struct screen *timed = in_shop(add_lone(rig, (struct habits){0}), "off");
    struct screen *free_to = in_shop(add_lone(rig, (struct habits){0}), "any");
    start(rig);
    pass_until(rig, AT(9, 2));
    switch_off(timed);
    pass_until(rig, AT(9, 5));
    assert_int_equal(alarms(rig), 0);
    AWAIT(rig, 11, health(rig, left_on) == FLEET_WARNING);
    assert_string_equal(rig_view(rig, left_on)->reason, "power is on, but expected off");
    assert_int_equal(fleet_expected_power(rig_view(rig, left_on)), OFF);
    assert_int_equal(fleet_expected_power(rig_view(rig, free_to)), 0);
    switch_off(left_on);
    AWAIT(rig, 11, health(rig, left_on) == FLEET_OK);

    pass_until(rig, NEXT_DAY + AT(7, 56));
    touch(timed, "power-state=on");
    pass_until(rig, NEXT_DAY + AT(8, 5));
    assert_int_equal(alarms(rig), 2);
    AWAIT(rig, 11, health(rig, left_on) == FLEET_CRITICAL);
    assert_int_equal(health(rig, timed), FLEET_OK);
}

static void five_minutes_on_each_side_of_an_edge_are_excused(void **state)
{
    struct rig *rig = *state;
    struct screen *switched = in_shop(add_lone(rig, (struct habits){0}), "off");
    struct screen *cut = in_shop(add_lone(rig, (struct habits){0}), "unpowered");
    start(rig);
    pass_until(rig, AT(8, 56));
    switch_off(switched);
    wire_suffer(cut->wire, WIRE_CUT);
    pass_until(rig, NEXT_DAY + AT(8, 4));
    touch(switched, "power-state=on");
    wire_suffer(cut->wire, WIRE_SOUND);
    pass(rig, 600);
    assert_int_equal(alarms(rig), 0);
}

static void off_does_not_excuse_silence(void **state)
{
    struct rig *rig = *state;
    struct screen *screen = in_shop(add_lone(rig, (struct habits){0}), "off");
    start(rig);
    pass_until(rig, AT(9, 1));
    wire_suffer(screen->wire, WIRE_CUT);
    AWAIT(rig, 20, reachability(rig, screen) == FLEET_UNREACHABLE);
}

static void a_night_without_mains_raises_no_alarm(void **state)
{
    static const enum wire_fault faults[] = {WIRE_UNPLUGGED, WIRE_REFUSING, WIRE_CUT, WIRE_CUT};
    struct rig *rig = *state;
    for (int i = 0; i < 3; i++)
        add_lone(rig, (struct habits){0});
    add_chain(rig, WIRE_SERIAL, 3, (struct habits){0});
    for (uint32_t index = 1; index <= 6; index++)
        in_shop(screen_at(rig, index), "unpowered");
    start(rig);
    pass_until(rig, AT(9, 0));
    for (size_t i = 0; i < SICP_COUNT(faults); i++)
        wire_suffer(rig->site.wires[i], faults[i]);
    pass_until(rig, AT(23, 0));
    rig_reload(rig);
    for (uint32_t index = 1; index <= 6; index++) {
        assert_int_equal(reachability(rig, screen_at(rig, index)), FLEET_ASLEEP);
        assert_string_equal(rig_view(rig, screen_at(rig, index))->reason, "asleep or unpowered");
    }

    /* The mains come late. The first display stays dead, and the second in standby. */
    pass_until(rig, NEXT_DAY + AT(8, 3));
    switch_off(screen_at(rig, 2));
    for (size_t i = 1; i < SICP_COUNT(faults); i++)
        wire_suffer(rig->site.wires[i], WIRE_SOUND);
    pass_until(rig, NEXT_DAY + AT(8, 5));
    assert_int_equal(alarms(rig), 0);
    pass(rig, 11);
    assert_string_equal(rig_view(rig, screen_at(rig, 1))->reason, "unreachable");
    assert_string_equal(rig_view(rig, screen_at(rig, 2))->reason, "power is off, but expected on");
    assert_int_equal(fleet_tally(engine_view(rig->engine), NULL).health[FLEET_OK], 4);
    assert_int_equal(rig->notices[FLEET_LOST], 1);
}

static void an_agent_that_starts_at_night_raises_no_alarm(void **state)
{
    struct rig *rig = *state;
    struct screen *screen = in_shop(add_lone(rig, (struct habits){0}), "unpowered");
    screen->draft.expect_from = AT(8, 30);
    wire_suffer(screen->wire, WIRE_HOLDING);
    start(rig);
    assert_int_equal(health(rig, screen), FLEET_OK);
    assert_int_equal(alarms(rig), 0);
    screen->draft.outside_hours = "any";
    rig_reload(rig);
    AWAIT(rig, 1, health(rig, screen) == FLEET_CRITICAL);
    screen->draft.outside_hours = "unpowered";
    rig_reload(rig);
    AWAIT(rig, 30, health(rig, screen) == FLEET_OK);
}

static void the_night_hides_no_fault(void **state)
{
    struct rig *rig = *state;
    struct screen *dead = in_shop(add_lone(rig, (struct habits){0}), "unpowered");
    struct screen *hot = in_shop(add_lone(rig, (struct habits){0}), "unpowered");
    struct screen *serial =
        in_shop(add_chain(rig, WIRE_SERIAL, 1, (struct habits){0}), "unpowered");
    start(rig);
    pass_until(rig, AT(8, 50));
    wire_suffer(dead->wire, WIRE_CUT);
    pass_until(rig, AT(9, 10));
    touch(hot, "temperature=90");
    wire_suffer(serial->wire, WIRE_UNPLUGGED);
    pass_until(rig, AT(9, 20));
    assert_int_equal(reachability(rig, dead), FLEET_UNREACHABLE);
    assert_int_equal(reachability(rig, serial), FLEET_UNREACHABLE);
    assert_int_equal(health(rig, hot), FLEET_CRITICAL);

    /* Once it has been read again, its silence is the night's. */
    wire_suffer(dead->wire, WIRE_SOUND);
    AWAIT(rig, 30, health(rig, dead) == FLEET_OK);
    wire_suffer(dead->wire, WIRE_CUT);
    AWAIT(rig, 30, reachability(rig, dead) == FLEET_ASLEEP);
}

static void a_reload_does_not_excuse_a_display_that_was_lost_by_day(void **state)
{
    struct rig *rig = *state;
    struct screen *renamed = in_shop(add_lone(rig, (struct habits){0}), "unpowered");
    struct screen *moved = in_shop(add_lone(rig, (struct habits){0}), "unpowered");
    start(rig);
    pass_until(rig, AT(8, 50));
    wire_suffer(renamed->wire, WIRE_CUT);
    wire_suffer(moved->wire, WIRE_CUT);
    pass_until(rig, AT(9, 10));
    renamed->draft.names_dialect = true;
    moved->draft.respelt = true;
    rig_reload(rig);
    pass(rig, 60);
    assert_int_equal(reachability(rig, renamed), FLEET_UNREACHABLE);
    assert_int_equal(reachability(rig, moved), FLEET_UNREACHABLE);
    assert_int_equal(rig->notices[FLEET_BACK], 0);
}

static void a_reload_that_ends_the_night_leaves_a_sound_link_up(void **state)
{
    struct rig *rig = *state;
    add_chain(rig, WIRE_SERIAL, 3, (struct habits){0});
    for (uint32_t index = 2; index <= 3; index++) {
        struct screen *screen = in_shop(screen_at(rig, index), "unpowered");
        screen->draft.expect_from = AT(8, 30);
        screen->draft.id += 10;
    }
    start(rig);
    screen_at(rig, 2)->draft.outside_hours = screen_at(rig, 3)->draft.outside_hours = "any";
    rig_reload(rig);
    assert_int_equal(fleet_display_alarm(rig_view(rig, screen_at(rig, 1))), FLEET_ALARM_NONE);
    assert_int_equal(fleet_down_link_count(engine_view(rig->engine)), 0);
}

/* The screen is put right while it restarts across the end of the margin at `edge`. */
static void restart_across(struct rig *rig, struct screen *screen, unsigned edge,
                           const char *change)
{
    pass_until(rig, edge + 4);
    pass(rig, 30);
    assert_int_equal(set(rig, "d1 restart=android"), FLEET_DONE);
    touch(screen, change);
    pass_until(rig, edge + 10);
    assert_int_equal(alarms(rig), 0);
}

static void what_was_read_before_a_start_is_not_judged_by_the_hours_after_it(void **state)
{
    struct rig *rig = *state;
    const struct habits slow = {.boot = 60 * SICP_SECOND, .boots_silently = true};
    struct screen *screen = in_shop(add_lone(rig, slow), "off");
    screen->draft.expect_source = HDMI_1;
    start(rig);
    restart_across(rig, screen, AT(9, 0), "backlight=off");
    restart_across(rig, screen, NEXT_DAY + AT(8, 0), "backlight=on");
    pass_until(rig, NEXT_DAY + AT(9, 0));
    touch(screen, "backlight=off");
    touch(screen, "input-source=vga");
    pass_until(rig, 2 * NEXT_DAY + AT(8, 0));
    touch(screen, "backlight=on");
    restart_across(rig, screen, 2 * NEXT_DAY + AT(8, 0), "input-source=hdmi1");
}

static void a_round_that_spans_the_opening_reads_the_backlight(void **state)
{
    struct rig *rig = *state;
    rig->site.poll_health = 60;
    /* Of these, one has its round under way at the start of each minute. */
    while (rig->site.screen_count < 40)
        in_shop(add_lone(rig, (struct habits){.delay = 400 * SICP_MS}), "off");
    start(rig);
    pass_until(rig, AT(9, 0));
    for (uint32_t index = 1; index <= rig->site.screen_count; index++)
        touch(screen_at(rig, index), "backlight=off");
    pass_until(rig, NEXT_DAY + AT(8, 4));
    pass(rig, 50);
    for (uint32_t index = 1; index <= rig->site.screen_count; index++)
        touch(screen_at(rig, index), "backlight=on");
    pass(rig, 300);
    assert_int_equal(alarms(rig), 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        SCENE(a_screen_left_on_is_a_warning),
        SCENE(five_minutes_on_each_side_of_an_edge_are_excused),
        SCENE(off_does_not_excuse_silence),
        SCENE(a_night_without_mains_raises_no_alarm),
        SCENE(an_agent_that_starts_at_night_raises_no_alarm),
        SCENE(the_night_hides_no_fault),
        SCENE(a_reload_does_not_excuse_a_display_that_was_lost_by_day),
        SCENE(a_reload_that_ends_the_night_leaves_a_sound_link_up),
        SCENE(what_was_read_before_a_start_is_not_judged_by_the_hours_after_it),
        SCENE(a_round_that_spans_the_opening_reads_the_backlight),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
