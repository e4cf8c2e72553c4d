/* The day's temperatures, in simulated time. */
#include "agent/http/trend.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

#define HOUR (3600 * SICP_SECOND)
#define BOOT (7 * HOUR)

struct site {
    char host[16];
    struct sicp_endpoint link;
    struct config_display displays[2];
    struct config config;
    struct display_view display; /* the second */
    struct trend *trend;
    sicp_time now;
};

static void open_site(struct site *site)
{
    *site = (struct site){
        .host = "127.0.0.1",
        .link = {.host = site->host, .port = 5000},
        .displays = {{.index = 3, .id = 1}, {.index = 8, .id = 2}},
        .config = {.displays = site->displays, .display_count = 2, .links = &site->link},
        .display.index = 8,
        .trend = trend_new(BOOT),
        .now = BOOT};
    sicp_values_clear(&site->display.values);
    trend_follow(site->trend, &site->config);
}

static struct trend_series hold(struct site *site, int32_t degrees, sicp_time time)
{
    sicp_number_put(&site->display.values, SICP_TEMPERATURE, 1, degrees);
    for (sicp_time end = site->now + time; site->now < end; site->now += 3 * SICP_SECOND) {
        trend_advance(site->trend, site->now);
        trend_note(site->trend, &site->display);
    }
    return trend_series(site->trend, &site->display);
}

static size_t steps_at(struct trend_series series, int degrees)
{
    size_t count = 0;
    for (size_t i = 0; i < series.count; i++)
        count += series.highest[i] == degrees;
    return count;
}

static void test_a_short_peak_keeps_its_place_for_a_day(void **state)
{
    (void)state;
    struct site site;
    open_site(&site);
    assert_int_equal(hold(&site, 30, 60 * SICP_SECOND).count, 9);
    hold(&site, 30, HOUR);
    hold(&site, 80, 3 * SICP_SECOND);
    struct trend_series series = hold(&site, 30, 23 * HOUR + HOUR / 2);
    assert_int_equal(series.step, TREND_LONGEST_STEP);
    assert_int_equal(series.count, TREND_STEPS);
    assert_int_equal(steps_at(series, 30), TREND_STEPS - 1);
    assert_int_equal(series.highest[(BOOT + HOUR - series.start) / series.step], 80);
    assert_int_equal(steps_at(hold(&site, 30, HOUR / 2), 30), TREND_STEPS);
    trend_free(site.trend);
}

static void test_no_reading_is_a_gap_and_not_a_zero(void **state)
{
    (void)state;
    struct site site;
    open_site(&site);
    hold(&site, 0, 20 * HOUR);
    struct trend_series series = hold(&site, SICP_ABSENT, 2 * HOUR);
    assert_int_equal(steps_at(series, 0), 80);
    assert_int_equal(steps_at(series, TREND_NONE), 8);
    site.now += 48 * HOUR;
    assert_int_equal(steps_at(hold(&site, 30, 1), TREND_NONE), TREND_STEPS - 1);
    trend_free(site.trend);
}

static void test_a_reload_keeps_a_past_only_for_the_same_display(void **state)
{
    (void)state;
    struct site site;
    open_site(&site);
    size_t steps = hold(&site, 44, HOUR).count;
    site.config.displays++;
    site.config.display_count--;
    trend_follow(site.trend, &site.config);
    assert_int_equal(steps_at(trend_series(site.trend, &site.display), 44), steps);
    site.displays[1].id = 5;
    trend_follow(site.trend, &site.config);
    assert_int_equal(steps_at(trend_series(site.trend, &site.display), TREND_NONE), steps);
    site.display.index = 3;
    assert_int_equal(hold(&site, 44, HOUR).count, 0);
    trend_free(site.trend);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_a_short_peak_keeps_its_place_for_a_day),
        cmocka_unit_test(test_no_reading_is_a_gap_and_not_a_zero),
        cmocka_unit_test(test_a_reload_keeps_a_past_only_for_the_same_display),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
