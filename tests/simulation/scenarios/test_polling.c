/* How a line's time is shared among health, settings, writes and lost displays. */
#include "tests/simulation/scenarios/scene.h"

#include "engine/schedule/shares.h"
#include "tests/simulation/clients.h"
#include "tests/simulation/layout.h"
#include "tests/simulation/rival.h"

#include <stdlib.h>
#include <string.h>

#define LONG_CHAIN 25

static void a_display_that_returns_is_seen_within_15_seconds(void **state)
{
    struct rig *rig = *state;
    struct screen *screen = add_lone(rig, (struct habits){0});
    start(rig);
    for (sicp_time moment_ms = 0; moment_ms < 20000; moment_ms += 250) {
        wire_suffer(screen->wire, moment_ms % 500 ? WIRE_REFUSING : WIRE_CUT);
        pass_ms(rig, 60000 + moment_ms);
        assert_int_equal(reachability(rig, screen), FLEET_UNREACHABLE);
        wire_suffer(screen->wire, WIRE_SOUND);
        AWAIT(rig, 15, reachability(rig, screen) == FLEET_REACHABLE);
    }
}

/* The seconds of silence that a change of source may explain are two cycles here. */
static void a_dead_display_on_a_slow_chain_is_found_within_two_cycles(void **state)
{
    struct rig *rig = *state;
    rig->site.poll_health = 1;
    struct screen *dead = add_chain(rig, WIRE_SERIAL, 4, (struct habits){.gap = 200 * SICP_MS});
    struct screen *neighbour = screen_at(rig, 2);
    start(rig);
    suffer(dead, (struct trouble){.mute = true});
    AWAIT(rig, 20, rig_view(rig, dead)->counters.timeouts > 0);
    unsigned rounds = gets_of(neighbour, "temperature");
    AWAIT(rig, 20, reachability(rig, dead) == FLEET_UNREACHABLE);
    assert_in_range(gets_of(neighbour, "temperature") - rounds, 0, 2);
}

static void an_unsupported_command_is_asked_rarely(void **state)
{
    struct rig *rig = *state;
    add_lone(rig, (struct habits){.lacks_fan = true, .unsupported = REFUSAL_NACK});
    add_lone(rig, (struct habits){.lacks_fan = true, .unsupported = REFUSAL_SILENT});
    start(rig);
    pass(rig, 1000);
    for (uint32_t index = 1; index <= 2; index++) {
        const struct screen *screen = screen_at(rig, index);
        assert_int_equal(gets_of(screen, "fan-speed"), 3);
        assert_int_equal(served(rig, screen, "fan-speed"), SICP_ABSENT);
    }
    assert_int_equal(rig->oracle.tally.notices, 0);
}

static void nav_is_temporary(void **state)
{
    struct rig *rig = *state;
    struct trouble nav = {.gets = {[SICP_TEMPERATURE] = REFUSAL_NAV}};
    struct screen *screen = add_lone(rig, (struct habits){0});
    suffer(screen, nav);
    start(rig);
    assert_int_equal(served(rig, screen, "temperature"), SICP_ABSENT);
    recover(screen);
    AWAIT(rig, 60, served(rig, screen, "temperature") == actual(screen, "temperature"));
    suffer(screen, nav);
    AWAIT(rig, 11, served(rig, screen, "temperature") == SICP_ABSENT);
}

static void health_is_not_held_up_by_settings(void **state)
{
    struct rig *rig = *state;
    rig->site.poll_health = 2;
    rig->site.poll_settings = 10;
    struct screen *screen = add_chain(rig, WIRE_SERIAL, 3, (struct habits){.delay = 10 * SICP_MS});
    start(rig);
    unsigned sweeps = gets_of(screen, "volume");
    for (int i = 0; i < 50; i++) {
        unsigned rounds = gets_of(screen, "temperature");
        pass_ms(rig, 2300);
        assert_true(gets_of(screen, "temperature") > rounds);
    }
    assert_true(gets_of(screen, "volume") >= sweeps + 5);
}

static void writes_jump_a_busy_chain(void **state)
{
    static const char *const cells[] = {"d8 fan-speed=low", "d8 fan-speed=high"};
    struct rig *rig = *state;
    rig->site.poll_health = 1;
    add_chain(rig, WIRE_SERIAL, 9, (struct habits){.delay = 10 * SICP_MS});
    screen_at(rig, 9)->draft.id = layout_dead_id(screen_at(rig, 9));
    start(rig);
    for (int i = 0; i < 200; i++) {
        assert_int_equal(set(rig, cells[i % 2]), FLEET_DONE);
        pass_ms(rig, 610);
    }
    assert_int_equal(sets_of(screen_at(rig, 8), "fan-speed"), 200);
}

static const char *const vital[] = {"power-state", "input-source", "signal", "temperature"};

/* The time that the wire needs for one Get of each, on every display. */
static sicp_time bare_round(const struct screen *screen)
{
    const struct unit *unit = &screen->unit;
    sicp_time time = 0;
    for (size_t i = 0; i < SICP_COUNT(vital); i++) {
        const struct sicp_command *command =
            sicp_command_of(unit->model, setting_named(vital[i]), 1);
        size_t bytes = 10U + sicp_encode_report(unit->model, command, &unit->values).length;
        time += unit->habits.delay + (sicp_time)bytes * screen->wire->byte_time;
    }
    return time * LONG_CHAIN;
}

struct pace {
    unsigned gets;
    sicp_time at, longest;
};

static void follow_pace(struct pace *pace, unsigned gets, sicp_time now)
{
    if (gets == pace->gets)
        return;
    if (pace->at)
        pace->longest = later(pace->longest, now - pace->at);
    pace->at = now;
    pace->gets = gets;
}

static void a_long_chain_reads_what_is_vital_at_the_pace_of_the_wire(void **state)
{
    struct rig *rig = *state;
    struct screen *first =
        add_chain(rig, WIRE_SERIAL, LONG_CHAIN, (struct habits){.delay = 100 * SICP_MS});
    struct pace paces[LONG_CHAIN][SICP_COUNT(vital)] = {0};
    size_t commands[SICP_COUNT(vital)];
    for (size_t n = 0; n < SICP_COUNT(vital); n++)
        commands[n] = sicp_command_of(first->unit.model, setting_named(vital[n]), 1)->number;
    start(rig);
    AWAIT(rig, 120, gets_of(screen_at(rig, LONG_CHAIN), "android-firmware") > 0);
    pass(rig, 20);
    unsigned serials = gets_of(first, "serial-code");
    for (int step = 0; step < 36000; step++) {
        pass_ms(rig, 100);
        for (size_t i = 0; i < LONG_CHAIN; i++)
            for (size_t n = 0; n < SICP_COUNT(vital); n++)
                follow_pace(&paces[i][n], rig->site.screens[i]->unit.gets[commands[n]],
                            rig_now(rig));
    }
    sicp_time longest = 0;
    for (size_t i = 0; i < LONG_CHAIN; i++)
        for (size_t n = 0; n < SICP_COUNT(vital); n++)
            longest = later(longest, later(paces[i][n].longest, rig_now(rig) - paces[i][n].at));
    print_message("longest interval %.1f s, where the wire needs %.1f s\n", seconds(longest),
                  seconds(bare_round(first)));
    assert_true(10 * longest <= 13 * bare_round(first));
    assert_true(gets_of(first, "serial-code") > serials + 24);
    assert_true(gets_of(first, "volume") > 0);
}

static void assert_all_stay_ok(struct rig *rig, sicp_time time_in_seconds)
{
    for (sicp_time second = 0; second < time_in_seconds; second++) {
        pass(rig, 1);
        for (uint32_t index = 1; index <= rig->site.screen_count; index++)
            assert_int_equal(health(rig, screen_at(rig, index)), FLEET_OK);
    }
}

/* 50 displays whose rounds take twice the polling period. */
static struct screen *start_crowded_chain(struct rig *rig)
{
    struct screen *first =
        add_chain(rig, WIRE_GATEWAY, 50, (struct habits){.delay = 100 * SICP_MS});
    start(rig);
    pass(rig, 600);
    return first;
}

static void greedy_clients_leave_a_long_chain_ok(void **state)
{
    static const struct {
        enum greed greed;
        unsigned count, timeout_ms;
    } cases[] = {{GREED_SCAN, 1, 500},
                 {GREED_SCAN, 10, 5000},
                 {GREED_GUEST, 1, 500},
                 {GREED_GUEST, 10, 5000},
                 {GREED_GET, 10, 500}};
    struct rig *rig = *state;
    struct screen *first = start_crowded_chain(rig);
    struct clients clients;
    clients_init(&clients, rig);
    for (size_t i = 0; i < SICP_COUNT(cases); i++) {
        while (clients.count < cases[i].count)
            clients_add(&clients, first, cases[i].greed, cases[i].timeout_ms);
        assert_all_stay_ok(rig, 900);
        for (size_t n = 0; n < clients.count; n++)
            assert_true(clients.each[n].replies > 1);
        clients_vanish(&clients);
    }
    rig_stop(rig);
    clients_free(&clients);
}

static bool all_are_ok(const struct rig *rig)
{
    for (uint32_t index = 1; index <= rig->site.screen_count; index++)
        if (health(rig, screen_at(rig, index)) != FLEET_OK)
            return false;
    return true;
}

/* The first readings of labels and hours have their share of the line too. */
static void a_scan_leaves_a_chain_ok_that_has_just_started(void **state)
{
    struct rig *rig = *state;
    struct screen *first =
        add_chain(rig, WIRE_GATEWAY, 50, (struct habits){.delay = 100 * SICP_MS});
    rig_start(rig);
    AWAIT(rig, 600, all_are_ok(rig));
    struct clients clients;
    clients_init(&clients, rig);
    clients_add(&clients, first, GREED_SCAN, 150);
    assert_all_stay_ok(rig, 600);
    assert_true(clients.each[0].replies > 300);
    rig_stop(rig);
    clients_free(&clients);
}

static void a_loop_of_writes_leaves_a_long_chain_ok(void **state)
{
    struct rig *rig = *state;
    start_crowded_chain(rig);
    for (sicp_time until = rig_now(rig) + 10 * MINUTE; rig_now(rig) < until;) {
        struct call *call = submit(rig, FLEET_THOROUGH, "d1 brightness=20 volume=20");
        assert_int_equal(verdict_of(rig, call), FLEET_DONE);
        assert_int_equal(health(rig, screen_at(rig, 50)), FLEET_OK);
    }
}

static void a_short_command_waits_for_no_round(void **state)
{
    struct rig *rig = *state;
    struct screen *first = start_crowded_chain(rig);
    struct clients clients;
    clients_init(&clients, rig);
    clients_add(&clients, first, GREED_GET, 500);
    AWAIT(rig, 4, clients.each[0].replies > 10);
    rig_stop(rig);
    clients_free(&clients);
}

static void searches_fail_no_set_and_end_with_their_clients(void **state)
{
    static const char *const cells[] = {"d2 fan-speed=low", "d2 fan-speed=high"};
    struct rig *rig = *state;
    struct screen *first = add_chain(rig, WIRE_GATEWAY, 3, (struct habits){0});
    start(rig);
    struct clients clients;
    clients_init(&clients, rig);
    for (enum greed greed = GREED_SCAN; greed <= GREED_GUEST; greed++) {
        while (clients.count < CLIENTS_MAX)
            clients_add(&clients, first, greed, 5000);
        for (int i = 0; i < 40; i++) {
            pass_ms(rig, 1700);
            assert_int_equal(set(rig, cells[i % 2]), FLEET_DONE);
        }
        pass(rig, 7);
        assert_true(first->wire->searched_at > rig_now(rig) - 7 * SICP_SECOND);
        clients_vanish(&clients);
        assert_int_equal(set(rig, cells[0]), FLEET_DONE);
        pass(rig, 60);
        assert_true(first->wire->searched_at <= clients.gone_at);
        assert_int_equal(dispatch_client_count(clients.dispatch), 0);
    }
    rig_stop(rig);
    clients_free(&clients);
}

static void a_write_waits_out_the_probe_of_its_own_display(void **state)
{
    struct rig *rig = *state;
    struct habits slow_sleeper = {.delay = 200 * SICP_MS, .standby = STANDBY_DEAF_TO_GETS};
    struct screen *screen = add_chain(rig, WIRE_SERIAL, 2, slow_sleeper);
    screen->draft.names_dialect = true;
    start(rig);
    switch_off(screen);
    AWAIT(rig, 120, reachability(rig, screen) == FLEET_ASLEEP);
    unit_touch(&screen->unit, SICP_POWER, ON);
    unsigned probes = gets_of(screen, "power-state");
    AWAIT(rig, 60, gets_of(screen, "power-state") > probes);
    assert_int_equal(set(rig, "d1 power-state=on"), FLEET_DONE);
    AWAIT(rig, 60, write_state(rig, screen) == FLEET_CONFIRMED);
    assert_int_equal(screen->wire->overlaps, 0);
}

static void a_probe_that_was_cut_short_may_still_be_answered(void **state)
{
    struct rig *rig = *state;
    struct screen *screen = add_chain(rig, WIRE_SERIAL, 2, (struct habits){0});
    screen->unit.habits.delay = 400 * SICP_MS;
    screen->draft.names_dialect = true;
    start(rig);
    suffer(screen, (struct trouble){.mute = true});
    AWAIT(rig, 60, reachability(rig, screen) == FLEET_UNREACHABLE);
    recover(screen);
    unsigned probes = gets_of(screen, "power-state");
    AWAIT(rig, 60, gets_of(screen, "power-state") > probes);
    sicp_time asked_at = rig_now(rig);
    assert_int_equal(set(rig, "d2 fan-speed=low"), FLEET_DONE);
    assert_true(rig_now(rig) < asked_at + 200 * SICP_MS);
    AWAIT(rig, 60, reachability(rig, screen) == FLEET_REACHABLE);
    assert_int_equal(screen->wire->overlaps, 0);
}

static void a_display_with_a_slow_label_is_monitored(void **state)
{
    struct rig *rig = *state;
    static const enum wire_kind kinds[] = {WIRE_SERIAL, WIRE_GATEWAY, WIRE_NETWORK};
    for (size_t i = 0; i < 2 * SICP_COUNT(kinds); i++)
        suffer(add_chain(rig, kinds[i / 2], 1, (struct habits){0}),
               (struct trouble){.late_percent = 100,
                                .late_setting = "model",
                                .late_by = (i % 2 ? 4 : 2) * SICP_SECOND});
    start(rig);
    assert_all_stay_ok(rig, 3600);
    assert_int_equal(rig->oracle.tally.notices, 0);
}

static unsigned count_in(const char *log, const char *words)
{
    unsigned count = 0;
    for (; (log = strstr(log, words)); log++)
        count++;
    return count;
}

/* The oracle holds each page that is served, and each field that a Set carries, to the truth. */
static void another_client_is_logged_and_spoils_no_page(void **state)
{
    struct rig *rig = *state;
    char *log = NULL;
    size_t size = 0;
    rig->log = open_memstream(&log, &size);
    rig->site.poll_settings = 120;
    struct screen *screen = add_chain(rig, WIRE_GATEWAY, 2, (struct habits){.delay = 60 * SICP_MS});
    add_chain(rig, WIRE_GATEWAY, 2, (struct habits){.repeats_per_mille = 1000});
    suffer(add_chain(rig, WIRE_GATEWAY, 2, (struct habits){0}),
           (struct trouble){.late_percent = 5, .late_by = 1500 * SICP_MS});
    start(rig);
    struct rival rival;
    rival_start(&rival, rig, screen, rig_now(rig) + MINUTE);
    pass(rig, 7200);
    rival_stop(&rival);
    pass(rig, 10);
    fclose(rig->log);
    rig->log = NULL;
    assert_int_equal(count_in(log, "another client is using"), 1);
    assert_true(count_in(log, ": confirmed") > 150);
    assert_int_equal(count_in(log, ": failed"), 0);
    free(log);
}

static void another_client_shows_on_a_line_that_is_never_idle(void **state)
{
    struct rig *rig = *state;
    char *log = NULL;
    size_t size = 0;
    rig->log = open_memstream(&log, &size);
    rig->site.poll_health = 1;
    struct screen *screen =
        add_chain(rig, WIRE_GATEWAY, 1, (struct habits){.delay = 130 * SICP_MS});
    start(rig);
    struct rival rival;
    rival_start(&rival, rig, screen, rig_now(rig) + MINUTE);
    pass(rig, 10);
    rival_stop(&rival);
    fclose(rig->log);
    rig->log = NULL;
    assert_int_equal(count_in(log, "another client is using"), 1);
    free(log);
}

/* The display is read anew, while the first readings of all the others are still queued. */
static void a_corrected_form_leaves_health_fresh_on_a_chain_that_has_just_started(void **state)
{
    struct rig *rig = *state;
    struct habits habits = {
        .delay = 100 * SICP_MS, .build = BUILD_2_09, .labelling = LABELS_NO_VERSION};
    struct screen *first = add_chain(rig, WIRE_GATEWAY, 1, habits);
    while (first->wire->unit_count < 50)
        add_to(rig, first->wire, SICP_2_07, (struct habits){.delay = 100 * SICP_MS});
    first->draft.expect_power = ON;
    rig_start(rig);
    AWAIT(rig, 600, health(rig, first) == FLEET_OK);
    const struct sicp_model *before = rig_view(rig, first)->model;
    submit(rig, FLEET_THOROUGH, "d1 tiling-columns=2");
    AWAIT(rig, 20, rig_view(rig, first)->model != before);
    for (int second = 0; second < 300; second++) {
        pass(rig, 1);
        assert_int_equal(health(rig, first), FLEET_OK);
    }
}

/* Without the group byte, the report of a volume of 25 reads as a power report with one. */
static void another_clients_volume_does_not_decide_the_framing(void **state)
{
    struct rig *rig = *state;
    struct screen *screen = add_chain(rig, WIRE_GATEWAY, 1, (struct habits){0});
    unit_regroup(&screen->unit, 0);
    touch(screen, "volume=25");
    touch(screen, "audio-out-volume=21");
    struct rival rival;
    rival_start(&rival, rig, screen, SICP_NEVER);
    start(rig);
    rival_stop(&rival);
    assert_int_equal(health(rig, screen), FLEET_OK);
}

static void short_reads_do_not_pay_for_long_searches(void **state)
{
    (void)state;
    struct shares shares = {0};
    shares_charge_clients(&shares, 100 * SICP_SECOND, 5 * SICP_SECOND);
    shares_charge_clients(&shares, 105 * SICP_SECOND, 10 * SICP_MS);
    assert_int_equal(shares_priority_of_clients(&shares, 111 * SICP_SECOND), PRIORITY_SPARE);
    assert_int_equal(shares_priority_of_clients(&shares, 112 * SICP_SECOND), PRIORITY_CLIENT);
}

/* A client interrupts each wait just before its end, so the next exchange goes out at once. */
static void a_gap_that_was_waited_out_gives_settings_no_free_turn(void **state)
{
    struct rig *rig = *state;
    rig->site.poll_health = 2;
    rig->site.poll_settings = 60;
    struct screen *screen = add_chain(rig, WIRE_SERIAL, 2, (struct habits){0});
    screen->draft.gap_ms = 1900;
    start(rig);
    struct clients clients;
    clients_init(&clients, rig);
    unsigned rounds = gets_of(screen, "temperature");
    for (int turn = 0; turn < 150; turn++) {
        uint32_t exchanges = rig_view(rig, screen)->counters.exchanges;
        AWAIT(rig, 5, rig_view(rig, screen)->counters.exchanges != exchanges);
        pass_ms(rig, 1850);
        clients_add(&clients, screen, GREED_GET, 500);
        pass_ms(rig, 20);
        clients_vanish(&clients);
        assert_int_equal(health(rig, screen), FLEET_OK);
    }
    assert_in_range(gets_of(screen, "temperature") - rounds, 20, 40);
    rig_stop(rig);
    clients_free(&clients);
}

/* Standby hid its dialect, and the first readings of all the others are still queued. */
static void
a_display_that_comes_on_is_not_detected_last_on_a_chain_that_has_just_started(void **state)
{
    struct rig *rig = *state;
    struct habits habits = {.delay = 100 * SICP_MS, .standby = STANDBY_NAV};
    struct screen *first = add_chain(rig, WIRE_GATEWAY, 50, habits);
    switch_off(first);
    rig_start(rig);
    AWAIT(rig, 600, health(rig, first) == FLEET_OK);
    unit_touch(&first->unit, SICP_POWER, ON);
    for (int second = 0; second < 300; second++) {
        pass(rig, 1);
        assert_int_equal(health(rig, first), FLEET_OK);
    }
    assert_int_equal(served(rig, first, "temperature"), actual(first, "temperature"));
}

/* A poll of the slow label costs two failures. A detection that asked for it next would keep the
 * display busy over the third try. */
static void a_repeated_detection_waits_while_its_display_is_failing(void **state)
{
    struct rig *rig = *state;
    rig->site.poll_health = 1;
    struct screen *first = add_chain(rig, WIRE_SERIAL, 7, (struct habits){.delay = 25 * SICP_MS});
    first->wire->label_time = 2 * SICP_SECOND;
    start(rig);
    pass(rig, 1800);
    for (uint32_t index = 1; index <= rig->site.screen_count; index++)
        assert_int_equal(health(rig, screen_at(rig, index)), FLEET_OK);
}

/* Each SET cuts the search short, which then begins again. */
static void a_search_that_sets_keep_interrupting_starves_no_poll(void **state)
{
    struct rig *rig = *state;
    struct screen *screen = add_chain(rig, WIRE_GATEWAY, 1, (struct habits){0});
    start(rig);
    struct clients clients;
    clients_init(&clients, rig);
    clients_add(&clients, screen, GREED_SCAN, 200);
    clients_add(&clients, screen, GREED_SCAN, 5000);
    for (int i = 0; i < 200; i++) {
        pass_ms(rig, i % 50 ? 2700 : 30000);
        assert_int_equal(set(rig, i % 2 ? "d1 fan-speed=low" : "d1 fan-speed=high"), FLEET_DONE);
    }
    assert_int_equal(rig->notices[FLEET_HEALTH_CHANGED], 0);
    clients_vanish(&clients);
    rig_stop(rig);
    clients_free(&clients);
}

/* Each pass is late by a little more, so that one report comes just as the setting is read anew. */
static void a_late_report_does_not_pass_for_that_of_a_new_input(void **state)
{
    struct rig *rig = *state;
    rig->site.poll_settings = 30;
    struct screen *screen = add_lone(rig, (struct habits){.per_input = true});
    start(rig);
    for (int i = 0; i < 130; i++) {
        unsigned gets = gets_of(screen, "brightness");
        suffer(screen, (struct trouble){.late_percent = 100,
                                        .late_by = (650 + 10 * i) * SICP_MS,
                                        .late_setting = "brightness",
                                        .overtaken = true});
        AWAIT(rig, 60, gets_of(screen, "brightness") > gets);
        recover(screen);
        pass_ms(rig, 600);
        set(rig, i % 2 ? "d1 input-source=hdmi1" : "d1 input-source=hdmi2");
        pass(rig, 10);
        assert_int_equal(served(rig, screen, "brightness"), actual(screen, "brightness"));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        SCENE(a_display_that_returns_is_seen_within_15_seconds),
        SCENE(a_dead_display_on_a_slow_chain_is_found_within_two_cycles),
        SCENE(an_unsupported_command_is_asked_rarely),
        SCENE(nav_is_temporary),
        SCENE(health_is_not_held_up_by_settings),
        SCENE(writes_jump_a_busy_chain),
        SCENE(a_long_chain_reads_what_is_vital_at_the_pace_of_the_wire),
        SCENE(greedy_clients_leave_a_long_chain_ok),
        SCENE(a_scan_leaves_a_chain_ok_that_has_just_started),
        SCENE(a_loop_of_writes_leaves_a_long_chain_ok),
        SCENE(a_short_command_waits_for_no_round),
        SCENE(searches_fail_no_set_and_end_with_their_clients),
        SCENE(a_write_waits_out_the_probe_of_its_own_display),
        SCENE(a_probe_that_was_cut_short_may_still_be_answered),
        SCENE(a_display_with_a_slow_label_is_monitored),
        SCENE(another_client_is_logged_and_spoils_no_page),
        SCENE(another_client_shows_on_a_line_that_is_never_idle),
        SCENE(a_corrected_form_leaves_health_fresh_on_a_chain_that_has_just_started),
        SCENE(another_clients_volume_does_not_decide_the_framing),
        SCENE(short_reads_do_not_pay_for_long_searches),
        SCENE(a_gap_that_was_waited_out_gives_settings_no_free_turn),
        SCENE(a_display_that_comes_on_is_not_detected_last_on_a_chain_that_has_just_started),
        SCENE(a_repeated_detection_waits_while_its_display_is_failing),
        SCENE(a_search_that_sets_keep_interrupting_starves_no_poll),
        SCENE(a_late_report_does_not_pass_for_that_of_a_new_input),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
