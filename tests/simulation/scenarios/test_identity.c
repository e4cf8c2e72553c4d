/* Which display is on an id, and whether there are two: what it takes to believe that. */
#include "tests/simulation/scenarios/scene.h"

/* A chain of two, whose second unit is then put on the first one's id. */
static struct screen *start_chain(struct rig *rig)
{
    struct screen *first = add_chain(rig, WIRE_SERIAL, 2, (struct habits){0});
    rig->watched = false; /* the oracle takes each id for one unit */
    screen_at(rig, 2)->draft.listed = false;
    start(rig);
    return first;
}

/* Keeps the second unit on this id for one Get of the first one's serial code. */
static void move_for_one_reading(struct rig *rig, uint8_t id)
{
    struct screen *first = screen_at(rig, 1), *second = screen_at(rig, 2);
    unsigned asked = gets_of(first, "serial-code");
    uint8_t before = second->unit.id;
    second->unit.id = id;
    AWAIT(rig, 60, gets_of(first, "serial-code") > asked);
    second->unit.id = before;
}

static void a_single_stray_code_raises_nothing(void **state)
{
    struct rig *rig = *state;
    struct screen *first = start_chain(rig);
    for (int i = 0; i < 3; i++) {
        move_for_one_reading(rig, 1);
        pass(rig, 60);
    }
    assert_int_equal(gets_of(screen_at(rig, 2), "serial-code"), 3);
    assert_int_equal(rig->notices[FLEET_HEALTH_CHANGED] + rig->notices[FLEET_REPLACED], 0);
    assert_int_equal(set(rig, "d1 brightness=12"), FLEET_DONE);
    assert_int_equal(actual(first, "brightness"), 12);
}

static void two_units_are_one_fault_that_bars_writes_until_it_is_mended(void **state)
{
    struct rig *rig = *state;
    struct screen *first = start_chain(rig), *second = screen_at(rig, 2);
    second->unit.id = 1;
    AWAIT(rig, 60, health(rig, first) == FLEET_CRITICAL);
    assert_int_equal(set(rig, "d1 brightness=12"), FLEET_NOT_NOW);
    pass(rig, 60);
    move_for_one_reading(rig, 2);
    pass(rig, 600);
    assert_int_equal(rig->notices[FLEET_HEALTH_CHANGED], 1);

    second->unit.id = 2;
    AWAIT(rig, 60, health(rig, first) == FLEET_OK);
    assert_int_equal(set(rig, "d1 brightness=12"), FLEET_DONE);
    assert_int_equal(sets_of(second, "brightness") + rig->notices[FLEET_REPLACED], 0);
}

static void a_successor_is_not_held_to_a_signal_that_its_dialect_lacks(void **state)
{
    struct rig *rig = *state;
    struct screen *screen = add_lone(rig, (struct habits){0});
    suffer(screen, (struct trouble){.gets[SICP_SERIAL] = REFUSAL_NAV});
    touch(screen, "signal=absent");
    start(rig);
    assert_int_equal(health(rig, screen), FLEET_WARNING);
    int32_t source = actual(screen, "input-source");
    wire_swap(screen->wire, &screen->unit, SICP_1_6);
    unit_touch(&screen->unit, SICP_SOURCE, source);
    recover(screen);
    pass(rig, 600);
    assert_int_equal(health(rig, screen), FLEET_OK);
}

static void one_lost_reply_in_standby_does_not_let_a_wrong_label_decide(void **state)
{
    struct rig *rig = *state;
    struct screen *screen = add_lone(rig, (struct habits){.labelling = LABELS_WRONG_DIALECT});
    switch_off(screen);
    rig_start(rig);
    AWAIT(rig, 5, gets_of(screen, "protocol-version") > 0);
    screen->unit.loses_reply = true;
    pass(rig, 10);
    assert_int_equal(rig_view(rig, screen)->model->profile.dialect, SICP_2_07);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        SCENE(a_single_stray_code_raises_nothing),
        SCENE(two_units_are_one_fault_that_bars_writes_until_it_is_mended),
        SCENE(a_successor_is_not_held_to_a_signal_that_its_dialect_lacks),
        SCENE(one_lost_reply_in_standby_does_not_let_a_wrong_label_decide),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
