/* The fleet's pure logic: backing off, and the event queue. */
#include "engine/display/backoff.h"
#include "engine/common/events.h"
#include "engine/common/view.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>

#include <cmocka.h>

static unsigned asked_in(unsigned turns, struct backoff *backoff, enum sicp_outcome outcome)
{
    unsigned asked = 0;
    while (turns-- > 0) {
        if (!backoff_is_due(backoff))
            continue;
        backoff_note(backoff, outcome, false);
        asked++;
    }
    return asked;
}

static void test_backoff(void **state)
{
    (void)state;
    assert_int_equal(asked_in(60, &(struct backoff){0}, SICP_REPORT), 60);
    assert_int_equal(asked_in(60, &(struct backoff){0}, SICP_NACK), 2);
    assert_int_equal(asked_in(60, &(struct backoff){0}, SICP_SILENCE), 2);
    assert_in_range(asked_in(600, &(struct backoff){0}, SICP_NAV), 12, 24);
    assert_in_range(asked_in(6000, &(struct backoff){.ever_answered = true}, SICP_NAV), 1000, 1010);

    struct backoff resting = {0};
    asked_in(5, &resting, SICP_NACK);
    backoff_retry(&resting);
    assert_int_equal(asked_in(5, &resting, SICP_NACK), 1);
}

static unsigned add(struct events *events, unsigned count, sicp_time now)
{
    char name[] = "lobby";
    unsigned queued = 0;
    for (unsigned i = 0; i < count; i++)
        queued += events_add(
            events, &(struct fleet_event){.kind = FLEET_LOST, .index = i, .texts = {name}}, 0, now);
    return queued;
}

static void expect_summary(struct events *events, sicp_time now, int32_t dropped)
{
    struct fleet_event *summary = events_take(events, 0, now);
    assert_non_null(summary);
    assert_int_equal(summary->kind, FLEET_HELD_BACK);
    assert_int_equal(summary->numbers[0], dropped);
    free(summary);
    assert_null(events_take(events, 0, now));
}

static void test_rate_and_summary(void **state)
{
    (void)state;
    struct events events;
    events_init(&events);
    events_limit(&events, 60, 1000);
    assert_int_equal(add(&events, 100, SICP_SECOND), 60);
    assert_int_equal(add(&events, 100, 4 * SICP_SECOND), 3);
    for (unsigned i = 0; i < 63; i++) {
        struct fleet_event *event = events_take(&events, 0, 4 * SICP_SECOND);
        assert_int_equal(event->index, i % 60);
        assert_string_equal(event->texts[0], "lobby");
        free(event);
    }
    assert_null(events_take(&events, 0, 8 * SICP_SECOND));
    expect_summary(&events, 9 * SICP_SECOND, 137);
}

static void test_the_queue_is_bounded(void **state)
{
    (void)state;
    struct events events;
    events_init(&events);
    events_limit(&events, 1000, 2);
    assert_int_equal(add(&events, 5, SICP_SECOND), 2);
    assert_int_equal(add(&events, 1, 61 * SICP_SECOND), 0);
    free(events_take(&events, 0, 0));
    free(events_take(&events, 0, 0));
    expect_summary(&events, 61 * SICP_SECOND, 4);

    events_limit(&events, 0, 2);
    assert_int_equal(add(&events, 5, 70 * SICP_SECOND), 0);
    assert_null(events_take(&events, 0, 999 * SICP_SECOND));
}

static unsigned offer(struct events *events, unsigned count, enum fleet_event_kind kind,
                      int32_t number)
{
    unsigned queued = 0;
    while (count-- > 0)
        queued +=
            events_add(events, &(struct fleet_event){.kind = kind, .numbers = {number}}, 0, 1);
    return queued;
}

static void test_room_is_kept_for_worse_news(void **state)
{
    (void)state;
    static const unsigned limits[][2] = {{120, 1000}, {1000, 120}};
    struct events events;
    for (size_t i = 0; i < SICP_COUNT(limits); i++) {
        events_init(&events);
        events_limit(&events, limits[i][0], limits[i][1]);
        assert_int_equal(offer(&events, 200, FLEET_POWER_CHANGED, SICP_POWER_OFF), 60);
        assert_int_equal(offer(&events, 200, FLEET_HEALTH_CHANGED, FLEET_WARNING), 20);
        assert_int_equal(offer(&events, 200, FLEET_HEALTH_CHANGED, FLEET_CRITICAL), 20);
        assert_int_equal(offer(&events, 200, FLEET_LOST, FLEET_UNREACHABLE), 20);
        events_clear(&events);
    }
    events_limit(&events, 1, 1);
    assert_int_equal(offer(&events, 2, FLEET_POWER_CHANGED, SICP_POWER_OFF), 1);
    events_clear(&events);
}

static void test_endings_leave_room_for_faults(void **state)
{
    (void)state;
    struct events events;
    events_init(&events);
    events_limit(&events, 1000, 120);
    for (int round = 0; round < 2; round++) {
        assert_int_equal(offer(&events, 200, FLEET_HEALTH_CHANGED, FLEET_WARNING), 80);
        for (int i = 0; i < 80; i++)
            assert_true(events_add(&events,
                                   &(struct fleet_event){.kind = FLEET_HEALTH_CHANGED,
                                                         .numbers = {FLEET_OK},
                                                         .ending = true},
                                   0, 1));
        assert_int_equal(offer(&events, 200, FLEET_LOST, FLEET_UNREACHABLE), 40);
        events_clear(&events);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_backoff), cmocka_unit_test(test_endings_leave_room_for_faults),
        cmocka_unit_test(test_room_is_kept_for_worse_news), cmocka_unit_test(test_rate_and_summary),
        cmocka_unit_test(test_the_queue_is_bounded)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
