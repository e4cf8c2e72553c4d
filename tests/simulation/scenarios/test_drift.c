/* A display against its standard: only a reading matches, and the engine never writes. */
#include "tests/simulation/scenarios/scene.h"

#include "engine/common/drift.h"

#include <string.h>

#define SHOP(settings) "{ name = \"shop\"; settings = { " settings " }; }"

static struct screen *add_held_to(struct rig *rig, const char *standards, enum sicp_dialect dialect,
                                  struct habits habits)
{
    struct screen *screen = add_to(rig, site_add_wire(&rig->site, WIRE_NETWORK), dialect, habits);
    rig->site.standards = standards;
    screen->draft.standard = "shop";
    return screen;
}

static void assert_drift(const struct rig *rig, const struct screen *screen, enum drift_state state,
                         const char *words)
{
    char text[FLEET_TEXT_SIZE];
    drift_describe(rig_view(rig, screen), text);
    assert_string_equal(text, words);
    assert_int_equal(drift_summary(rig_view(rig, screen)).state, state);
}

static void a_change_at_the_display_is_found_and_left_alone(void **state)
{
    struct rig *rig = *state;
    struct screen *screen = add_held_to(rig, SHOP("brightness = 70; keypad-lock = \"locked\";"),
                                        SICP_2_07, (struct habits){0});
    struct screen *other = add_lone(rig, (struct habits){0});
    touch(screen, "brightness=70");
    touch(screen, "keypad-lock=locked");
    rig_start(rig);
    assert_drift(rig, screen, DRIFT_UNREAD,
                 "brightness is unread: not read yet; keypad-lock is unread: not read yet");
    pass(rig, 60);
    assert_drift(rig, screen, DRIFT_MATCHES, "");
    assert_drift(rig, other, DRIFT_NO_STANDARD, "");

    touch(screen, "brightness=40");
    pass(rig, 1200);
    assert_drift(rig, screen, DRIFT_DIFFERS, "brightness is 40, not 70");
    assert_true(drift_item(rig_view(rig, screen), 0).to_write);
    assert_false(drift_item(rig_view(rig, screen), 1).to_write);
    assert_int_equal(sets_of(screen, "brightness"), 0);
    assert_int_equal(health(rig, screen), FLEET_OK);

    assert_int_equal(set(rig, "d1 brightness=70"), FLEET_DONE);
    pass(rig, 1);
    assert_drift(rig, screen, DRIFT_MATCHES, "");
}

static void what_is_not_read_never_matches(void **state)
{
    struct rig *rig = *state;
    struct screen *screen =
        add_held_to(rig, SHOP("brightness = 70;"), SICP_2_07, (struct habits){0});
    touch(screen, "brightness=70");
    start(rig);
    suffer(screen, (struct trouble){.hides_picture = true});
    pass(rig, 1200);
    assert_drift(rig, screen, DRIFT_UNREAD, "brightness is unread: it gave no value");
    recover(screen);
    pass(rig, 1200);
    assert_drift(rig, screen, DRIFT_MATCHES, "");
    switch_off(screen);
    pass(rig, 1800);
    assert_drift(rig, screen, DRIFT_UNREAD, "brightness is unread: in standby");
    touch(screen, "power-state=on");
    pass(rig, 60);
    assert_drift(rig, screen, DRIFT_MATCHES, "");
    wire_suffer(screen->wire, WIRE_CUT);
    pass(rig, 30);
    assert_drift(rig, screen, DRIFT_UNREAD, "brightness is unread: unreachable");
}

static void another_unit_does_not_match(void **state)
{
    struct rig *rig = *state;
    struct screen *screen =
        add_held_to(rig, SHOP("brightness = 70;"), SICP_2_07, (struct habits){0});
    screen->draft.serial_number = screen->unit.serial_number + 1;
    touch(screen, "brightness=70");
    start(rig);
    assert_drift(rig, screen, DRIFT_UNREAD, "brightness is unread: another unit has its address");
    screen->draft.serial_number = screen->unit.serial_number;
    rig_reload(rig);
    pass(rig, 60);
    assert_drift(rig, screen, DRIFT_MATCHES, "");
}

static void a_write_is_no_reading(void **state)
{
    struct rig *rig = *state;
    struct screen *screen =
        add_held_to(rig, SHOP("cold-start = \"on\";"), SICP_PM_48, (struct habits){0});
    start(rig);
    assert_int_equal(set(rig, "d1 cold-start=on"), FLEET_DONE);
    assert_int_equal(served(rig, screen, "cold-start"), 2);
    assert_drift(rig, screen, DRIFT_UNREAD, "cold-start is unread: this model cannot report it");
}

static void what_a_model_lacks_is_said_once_it_is_known(void **state)
{
    struct rig *rig = *state;
    const char *shop = SHOP("fan = \"auto\"; source = \"usbTypeC\";");
    struct screen *old = add_held_to(rig, shop, SICP_1_6, (struct habits){0});
    struct screen *dead = add_held_to(rig, shop, SICP_1_6, (struct habits){0});
    dead->draft.names_dialect = true;
    wire_suffer(dead->wire, WIRE_CUT);
    start(rig);
    assert_drift(rig, old, DRIFT_LACKING,
                 "fan-speed is lacking: this model has no such setting; "
                 "input-source is lacking: this model cannot be set to that value");
    assert_false(drift_item(rig_view(rig, old), 1).to_write);
    assert_drift(rig, dead, DRIFT_UNREAD,
                 "fan-speed is unread: unreachable; input-source is unread: unreachable");
}

static void another_inputs_picture_does_not_match(void **state)
{
    struct rig *rig = *state;
    struct screen *screen = add_held_to(rig, SHOP("brightness = 70; source = \"hdmi2\";"),
                                        SICP_2_07, (struct habits){.per_input = true});
    touch(screen, "input-source=vga");
    touch(screen, "brightness=70");
    start(rig);
    assert_drift(rig, screen, DRIFT_DIFFERS,
                 "input-source is vga, not hdmi2; brightness is unread: it depends on the source");
    assert_true(drift_item(rig_view(rig, screen), 0).to_write);
    assert_int_equal(set(rig, "d1 input-source=hdmi2 brightness=70"), FLEET_DONE);
    pass(rig, 60);
    assert_drift(rig, screen, DRIFT_MATCHES, "");
}

static void a_standard_is_read_with_settings_polling_off(void **state)
{
    struct rig *rig = *state;
    struct screen *screen =
        add_held_to(rig, SHOP("brightness = 70;"), SICP_2_07, (struct habits){0});
    rig->site.poll_settings = 0;
    touch(screen, "brightness=70");
    touch(screen, "keypad-lock=locked");
    start(rig);
    assert_drift(rig, screen, DRIFT_MATCHES, "");
    touch(screen, "brightness=10");
    assert_int_equal(set(rig, "d1 cold-start=on"), FLEET_DONE);
    pass(rig, 135);
    assert_int_equal(served(rig, screen, "cold-start"), SICP_ABSENT);
    pass(rig, 615);
    assert_drift(rig, screen, DRIFT_DIFFERS, "brightness is 10, not 70");
    assert_int_equal(gets_of(screen, "keypad-lock"), 0);

    rig->site.standards = SHOP("keypad-lock = \"locked\";");
    rig_reload(rig);
    pass(rig, 2);
    assert_drift(rig, screen, DRIFT_MATCHES, "");
}

static void a_long_list_says_how_much_is_left_out(void **state)
{
    struct rig *rig = *state;
    struct screen *screen = add_held_to(rig, SHOP("schedule-start-hour = [ 1, 2, 3, 4, 5, 6, 7 ];"),
                                        SICP_2_07, (struct habits){0});
    rig_start(rig);
    char text[FLEET_TEXT_SIZE];
    drift_describe(rig_view(rig, screen), text);
    assert_string_equal(strstr(text, "schedule-start-hour.5"),
                        "schedule-start-hour.5 is unread: not read yet; and 2 more");
    assert_int_equal(drift_summary(rig_view(rig, screen)).counts[DRIFT_UNREAD], 7);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        SCENE(a_change_at_the_display_is_found_and_left_alone),
        SCENE(what_is_not_read_never_matches),
        SCENE(another_unit_does_not_match),
        SCENE(a_write_is_no_reading),
        SCENE(what_a_model_lacks_is_said_once_it_is_known),
        SCENE(another_inputs_picture_does_not_match),
        SCENE(a_standard_is_read_with_settings_polling_off),
        SCENE(a_long_list_says_how_much_is_left_out),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
