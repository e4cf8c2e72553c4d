/* Writes of settings: their order, their undo, and what is said of them. */
#include "tests/simulation/scenarios/scene.h"

static const enum fleet_mode modes[] = {FLEET_PROMPT, FLEET_THOROUGH};

/* It refuses every Set, once the other displays have had time for theirs. */
static void add_refuser(struct rig *rig)
{
    suffer(add_lone(rig, (struct habits){.delay = 140 * SICP_MS}),
           (struct trouble){.sets = FATE_NACK});
}

static struct screen *add_old(struct rig *rig, enum sicp_dialect dialect)
{
    return add_to(rig, site_add_wire(&rig->site, WIRE_NETWORK), dialect, (struct habits){0});
}

static void an_undo_sends_all_fields_that_cannot_be_read(void **state)
{
    struct rig *rig = *state;
    struct screen *pip = add_old(rig, SICP_1_6), *limits = add_old(rig, SICP_1_86);
    add_refuser(rig);
    start(rig);
    assert_int_equal(set(rig, "d1 pip-mode=off pip-position=topLeft"), FLEET_DONE);
    assert_int_equal(set(rig, "d1 pip-mode=pip pip-position=topLeft d3 volume=5"), FLEET_NOT_DONE);
    assert_int_equal(sets_of(pip, "pip-mode"), 3);
    assert_int_equal(actual(pip, "pip-mode"), 1);

    assert_int_equal(set(rig, "d2 volume-minimum=1 volume-maximum=80 volume-switch-on=20"),
                     FLEET_DONE);
    assert_int_equal(
        set(rig, "d2 volume-minimum=1 volume-maximum=50 volume-switch-on=20 d3 volume=5"),
        FLEET_NOT_DONE);
    assert_int_equal(sets_of(limits, "volume-maximum"), 3);
    assert_int_equal(actual(limits, "volume-maximum"), 80);
}

static struct screen *add_two_pictures(struct rig *rig, sicp_time source_delay)
{
    struct screen *screen = add_lone(
        rig,
        (struct habits){.delay = 5 * SICP_MS, .per_input = true, .source_delay = source_delay});
    touch(screen, "input-source=hdmi2");
    touch(screen, "brightness=20");
    touch(screen, "input-source=hdmi1");
    touch(screen, "brightness=60");
    return screen;
}

static int32_t brightness_on(const struct screen *screen, int32_t input)
{
    return unit_value_on(&screen->unit, input, setting_named("brightness"), 1);
}

static void an_undo_runs_in_reverse(void **state)
{
    struct rig *rig = *state;
    struct screen *screen = add_two_pictures(rig, 0);
    add_refuser(rig);
    start(rig);
    assert_int_equal(set(rig, "d1 input-source=hdmi2 brightness=90 d2 volume=5"), FLEET_NOT_DONE);
    assert_int_equal(sets_of(screen, "brightness"), 2);
    assert_int_equal(actual(screen, "input-source"), HDMI_1);
    assert_int_equal(brightness_on(screen, HDMI_1), 60);
    assert_int_equal(brightness_on(screen, HDMI_2), 20);
}

static void brightness_waits_for_a_slow_source(void **state)
{
    struct rig *rig = *state;
    struct screen *screen = add_two_pictures(rig, 1500 * SICP_MS);
    start(rig);
    assert_int_equal(set(rig, "d1 brightness=90 input-source=hdmi2"), FLEET_DONE);
    AWAIT(rig, 10, write_state(rig, screen) == FLEET_CONFIRMED);
    assert_int_equal(brightness_on(screen, HDMI_1), 60);
    assert_int_equal(brightness_on(screen, HDMI_2), 90);
}

static void a_display_that_hangs_up_is_written(void **state)
{
    struct rig *rig = *state;
    struct screen *screen = add_lone(rig, (struct habits){0});
    screen->wire->hangs_up = true;
    start(rig);
    for (int32_t volume = 1; volume <= 8; volume++) {
        char cells[32];
        snprintf(cells, sizeof(cells), "d1 volume=%d", volume);
        assert_int_equal(set(rig, cells), FLEET_DONE);
        assert_int_equal(actual(screen, "volume"), volume);
        pass_ms(rig, 300 * (sicp_time)volume);
    }
}

static void a_setting_beside_an_action_is_undone(void **state)
{
    struct rig *rig = *state;
    struct screen *screen = add_lone(rig, (struct habits){0});
    touch(screen, "volume=20");
    start(rig);
    struct call *call = submit(rig, FLEET_PROMPT, "d1 screenshot=execute volume=33");
    call->to_undo = true;
    assert_int_equal(verdict_of(rig, call), FLEET_PARTLY_DONE);
    assert_int_equal(sets_of(screen, "volume"), 2);
    assert_int_equal(actual(screen, "volume"), 20);
}

static void a_monitor_id_that_is_taken_is_refused(void **state)
{
    struct rig *rig = *state;
    struct screen *screen = add_chain(rig, WIRE_SERIAL, 3, (struct habits){0});
    screen->draft.allow_dangerous = true;
    screen_at(rig, 3)->draft.listed = false;
    start(rig);
    assert_int_equal(set(rig, "d1 monitor-id=2"), FLEET_NOT_NOW);
    for (size_t i = 0; i < SICP_COUNT(modes); i++) {
        assert_int_equal(verdict_of(rig, submit(rig, modes[i], "d1 monitor-id=3")), FLEET_NOT_DONE);
        /* To sicpctl it is a refusal, and so no write. */
        AWAIT(rig, 10,
              write_state(rig, screen) ==
                  (modes[i] == FLEET_PROMPT ? FLEET_FAILED : FLEET_UNWRITTEN));
    }
    assert_int_equal(sets_of(screen, "monitor-id"), 0);
}

static void two_displays_are_not_given_one_monitor_id(void **state)
{
    struct rig *rig = *state;
    struct screen *first = add_chain(rig, WIRE_SERIAL, 2, (struct habits){0}),
                  *second = screen_at(rig, 2);
    first->draft.allow_dangerous = second->draft.allow_dangerous = true;
    start(rig);
    assert_int_equal(set(rig, "d1 monitor-id=9 d2 monitor-id=9"), FLEET_NOT_NOW);
    struct call *call = submit(rig, FLEET_PROMPT, "d1 monitor-id=9");
    assert_int_equal(set(rig, "d2 monitor-id=9"), FLEET_NOT_NOW);
    assert_int_equal(verdict_of(rig, call), FLEET_DONE);
    AWAIT(rig, 5, first->unit.id == 9);
    assert_int_equal(sets_of(second, "monitor-id"), 0);
}

static void a_restart_goes_last(void **state)
{
    struct rig *rig = *state;
    struct screen *screen = add_lone(rig, (struct habits){.boot = 20 * SICP_SECOND});
    start(rig);
    for (size_t i = 0; i < SICP_COUNT(modes); i++) {
        touch(screen, "volume=20");
        assert_int_equal(verdict_of(rig, submit(rig, modes[i], "d1 restart=android volume=33")),
                         FLEET_DONE);
        AWAIT(rig, 60, write_state(rig, screen) == FLEET_CONFIRMED);
        assert_int_equal(actual(screen, "volume"), 33);
        assert_int_equal(sets_of(screen, "restart"), i + 1);
    }
}

static void a_clock_may_tick_before_its_read_back(void **state)
{
    struct rig *rig = *state;
    struct screen *screen = add_lone(rig, (struct habits){0});
    start(rig);
    for (size_t i = 0; i < SICP_COUNT(modes); i++) {
        touch(screen, "clock-hour=12");
        touch(screen, "clock-minute=30");
        pass(rig, 700);
        assert_int_equal(verdict_of(rig, submit(rig, modes[i], "d1 clock-hour=23 clock-minute=59")),
                         FLEET_DONE);
        pass(rig, 30);
        assert_int_equal(actual(screen, "clock-hour"), 0);
        assert_int_equal(write_state(rig, screen), FLEET_CONFIRMED);
    }
}

static void the_ack_decides_on_a_source_that_has_no_report(void **state)
{
    struct rig *rig = *state;
    struct screen *screen = add_old(rig, SICP_PM_48);
    start(rig);
    for (size_t i = 0; i < SICP_COUNT(modes); i++) {
        sicp_time asked_at = rig_now(rig);
        assert_int_equal(verdict_of(rig, submit(rig, modes[i], "d1 input-source=network")),
                         FLEET_DONE);
        assert_true(rig_now(rig) < asked_at + SICP_SECOND);
        pass(rig, 30);
        assert_int_equal(write_state(rig, screen), FLEET_CONFIRMED);
    }
}

static void a_first_frame_that_is_lost_is_asked_again(void **state)
{
    struct rig *rig = *state;
    struct screen *screen = add_chain(rig, WIRE_SERIAL, 1, (struct habits){0});
    screen->wire->garbles_first = true;
    screen->draft.names_dialect = true;
    rig_start(rig);
    AWAIT(rig, 15, reachability(rig, screen) == FLEET_REACHABLE);
    assert_int_equal(rig->notices[FLEET_LOST], 0);
}

static void a_slow_source_change_does_not_flap(void **state)
{
    struct rig *rig = *state;
    rig->site.poll_health = 1;
    struct screen *screen = add_lone(rig, (struct habits){.source_delay = 9 * SICP_SECOND});
    start(rig);
    assert_int_equal(set(rig, "d1 input-source=vga"), FLEET_DONE);
    for (int i = 0; i < 1500; i++) {
        assert_int_equal(served(rig, screen, "input-source"), VGA);
        pass_ms(rig, 10);
    }
    assert_int_equal(write_state(rig, screen), FLEET_CONFIRMED);
}

static void a_second_write_during_a_slow_source_change_does_not_fail(void **state)
{
    struct rig *rig = *state;
    struct habits habits = {.source_delay = 3 * SICP_SECOND};
    struct screen *same = add_lone(rig, habits), *other = add_lone(rig, habits);
    start(rig);
    assert_int_equal(set(rig, "d1 input-source=vga d2 input-source=vga"), FLEET_DONE);
    assert_int_equal(set(rig, "d1 input-source=vga d2 input-source=dviD"), FLEET_DONE);
    pass(rig, 30);
    assert_int_equal(served(rig, same, "input-source"), VGA);
    assert_int_equal(served(rig, other, "input-source"), DVI);
    assert_int_equal(write_state(rig, same), FLEET_CONFIRMED);
    assert_int_equal(write_state(rig, other), FLEET_CONFIRMED);
    assert_int_equal(rig->notices[FLEET_WRITE_FAILED], 0);
}

static void a_late_ack_does_not_confirm_the_next_write(void **state)
{
    struct rig *rig = *state;
    struct screen *screen = add_chain(rig, WIRE_SERIAL, 1, (struct habits){0});
    touch(screen, "fan-speed=auto");
    start(rig);
    suffer(screen, (struct trouble){.holds_ack = true,
                                    .late_by = 1900 * SICP_MS,
                                    .sets = FATE_DROPPED,
                                    .set_setting = "fan-speed"});
    assert_int_not_equal(set(rig, "d1 screenshot=execute"), FLEET_DONE);
    assert_int_equal(set(rig, "d1 fan-speed=high"), FLEET_NOT_DONE);
    assert_int_equal(sets_of(screen, "fan-speed"), 1);
    AWAIT(rig, 15, served(rig, screen, "fan-speed") == actual(screen, "fan-speed"));
}

static void links_work_in_parallel(void **state)
{
    struct rig *rig = *state;
    char cells[256] = "";
    for (unsigned index = 1; index <= 8; index++) {
        add_lone(rig, (struct habits){.delay = 120 * SICP_MS});
        sicp_append(cells, sizeof(cells), "d%u fan-speed=high ", index);
    }
    start(rig);
    assert_int_equal(set(rig, cells), FLEET_DONE);
    for (unsigned index = 1; index <= 8; index++)
        assert_int_equal(sets_of(screen_at(rig, index), "fan-speed"), 1);
}

static void an_undo_does_not_trust_a_source_that_was_lost(void **state)
{
    struct rig *rig = *state;
    struct screen *screen = add_two_pictures(rig, 0);
    add_refuser(rig);
    start(rig);
    suffer(screen, (struct trouble){.sets = FATE_DROPPED});
    assert_int_equal(set(rig, "d1 input-source=hdmi2"), FLEET_NOT_DONE);
    recover(screen);
    pass(rig, 3);
    unsigned before = sets_of(screen, "input-source");
    assert_int_equal(set(rig, "d1 input-source=vga d2 volume=5"), FLEET_PARTLY_DONE);
    pass(rig, 15);
    assert_int_equal(sets_of(screen, "input-source"), before + 1);
}

static void a_display_that_stays_on_a_nameless_source_has_not_switched(void **state)
{
    struct rig *rig = *state;
    struct screen *screen = add_old(rig, SICP_PM_48);
    touch(screen, "input-source=network");
    start(rig);
    suffer(screen, (struct trouble){.sets = FATE_IGNORED});
    assert_int_equal(set(rig, "d1 input-source=vga"), FLEET_DONE);
    pass(rig, 15);
    assert_int_equal(write_state(rig, screen), FLEET_FAILED);
}

static void a_source_that_is_about_to_go_confirms_no_third_write(void **state)
{
    struct rig *rig = *state;
    struct screen *screen = add_two_pictures(rig, 5 * SICP_SECOND);
    start(rig);
    assert_int_equal(set(rig, "d1 input-source=vga"), FLEET_DONE);
    assert_int_equal(set(rig, "d1 input-source=hdmi2"), FLEET_DONE);
    suffer(screen, (struct trouble){.sets = FATE_DROPPED});
    assert_int_equal(set(rig, "d1 input-source=hdmi1"), FLEET_NOT_DONE);
    pass(rig, 15);
    assert_int_equal(write_state(rig, screen), FLEET_FAILED);
}

static void a_source_that_is_about_to_go_does_not_bear_out_an_ack(void **state)
{
    struct rig *rig = *state;
    struct screen *screen = add_two_pictures(rig, 5 * SICP_SECOND);
    start(rig);
    assert_int_equal(set(rig, "d1 input-source=hdmi2"), FLEET_DONE);
    suffer(screen, (struct trouble){.sets = FATE_IGNORED, .set_setting = "input-source"});
    assert_int_equal(set(rig, "d1 input-source=hdmi1 brightness=90"), FLEET_DONE);
    pass(rig, 15);
    assert_int_equal(brightness_on(screen, HDMI_2), 20);
    assert_int_equal(write_state(rig, screen), FLEET_FAILED);
}

static void brightness_does_not_outlive_the_source_of_an_earlier_set(void **state)
{
    struct rig *rig = *state;
    struct screen *screen = add_two_pictures(rig, 0);
    screen->unit.habits.boot = 10 * SICP_SECOND;
    switch_off(screen);
    start(rig);
    suffer(screen, (struct trouble){.sets = FATE_NAV, .set_setting = "input-source"});
    assert_int_equal(set(rig, "d1 power-state=on input-source=hdmi2"), FLEET_DONE);
    assert_int_equal(set(rig, "d1 power-state=on brightness=90"), FLEET_DONE);
    pass(rig, 30);
    assert_int_equal(brightness_on(screen, HDMI_1), 60);
    assert_int_equal(write_state(rig, screen), FLEET_FAILED);
}

static void a_source_that_is_not_followed_may_still_come(void **state)
{
    struct rig *rig = *state;
    struct screen *screen = add_old(rig, SICP_PM_48);
    screen->unit.habits.source_delay = 5 * SICP_SECOND;
    start(rig);
    assert_int_equal(set(rig, "d1 input-source=network"), FLEET_DONE);
    suffer(screen, (struct trouble){.sets = FATE_DROPPED});
    assert_int_equal(set(rig, "d1 input-source=hdmi1"), FLEET_NOT_DONE);
    pass(rig, 15);
    assert_int_not_equal(write_state(rig, screen), FLEET_CONFIRMED);
}

static void an_ack_that_was_passed_on_confirms_no_third_write(void **state)
{
    struct rig *rig = *state;
    struct screen *screen = add_chain(rig, WIRE_SERIAL, 1, (struct habits){0});
    start(rig);
    pass(rig, 23);
    suffer(screen, (struct trouble){.holds_ack = true,
                                    .late_by = 1900 * SICP_MS,
                                    .sets = FATE_DROPPED,
                                    .spared_sets = 2});
    assert_int_not_equal(set(rig, "d1 screenshot=execute"), FLEET_DONE);
    pass_ms(rig, 1000);
    assert_int_not_equal(set(rig, "d1 screenshot=execute"), FLEET_DONE);
    pass_ms(rig, 1200);
    assert_int_not_equal(set(rig, "d1 volume-step=up"), FLEET_DONE);
}

static void a_late_refusal_of_a_get_does_not_fail_a_set(void **state)
{
    struct rig *rig = *state;
    struct screen *screen = add_chain(rig, WIRE_SERIAL, 1, (struct habits){.delay = 100 * SICP_MS});
    touch(screen, "fan-speed=auto");
    start(rig);
    pass(rig, 63);
    suffer(screen, (struct trouble){.gets = {[SICP_TEMPERATURE] = REFUSAL_NAV},
                                    .late_percent = 100,
                                    .late_by = 600 * SICP_MS,
                                    .late_setting = "temperature",
                                    .overtaken = true});
    unsigned gets = gets_of(screen, "temperature");
    AWAIT(rig, 20, gets_of(screen, "temperature") > gets);
    pass_ms(rig, 450);
    enum fleet_verdict verdict = set(rig, "d1 fan-speed=high");
    assert_int_equal(actual(screen, "fan-speed"), 5);
    assert_int_equal(verdict, FLEET_DONE);
}

static void a_source_that_a_reload_cuts_short_may_still_be_on_its_way(void **state)
{
    struct rig *rig = *state;
    struct screen *screen = add_lone(rig, (struct habits){.source_delay = 8 * SICP_SECOND});
    start(rig);
    submit(rig, FLEET_PROMPT, "d1 input-source=vga");
    AWAIT(rig, 1, sets_of(screen, "input-source") == 1);
    screen->draft.names_dialect = true;
    rig_reload(rig);
    pass(rig, 2);
    suffer(screen, (struct trouble){.sets = FATE_IGNORED});
    assert_int_not_equal(verdict_of(rig, submit(rig, FLEET_THOROUGH, "d1 input-source=hdmi1")),
                         FLEET_DONE);
}

static void an_ack_that_was_not_borne_out_is_unconfirmed_at_a_stop(void **state)
{
    struct rig *rig = *state;
    struct screen *screen = add_lone(rig, (struct habits){0});
    start(rig);
    suffer(screen, (struct trouble){.sets = FATE_IGNORED});
    assert_int_equal(set(rig, "d1 input-source=vga"), FLEET_DONE);
    pass(rig, 3);
    assert_int_equal(write_state(rig, screen), FLEET_CONFIRMED);
    engine_stop(rig->engine);
    assert_int_equal(write_state(rig, screen), FLEET_UNCONFIRMED);
}

static void a_value_held_at_a_limit_is_undone_though_its_ack_was_in_doubt(void **state)
{
    struct rig *rig = *state;
    struct screen *screen = add_lone(rig, (struct habits){0});
    touch(screen, "volume=45");
    start(rig);
    suffer(screen, (struct trouble){.sets = FATE_DROPPED});
    assert_int_not_equal(set(rig, "d1 picture-format=full"), FLEET_DONE);
    suffer(screen, (struct trouble){.sets = FATE_HALVED, .set_setting = "volume"});
    assert_int_not_equal(set(rig, "d1 volume=11"), FLEET_DONE);
    assert_int_equal(sets_of(screen, "volume"), 2);
}

static void a_value_that_proves_bent_during_the_undo_is_admitted(void **state)
{
    struct rig *rig = *state;
    add_lone(rig, (struct habits){.delay = 70 * SICP_MS});
    struct screen *bender = add_lone(rig, (struct habits){.delay = 5 * SICP_MS});
    bender->draft.timeout_ms = 700;
    start(rig);
    unsigned admitted = 0;
    for (sicp_time late_ms = 560; late_ms < 640; late_ms += 10) {
        touch(screen_at(rig, 1), "volume=20");
        touch(bender, "volume=18");
        pass(rig, 700);
        suffer(bender, (struct trouble){
                           .sets = FATE_HALVED, .holds_ack = true, .late_by = late_ms * SICP_MS});
        enum fleet_verdict verdict = set(rig, "d1 volume=30 d2 volume=64");
        if (write_state(rig, bender) == FLEET_FAILED && actual(bender, "volume") != 18) {
            assert_int_equal(verdict, FLEET_PARTLY_DONE);
            admitted++;
        }
        pass(rig, 10);
        recover(bender);
    }
    assert_int_not_equal(admitted, 0);
}

static void a_set_that_may_have_bent_a_value_does_not_claim_no_effect(void **state)
{
    struct rig *rig = *state;
    struct screen *screen =
        add_to(rig, site_add_wire(&rig->site, WIRE_NETWORK), SICP_1_86, (struct habits){0});
    touch(screen, "volume=45");
    start(rig);
    suffer(screen, (struct trouble){.sets = FATE_DROPPED});
    assert_int_not_equal(set(rig, "d1 picture-format=full"), FLEET_DONE);
    suffer(screen, (struct trouble){.sets = FATE_HALVED, .set_setting = "volume"});
    assert_int_equal(set(rig, "d1 volume=11"), FLEET_PARTLY_DONE);
}

static void a_source_that_shows_at_the_last_moment_has_its_picture_read(void **state)
{
    struct rig *rig = *state;
    struct screen *screen = add_lone(rig, (struct habits){.per_input = true});
    start(rig);
    for (sicp_time late_ms = 10000; late_ms < 10500; late_ms += 50) {
        const char *source =
            actual(screen, "input-source") == VGA ? "input-source=hdmi1" : "input-source=vga";
        char cells[64] = "";
        sicp_append(cells, sizeof(cells), "d1 %s", source);
        suffer(screen, (struct trouble){.sets = FATE_IGNORED});
        submit(rig, FLEET_PROMPT, cells);
        pass_ms(rig, late_ms);
        touch(screen, source);
        pass(rig, 30);
        assert_int_equal(served(rig, screen, "brightness"), actual(screen, "brightness"));
    }
}

/* The detection after its restart draws only NAV, and takes away the model that the write had. */
static void a_setting_waits_for_a_dialect_that_a_start_has_hidden(void **state)
{
    struct rig *rig = *state;
    struct screen *screen =
        add_lone(rig, (struct habits){.boot = 5 * SICP_SECOND, .reticence = 8 * SICP_SECOND});
    start(rig);
    assert_int_equal(set(rig, "d1 restart=android"), FLEET_DONE);
    AWAIT(rig, 5, reachability(rig, screen) == FLEET_STARTING);
    assert_int_equal(set(rig, "d1 power-state=on d1 volume=7"), FLEET_DONE);
    AWAIT(rig, 30, write_state(rig, screen) != FLEET_PENDING);
    assert_int_equal(write_state(rig, screen), FLEET_CONFIRMED);
    assert_int_equal(actual(screen, "volume"), 7);
}

/* The first write leaves its source in the cache, where the nameless one was. */
static void a_nameless_source_still_shows_that_a_second_write_did_nothing(void **state)
{
    struct rig *rig = *state;
    struct screen *screen = add_old(rig, SICP_PM_48);
    touch(screen, "input-source=network");
    screen->draft.gap_ms = 400;
    start(rig);
    suffer(screen, (struct trouble){.sets = FATE_IGNORED});
    submit(rig, FLEET_PROMPT, "d1 input-source=network");
    submit(rig, FLEET_PROMPT, "d1 input-source=dviD");
    pass(rig, 40);
    assert_int_equal(write_state(rig, screen), FLEET_FAILED);
}

/* Its tries would all fall in the time that the display takes over the label. */
static void a_write_waits_for_a_display_that_is_at_work_on_a_label(void **state)
{
    struct rig *rig = *state;
    struct screen *screen = add_chain(rig, WIRE_SERIAL, 1, (struct habits){0});
    screen->wire->label_time = 4 * SICP_SECOND;
    screen->draft.timeout_ms = 500;
    start(rig);
    unsigned asked = gets_of(screen, "model");
    AWAIT(rig, 1800, gets_of(screen, "model") > asked);
    assert_int_equal(verdict_of(rig, submit(rig, FLEET_THOROUGH, "d1 brightness=14")), FLEET_DONE);
    assert_int_equal(actual(screen, "brightness"), 14);
}

/* The second source is sent before any read has shown what the first did to the playlist. */
static void an_undo_brings_back_no_playlist_that_an_earlier_source_cleared(void **state)
{
    struct rig *rig = *state;
    struct screen *screen =
        add_lone(rig, (struct habits){.build = BUILD_2_09, .source_delay = 3 * SICP_SECOND});
    touch(screen, "input-source=hdmi1");
    touch(screen, "source-playlist=3");
    add_refuser(rig);
    start(rig);
    assert_int_equal(set(rig, "d1 input-source=vga"), FLEET_DONE);
    assert_int_not_equal(set(rig, "d1 input-source=dviD d2 volume=5"), FLEET_DONE);
    pass(rig, 30);
    assert_int_equal(actual(screen, "input-source"), VGA);
    assert_int_equal(actual(screen, "source-playlist"), 0);
}

/* Each probe of a neighbour that starts in silence gets the connection reset. */
static void neighbours_that_start_do_not_keep_a_write_from_a_display_with_a_gap(void **state)
{
    struct rig *rig = *state;
    struct habits slow_start = {.boot = 180 * SICP_SECOND, .boots_silently = true};
    struct screen *first = add_chain(rig, WIRE_GATEWAY, 8, slow_start);
    add_group_of_all(rig);
    struct screen *screen =
        add_to(rig, first->wire, SICP_2_07, (struct habits){.gap = 8 * SICP_SECOND});
    screen->draft.serial_number = screen->unit.serial_number;
    for (uint32_t index = 1; index <= 8; index++) {
        switch_off(screen_at(rig, index));
        screen_at(rig, index)->draft.boot_wait = 1;
        screen_at(rig, index)->draft.boot_limit = 200;
    }
    start(rig);
    pass(rig, 300);
    assert_int_equal(set(rig, "g1 power-state=on"), FLEET_DONE);
    pass(rig, 5);
    assert_int_equal(set(rig, "d9 brightness=14"), FLEET_DONE);
    pass(rig, 200);
    assert_int_equal(actual(screen, "brightness"), 14);
}

static void sets_do_not_use_up_the_time_that_a_label_gets(void **state)
{
    struct rig *rig = *state;
    struct screen *screen = add_chain(rig, WIRE_SERIAL, 1, (struct habits){0});
    screen->wire->label_time = 4 * SICP_SECOND;
    screen->draft.timeout_ms = 250;
    start(rig);
    for (int i = 0; i < 5; i++) {
        unsigned asked = gets_of(screen, "model");
        AWAIT(rig, 3600, gets_of(screen, "model") > asked);
        pass_ms(rig, 600);
        assert_int_not_equal(set(rig, "d1 volume=14"), FLEET_DONE);
        unsigned polls = gets_of(screen, "power-state");
        pass_ms(rig, 2000);
        assert_in_range(gets_of(screen, "power-state") - polls, 0, 1);
        pass(rig, 10);
    }
    assert_int_equal(rig->notices[FLEET_LOST], 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        SCENE(an_ack_that_was_passed_on_confirms_no_third_write),
        SCENE(a_late_refusal_of_a_get_does_not_fail_a_set),
        SCENE(an_undo_sends_all_fields_that_cannot_be_read),
        SCENE(an_undo_runs_in_reverse),
        SCENE(a_write_waits_for_a_display_that_is_at_work_on_a_label),
        SCENE(an_undo_brings_back_no_playlist_that_an_earlier_source_cleared),
        SCENE(neighbours_that_start_do_not_keep_a_write_from_a_display_with_a_gap),
        SCENE(brightness_waits_for_a_slow_source),
        SCENE(a_display_that_hangs_up_is_written),
        SCENE(a_setting_beside_an_action_is_undone),
        SCENE(a_monitor_id_that_is_taken_is_refused),
        SCENE(two_displays_are_not_given_one_monitor_id),
        SCENE(links_work_in_parallel),
        SCENE(an_undo_does_not_trust_a_source_that_was_lost),
        SCENE(a_restart_goes_last),
        SCENE(a_nameless_source_still_shows_that_a_second_write_did_nothing),
        SCENE(a_setting_waits_for_a_dialect_that_a_start_has_hidden),
        SCENE(a_clock_may_tick_before_its_read_back),
        SCENE(the_ack_decides_on_a_source_that_has_no_report),
        SCENE(a_first_frame_that_is_lost_is_asked_again),
        SCENE(a_slow_source_change_does_not_flap),
        SCENE(a_second_write_during_a_slow_source_change_does_not_fail),
        SCENE(a_late_ack_does_not_confirm_the_next_write),
        SCENE(a_display_that_stays_on_a_nameless_source_has_not_switched),
        SCENE(a_source_that_is_about_to_go_confirms_no_third_write),
        SCENE(a_source_that_is_about_to_go_does_not_bear_out_an_ack),
        SCENE(brightness_does_not_outlive_the_source_of_an_earlier_set),
        SCENE(a_source_that_is_not_followed_may_still_come),
        SCENE(a_source_that_a_reload_cuts_short_may_still_be_on_its_way),
        SCENE(an_ack_that_was_not_borne_out_is_unconfirmed_at_a_stop),
        SCENE(a_value_held_at_a_limit_is_undone_though_its_ack_was_in_doubt),
        SCENE(a_value_that_proves_bent_during_the_undo_is_admitted),
        SCENE(a_set_that_may_have_bent_a_value_does_not_claim_no_effect),
        SCENE(a_source_that_shows_at_the_last_moment_has_its_picture_read),
        SCENE(sets_do_not_use_up_the_time_that_a_label_gets),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
