/* sicpctl import. */
#include "tests/unit/config_checks.h"

#include "config/source.h"
#include "tools/ctl/import/import.h"

#define SHEET(text) FILES(TEXT("s.csv", text))
#define ONTO(text, existing) FILES(TEXT("s.csv", text), TEXT("old.conf", existing))

static void assert_imports(const struct memory_file *files, const char *output, const char *note)
{
    char *out, *messages;
    if (!import_memory(files, &out, &messages))
        fail_msg("%s", messages);
    assert_contains(out, output);
    assert_contains(messages, note);
    free(described(CONF(out)));
    free(out);
    free(messages);
}

static void assert_not_imported(const struct memory_file *files, const char *fault)
{
    char *out, *messages;
    assert_false(import_memory(files, &out, &messages));
    assert_string_equal(out, "");
    assert_contains(messages, fault);
    free(out);
    free(messages);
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
                   "column \"Hostname\" is ignored");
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

#define GATEWAY(keys) "displays = ({ index = 1; name = \"a\"; host = \"::1\"; " keys " });"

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
    assert_imports(ONTO("Name,IP\na,localhost", GATEWAY("gateway = \"telnet\"; baud = 1200;")),
                   "gateway = \"telnet\"; baud = 1200; }", "0 new");
    assert_imports(ONTO("Name,IP\na,localhost", GATEWAY("baud = 1200;")), "baud = 1200; }",
                   "0 new");
    assert_imports(ONTO("Name,IP,Baud\na,::1,1200", "defaults = { gateway = \"telnet\"; };"),
                   "baud = 1200; }", "1 new");
    assert_imports(ONTO("Name,Serial port\na,/x/tty", GATEWAY("gateway = \"telnet\";")),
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

static void exit_codes_tell_usage_from_failure(void **state)
{
    (void)state;
    assert_int_equal(ctl_import(1, (char *[]){"import", NULL}), 2);
    assert_int_equal(ctl_import(3, (char *[]){"import", "a", "b", NULL}), 2);
    assert_int_equal(ctl_import(3, (char *[]){"import", "a", "-c", NULL}), 2);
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
        cmocka_unit_test(exit_codes_tell_usage_from_failure),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
