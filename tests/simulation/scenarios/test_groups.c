/* Writes to groups: staggers, long chains, and one frame for all. */
#include "tests/simulation/scenarios/scene.h"

static struct site_group *add_dark_wall(struct rig *rig, size_t count, unsigned stagger_ms)
{
    for (size_t i = 0; i < count; i++)
        switch_off(add_lone(rig, (struct habits){0}));
    struct site_group *group = add_group_of_all(rig);
    group->stagger_ms = stagger_ms;
    return group;
}

static void a_stagger_keeps_the_order_and_can_be_called_off(void **state)
{
    static const uint32_t order[] = {3, 1, 2, 4};
    struct rig *rig = *state;
    struct site_group *group = add_dark_wall(rig, 4, 1000);
    for (size_t i = 0; i < 4; i++)
        group->members[i] = screen_at(rig, order[i]);
    start(rig);
    assert_int_equal(set(rig, "g1 power-state=on"), FLEET_DONE);
    AWAIT(rig, 2, unit_is_on(&screen_at(rig, 1)->unit));
    assert_int_equal(set(rig, "d4 power-state=off"), FLEET_DONE);
    AWAIT(rig, 20, members(rig, FLEET_PENDING) == 0);
    pass(rig, 20);
    for (size_t i = 1; i < 3; i++)
        assert_in_range(group->members[i]->unit.switched_at -
                            group->members[i - 1]->unit.switched_at,
                        900 * SICP_MS, 1100 * SICP_MS);
    assert_int_equal(sets_of(screen_at(rig, 4), "power-state"), 0);
    assert_int_equal(members(rig, FLEET_CONFIRMED), 3);
    assert_int_equal(members(rig, FLEET_FAILED), 1);
}

static void members_stand_when_another_cell_fails(void **state)
{
    struct rig *rig = *state;
    add_dark_wall(rig, 3, 2000);
    suffer(add_lone(rig, (struct habits){0}), (struct trouble){.sets = FATE_NACK});
    start(rig);
    assert_int_equal(set(rig, "g1 power-state=on d4 volume=5"), FLEET_PARTLY_DONE);
    AWAIT(rig, 20, members(rig, FLEET_CONFIRMED) == 3);
}

static void call_off_the_second_turn(struct rig *rig, const struct screen *waiting)
{
    add_group_of_all(rig)->stagger_ms = 5000;
    start(rig);
    switch_off(screen_at(rig, 1));
    switch_off(screen_at(rig, 2));
    pass(rig, 60);
    assert_int_equal(set(rig, "g1 power-state=on"), FLEET_DONE);
    AWAIT(rig, 4, reachability(rig, screen_at(rig, 1)) == FLEET_REACHABLE);
    set(rig, "g1 power-state=off");
    pass(rig, 120);
    assert_int_equal(members(rig, FLEET_PENDING), 0);
    assert_false(unit_is_on(&screen_at(rig, 1)->unit));
    assert_false(unit_is_on(&waiting->unit));
}

static void group_off_calls_off_a_member_that_is_asleep(void **state)
{
    add_lone(*state, (struct habits){0});
    call_off_the_second_turn(*state,
                             add_lone(*state, (struct habits){.standby = STANDBY_DEAF_TO_GETS}));
}

static void group_off_calls_off_a_member_that_is_unreachable(void **state)
{
    add_lone(*state, (struct habits){0});
    struct screen *waiting = add_lone(*state, (struct habits){.standby = STANDBY_OFFLINE});
    waiting->draft.silent_in_standby = false;
    waiting->draft.has_mac = true;
    call_off_the_second_turn(*state, waiting);
}

static void a_long_chain_is_accepted_and_followed_through(void **state)
{
    struct rig *rig = *state;
    add_chain(rig, WIRE_SERIAL, 10, (struct habits){.delay = 150 * SICP_MS});
    add_group_of_all(rig);
    start(rig);
    assert_int_equal(set(rig, "g1 power-state=off"), FLEET_DONE);
    assert_true(members(rig, FLEET_PENDING) > 0);
    AWAIT(rig, 30, members(rig, FLEET_CONFIRMED) == 10);
}

static void starting_displays_do_not_starve_their_chain(void **state)
{
    struct rig *rig = *state;
    struct screen *live =
        add_chain(rig, WIRE_SERIAL, 7, (struct habits){.boot = MINUTE, .boots_silently = true});
    for (uint32_t index = 2; index <= 7; index++)
        switch_off(screen_at(rig, index));
    add_group_of_all(rig);
    start(rig);
    assert_int_equal(set(rig, "g1 power-state=on"), FLEET_DONE);
    pass(rig, 5);
    touch(live, "temperature=90");
    AWAIT(rig, 20, served(rig, live, "temperature") == 90);
    AWAIT(rig, 80, members(rig, FLEET_CONFIRMED) == 7);
}

static void a_frame_for_all_keeps_every_members_gap(void **state)
{
    struct rig *rig = *state;
    rig->site.poll_settings = 0;
    struct screen *first = add_chain(rig, WIRE_SERIAL, 2, (struct habits){.gap = 400 * SICP_MS});
    struct screen *second = screen_at(rig, 2);
    add_group_of_all(rig)->addressing = CONFIG_BROADCAST;
    start(rig);
    assert_int_equal(set(rig, "d2 fan-speed=high"), FLEET_DONE);
    set(rig, "g1 power-state=off");
    AWAIT(rig, 20, members(rig, FLEET_CONFIRMED) == 2);
    assert_false(unit_is_on(&first->unit));
    assert_int_equal(first->unit.switched_at, second->unit.switched_at);
}

static void no_group_frame_goes_past_a_plain_display(void **state)
{
    struct rig *rig = *state;
    struct screen *first = add_chain(rig, WIRE_SERIAL, 2, (struct habits){0});
    struct site_group *group = add_group_of_all(rig);
    group->addressing = CONFIG_GROUP_ID;
    group->group_id = 28;
    unit_regroup(&first->unit, 28);
    unit_regroup(&screen_at(rig, 2)->unit, 28);
    struct screen *plain = add_to(rig, first->wire, SICP_1_6, (struct habits){0});
    start(rig);
    assert_int_equal(set(rig, "g1 power-state=off"), FLEET_DONE);
    AWAIT(rig, 20, members(rig, FLEET_CONFIRMED) == 2);
    assert_int_equal(sets_of(plain, "keypad-lock"), 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        SCENE(a_stagger_keeps_the_order_and_can_be_called_off),
        SCENE(members_stand_when_another_cell_fails),
        SCENE(group_off_calls_off_a_member_that_is_asleep),
        SCENE(group_off_calls_off_a_member_that_is_unreachable),
        SCENE(a_long_chain_is_accepted_and_followed_through),
        SCENE(starting_displays_do_not_starve_their_chain),
        SCENE(a_frame_for_all_keeps_every_members_gap),
        SCENE(no_group_frame_goes_past_a_plain_display),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
