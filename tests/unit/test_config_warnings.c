/* What loads, but with a warning; and its neighbours that load without. */
#include "tests/unit/config_checks.h"

#include "config/source.h"

/* Lines 1 to 4. */
#define SITE(defaults, a, b)                                                                       \
    CONF("defaults = { " defaults " };\n"                                                          \
         "displays = ( { index = 9; name = \"z\"; host = \"z\"; " a " },\n"                        \
         "{ index = 1; name = \"b\"; host = \"b\"; " b " }\n"                                      \
         ");")
#define HOURS "expect_hours = \"08:00-20:00\";"
#define ON "expect_power = \"on\";"
#define MAC "mac = \"00:00:5e:00:53:01\";"
#define WAKE "wake_address = \"192.0.2.255\";"

static char *warnings_of(const struct memory_file *files)
{
    char *errors;
    struct config *config = load_memory(files, &errors);
    assert_string_equal(errors ? errors : "", "");
    char *warnings = sicp_copy(config->warnings);
    config_free(config);
    return warnings;
}

static void assert_silent(const struct memory_file *files)
{
    char *warnings = warnings_of(files);
    assert_string_equal(warnings, "");
    free(warnings);
}

/* Exactly one warning, which has this in it. */
static void assert_warns(const struct memory_file *files, const char *part)
{
    char *warnings = warnings_of(files);
    assert_contains(warnings, part);
    assert_string_equal(strchr(warnings, '\n'), "\n");
    free(warnings);
}

static void hours_need_an_expectation(void **state)
{
    (void)state;
    assert_warns(SITE("", "", HOURS),
                 "sicpd.conf:3: warning: display \"b\": expect_hours has no effect, since nothing "
                 "is expected; add expect_power, expect_source or outside_hours\n");
    assert_warns(SITE(ON, HOURS "expect_power = \"any\";", ""), "sicpd.conf:2: warning: ");
    assert_silent(SITE(ON, HOURS, ""));
    assert_silent(SITE("", HOURS "expect_source = 13;", HOURS "outside_hours = \"off\";"));
    assert_silent(SITE("", "expect_hours = \"any\";", "expect_hours = [];"));
}

static void hours_from_defaults_are_named_once(void **state)
{
    (void)state;
    assert_warns(SITE(HOURS, "", ""), "sicpd.conf:1: warning: defaults: expect_hours has no effect "
                                      "on display \"z\" (sicpd.conf:2) and 1 more, since");
    assert_warns(SITE(HOURS, ON, ""), "on display \"b\" (sicpd.conf:3), since");
    assert_silent(SITE(HOURS, ON, "expect_hours = \"any\";"));
    assert_silent(SITE(HOURS ON, "", "expect_power = \"any\";"));
    assert_silent(CONF("defaults = { " HOURS WAKE " };"));
}

static void outside_hours_in_defaults_needs_some_hours(void **state)
{
    (void)state;
    assert_warns(SITE("outside_hours = \"off\";", "", ""),
                 "sicpd.conf:1: warning: defaults: outside_hours has no effect");
    assert_silent(SITE("outside_hours = \"off\";", "", HOURS));
    assert_silent(SITE("outside_hours = \"any\";", "", ""));
}

static void a_wake_address_needs_a_mac(void **state)
{
    (void)state;
    assert_warns(SITE("", MAC, WAKE), "sicpd.conf:3: warning: display \"b\": wake_address has no");
    assert_warns(SITE(WAKE, "", ""), "sicpd.conf:1: warning: defaults: wake_address has no");
    assert_silent(SITE(WAKE, "", MAC WAKE));
}

static void a_tile_needs_tiling_and_a_position(void **state)
{
    (void)state;
    assert_warns(SITE("", "", "settings = { tiling = \"on\"; };"), "any tile would match");
    assert_warns(SITE("", "", "settings = { tiling-position = 2; };"), "with tiling off");
    assert_silent(SITE("", "settings = { tiling = \"off\"; };",
                       "settings = { tiling = \"on\"; tiling-position = 2; };"));
}

static void hosts_need_listen(void **state)
{
    (void)state;
    assert_warns(CONF("http = {\nhosts = [\"a\"]; };"),
                 "sicpd.conf:2: warning: http: hosts has no");
    assert_silent(CONF("http = { hosts = [\"a\"]; listen = \"127.0.0.1\"; };"));
}

static void one_unit_is_not_two_displays(void **state)
{
    (void)state;
    assert_warns(SITE("", "serial_code = \"au1\";", "serial_code = \" AU1\";"),
                 "sicpd.conf:3: warning: display \"b\": duplicate serial_code: display \"z\" "
                 "(sicpd.conf:2) has it too");
    assert_warns(SITE("", MAC, "mac = \"00-00-5E-00-53-01\";"), "duplicate mac: display \"z\"");
    assert_silent(SITE("", "serial_code = \"any\";", "serial_code = \"any\";"));
    assert_silent(SITE("", "serial_code = \"AU1\";" MAC,
                       "serial_code = \"AU11\"; mac = \"00:00:5e:00:53:02\";"));
}

#define INCLUDING(text)                                                                            \
    FILES(TEXT("sicpd.conf", "displays = (\n@include \"shop\"\n);"), TEXT("shop", text))

static void an_included_file_is_not_empty(void **state)
{
    (void)state;
    const char *warning = "sicpd.conf:2: warning: the included file \"shop\" is empty; restore it";
    assert_warns(INCLUDING(""), warning);
    assert_warns(INCLUDING("\xEF\xBB\xBF \t\r\n"), warning);
    assert_silent(INCLUDING("# none yet\n"));
    assert_refused(FILES(TEXT("sicpd.conf", "@include \"shop\""), TEXT("shop", "")),
                   "sicpd.conf:1: the file is empty");
}

static void many_warnings_are_only_counted(void **state)
{
    (void)state;
    enum { DISPLAYS = 20000, ENTRY_MAX = 100 };
    char *text = sicp_alloc(DISPLAYS, ENTRY_MAX), *end = stpcpy(text, "displays = (");
    for (int i = 1; i <= DISPLAYS; i++)
        end += snprintf(end, ENTRY_MAX,
                        "{ index = %d; name = \"%d\"; host = \"h%d\"; serial_code = \"X\"; },\n", i,
                        i, i);
    stpcpy(end, ");");
    char *warnings = warnings_of(CONF(text));
    const char *rest = warnings;
    for (int i = 0; i < CONFIG_WARNINGS_MAX; i++)
        rest = strchr(rest, '\n') + 1;
    assert_contains(warnings, "display \"21\": duplicate serial_code: display \"1\" ");
    assert_string_equal(rest, "warning: and 19979 more\n");
    free(warnings);
    free(text);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(hours_need_an_expectation),
        cmocka_unit_test(hours_from_defaults_are_named_once),
        cmocka_unit_test(outside_hours_in_defaults_needs_some_hours),
        cmocka_unit_test(a_wake_address_needs_a_mac),
        cmocka_unit_test(a_tile_needs_tiling_and_a_position),
        cmocka_unit_test(hosts_need_listen),
        cmocka_unit_test(one_unit_is_not_two_displays),
        cmocka_unit_test(an_included_file_is_not_empty),
        cmocka_unit_test(many_warnings_are_only_counted),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
