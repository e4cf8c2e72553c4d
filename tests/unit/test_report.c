#include "nagios/report.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <cmocka.h>

static void assert_prints(const struct report *report, const char *expected)
{
    char *text;
    size_t length;
    FILE *out = open_memstream(&text, &length);
    report_print(report, out);
    fclose(out);
    assert_string_equal(text, expected);
    free(text);
}

static void puts_problems_first_and_the_worst_state_on_top(void **state)
{
    (void)state;
    struct report report = {.title = "FAN"};
    report_subject(&report, "lobby");
    report_note(&report, STATE_OK, "a");
    report_note(&report, STATE_WARNING, "b");
    report_note(&report, STATE_UNKNOWN, "c");
    report_metric(&report, (struct metric){.label = "x", .value = -1});
    report_metric(
        &report,
        (struct metric){.label = "y", .thresholds.critical = range_up_to(70), .limits = "0;9"});
    report_detail(&report, "d");
    assert_prints(&report, "SICP FAN WARNING - lobby: b, c, a | x=-1 y=0;;70;0;9\nd\n");
}

static void keeps_text_from_becoming_syntax(void **state)
{
    (void)state;
    struct report report = {0};
    report_note(&report, STATE_OK, "%s", "a|b\n\x1B<i>\xC2\x85'\" é€ \xFF \xED\xA0\x80 \xE2\x82");
    assert_prints(&report, "SICP OK - a¦b  ‹i› '\" é€ ? ??? ??\n");
}

static void cuts_between_characters_and_keeps_room_for_a_last_line(void **state)
{
    (void)state;
    struct report report = {0};
    char bars[400] = "";
    memset(bars, '|', sizeof bars - 1);
    report_subject(&report, "%s", bars);
    assert_int_equal(strlen(report.subject), sizeof report.subject - 2);

    while (report_detail(&report, "a whole line"))
        ;
    report_last(&report, "the end");
    static const char end[] = "\na whole line\nthe end";
    assert_string_equal(report.details + strlen(report.details) - strlen(end), end);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(puts_problems_first_and_the_worst_state_on_top),
        cmocka_unit_test(keeps_text_from_becoming_syntax),
        cmocka_unit_test(cuts_between_characters_and_keeps_room_for_a_last_line),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
