/* Versions and platforms, from the labels that displays give. */
#include "protocol/profile.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

static void test_versions(void **state)
{
    (void)state;
    static const struct {
        const char *text;
        unsigned version;
    } cases[] = {{"v2.07", 207},  {"2.10", 210}, {"V1.6", 160}, {"SICP 1.86", 186},
                 {"01.88", 188},  {"1.8", 180},  {"", 0},       {"V2", 0},
                 {"BDL4771V", 0}, {"1.234", 0},  {"V0.9", 0}};
    for (size_t i = 0; i < SICP_COUNT(cases); i++)
        assert_int_equal(sicp_version_parse(cases[i].text), cases[i].version);
    assert_int_equal(sicp_dialect_of_version(185), SICP_1_6);
    assert_int_equal(sicp_dialect_of_version(187), SICP_1_86);
    assert_int_equal(sicp_dialect_of_version(188), SICP_2_07);
}

static const struct {
    struct sicp_labels labels;
    unsigned traits;
} platforms[] = {
    {{"", "", "Phoenix", "Phoenix 2.0"}, SICP_PHOENIX_2},
    {{"", "", "Phoenix", "2.0"}, SICP_PHOENIX_2},
    {{"", "BDL5570EL", "Phoenix", ""}, SICP_PHOENIX_2},
    {{"", "BDL5560EL", "Phoenix", ""}, SICP_PHOENIX_1},
    {{"", "BDL5588XH", "Phoenix", "Phoenix 1.0"}, SICP_PHOENIX_1 | SICP_ZERO_BEZEL},
    {{"", "55BDL1005X", "", ""}, SICP_PHOENIX_1 | SICP_ZERO_BEZEL},
    {{"", "BDL4330QL", "MTK5580P2", ""}, SICP_PHOENIX_2},
    {{"", "", "Himalaya", "Himalaya 1.2"}, SICP_HIMALAYA_1_2},
    {{"", "", "Himalaya", "Himalaya 2.0"}, SICP_HIMALAYA_2},
    {{"", "BDL8470EU", "", ""}, SICP_HIMALAYA_1},
    {{"", "", "Dragon", "Dragon 1.5"}, SICP_DRAGON_1_5},
    {{"", "43BDL4051T", "", ""}, SICP_DRAGON_1_0},
    {{"", "", "Eagle", "Eagle 1.3"}, SICP_EAGLE_1_3},
    {{"", "BDL4250EL", "", ""}, SICP_EAGLE_1_3},
    {{"", "10BDL3051T", "", ""}, SICP_10BDL3051T},
    {{"", "32BDL3550Q", "BDL3550Q", ""}, SICP_BDL3550Q},
    {{"", "43BDL4550D/00", "RK3399_NT68402_D", ""}, SICP_BDL3550Q},
    {{"", "55BDL4511D", "", ""}, SICP_GENERIC},
    {{"", "55BDL3105X", "", ""}, SICP_PHOENIX_1 | SICP_ZERO_BEZEL},
    {{"", "10BDL4551T/00", "RK3399_NT68402_D", ""}, SICP_10BDL4551T},
    {{"", "10BDL3151T", "Dragon", "1.0"}, SICP_10BDL4551T | SICP_WHOLE_KEYPAD},
    /* Names of older documents. */
    {{"", "", "QL2K17", ""}, SICP_QL3},
    {{"", "", "MTK5580P2", ""}, SICP_PHOENIX_2},
    {{"", "BDL4220QL", "MTK5580", ""}, SICP_GENERIC},
    {{"", "", "Dragon", "Dragon 1a"}, SICP_DRAGON_1_0},
    {{"", "55BDL4051D", "Dragon", "Dragon 2.0"}, SICP_DRAGON_1_6},
    {{"", "86BDL4150D", "dragon2", ""}, SICP_HIMALAYA_2},
    {{"", "24BDL4151T", "Dragon", "2"}, SICP_DRAGON_2},
};

#define OPEN (SICP_BASE_UNKNOWN | SICP_VERSION_UNREAD)

static void test_platforms(void **state)
{
    (void)state;
    for (size_t i = 0; i < SICP_COUNT(platforms); i++)
        assert_int_equal(
            sicp_profile_of(SICP_2_07, &(struct sicp_hints){0}, &platforms[i].labels).traits &
                ~(unsigned)OPEN,
            platforms[i].traits);
}

static void test_the_base_of_a_wall_is_not_guessed(void **state)
{
    (void)state;
    static const struct {
        enum sicp_dialect dialect;
        struct sicp_labels labels;
        unsigned traits;
    } cases[] = {
        {SICP_1_6, {"1.6", "", "BDL4230E", ""}, 0},
        {SICP_1_6, {"", "", "BDL4675XU", ""}, SICP_ZERO_BEZEL | SICP_VERSION_UNREAD},
        {SICP_1_86, {"1.86", "", "V1.203", ""}, SICP_BASE_UNKNOWN},
        {SICP_2_07, {"v2.07", "55BDL4511D", "", ""}, 0},
        {SICP_2_07, {"v2.07", "", "Phoenix", "1.0"}, SICP_BASE_UNKNOWN},
        {SICP_2_07, {"2.09", "55BDL4511D", "", ""}, SICP_BASE_UNKNOWN},
        {SICP_2_07, {"2.09", "55BDL2105X", "", ""}, SICP_ZERO_BEZEL},
        {SICP_2_07, {"2.10", "55BDL4511D", "", ""}, SICP_ZERO_BEZEL},
        {SICP_2_07, {"", "55BDL4511D", "", ""}, OPEN},
    };
    for (size_t i = 0; i < SICP_COUNT(cases); i++)
        assert_int_equal(
            sicp_profile_of(cases[i].dialect, &(struct sicp_hints){0}, &cases[i].labels).traits &
                (OPEN | SICP_ZERO_BEZEL),
            cases[i].traits);
}

static void test_hints_win(void **state)
{
    (void)state;
    struct sicp_hints hints = {.platform = SICP_DRAGON_2, .zero_bezel = SICP_NO};
    struct sicp_profile profile =
        sicp_profile_of(SICP_2_07, &hints, &(struct sicp_labels){"1.6", "BDL5588XH", "", ""});
    assert_int_equal(profile.traits, SICP_DRAGON_2 | SICP_VERSION_UNREAD);
    assert_int_equal(profile.version, 207);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_versions), cmocka_unit_test(test_platforms),
        cmocka_unit_test(test_the_base_of_a_wall_is_not_guessed), cmocka_unit_test(test_hints_win)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
