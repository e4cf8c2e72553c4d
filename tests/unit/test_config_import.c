/* sicpctl import. */
#include "tests/unit/config_checks.h"

#include "config/source.h"
#include "tools/ctl/import/hours.h"
#include "tools/ctl/import/import.h"

#define SHEET(text) FILES(TEXT("s.csv", text))
#define ONTO(text, existing) FILES(TEXT("s.csv", text), TEXT("old.conf", existing))

#define PLAIN (&(struct import_options){0})
#define SITES (&(struct import_options){.sites = true})
#define COLUMNS(...)                                                                               \
    (&(struct import_options){false, (const char *[]){__VA_ARGS__},                                \
                              sizeof(const char *[]){__VA_ARGS__} / sizeof(char *)})

/* Also asserts that the sheet changes nothing when it is imported again into the result. */
static void assert_imports_with(const struct import_options *options,
                                const struct memory_file *files, const char *output,
                                const char *note)
{
    char *out, *messages;
    if (!import_memory(files, options, &out, &messages))
        fail_msg("%s", messages);
    assert_contains(out, output);
    assert_contains(messages, note);
    free(described(CONF(out)));
    free(messages);

    char *again;
    assert_true(import_memory(FILES(files[0], TEXT("new.conf", out)), options, &again, &messages));
    assert_string_equal(again, out);
    free(again);
    free(out);
    free(messages);
}

static void assert_imports(const struct memory_file *files, const char *output, const char *note)
{
    assert_imports_with(PLAIN, files, output, note);
}

static void assert_not_imported_with(const struct import_options *options,
                                     const struct memory_file *files, const char *fault)
{
    char *out, *messages;
    assert_false(import_memory(files, options, &out, &messages));
    assert_string_equal(out, "");
    assert_contains(messages, fault);
    free(out);
    free(messages);
}

static void assert_not_imported(const struct memory_file *files, const char *fault)
{
    assert_not_imported_with(PLAIN, files, fault);
}

static void sheets_as_saved_give_one_result(void **state)
{
    (void)state;
    static const char *const sheets[] = {
        "name,location,host,device,id\ncafé,\"A, 1\",127.0.0.10,,\nwall,55\" left,,/x/tty,2\n",
        "\uFEFFScreens, all\r\n\r\n;;;;\r\nNAME;Room;IP Address;Serial Port;Monitor-ID\r\n"
        "café;A, 1;127.000.000.010;;\r\n;;;;\r\nwall;\"55\"\" left\";-;/x/tty;02\r\n",
        "sep=;\nDisplay name;Location;IP;COM port;Set ID\n"
        "caf\xE9;\"A,\n1\";127.0.0.10;n/a\nwall;\"55\"\" left\";;/x/tty;2,0",
        "Name\tLocation\tAddress\tMonitor ID (1-255)\n café\u00A0\tA, 1\t127.0.0.10\t\n"
        "Name\tLocation\tAddress\tMonitor ID (1-255)\nwall\t55\" left\t/x/tty\t=\"002\"\n",
    };
    for (size_t i = 0; i < SICP_COUNT(sheets); i++)
        assert_imports(
            SHEET(sheets[i]),
            "displays = (\n"
            "  { index = 1; name = \"café\"; location = \"A, 1\"; host = \"127.0.0.10\"; },\n"
            "  { index = 2; name = \"wall\"; location = \"55\\\" left\"; device = \"/x/tty\"; "
            "id = 2; }\n);\n",
            "displays: 2 new\n");
    assert_imports(FILES(BYTES("s.csv", "\xFF\xFEn\0a\0m\0e\0,\0i\0p\0\n\0\xE9\0,\0:\0:\0"
                                        "1\0")),
                   "name = \"é\"; host = \"::1\";", "1 new");
}

static void columns_are_read_or_reported(void **state)
{
    (void)state;
    assert_imports(SHEET("Name,IP,MAC,S/N,Timeout (ms),Read only,Expected hours\n"
                         "a,[::1]:5001,00005e005301,0123,900,Yes,Mon 8:00-9:00; Tue 9:00-10:00"),
                   "host = \"::1\"; port = 5001; timeout_ms = 900; read_only = true; "
                   "mac = \"00005e005301\"; serial_code = \"0123\"; "
                   "expect_hours = [ \"Mon 8:00-9:00\", \"Tue 9:00-10:00\" ]; }",
                   "s.csv: row 1: column \"S/N\" is read as serial_code");
    assert_imports(SHEET("Name,Hostname,IP address\na,localhost,::1"), "host = \"::1\"; }",
                   "column \"Hostname\" is read as host where a display has no other");
    assert_imports(SHEET("IP,Name\n::1,\xE4\xE4"), "\"ää\"", "is read as Windows-1252");
    assert_imports(SHEET("Name,,IP\na,x,::1"), "host = \"::1\"; }", "column 2 has no heading");
    assert_imports(SHEET("#,Name,IP\n1,a,::1\n2,,"), "host = \"::1\"; }\n", "row 3: skipped");
    assert_imports(SHEET("Name,IP,Baud\na,::1,9600"), "host = \"::1\"; }", "baud 9600 is dropped");
    assert_imports(SHEET("Name,IP,Index\na,::1,\nb,localhost,7"), "{ index = 8; name = \"a\";",
                   "2 new");
}

#define OLD                                                                                        \
    "poll = { health = 5; };\ndefaults = { read_only = true; };\n"                                 \
    "displays = ({ index = 7; name = \"a\"; host = \"::1\"; port = 1; gap_ms = 9; },\n"            \
    "{ index = 20; name = \"b\"; host = \"localhost\"; });\n"                                      \
    "groups = ({ index = 1; name = \"g\"; members = [\"b\"]; });"

static void existing_configuration_is_kept(void **state)
{
    (void)state;
    assert_imports(ONTO("Name,IP,Port\nc,127.0.0.3,\na,127.0.0.2,\n", OLD),
                   "poll = { health = 5; };\ndefaults = { read_only = true; };\ndisplays = (\n"
                   "  { index = 7; name = \"a\"; host = \"127.0.0.2\"; port = 1; gap_ms = 9; },\n"
                   "  { index = 20; name = \"b\"; host = \"localhost\"; },\n"
                   "  { index = 21; name = \"c\"; host = \"127.0.0.3\"; }\n);\n"
                   "groups = (\n  { index = 1; name = \"g\"; members = [ \"b\" ]; }\n);\n",
                   "s.csv: row 3: host changes from \"::1\" to \"127.0.0.2\"\n"
                   "display \"b\" (old.conf:4) is not in the sheet, and is kept\n");
    assert_imports(ONTO("Name,Serial port\na,/x/tty", OLD),
                   "name = \"a\"; gap_ms = 9; device = \"/x/tty\"; }", "host \"::1\" is dropped");
    assert_imports(ONTO("Name,Location\nb,Hall", OLD), "\"localhost\"; location = \"Hall\"; }",
                   "0 new, 1 already configured, 1 not in the sheet");
    assert_imports(ONTO("Name,IP\na,::1", "poll = { health = 5; };"), "};\ndisplays = (", "1 new");

    assert_not_imported(ONTO("Name,IP,Index\nc,::1,20", OLD),
                        "row 2: display \"c\": duplicate index");
    assert_not_imported(ONTO("Name,IP,Index\na,::1,8", OLD), "index 8 is not the 7");
    assert_not_imported(ONTO("Name,IP\nrenamed,localhost", OLD),
                        "display \"b\" (old.conf:4) has it");
    assert_not_imported(ONTO("Name,IP\na,::1\na,127.0.0.1", OLD),
                        "row 3: display \"a\": duplicate");
    assert_not_imported(ONTO("Name,IP\na,::1", "poll = 1;"), "old.conf:1: poll must be");
}

#define ONE(keys) "displays = ({ index = 1; name = \"a\"; host = \"::1\"; " keys " });"

static void gateways_are_read_and_kept(void **state)
{
    (void)state;
    assert_imports(SHEET("Name,IP,Baud,Gateway\na,::1,1200,telnet"),
                   "gateway = \"telnet\"; baud = 1200; }", "1 new");
    assert_imports(SHEET("Name,IP,Baud,Gateway\na,::1,1200,raw"), "gateway = \"raw\"; }",
                   "baud 1200 is dropped");
    assert_imports(SHEET("Name,IP,Gateway\na,::1,127.0.0.254"), "host = \"::1\"; }",
                   "column \"Gateway\" is ignored");
    assert_not_imported(SHEET("Name,IP,Gateway\na,::1,raw\nb,localhost,telent"),
                        "row 3: display \"b\": unknown gateway");
    assert_imports(ONTO("Name,IP\na,localhost", ONE("gateway = \"telnet\"; baud = 1200;")),
                   "gateway = \"telnet\"; baud = 1200; }", "0 new");
    assert_imports(ONTO("Name,IP\na,localhost", ONE("baud = 1200;")), "baud = 1200; }", "0 new");
    assert_imports(ONTO("Name,IP,Baud\na,::1,1200", "defaults = { gateway = \"telnet\"; };"),
                   "baud = 1200; }", "1 new");
    assert_imports(ONTO("Name,Serial port\na,/x/tty", ONE("gateway = \"telnet\";")),
                   "name = \"a\"; device = \"/x/tty\"; }", "gateway \"telnet\" is dropped");
}

static void bad_rows_are_refused_with_row_and_cause(void **state)
{
    (void)state;
    static const char *const examples[][2] = {
        {"Title\n\nName,IP\n\"x\",127.0.0.300",
         "s.csv: row 4: display \"x\": host \"127.0.0.300\""},
        {"Name,IP,Notes\na,::1,\"1\n2\"\nb,DHCP,", "row 3: display \"b\": host (TCP) or device"},
        {"Name,IP\n,::1", "row 2: display: name is missing"},
        {"Name,IP\na,::1\nb,::1", "row 3: display \"b\": duplicate id 1 on ::1 port 5000"},
        {"Name,IP,ID\na,::1,256", "row 2: display \"a\": id 256 is out of range"},
        {"Name,IP,Port\na,::1,5.000", "port \"5.000\" is not a whole number"},
        {"Name,IP,Port\na,localhost:1,2", "two ports, 1 and 2"},
        {"Name,IP,Serial number\na,::1,1.23457E+11", "was rounded by the spreadsheet"},
        {"Name,IP,Read only\na,::1,maybe", "is not yes or no"},
        {"Name,IP,Serial port\na,::1,/x/tty", "not both"},
        {"Name,Address,Device\na,/x/1,/x/2", "gives the device twice"},
        {"Name,IP\n\xD5\xEE\xEB\xEB,::1", "row 2: this line is in a code page other than"},
        {"Name,Location,IP\na,Hall,A,::1", "row 2: the row has 4 cells and the header 3"},
        {"Name,IP,Notes\na,::1,\"x\nb,localhost,y\n", "row 2: a quote is not closed"},
        {"Name,IP,Notes\na,::1,\"x\nb,localhost,\"y\"\n", "row 2: a quote is not closed"},
        {"Name,IP,ip\na,::1,::2", "columns \"IP\" and \"ip\" both give the host"},
        {"a,::1\n", "s.csv: found no header row"},
        {"", "s.csv: found no header row"},
        {"Name,IP\n", "no displays below"},
        {"Name,IP\n-,\n", "row 2: display \"-\": host"},
        {"PK\3\4", "save the sheet as CSV"},
    };
    for (size_t i = 0; i < SICP_COUNT(examples); i++)
        assert_not_imported(SHEET(examples[i][0]), examples[i][1]);
}

static void hours_are_read_as_typed(void **state)
{
    (void)state;
    static const char *const examples[][2] = {
        {"24/7", "Mon-Sun 00:00-24:00"},
        {"Open 24 hours", "Mon-Sun 00:00-24:00"},
        {"00:00-23:59", "Mon-Sun 00:00-24:00"},
        {"daily 10:00-22:00", "Mon-Sun 10:00-22:00"},
        {"10-22", "Mon-Sun 10:00-22:00"},
        {"10.00 \u2013 22.00 every day", "Mon-Sun 10:00-22:00"},
        {"1000-2200", "Mon-Sun 10:00-22:00"},
        {"10h-24h", "Mon-Sun 10:00-24:00"},
        {"Mon-Sat 10:00-21:00, Sun 12:00-18:00", "Mon-Sat 10:00-21:00|Sun 12:00-18:00"},
        {"Sunday: 12-18\r\nMonday to Saturday: 10-21", "Mon-Sat 10:00-21:00|Sun 12:00-18:00"},
        {"Mo\u2014Sa\u00A010h00-21h00 Su noon-6pm", "Mon-Sat 10:00-21:00|Sun 12:00-18:00"},
        {"daily 10-21; Sun 12-18", "Mon-Sat 10:00-21:00|Sun 12:00-18:00"},
        {"10-21 Mon-Sat; 12-18 Sun", "Mon-Sat 10:00-21:00|Sun 12:00-18:00"},
        {"Mo-Fr 9am-5pm; Sat, Sun closed", "Mon-Fri 09:00-17:00"},
        {"Weekdays 9-5pm", "Mon-Fri 09:00-17:00"},
        {"Mon.-Fri. from 9:00 A.M. to 5:00 P.M.", "Mon-Fri 09:00-17:00"},
        {"9-17, closed on weekends", "Mon-Fri 09:00-17:00"},
        {"Mon-Sat 9-18; Wed off", "Mon-Tue,Thu-Sat 09:00-18:00"},
        {"Mon-Fri 14-18, 9-12", "Mon-Fri 09:00-12:00|Mon-Fri 14:00-18:00"},
        {"Mon-Fri 9-12; Mon-Fri 14-18", "Mon-Fri 09:00-12:00|Mon-Fri 14:00-18:00"},
        {"Fri & Sat 6pm-2am", "Fri-Sat 18:00-02:00"},
        {"Sat-Mon 10:00-02:00", "Mon,Sat-Sun 10:00-02:00"},
        {"Tues/Thurs 12am-12pm", "Tue,Thu 00:00-12:00"},
        {"Mon 10am-midnight, Tue 24h", "Mon 10:00-24:00|Tue 00:00-24:00"},
    };
    for (size_t i = 0; i < SICP_COUNT(examples); i++) {
        struct import_hours hours;
        const char *problem = import_hours_parse(examples[i][0], &hours);
        if (problem)
            fail_msg("%s %s", examples[i][0], problem);
        char joined[200] = "";
        for (size_t j = 0; j < hours.count; j++)
            sicp_append(joined, sizeof joined, "%s%s", j ? "|" : "", hours.entries[j]);
        assert_string_equal(joined, examples[i][1]);
    }
}

static void doubtful_hours_are_refused(void **state)
{
    (void)state;
    static const char *const examples[][2] = {
        {"9-5", "morning or evening"},
        {"Mon-Fri 9:00-5:30", "morning or evening"},
        {"09:00-05:00", "morning or evening"},
        {"7-11", "morning or evening"},
        {"9-10pm", "morning or evening"},
        {"9am-5", "morning or evening"},
        {"Mon-Fri 9-12, 2-6", "morning or evening"},
        {"Mon-Fri 09:00-12:00, 2-6", "morning or evening"},
        {"Mon-Fri 9-18, Sat 9-1", "morning or evening"},
        {"00:00-00:00", "ends when it begins"},
        {"daily 18-23, Sun 10-14", "twice"},
        {"Sun closed, daily 10-22", "twice"},
        {"Mon-Sat 9-18, Sat-Sun 10-14", "twice"},
        {"Mon-Fri 9-17, 10-14 Sat, Sun closed", "twice"},
        {"closed", "has no hour"},
        {"Mon-Fri 9-12; 14-18", "is not days"},
        {"10-22 Sun 12-18", "is not days"},
        {"daily except Sun 10-22", "is not days"},
        {"Mon-Fri", "is not days"},
        {"10-25", "is not days"},
        {"9:60-17", "is not days"},
        {"13pm-14pm", "is not days"},
        {"22-Oct", "is not days"},
        {"9-17 EST", "is not days"},
        {"", "is not days"},
    };
    for (size_t i = 0; i < SICP_COUNT(examples); i++) {
        struct import_hours hours;
        const char *problem = import_hours_parse(examples[i][0], &hours);
        if (!problem)
            fail_msg("%s is read as %s", examples[i][0], hours.entries[0]);
        assert_contains(problem, examples[i][1]);
    }
}

#define ALL_DAY "expect_hours = [ \"Mon-Sun 00:00-24:00\" ];"

static void opening_hours_expect_power(void **state)
{
    (void)state;
    assert_imports(SHEET("Name,IP,Opening hours\na,::1,24/7"), ALL_DAY " expect_power = \"on\"; }",
                   "is read as opening_hours");
    assert_imports(SHEET("Name,IP,Opening hours,Expected power\na,::1,24/7,off"),
                   "expect_power = \"off\"; " ALL_DAY " }", "1 new");
    assert_imports(ONTO("Name,Opening hours\na,24/7", ONE("expect_power = \"off\";")),
                   "expect_power = \"off\"; " ALL_DAY " }", "0 new");
    assert_imports(SHEET("Name,IP,Expected hours\na,::1,24/7"), "\"::1\"; " ALL_DAY " }",
                   "row 2: warning: display \"a\": expect_hours has no effect");
    assert_imports(SHEET("Name,IP,Opening hours,Expected hours\na,::1,24/7,Mon 9:00-5:00"),
                   "\"::1\"; expect_hours = [ \"Mon 9:00-5:00\" ]; }", "1 new");
    assert_imports(SHEET("Name,IP,Hours\na,::1,12034"), "\"::1\"; }",
                   "column \"Hours\" is ignored");
    assert_imports(ONTO("Name,Opening hours\na,", ONE("expect_power = \"on\";")), "\"on\"; }",
                   "row 2: warning: the row has no opening hours");
    assert_not_imported(SHEET("Name,IP,Expected hours\na,::1,9-5"),
                        "row 2: display \"a\": expect_hours \"9-5\" could be morning or evening");
}

static void zones_are_places(void **state)
{
    (void)state;
    static const char *const taken[][2] = {
        {"America/New_York", "timezone = \"America/New_York\""},
        {"america/new york", "timezone = \"America/New_York\""},
        {"Africa/Dar_es_Salaam", "timezone = \"Africa/Dar_es_Salaam\""},
        {"utc", "timezone = \"UTC\""},
    };
    static const char *const left_out[][2] = {
        {"EST", "such as \"America/New_York\""},  {"CET", "such as \"Europe/Berlin\""},
        {"GMT", "such as \"Europe/London\""},     {"UTC+2", "when the clocks change"},
        {"Etc/GMT+2", "when the clocks change"},  {"Perth", "such as \"Australia/Perth\""},
        {"Europe/Londres", "is not a time zone"}, {"Asia/Paris", "such as \"Europe/Paris\""},
    };
    char sheet[100];
    for (size_t i = 0; i < SICP_COUNT(taken); i++) {
        snprintf(sheet, sizeof sheet, "Name,IP,Time zone\na,::1,%s", taken[i][0]);
        assert_imports(SHEET(sheet), taken[i][1], "1 new");
    }
    for (size_t i = 0; i < SICP_COUNT(left_out); i++) {
        snprintf(sheet, sizeof sheet, "Name,IP,Time zone\na,::1,%s", left_out[i][0]);
        assert_imports(SHEET(sheet), "host = \"::1\"; }", left_out[i][1]);
    }
    assert_imports(SHEET("Name,IP,Time zone,Opening hours\na,::1,,24/7"), ALL_DAY,
                   "row 2: warning: the row has no time zone");
}

#define TIMES "Name,IP,Time zone,Opening hours,Special days,Switching\na,::1,"

static void what_rests_on_a_bad_cell_is_left_out(void **state)
{
    (void)state;
    assert_imports(
        SHEET(TIMES "EST,24/7,12-25 closed,yes"), "host = \"::1\"; }",
        "row 2: warning: opening_hours \"24/7\" is left out, as it needs the row's time zone");
    assert_imports(SHEET(TIMES "UTC,ask Bob,12-25 closed,yes"), "\"::1\"; timezone = \"UTC\"; }",
                   "warnings: 3");
    assert_imports(SHEET(TIMES "UTC,24/7,25-12 closed,yes"), ALL_DAY " expect_power = \"on\"; }",
                   "write the month before the day");
    assert_imports(SHEET(TIMES "UTC,,,yes"), "timezone = \"UTC\"; }", "needs hours to switch by");
    assert_imports(SHEET(TIMES "EST,,,no"), "\"::1\"; switching = false; }", "warnings: 1");
    assert_imports(SHEET("Name,IP,Hours,Expected power,Switching\na,::1,24/7,off,yes"),
                   ALL_DAY " }", "expected to be off");
    assert_imports(SHEET("Name,IP,In service,Boot limit,Timeout\na,::1,2021-03-04,0,5"),
                   "host = \"::1\"; }", "warnings: 3");
    assert_imports(SHEET("Name,IP,Time zone,Timezone\na,::1,UTC,UTC"), "\"UTC\"; }",
                   "both give the timezone");
    assert_imports(SHEET("Name,IP,Group\n,,Ground floor\na,::1,"), "\"::1\"; }\n);\n",
                   "row 2: skipped");
}

static void new_keys_and_units_are_read(void **state)
{
    (void)state;
    assert_imports(SHEET(TIMES "UTC,24/7,\"12-25 closed, 2026-12-24 08:00-12:00, 13:00-14:00\",y"),
                   "special_days = [ \"12-25 closed\", \"2026-12-24 08:00-12:00, 13:00-14:00\" ]; "
                   "switching = true; }",
                   "1 new");
    assert_imports(SHEET("Name,IP,In service,Settings\na,::1,no,bright"),
                   "\"a\"; in_service = false; host = \"::1\"; }",
                   "column \"Settings\" is ignored");
    assert_imports(SHEET("Name,IP,Timeout (ms),Gap ms,Boot limit,Temperature warning\n"
                         "a,::1,1500 ms,0.25 s,2 min,55 \u00B0C"),
                   "timeout_ms = 1500; gap_ms = 250; boot_limit = 120; temperature_warning = 55; }",
                   "1 new");
    assert_imports(SHEET("Name,IP,Timeout\na,::1,\"1,5s\""), "timeout_ms = 1500; }", "1 new");
    assert_not_imported(SHEET("Name,IP,Timeout (ms)\na,::1,1.500 s"), "is not a whole number");
    assert_not_imported(SHEET("Name,IP,Port\na,::1,5 ms"), "is not a whole number");
    assert_imports(SHEET("Name,IP,Standard\na,::1,None"), "standard = \"none\"; }", "1 new");

    char sheet[3100] = "Name,IP,Location\na,::1,";
    memset(sheet + strlen(sheet), 'x', 3000);
    assert_not_imported(SHEET(sheet), "is too long: the limit is 1,000 bytes");
}

#define SHOPS "Name,Site,IP,Time zone,Opening hours\n"
#define TEN_TO(hour) "expect_hours = [ \"Mon-Sun 10:00-" hour ":00\" ];"

static void sites_take_what_their_displays_share(void **state)
{
    (void)state;
    static const char sheet[] = SHOPS "a,Soho,::1,America/New_York,10-22\n"
                                      "b,Kew,::2,Europe/London,10-18\n"
                                      "c,SOHO,::3,,daily 10am-10pm\n"
                                      "d,Kew,::4,Europe/London,24/7\n"
                                      "e,,::5,UTC,\n";
    assert_imports_with(
        SITES, SHEET(sheet),
        "sites = (\n"
        "  { index = 1; name = \"Soho\"; expect_power = \"on\"; " TEN_TO(
            "22") " timezone = \"America/New_York\"; },\n"
                  "  { index = 2; name = \"Kew\"; expect_power = \"on\"; timezone = "
                  "\"Europe/London\"; }\n);\n"
                  "displays = (\n"
                  "  { index = 1; name = \"a\"; site = \"Soho\"; host = \"::1\"; },\n"
                  "  { index = 2; name = \"b\"; site = \"Kew\"; host = \"::2\"; " TEN_TO(
                      "18") " },\n"
                            "  { index = 3; name = \"c\"; site = \"Soho\"; host = \"::3\"; },\n"
                            "  { index = 4; name = \"d\"; site = \"Kew\"; host = \"::4\"; " ALL_DAY
                            " },\n"
                            "  { index = 5; name = \"e\"; host = \"::5\"; timezone = \"UTC\"; "
                            "}\n);\n",
        "sites: 2 new\n");
    assert_imports(SHEET(sheet), "name = \"a\"; location = \"Soho\";", "--sites makes sites of it");
    assert_imports_with(SITES, SHEET(SHOPS "a,x,::1,UTC,24/7\nb,x,::2,UTC,"),
                        "{ index = 1; name = \"x\"; timezone = \"UTC\"; }", "2 new");
    assert_imports_with(
        SITES,
        SHEET("Name,Shop,IP,In service,Temperature warning,Temperature critical\na,x,::1,no,80,90"),
        "{ index = 1; name = \"x\"; }", "1 new");
    assert_imports_with(SITES, SHEET(SHOPS "a,Caf\u00E9 Nord,::1\nb,cafe\u0301\u00A0 nord.,::2"),
                        "\"b\"; site = \"Caf\u00E9 Nord\";", "sites: 1 new");
    assert_not_imported_with(SITES, SHEET("Name,IP\na,::1"), "row 1: --sites needs a Site column");
    assert_not_imported_with(SITES, SHEET(SHOPS "a,\"x\ny\",::1"),
                             "row 2: display \"a\": site \"x\\x0Ay\" holds a line break");
}

#define CHAIN                                                                                      \
    "sites = ({ index = 4; name = \"x\"; stagger_ms = 9; expect_power = \"on\"; " TEN_TO(          \
        "22") " },\n"                                                                              \
              "{ index = 8; name = \"shut\"; in_service = false; });\n"                            \
              "displays = ({ index = 1; name = \"a\"; site = \"x\"; host = \"::1\"; },\n"          \
              "{ index = 2; name = \"b\"; site = \"x\"; host = \"::2\"; },\n"                      \
              "{ index = 6; name = \"z\"; site = \"shut\"; host = \"::6\"; });\n"                  \
              "groups = ({ index = 5; name = \"g\"; members = [\"a\"]; });"

static void sites_merge_into_a_configuration(void **state)
{
    (void)state;
    assert_imports_with(SITES, ONTO(SHOPS "c,y,::3\nd,x,::4,,10-22", CHAIN),
                        "{ index = 9; name = \"y\"; }\n);\ndisplays", "sites: 1 new");
    assert_imports_with(SITES, ONTO(SHOPS "d,x,::4,,10-22", CHAIN),
                        "{ index = 7; name = \"d\"; site = \"x\"; host = \"::4\"; }",
                        "sites: 0 new");
    assert_imports_with(SITES, ONTO(SHOPS "a,x,,,10-20\nb,x,,,10-20", CHAIN),
                        "stagger_ms = 9; expect_power = \"on\"; " TEN_TO("20") " }",
                        "row 2: expect_hours changes from");
    /* "b" is not in the sheet, and must keep its hours and zone. */
    assert_imports_with(SITES, ONTO(SHOPS "a,x,,UTC,10-20", CHAIN),
                        "\"::1\"; timezone = \"UTC\"; " TEN_TO("20") " }", "0 new");
    assert_imports_with(SITES, ONTO(SHOPS "a,y", CHAIN), "\"a\"; site = \"y\";",
                        "site changes from \"x\" to \"y\"");
    assert_not_imported_with(SITES, ONTO(SHOPS "a,g", CHAIN), "row 2: site \"g\": duplicate name");
    assert_not_imported(ONTO("Name,IP,Index\nc,::3,6", CHAIN), "duplicate index 6");
    assert_imports_with(SITES,
                        ONTO("Name,Site,Standard\na,x,none",
                             ONE("") "standards = ({ name = \"s\"; settings = { volume = 1; }; });"
                                     "groups = ({ index = 1; name = \"g\"; members = [\"a\"]; "
                                     "standard = \"s\"; });"),
                        "site = \"x\"; standard = \"none\"; }", "sites: 1 new");
}

static void groups_are_made_and_joined(void **state)
{
    (void)state;
    assert_imports(SHEET("Name,IP,Group\na,::1,\"tills, windows\"\nb,::2,Tills; tills\nc,::3,-"),
                   "groups = (\n  { index = 1; name = \"tills\"; members = [ \"a\", \"b\" ]; },\n"
                   "  { index = 2; name = \"windows\"; members = [ \"a\" ]; }\n);\n",
                   "groups: 2 new");
    assert_imports(ONTO("Name,Group\na,h\nb,g;x", CHAIN),
                   "name = \"g\"; members = [ \"a\", \"b\" ]; },\n  { index = 9; name = \"h\"; "
                   "members = [ \"a\" ]; }\n);",
                   "row 2: the display stays in group \"g\"");
    assert_imports(ONTO("Name,Group\nb,shut", CHAIN), "members = [ \"a\" ]; }\n);",
                   "is the name of another site");
    assert_imports(ONTO("Name,IP,Group\nb,::2,\"w, 1\"",
                        ONE("") "groups = ({ index = 1; name = \"w, 1\"; members = [\"a\"]; "
                                "addressing = \"broadcast\"; });"),
                   "members = [ \"a\" ];", "is addressed by one frame");
}

#define NETBOX                                                                                     \
    "Name,Status,Site,Location,Rack,IP Address,ID\n"                                               \
    "a,Active,Soho,,,127.0.0.11/24,301\nb,Active,Soho,Till,,::1/128,302\n"

static void exports_of_other_programs_are_read(void **state)
{
    (void)state;
    assert_not_imported(SHEET(NETBOX), "give --column ID=none");
    assert_imports_with(COLUMNS("ID=none"), SHEET(NETBOX),
                        "name = \"a\"; location = \"Soho\"; host = \"127.0.0.11\"; },\n"
                        "  { index = 2; name = \"b\"; location = \"Till\"; host = \"::1\"; }",
                        "column \"ID\" is ignored");
    assert_imports(SHEET("IP,Ping,Hostname,Ports\n127.0.0.2,1 "
                         "ms,Till.test,5000\n127.0.0.3/8,[n/a],[n/a],[n/s]\n"),
                   "name = \"Till.test\"; host = \"127.0.0.2\"; },\n"
                   "  { index = 2; name = \"127.0.0.3\"; host = \"127.0.0.3\"; }",
                   "row 3: it has no host name");
    assert_imports(SHEET("Name,IP,Location,MAC\na,::1,[n/a],[n/a]"), "\"a\"; host = \"::1\"; }",
                   "1 new");

    assert_imports(SHEET("Name,IP address,Hostname\na,DHCP,localhost"), "host = \"localhost\"; }",
                   "1 new");
    assert_imports(ONTO("Name,IP,Hostname\na,DHCP,localhost", ONE("")), "host = \"localhost\"; }",
                   "host changes");
    assert_imports(ONTO("Name,IP,Hostname\na,,localhost", ONE("")), "host = \"::1\"; }", "0 new");
    assert_imports(SHEET("Name,IP,Hostname,Serial port\na,,localhost,/x/tty"),
                   "\"a\"; device = \"/x/tty\"; }", "1 new");
    assert_not_imported(SHEET("Name,IP,Address\na,DHCP,Broadway"),
                        "host (TCP) or device (RS-232) is missing");
    assert_not_imported(SHEET("Name,IP\na,localhost/24"), "is not a host name");
}

static void columns_can_be_chosen(void **state)
{
    (void)state;
    assert_imports_with(
        COLUMNS("naam=name", "Adres=host", "Winkel=site", "#=index", "Open=opening-hours"),
        SHEET("#;Naam;Name;Adres;Winkel;Open\n7;a;b;::1;x;24/7"),
        ALL_DAY
        " }\n);\ndisplays = (\n  { index = 7; name = \"a\"; site = \"x\"; host = \"::1\"; }",
        "column \"Name\" is ignored");
    assert_not_imported_with(COLUMNS("Zone=timezone"), SHEET("Name,IP,Zone\na,::1,EST"),
                             "row 2: display \"a\": timezone \"EST\"");
    assert_not_imported_with(COLUMNS("Nr=id"), SHEET("Name,IP,No\na,::1,2"),
                             "row 1: --column \"Nr=id\" names no heading");
}

static void exit_codes_tell_usage_from_failure(void **state)
{
    (void)state;
    assert_int_equal(ctl_import(1, (char *[]){"import", NULL}), 2);
    assert_int_equal(ctl_import(3, (char *[]){"import", "a", "b", NULL}), 2);
    assert_int_equal(ctl_import(3, (char *[]){"import", "a", "-c", NULL}), 2);
    static char *const choices[] = {"ID", "=id", "ID=", "ID=monitor", "Notes=settings"};
    for (size_t i = 0; i < SICP_COUNT(choices); i++)
        assert_int_equal(ctl_import(4, (char *[]){"import", "a", "--column", choices[i], NULL}), 2);
    assert_int_equal(
        ctl_import(4, (char *[]){"import", "a", "--column=ID=id", "--column=id=none", NULL}), 2);
    assert_int_equal(ctl_import(2, (char *[]){"import", SOURCE_DIR, NULL}), 1);
    assert_int_equal(ctl_import(4, (char *[]){"import", SOURCE_DIR "/tests/fuzz/seeds/csv/site.csv",
                                              "-c", SOURCE_DIR "/config/sicpd.conf", NULL}),
                     0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(sheets_as_saved_give_one_result),
        cmocka_unit_test(columns_are_read_or_reported),
        cmocka_unit_test(existing_configuration_is_kept),
        cmocka_unit_test(gateways_are_read_and_kept),
        cmocka_unit_test(bad_rows_are_refused_with_row_and_cause),
        cmocka_unit_test(hours_are_read_as_typed),
        cmocka_unit_test(doubtful_hours_are_refused),
        cmocka_unit_test(opening_hours_expect_power),
        cmocka_unit_test(zones_are_places),
        cmocka_unit_test(what_rests_on_a_bad_cell_is_left_out),
        cmocka_unit_test(new_keys_and_units_are_read),
        cmocka_unit_test(sites_take_what_their_displays_share),
        cmocka_unit_test(sites_merge_into_a_configuration),
        cmocka_unit_test(groups_are_made_and_joined),
        cmocka_unit_test(exports_of_other_programs_are_read),
        cmocka_unit_test(columns_can_be_chosen),
        cmocka_unit_test(exit_codes_tell_usage_from_failure),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
