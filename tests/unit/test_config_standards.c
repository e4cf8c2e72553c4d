/* The standards list, who gets which, and outside_hours. */
#include "tests/unit/config_checks.h"

#include "protocol/item.h"
#include "protocol/value.h"

#define SHOP(settings) "standards = ({ name = \"shop\"; settings = { " settings " }; });\n"
#define THREE                                                                                      \
    "standards = ({ name = \"z\"; settings = { volume = 1; }; },\n"                                \
    "  { name = \"y\"; settings = { volume = 2; }; }, { name = \"x\"; settings = { volume = 3; "   \
    "}; });\n"
#define DISPLAY(n, keys)                                                                           \
    "{ index = " #n "; name = \"d" #n "\"; host = \"::1\"; id = " #n "; " keys " },"
#define GROUP(n, members, keys)                                                                    \
    "{ index = " #n "; name = \"g" #n "\"; members = [" members "]; " keys " },"

static struct config *load(const char *text)
{
    char *errors;
    struct config *config = load_memory(CONF(text), &errors);
    assert_string_equal(errors ? errors : "", "");
    return config;
}

static void settings_are_named_as_for_sicpctl(void **state)
{
    (void)state;
    struct config *config = load(SHOP("Black_Level = 70; source = \"HDMI 1\"; keypad-lock = 2; "
                                      "failover-source = [ \"vga\", \"any\", 13 ];"));
    char text[256] = "";
    for (size_t i = 0; i < config->standards->count; i++) {
        struct sicp_change change = config->standards->settings[i];
        sicp_append(text, sizeof text, " %s=", sicp_item_name(change.id, change.instance).text);
        sicp_value_append(text, sizeof text, change.id, change.value);
    }
    assert_string_equal(text, " black-level=70 input-source=hdmi1 keypad-lock=locked "
                              "failover-source.1=vga failover-source.3=hdmi1");
    config_free(config);
}

static void a_display_goes_before_its_group_and_that_before_defaults(void **state)
{
    (void)state;
    struct config *config = load("defaults = { standard = \"x\"; }; displays = (" DISPLAY(1, "")
                                     DISPLAY(2, "") DISPLAY(3, "standard = \"z\";")
                                         DISPLAY(4, "standard = \"none\";") "); groups = (" GROUP(
                                             1, "\"d2\", \"d3\", \"d4\"", "standard = \"y\";")
                                             GROUP(2, "\"d3\"", "standard = \"x\";")
                                                 GROUP(3, "\"d1\", \"d2\"", "") ");" THREE);
    assert_string_equal(config->displays[0].standard->name, "x");
    assert_string_equal(config->displays[1].standard->name, "y");
    assert_string_equal(config->displays[2].standard->name, "z");
    assert_null(config->displays[3].standard);
    config_free(config);
}

static void faults_name_place_and_cause(void **state)
{
    (void)state;
    static const char *const examples[][2] = {
        {SHOP("brightnes = 1;"),
         ":1: standard \"shop\": unknown setting \"brightnes\" (did you mean brightness"},
        {SHOP("brightness = 101;"), "no display takes brightness 101; use one of: 0 to 100"},
        {SHOP("brightness = 4294967297;"), "no display takes brightness 4294967297"},
        {SHOP("keypad-lock = \"shut\";"), "\"shut\"; use one of: unlocked, locked,"},
        {SHOP("source = \"other\";"), "no display takes input-source \"other\""},
        {SHOP("mute = true;"), "mute must be a whole number, or a label in quotes"},
        {SHOP("volume = [ 1 ];"), "volume must be a whole number"},
        {SHOP("failover-source = \"vga\";"), "failover-source is numbered: give a list"},
        {SHOP("schedule-start-hour = [1, 1, 1, 1, 1, 1, 1, 1];"), "of 1 to 7 values"},
        {SHOP("schedule-start-hour = [1, 99];"), "no display takes schedule-start-hour.2 99"},
        {SHOP("volume = 1; volume = 2;"), "volume is given twice"},
        {SHOP("source = 5; input-source = 5;"), "input-source is given twice"},
        {SHOP("power = \"on\";"), "cannot be part of a standard: use expect_power"},
        {SHOP("temperature = 20;"), "it cannot be written"},
        {SHOP("monitor-id = 2;"), "it cannot be read"},
        {SHOP("admin-pin = 123456;"), "admin-pin cannot be part of a standard"},
        {SHOP("factory-reset = 2;"), "it is an action"},
        {SHOP("clock-hour = 2;"), "it changes by itself"},
        {SHOP("ip-mode = \"dhcp\";"), "one display at a time"},
        {SHOP(""), "settings is empty"},
        {"standards = ({ name = \"shop\"; });", "settings is missing"},
        {"standards = ({ settings = { volume = 1; }; });", "name is missing"},
        {"standards = { };", "standards must be a list"},
        {"standards = ({ name = \"none\"; settings = { volume = 1; }; });", "choose another"},
        {"standards = ({ name = \"a\"; settings = { volume = 1; }; },\n"
         "{ name = \"a\"; settings = { volume = 1; }; });",
         ":2: standard \"a\": duplicate name"},
        {SHOP("volume = 1;") "displays = (" DISPLAY(1, "standard = \"shp\";") ");",
         "standard \"shp\" is not in the list of standards (did you mean \"shop\"?)"},
        {"defaults = { standard = \"shop\"; };", "is not in the list of standards"},
        {THREE "displays = (" DISPLAY(1, "") "); groups = (" GROUP(1, "\"d1\"", "standard = \"x\";")
             GROUP(2, "\"d1\"", "standard = \"y\";") ");",
         "group \"g2\": member \"d1\" has another standard from group \"g1\""},
        {"displays = (" DISPLAY(1, "outside_hours = \"off\";") ");", "needs expect_hours"},
        {"defaults = { outside_hours = \"on\"; };", "use one of: any, off, unpowered"},
    };
    for (size_t i = 0; i < SICP_COUNT(examples); i++)
        assert_refused(CONF(examples[i][0]), examples[i][1]);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(settings_are_named_as_for_sicpctl),
        cmocka_unit_test(a_display_goes_before_its_group_and_that_before_defaults),
        cmocka_unit_test(faults_name_place_and_cause),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
