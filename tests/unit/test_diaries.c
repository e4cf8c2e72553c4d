/* Each display's own events, and the memory that all of them share. */
#include "agent/diaries.h"

#include <setjmp.h>
#include <stdarg.h>
#include <string.h>

#include <cmocka.h>

#define START 1000
#define LINE "d: write input-source hdmi2 confirmed (asked by an SNMP manager)"

static size_t count_of(const struct diaries *diaries, uint32_t index)
{
    size_t count = 0;
    for (const struct diary_event *event = diaries_read(diaries, index).latest; event;
         event = event->earlier)
        count++;
    return count;
}

static void test_a_diary_keeps_its_latest_events_and_says_since_when(void **state)
{
    (void)state;
    struct diaries *diaries = diaries_new(START);
    for (sicp_date at = 2001; at <= 2000 + DIARY_EVENTS; at++)
        diaries_add(diaries, 7, at, "write", LINE);
    assert_int_equal(diaries_read(diaries, 7).since, START);
    diaries_add(diaries, 7, 3000, "power", "d: power off, was on");
    assert_int_equal(count_of(diaries, 7), DIARY_EVENTS);
    assert_string_equal(diaries_read(diaries, 7).latest->line, "d: power off, was on");
    assert_int_equal(diaries_read(diaries, 7).since, 2001);
    assert_null(diaries_read(diaries, 8).latest);
    assert_int_equal(diaries_read(diaries, 8).since, START);
    diaries_free(diaries);
}

static void test_busy_displays_give_up_their_own_events(void **state)
{
    (void)state;
    struct diaries *diaries = diaries_new(START);
    for (int i = 0; i < 4; i++)
        diaries_add(diaries, 1, 1500, "health", "d: health warning, was ok: no signal");
    for (sicp_date at = 2000; at < 2100; at++)
        for (uint32_t index = 2; index <= 500; index++)
            diaries_add(diaries, index, at, "write", LINE);
    assert_int_equal(count_of(diaries, 1), 4);
    assert_int_equal(diaries_read(diaries, 1).since, START);
    for (uint32_t index = 2; index <= 500; index++) {
        assert_in_range(count_of(diaries, index), 5, 8); /* an even share */
        assert_int_equal(diaries_read(diaries, index).since, 2099 - count_of(diaries, index));
    }
    diaries_free(diaries);
}

static void test_a_large_fleet_stays_in_bounds_and_admits_what_is_lost(void **state)
{
    (void)state;
    struct diaries *diaries = diaries_new(START);
    for (uint32_t index = 1; index <= 10000; index++)
        diaries_add(diaries, index, START + index, "write", LINE);
    size_t kept = 0;
    for (uint32_t index = 1; index <= 10000; index++) {
        kept += count_of(diaries, index);
        if (count_of(diaries, index) == 0)
            assert_true(diaries_read(diaries, index).since >= START + index);
    }
    assert_in_range(kept, 1500, DIARIES_BYTES / (sizeof(struct diary_event) + strlen(LINE)));
    assert_int_equal(count_of(diaries, 10000), 1);
    diaries_free(diaries);
}

static void test_a_diary_follows_a_name_or_an_address_but_not_an_index_alone(void **state)
{
    (void)state;
    char host[] = "127.0.0.1", a[] = "a", b[] = "b", c[] = "c", d[] = "d", x[] = "x", y[] = "y";
    struct sicp_endpoint link = {.host = host, .port = 5000};
    struct config_display before[] = {{.index = 1, .name = a, .id = 1},
                                      {.index = 2, .name = b, .id = 2},
                                      {.index = 3, .name = c, .id = 3},
                                      {.index = 4, .name = d, .id = 4}};
    struct config_display after[] = {{.index = 1, .name = x, .id = 1},
                                     {.index = 2, .name = b, .id = 12},
                                     {.index = 3, .name = y, .id = 13}};
    struct diaries *diaries = diaries_new(START);
    for (uint32_t index = 1; index <= 4; index++)
        diaries_add(diaries, index, 1500, "write", LINE);
    diaries_follow(diaries,
                   &(struct config){.displays = before, .display_count = 4, .links = &link},
                   &(struct config){.displays = after, .display_count = 3, .links = &link}, 2000);
    assert_string_equal(diaries_read(diaries, 1).latest->line, LINE);
    assert_string_equal(diaries_read(diaries, 2).latest->line, LINE);
    assert_int_equal(count_of(diaries, 3), 1);
    assert_string_equal(diaries_read(diaries, 3).latest->line, "added by a reload");
    assert_int_equal(diaries_read(diaries, 3).since, 2000);
    assert_null(diaries_read(diaries, 4).latest);
    diaries_free(diaries);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_a_diary_keeps_its_latest_events_and_says_since_when),
        cmocka_unit_test(test_busy_displays_give_up_their_own_events),
        cmocka_unit_test(test_a_large_fleet_stays_in_bounds_and_admits_what_is_lost),
        cmocka_unit_test(test_a_diary_follows_a_name_or_an_address_but_not_an_index_alone),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
