/* The lines that say what happened, and which notifications go when not all can. */
#include "tests/simulation/scenarios/scene.h"

#include <stdlib.h>

static void assert_told(struct rig *rig, const char *lines)
{
    char *text;
    size_t length;
    rig->log = open_memstream(&text, &length);
    pass(rig, 60);
    fclose(rig->log);
    rig->log = NULL;
    assert_string_equal(text, lines);
    free(text);
}

static void each_change_is_one_line(void **state)
{
    struct rig *rig = *state;
    struct screen *screen = add_lone(rig, (struct habits){0});
    touch(screen, "input-source=hdmi1");
    rig_start(rig);
    assert_told(rig, "");
    touch(screen, "input-source=vga");
    assert_told(rig, "source| d1: source vga, was hdmi1\n");
    touch(screen, "signal=absent");
    assert_told(rig, "health| d1: health warning, was ok: no signal\n"
                     "signal| d1: signal absent, was present\n");
    touch(screen, "signal=present");
    assert_told(rig, "signal| d1: signal present, was absent\n"
                     "health| d1: health ok, was warning\n");
    switch_off(screen);
    assert_told(rig, "power| d1: power off, was on\n");
    wire_suffer(screen->wire, WIRE_UNPLUGGED);
    assert_told(rig, "reachability| d1: unreachable: no such device, or no route\n");
    wire_suffer(screen->wire, WIRE_SOUND);
    assert_told(rig, "reachability| d1: reachable again\n");
}

static void a_second_fault_is_told_too(void **state)
{
    struct rig *rig = *state;
    struct screen *screen = add_lone(rig, (struct habits){0});
    touch(screen, "signal=absent");
    rig_start(rig);
    assert_told(rig, "health| d1: health warning: no signal\n");
    touch(screen, "temperature=65");
    assert_told(rig, "health| d1: health still warning: temperature 65 C (warning above 60); no "
                     "signal\n");
    touch(screen, "temperature=66");
    assert_told(rig, "");
}

static void sleep_is_told_as_such(void **state)
{
    struct rig *rig = *state;
    struct screen *screen = add_lone(rig, (struct habits){.standby = STANDBY_SILENT});
    screen->draft.silent_in_standby = true;
    start(rig);
    switch_off(screen);
    assert_told(rig, "power| d1: power asleep, was on\n");
}

/* 200 displays change, and then five others overheat and five die. */
static void flood(struct rig *rig, int32_t expect_power, const char *change)
{
    rig->site.notices_per_minute = 120;
    for (int i = 0; i < 210; i++)
        add_lone(rig, (struct habits){0})->draft.expect_power = expect_power;
    start(rig);
    for (uint32_t index = 1; index <= 200; index++)
        touch(screen_at(rig, index), change);
    pass(rig, 10);
    for (uint32_t index = 201; index <= 205; index++) {
        touch(screen_at(rig, index), "temperature=90");
        wire_suffer(screen_at(rig, index + 5)->wire, WIRE_REFUSING);
    }
    pass(rig, 30);
    assert_int_equal(rig->notices[FLEET_LOST], 5);
    assert_int_equal(rig->notices[FLEET_HEAT_CHANGED], 5);
    assert_int_equal(rig->notices[FLEET_HELD_BACK], 1);
}

static void faults_go_before_power_changes(void **state)
{
    struct rig *rig = *state;
    flood(rig, 0, "power-state=off");
    assert_int_equal(rig->notices[FLEET_HEALTH_CHANGED], 10);
    assert_in_range(rig->notices[FLEET_POWER_CHANGED], 60, 81);
}

static void a_dead_display_goes_before_lesser_faults(void **state)
{
    flood(*state, ON, "power-state=off");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        SCENE(each_change_is_one_line),
        SCENE(a_second_fault_is_told_too),
        SCENE(sleep_is_told_as_such),
        SCENE(faults_go_before_power_changes),
        SCENE(a_dead_display_goes_before_lesser_faults),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
