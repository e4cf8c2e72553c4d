/* The parts of sicpctl that need no display: the dump file, carrying values over, and ranges. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "tools/ctl/dump/carry.h"
#include "tools/ctl/scan/range.h"

#include <stdlib.h>
#include <string.h>

static char *format_one(struct ctl_dump_entry entry)
{
    struct ctl_dump dump = {.dialect = "pm-43", .model = "a \"b\\", .entries = &entry, .count = 1};
    return ctl_dump_format(&dump);
}

static bool parses(const char *text, size_t length)
{
    struct ctl_dump dump;
    char *error = ctl_dump_parse(text, length, &dump);
    bool parsed = !error;
    assert_int_equal(dump.count, parsed);
    free(error);
    ctl_dump_clear(&dump);
    return parsed;
}

static void dump_round_trip(void **state)
{
    (void)state;
    char *text = format_one((struct ctl_dump_entry){"treble", "", -3, "-8..8"});
    struct ctl_dump dump;
    assert_null(ctl_dump_parse(text, strlen(text), &dump));
    assert_string_equal(dump.model, "a \"b\\");
    assert_int_equal(ctl_dump_find(&dump, "treble")->number, -3);
    assert_string_equal(ctl_dump_find(&dump, "treble")->scale, "-8..8");
    ctl_dump_clear(&dump);
    free(text);
}

static void every_cut_and_every_flipped_bit_is_refused(void **state)
{
    (void)state;
    char *text = format_one((struct ctl_dump_entry){"volume", "", 17, "0..60"});
    size_t length = strlen(text) - 1; /* the final newline is not needed */
    assert_true(parses(text, length));
    for (size_t at = 0; at < length; at++) {
        assert_false(parses(text, at));
        char was = text[at];
        for (int bit = 0; bit < 8; bit++) {
            text[at] = (char)(was ^ 1 << bit);
            assert_false(parses(text, length));
        }
        text[at] = was;
    }
    free(text);
}

static void control_characters_are_refused_despite_a_good_checksum(void **state)
{
    (void)state;
    char *text = format_one((struct ctl_dump_entry){"fan-speed", "\033[2J", 0, ""});
    assert_false(parses(text, strlen(text)));
    free(text);
}

static void values_carry_over_only_with_their_meaning(void **state)
{
    (void)state;
    static const struct {
        struct ctl_dump_entry entry;
        enum ctl_fit fit;
    } cases[] = {
        {{"volume", "", 30, "0..100"}, CTL_FITS},
        {{"volume", "", 30, "0..60"}, CTL_OTHER_SCALE},
        {{"volume", "30", 0, ""}, CTL_NO_VALUE},
        {{"volume", "", 101, "0..100"}, CTL_NO_VALUE},
        {{"tiling-columns", "", 5, "count"}, CTL_FITS},
        {{"tiling-columns", "", 6, "count"}, CTL_NO_VALUE},
        {{"input-source", "hdmi1", 0, ""}, CTL_FITS},
        {{"input-source", "", 13, "choice"}, CTL_NO_VALUE},
        {{"input-source", "other", 0, ""}, CTL_NO_VALUE},
        {{"operating-hours", "", 1, "hours"}, CTL_NO_SETTING},
        {{"schedule-enabled", "on", 0, ""}, CTL_NO_SETTING},
        {{"Volume", "", 30, "0..100"}, CTL_NO_SETTING},
        {{"wake-on-lan", "off", 0, ""}, CTL_PROTECTED},
        {{"screenshot", "execute", 0, ""}, CTL_PROTECTED},
        {{"clock-hour", "", 3, "0..23"}, CTL_PROTECTED},
    };
    struct sicp_model *models = NULL;
    const struct sicp_model *model =
        sicp_model_get(&models, &(struct sicp_profile){SICP_2_07, 207, SICP_GENERIC, 0});
    for (size_t i = 0; i < SICP_COUNT(cases); i++)
        assert_int_equal(ctl_carry_over(model, &cases[i].entry).fit, cases[i].fit);
    sicp_models_free(models);
}

static void ranges(void **state)
{
    (void)state;
    static const struct {
        const char *text, *first, *last;
    } good[] = {
        {"127.1.2.77/24", "127.1.2.1", "127.1.2.254"},
        {"127.1.2.3/31", "127.1.2.2", "127.1.2.3"},
        {"127.1.2.3", "127.1.2.3", "127.1.2.3"},
        {"127.1.2.3-9", "127.1.2.3", "127.1.2.9"},
        {"127.1.2.250-127.1.3.4", "127.1.2.250", "127.1.3.4"},
        {"127.1.0.0/16", "127.1.0.1", "127.1.255.254"},
        {"2001:db8::105/120", "2001:db8::100", "2001:db8::1ff"},
    };
    static const char *const bad[] = {"",
                                      "/24",
                                      "127.1.2.3/",
                                      "127.1.2.3/33",
                                      "127.1.2.3/15",
                                      "127.1.2.3-",
                                      "127.1.2.3-256",
                                      "127.1.2.3-2",
                                      "127.1.2.3-::9",
                                      "127.1.2",
                                      "::1-1::1",
                                      "0.0.0.0-255.255.255.255"};
    struct ctl_range range;
    char address[INET6_ADDRSTRLEN];
    for (size_t i = 0; i < SICP_COUNT(good); i++) {
        assert_null(ctl_range_parse(good[i].text, &range));
        ctl_range_address(&range, 0, address);
        assert_string_equal(address, good[i].first);
        ctl_range_address(&range, range.count - 1, address);
        assert_string_equal(address, good[i].last);
    }
    for (size_t i = 0; i < SICP_COUNT(bad); i++)
        assert_non_null(ctl_range_parse(bad[i], &range));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(dump_round_trip),
        cmocka_unit_test(every_cut_and_every_flipped_bit_is_refused),
        cmocka_unit_test(control_characters_are_refused_despite_a_good_checksum),
        cmocka_unit_test(values_carry_over_only_with_their_meaning),
        cmocka_unit_test(ranges),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
