#include "nagios/range.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>
#include <string.h>
#include <cmocka.h>

#define COUNT(array) (sizeof(array) / sizeof(array)[0])

static struct range parsed(const char *text)
{
    struct range range;
    assert_null(range_parse(text, strlen(text), &range));
    return range;
}

static void alerts_as_the_guidelines_say(void **state)
{
    (void)state;
    static const double values[] = {-1, 0, 9, 10, 11, 20, 21};
    static const char *const cases[][2] = {
        {"10", "!...!!!"},    {":10", "!...!!!"},    {"10:", "!!!...."},      {"~:10", "....!!!"},
        {"10:20", "!!!...!"}, {"@10:20", "...!!!."}, {"@10", ".!!!..."},      {"~:", "......."},
        {"0", "!.!!!!!"},     {"-1:9.5", "...!!!!"}, {"+9:10.99", "!!..!!!"},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        struct range range = parsed(cases[i][0]);
        char alerts[COUNT(values) + 1] = "";
        for (size_t j = 0; j < COUNT(values); j++)
            alerts[j] = range_alerts(&range, values[j]) ? '!' : '.';
        assert_string_equal(alerts, cases[i][1]);
    }
}

static void no_threshold_never_alerts(void **state)
{
    (void)state;
    struct range none = {0};
    char text[RANGE_TEXT_SIZE];
    assert_false(range_alerts(&none, 1));
    assert_string_equal(range_format(&none, text), "");
}

static void refuses_what_is_no_range(void **state)
{
    (void)state;
    static const char *const cases[] = {
        "",    "@",   "%",    ":",  "~",   "hot", "10x", "1:2:3", "20:10", "-5",
        "nan", "inf", "0x10", " 5", "1e3", "5:~", "@@5", "1.2.3", "-",     "9999999999999999",
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        struct range range = {0};
        assert_non_null(range_parse(cases[i], strlen(cases[i]), &range));
        assert_false(range.given);
    }
}

static void formats_as_it_was_written(void **state)
{
    (void)state;
    static const char *const cases[] = {"0",      "100",    "10:", "0:",         "~:10",
                                        "@10:20", "-8:2.5", "10%", "40000000000"};
    for (size_t i = 0; i < COUNT(cases); i++) {
        struct range range = parsed(cases[i]);
        char text[RANGE_TEXT_SIZE];
        assert_string_equal(range_format(&range, text), cases[i]);
    }
}

static void percent_is_of_the_total(void **state)
{
    (void)state;
    char text[RANGE_TEXT_SIZE];
    struct range range = range_of_total(parsed("10%"), 25);
    assert_string_equal(range_format(&range, text), "2.5");
    range = range_of_total(parsed("50:%"), 0);
    assert_string_equal(range_format(&range, text), "0:");
    range = range_of_total(parsed("10"), 25);
    assert_string_equal(range_format(&range, text), "10");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(alerts_as_the_guidelines_say), cmocka_unit_test(no_threshold_never_alerts),
        cmocka_unit_test(refuses_what_is_no_range),     cmocka_unit_test(formats_as_it_was_written),
        cmocka_unit_test(percent_is_of_the_total),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
