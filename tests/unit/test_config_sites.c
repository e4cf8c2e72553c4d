/* Sites, time zones and special days, and what the engine expects by them. */
#include "tests/unit/config_checks.h"

#include "engine/display/expectation.h"

#include <time.h>

#define DISPLAY(n, keys)                                                                           \
    "{ index = " #n "; name = \"d" #n "\"; host = \"::1\"; id = " #n "; " keys " },"
#define ONE(keys) "displays = (" DISPLAY(1, keys) ");"
#define NYC(keys) "sites = ({ index = 101; name = \"nyc\"; " keys " });\n"
#define IN(zone, hours) "timezone = \"" zone "\"; expect_hours = [ " hours " ];"
#define SPECIAL(days) ONE(IN("UTC", "\"Mon-Sat 08:00-20:00\"") "special_days = [ " days " ];")

static struct config *load(const char *text)
{
    char *errors;
    struct config *config = load_memory(CONF(text), &errors);
    assert_string_equal(errors ? errors : "", "");
    return config;
}

static sicp_date utc(const char *text)
{
    struct tm parts = {0};
    assert_non_null(strptime(text, "%Y-%m-%d %H:%M", &parts));
    return timegm(&parts);
}

/* The edges of the first display in UTC, each after + if it opens, and - if it closes. */
static void assert_edges(const char *file, const char *from, int days, const char *expected)
{
    struct config *config = load(file);
    const struct calendar *hours = &config->displays[0].hours;
    char text[1024] = "", word[32];
    sicp_date date = utc(from), limit = date + (sicp_date)days * CALENDAR_DAY_SECONDS;
    while ((date = calendar_next_edge(hours, date, limit))) {
        struct tm parts;
        strftime(word, sizeof word, "%d.%H:%M", gmtime_r(&(time_t){date}, &parts));
        sicp_append(text, sizeof text, " %c%s", calendar_is_open(hours, date) ? '+' : '-', word);
    }
    assert_string_equal(text, expected);
    config_free(config);
}

static void hours_are_those_of_the_zone(void **state)
{
    (void)state;
    assert_edges(ONE(IN("America/New_York", "\"08:00-20:00\"")), "2027-03-13 06:00", 2,
                 " +13.13:00 -14.01:00 +14.12:00 -15.00:00");
    assert_edges(ONE(IN("Asia/Kathmandu", "\"Mon 00:00-24:00\"")), "2027-03-13 06:00", 7,
                 " +14.18:15 -15.18:15");
    assert_edges(ONE(IN("Australia/Lord_Howe", "\"08:00-20:00\"")), "2027-04-02 12:00", 2,
                 " +02.21:00 -03.09:00 +03.21:30 -04.09:30");
    assert_edges(ONE(IN("Europe/London", "\"00:00-24:00\"")), "2027-03-20 00:00", 300, "");
}

static void a_time_that_is_skipped_or_doubled_is_one_edge(void **state)
{
    (void)state;
    assert_edges(ONE(IN("America/New_York", "\"Sat 22:00-02:30\"")), "2027-03-13 06:00", 3,
                 " +14.03:00 -14.07:00");
    assert_edges(ONE(IN("America/New_York", "\"Sat 22:00-01:30\"")), "2027-11-06 06:00", 3,
                 " +07.02:00 -07.06:30");
    assert_edges(ONE(IN("America/New_York", "\"Sun 02:10-02:50\"")), "2027-03-13 06:00", 3, "");
}

/* glibc reads the same files by other code. */
static void zones_agree_with_the_c_library(void **state)
{
    (void)state;
    static const char *const names[] = {"Europe/London",    "America/Santiago", "Africa/Casablanca",
                                        "Pacific/Chatham",  "Asia/Tehran",      "America/Nuuk",
                                        "Australia/Sydney", "Etc/GMT+5"};
    for (size_t i = 0; i < SICP_COUNT(names); i++) {
        assert_int_equal(setenv("TZ", names[i], 1), 0);
        tzset();
        struct config *config = load(ONE("expect_hours = \"08:00-20:00\";"));
        for (time_t date = utc("2026-01-01 00:30"); date < utc("2037-01-01 00:00");
             date += 7 * (sicp_date)3600) {
            struct tm parts;
            assert_int_equal(calendar_local_time(config->displays[0].hours.zone, date) - date,
                             localtime_r(&date, &parts)->tm_gmtoff);
        }
        config_free(config);
    }
    unsetenv("TZ");
}

static void special_days_replace_the_week(void **state)
{
    (void)state;
    assert_edges(SPECIAL("\"12-25 closed\", \"2026-12-24 08:00-12:00, 13:00-14:00\""),
                 "2026-12-24 00:00", 3,
                 " +24.08:00 -24.12:00 +24.13:00 -24.14:00 +26.08:00 -26.20:00");
    assert_edges(SPECIAL("\"12-25 closed\", \"2026-12-24 08:00-14:00\""), "2027-12-24 00:00", 3,
                 " +24.08:00 -24.20:00");
    assert_edges(SPECIAL("\"2027-03-01..2027-03-14 CLOSED\""), "2027-02-28 00:00", 16,
                 " +15.08:00 -15.20:00");
    assert_edges(SPECIAL("\"12-31..01-01 closed\""), "2026-12-31 00:00", 3, " +02.08:00 -02.20:00");
    assert_edges(SPECIAL("\"02-29 closed\""), "2027-02-28 00:00", 2, " +01.08:00 -01.20:00");
    assert_edges(ONE("timezone = \"UTC\"; special_days = \"12-25 closed\";"), "2026-12-01 00:00",
                 60, " -25.00:00 +26.00:00");
}

static void the_shortest_range_counts(void **state)
{
    (void)state;
    assert_edges(SPECIAL("\"2026-12-01..2026-12-31 08:00-22:00\", \"12-25 closed\""),
                 "2026-12-24 00:00", 2, " +24.08:00 -24.22:00");
    assert_edges(
        SPECIAL("\"12-25 closed\", \"2026-12-25 10:00-11:00\", \"2026-12-25 15:00-16:00\""),
        "2026-12-25 00:00", 1, " +25.10:00 -25.11:00 +25.15:00 -25.16:00");
}

static void a_night_belongs_to_the_day_on_which_it_begins(void **state)
{
    (void)state;
    assert_edges(ONE(IN("UTC", "\"22:00-02:00\"") "special_days = \"12-25 closed\";"),
                 "2026-12-24 12:00", 3, " +24.22:00 -25.02:00 +26.22:00 -27.02:00");
}

/* The end of the week is no opening and no closing. */
static void margins_lie_at_the_edges_of_the_hours(void **state)
{
    (void)state;
    struct config *config = load("defaults = { " IN(
        "UTC", "\"Sun 22:00-02:00\"") " outside_hours = \"off\"; };"
                                      "displays = (" DISPLAY(1, "")
                                          DISPLAY(2, "outside_hours = \"unpowered\";")
                                              DISPLAY(3, "expect_hours = \"any\";") ");");
    static const struct {
        const char *date;
        enum fleet_period periods[3];
    } examples[] = {
        {"2027-01-03 21:54", {PERIOD_OFF, PERIOD_UNPOWERED, PERIOD_OPEN}},
        {"2027-01-03 21:55", {PERIOD_ANY, PERIOD_UNPOWERED, PERIOD_OPEN}},
        {"2027-01-03 22:00", {PERIOD_ANY, PERIOD_UNPOWERED, PERIOD_OPEN}},
        {"2027-01-03 22:04", {PERIOD_ANY, PERIOD_UNPOWERED, PERIOD_OPEN}},
        {"2027-01-03 22:05", {PERIOD_OPEN, PERIOD_OPEN, PERIOD_OPEN}},
        {"2027-01-04 00:00", {PERIOD_OPEN, PERIOD_OPEN, PERIOD_OPEN}},
        {"2027-01-04 01:54", {PERIOD_OPEN, PERIOD_OPEN, PERIOD_OPEN}},
        {"2027-01-04 01:55", {PERIOD_ANY, PERIOD_UNPOWERED, PERIOD_OPEN}},
        {"2027-01-04 02:04", {PERIOD_ANY, PERIOD_UNPOWERED, PERIOD_OPEN}},
        {"2027-01-04 02:05", {PERIOD_OFF, PERIOD_UNPOWERED, PERIOD_OPEN}},
        {"2027-01-04 01:00", {PERIOD_OPEN, PERIOD_OPEN, PERIOD_OPEN}},
    };
    for (size_t place = 0; place < config->display_count; place++) {
        struct expectation expectation = {0};
        for (size_t i = 0; i < SICP_COUNT(examples); i++) {
            expectation_follow(&expectation, &config->displays[place], utc(examples[i].date));
            assert_int_equal(expectation.period, examples[i].periods[place]);
        }
    }
    config_free(config);
}

static void a_site_gives_defaults_and_is_a_group(void **state)
{
    (void)state;
    struct config *config = load(
        "defaults = { gap_ms = 1; timeout_ms = 2; boot_wait = 3; };" NYC(
            "timeout_ms = 20; boot_wait = 30; stagger_ms = 700; switching = true; " IN(
                "America/New_York",
                "\"08:00-20:00\"")) "displays = (" DISPLAY(3, "site = \"nyc\"; boot_wait = 40;")
            DISPLAY(2, "") DISPLAY(
                1, "site = \"nyc\"; expect_hours = \"any\";") ");"
                                                              "groups = ({ index = 200; name = "
                                                              "\"all\"; members = [ \"d2\" ]; });");
    const struct config_display *displays = config->displays;
    const struct config_group *site = config_find_group(config, "nyc");
    assert_true(site == &config->groups[0] && site->is_site && !config->groups[1].is_site);
    assert_true(site->index == 101 && site->stagger_ms == 700 && site->member_count == 2);
    assert_true(site->members[0] == 0 && site->members[1] == 2);
    assert_true(displays[0].site == site && !displays[1].site && displays[2].site == site);
    assert_true(displays[2].gap_ms == 1 && displays[2].timeout_ms == 20 &&
                displays[2].boot_wait == 40);
    assert_true(displays[2].switching && !displays[0].switching && displays[1].timeout_ms == 2);
    assert_string_equal(displays[2].hours.zone->name, "America/New_York");
    config_free(config);
}

static void a_display_adds_its_own_settings_to_its_standard(void **state)
{
    (void)state;
    struct config *config = load(
        "standards = ({ name = \"wall\"; settings = { volume = 1; brightness = 70; }; });"
        "displays = (" DISPLAY(1, "settings = { brightness = 50; tiling-position = 3; };")
            DISPLAY(2, "") DISPLAY(
                3, "settings = { volume = 9; };") ");"
                                                  "groups = ({ index = 1; name = \"g\"; members = "
                                                  "[ \"d1\", \"d2\" ]; standard = \"wall\"; });");
    const struct config_standard *merged = config->displays[0].standard;
    assert_string_equal(merged->name, "wall");
    assert_int_equal(merged->count, 3);
    assert_true(merged->settings[0].value == 1 && merged->settings[1].value == 50 &&
                merged->settings[2].value == 3);
    assert_int_equal(config->displays[1].standard->settings[1].value, 70);
    assert_string_equal(config->displays[2].standard->name, "own");
    config_free(config);
}

static void a_retired_display_leaves_its_address_free(void **state)
{
    (void)state;
    struct config *config = load("displays = (" DISPLAY(
        1, "in_service = false; serial_code = \"A\";") "{ index = 2; name = \"new\"; host = "
                                                       "\"::1\"; serial_code = \"A\"; });");
    assert_true(config->displays[0].out_of_service && !config->displays[1].out_of_service);
    assert_string_equal(config->warnings, "");
    config_free(config);
}

static void bad_input_is_refused_with_its_line_and_a_cure(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {NYC("") ONE("site = \"ncy\";"),
         "conf:2: display \"d1\": site \"ncy\" is not in the list of sites"},
        {ONE("site = \"nyc\";"), "add it there"},
        {NYC("timezone = \"New York\";"),
         "conf:1: site \"nyc\": timezone \"New York\" is not a time zone"},
        {ONE("timezone = \"UTC+2\";"), "such as \"Europe/London\""},
        {ONE("timezone = \"Foo3\";"), "not a time zone"},
        {ONE("timezone = \"5\";"), "not a time zone"},
        {ONE("timezone = \"\";"), "not a time zone"},
        {ONE("timezone = \"Europe\";"), "not a time zone"},
        {ONE("timezone = \"zone.tab\";"), "not a time zone"},
        {ONE("timezone = \"/etc/localtime\";"), "not a time zone"},
        {SPECIAL("\"12-25 closed\",\n\"02-30 closed\""),
         "conf:2: display \"d1\": special_days \"02-30 closed\" has a date that does not exist"},
        {SPECIAL("\"2027-02-29 closed\""), "does not exist"},
        {SPECIAL("\"25-12 closed\""), "write the month before the day"},
        {SPECIAL("\"2027-03-14..2027-03-01 closed\""),
         "runs backwards; put the earlier date first"},
        {SPECIAL("\"03-14..03-01 closed\""), "runs backwards"},
        {SPECIAL("\"2027-03-01..03-14 closed\""), "a year at one end only"},
        {SPECIAL("\"12-25\""), "such as \"12-25 closed\""},
        {SPECIAL("\"12-25 closed all day\""), "such as \"12-25 closed\""},
        {ONE("switching = true;"), "switching needs expect_hours"},
        {ONE("switching = true; expect_power = \"off\"; expect_hours = \"8:00-9:00\";"),
         "set switching = false"},
        {NYC("host = \"::1\";"), "site \"nyc\": host cannot have a default"},
        {NYC("members = [];"), "unknown key \"members\""},
        {"sites = ({ name = \"nyc\"; });", "index is missing"},
        {NYC("") ONE("") "groups = ({ index = 101; name = \"g\"; members = [\"d1\"]; });",
         "duplicate index: group \"g\" has it too"},
        {NYC("") ONE("") "groups = ({ index = 1; name = \"nyc\"; members = [\"d1\"]; });",
         "duplicate name: group \"nyc\""},
    };
    for (size_t i = 0; i < SICP_COUNT(cases); i++)
        assert_refused(CONF(cases[i][0]), cases[i][1]);
}

static void idle_keys_of_a_site_are_warned_of(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {NYC("") ONE(""), "conf:1: warning: site \"nyc\": no display names this site"},
        {NYC("switching = true;") ONE("site = \"nyc\";"),
         "conf:1: warning: site \"nyc\": switching has no effect"},
        {NYC("special_days = \"12-25 closed\";") ONE("site = \"nyc\";"),
         "conf:1: warning: site \"nyc\": special_days has no effect on display \"d1\""},
    };
    for (size_t i = 0; i < SICP_COUNT(cases); i++) {
        struct config *config = load(cases[i][0]);
        assert_contains(config->warnings, cases[i][1]);
        config_free(config);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(hours_are_those_of_the_zone),
        cmocka_unit_test(a_time_that_is_skipped_or_doubled_is_one_edge),
        cmocka_unit_test(zones_agree_with_the_c_library),
        cmocka_unit_test(special_days_replace_the_week),
        cmocka_unit_test(the_shortest_range_counts),
        cmocka_unit_test(a_night_belongs_to_the_day_on_which_it_begins),
        cmocka_unit_test(margins_lie_at_the_edges_of_the_hours),
        cmocka_unit_test(a_site_gives_defaults_and_is_a_group),
        cmocka_unit_test(a_display_adds_its_own_settings_to_its_standard),
        cmocka_unit_test(a_retired_display_leaves_its_address_free),
        cmocka_unit_test(bad_input_is_refused_with_its_line_and_a_cure),
        cmocka_unit_test(idle_keys_of_a_site_are_warned_of),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
