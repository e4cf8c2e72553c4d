/* What the keys mean, and which values they refuse. */
#include "tests/unit/config_checks.h"

#define LOBBY(keys) "displays = ({ index = 1; name = \"lobby\"; " keys " });"
#define ON_TCP(keys) LOBBY("host = \"localhost\"; " keys)
#define PAIR(first, second)                                                                        \
    "displays = ({ index = 1; name = \"a\"; " first " },\n{ index = 2; name = \"b\"; " second      \
    " });\n"
#define CHAIN PAIR("device = \"/x/tty\";", "device = \"/x/tty\"; id = 2;")
#define WALL(keys) CHAIN "groups = ({ index = 1; name = \"wall\"; " keys " });"
#define LISTEN(keys) "snmp = { listen = \"udp:127.0.0.1:1161\"; " keys " };"

struct example {
    const char *text, *outcome;
};

static void assert_file_means(const char *path, const char *meaning)
{
    char *errors;
    char *text = describe_loaded(config_load(path, &errors), &errors);
    assert_string_equal(text, meaning);
    free(text);
}

static void released_format_keeps_its_meaning(void **state)
{
    (void)state;
    assert_file_means(
        SOURCE_DIR "/tests/unit/config-data/v1/sicpd.conf",
        "agentx - listen udp:127.0.0.1:1161 state /var/lib/sicpd\n"
        "access rocommunity public 127.0.0.1\n"
        "access createUser ops SHA \"pass phrase\" AES\n"
        "poll 5 0 notify 30 200\n"
        "link /dev/serial/by-id/example 9600 - 0\n"
        "link - 0 127.0.0.1 5000\n"
        "link - 0 localhost 5001\n"
        "display 1 wall-1 (Café) link 0 id 1 | sicp-2.07 dragon-1.5 bezel yes group yes"
        " | wait 900 50 20 | flags 111 | wake ::1 7 | expect - 2 13"
        " 480-1200 1920-2640 9960-10200 | heat 50 65 5\n"
        "display 2 wall-2 (Café) link 0 id 2 | sicp-1.6 dragon-1.5 bezel yes group no"
        " | wait 900 50 20 | flags 111 | wake ::1 7 | expect - 2 0"
        " 480-1200 1920-2640 9960-10200 | heat 50 65 5\n"
        "display 7 shop (Hall A) link 1 id 9 | unknown - bezel no group auto"
        " | wait 400 0 0 | flags 000 | wake 127.0.0.1 9 | expect - 0 6 | heat 61 71 0\n"
        "display 2147483647 lobby (Café) link 2 id 1 | sicp-2.07 dragon-1.5 bezel yes group yes"
        " | wait 900 50 20 | flags 111 | wake ::1 7 00005e005301| expect AU0A1234000001 2 13"
        " 480-1200 1920-2640 9960-10200 | heat 50 65 5\n"
        "group 1 all each id 0 stagger 2000: 3 2 1\n"
        "group 2 wall broadcast id 0 stagger 0: 0 1\n"
        "group 3 by-id group id 4 stagger 0: 0\n");
}

static void sample_has_the_defaults_and_no_displays(void **state)
{
    (void)state;
    assert_file_means(SOURCE_DIR "/config/sicpd.conf",
                      "agentx /var/agentx/master listen - state -\npoll 10 600 notify 120 1000\n");
}

static void values_are_read(void **state)
{
    (void)state;
    static const struct example examples[] = {
        {ON_TCP(""),
         "link - 0 localhost 5000\ndisplay 1 lobby () link 0 id 1 | unknown - bezel auto "
         "group auto | wait 500 0 1 | flags 000 | wake 255.255.255.255 9 | expect - 0 0 "
         "| heat 60 70 3\n"},
        {"snmp = { agentx = \"tcp:localhost:705\"; };", "agentx tcp:localhost:705 listen -"},
        {LOBBY("device = \"/x/tty\";"), "link /x/tty 9600 - 0"},
        {LOBBY("host = \"127.010.000.009\";"), "link - 0 127.10.0.9 5000"},
        {LOBBY("host = \"[0:0::01]\";"), "link - 0 ::1 5000"},
        {LOBBY("host = \"FE80::1%Lo\";"), "link - 0 fe80::1%Lo 5000"},
        {ON_TCP("dialect = \"PM-48\"; platform = \"Eagle\";"), "| pm-48 eagle "},
        {ON_TCP("expect_power = \"OFF\"; expect_source = \"HDMI 2\";"), "expect - 1 6 "},
        {ON_TCP("serial_code = \" 0123 \";"), "expect 0123 0 0"},
        {ON_TCP("mac = \"00-00-5E-00-53-AF\";"), "00005e0053af|"},
        {ON_TCP("mac = \"0000.5e00.53af\";"), "00005e0053af|"},
        {ON_TCP("wake_address = \"127.0.0.010\";"), "wake 127.0.0.10 9 "},
        {"defaults = { wake_address = \"::1\"; }; " ON_TCP(""), "wake ::1 9 "},
        {"defaults = { wake_address = \"[::1]:7\"; }; " ON_TCP("wake_address = \"localhost\";"),
         "wake localhost 9 "},
        {ON_TCP("expect_hours = \"sunday - MON 0:00-24:00\";"), " 0-1440 8640-10080 |"},
        {ON_TCP("expect_hours = [\"Sat,Sun 10:00-02:00\"];"), " 7800-8760 9240-10200 |"},
        {ON_TCP("") "defaults = { port = 5; baud = 1200; };", "link - 0 localhost 5\n"},
        {LISTEN("access = (\" ROUSER ops\");"), "access ROUSER ops\n"},
    };
    for (size_t i = 0; i < SICP_COUNT(examples); i++)
        assert_loads_with(CONF(examples[i].text), examples[i].outcome);
}

static void links_are_shared(void **state)
{
    (void)state;
    static const struct example examples[] = {
        {PAIR("host = \"LocalHost\";", "host = \"localhost\"; id = 2;"), "b () link 0"},
        {PAIR("host = \"::1\";", "host = \"[0::0:1]\"; id = 2;"), "b () link 0"},
        {PAIR("host = \"127.0.0.1\";", "host = \"::ffff:127.0.0.1\"; id = 2;"), "b () link 0"},
        {PAIR("host = \"localhost\";", "host = \"localhost\"; port = 1;"), "b () link 1"},
        {PAIR("device = \"/x/tty\";", "device = \"/x//./tty\"; id = 2;"), "b () link 0"},
        {PAIR("device = \"/x/tty\";", "device = \"/x/tty\"; id = 2; baud = 115200;"),
         "1000\nlink /x/tty 115200 - 0\ndisplay"},
    };
    for (size_t i = 0; i < SICP_COUNT(examples); i++)
        assert_loads_with(CONF(examples[i].text), examples[i].outcome);
}

#define BEHIND(first, second) PAIR("host = \"::1\"; " first, "host = \"::1\"; id = 2; " second)
#define TELNET "gateway = \"telnet\"; "

static void gateways_belong_to_links(void **state)
{
    (void)state;
    static const struct example examples[] = {
        {ON_TCP("gateway = \"Raw\";"), "link - 0 localhost 5000 raw\n"},
        {ON_TCP("baud = 19200;"), "link - 19200 localhost 5000\n"},
        {ON_TCP(TELNET), "link - 0 localhost 5000 telnet\n"},
        {BEHIND("baud = 1200;", TELNET), "1000\nlink - 1200 ::1 5000 telnet\ndisplay"},
        {BEHIND(TELNET, TELNET), "1000\nlink - 0 ::1 5000 telnet\ndisplay"},
        {"defaults = { " TELNET "baud = 1200; };" ON_TCP(""), "link - 1200 localhost 5000 telnet"},
        {"defaults = { " TELNET "baud = 1200; };" ON_TCP("gateway = \"auto\";"),
         "link - 0 localhost 5000\n"},
        {"defaults = { gateway = \"raw\"; baud = 1200; };" ON_TCP(""),
         "link - 0 localhost 5000 raw"},
        {"defaults = { " TELNET "};" CHAIN, "link /x/tty 9600 - 0\n"},
    };
    for (size_t i = 0; i < SICP_COUNT(examples); i++)
        assert_loads_with(CONF(examples[i].text), examples[i].outcome);
}

static const struct example faults[] = {
    {"\n" ON_TCP("\nprot = 1;"),
     "sicpd.conf:3: display \"lobby\": unknown key \"prot\" (did you mean \"port\"?)\n"},
    {ON_TCP("timeout = 1;"), "(did you mean \"timeout_ms\"?)"},
    {ON_TCP("colour = 1;"), "unknown key \"colour\"\n"},
    {"display = ();", "sicpd.conf:1: unknown key \"display\" (did you mean \"displays\"?)"},
    {ON_TCP("port = 1;\nport = 2;"), ":2: display \"lobby\": duplicate key \"port\""},
    {ON_TCP("port = \"5000\";"), "port must be a whole number, not a string in quotes"},
    {ON_TCP("port = 65536;"), "\"lobby\": port 65536 is out of range: use 1 to 65535"},
    {ON_TCP("id = 0;"), "id 0 is out of range: use 1 to 255"},
    {ON_TCP("id = 4294967297;"), "id 4294967297 is out of range"},
    {ON_TCP("boot_wait = 91;"), "use 0 to 90"},
    {ON_TCP("read_only = 1;"), "read_only must be true or false, not a whole number"},
    {"poll = { health = 0.5; };", ":1: poll: health must be a whole number, not a fraction"},
    {"poll = 5;", "poll must be a group in { }"},
    {"displays = { };", "displays must be a list"},
    {"displays = ( 1 );", "each entry of displays must be a group"},
    {"displays = ({ index = 4; host = \"localhost\"; });", "display with index 4: name is missing"},
    {"displays = ({ name = \"a\"; host = \"localhost\"; });", "display \"a\": index is missing"},
    {"displays = ({ index = 1; name = \" \"; host = \"localhost\"; });", "name is empty"},
    {"displays = ({ index = 1; name = \"a\\nb\"; host = \"localhost\"; });",
     "display \"a\\x0Ab\": name holds a line break"},
    {ON_TCP("location = \"\\xE9\";"), "is not UTF-8"},
    {ON_TCP("serial_code = \"0123456789012345678901234567890123456\";"), "37 bytes"},
    {ON_TCP("serial_code = \"é\";"), "is not plain ASCII"},
    {LOBBY(""), "host (TCP) or device (RS-232) is missing"},
    {ON_TCP("device = \"/x/tty\";"), "not both"},
    {ON_TCP("baud = 9600; gateway = \"raw\";"), "baud goes with device or a telnet gateway"},
    {BEHIND("baud = 9600;", "gateway = \"raw\";"), ":1: display \"a\": baud goes with device or"},
    {BEHIND("baud = 9600;", "baud = 1200;"), "baud 1200 conflicts with the 9600 of display \"a\""},
    {BEHIND(TELNET, "gateway = \"auto\";"),
     ":2: display \"b\": gateway \"auto\" conflicts with the \"telnet\" of display \"a\" "
     "(sicpd.conf:1) on the same host and port"},
    {ON_TCP("gateway = \"ssh\";"), "unknown gateway \"ssh\"; use one of: auto, raw, telnet"},
    {LOBBY("device = \"/x/tty\"; " TELNET), "gateway goes with host"},
    {LOBBY("device = \"/x/tty\"; port = 1;"), "port goes with host"},
    {LOBBY("device = \"COM3\";"), "\"COM3\" is not a full path"},
    {LOBBY("device = \"/x/tty\"; baud = 96000;"), "baud 96000 is not a serial speed"},
    {LOBBY("host = \"localhost:5000\";"), "includes a port"},
    {LOBBY("host = \"[::1]:5000\";"), "includes a port"},
    {LOBBY("host = \"127.1\";"), "is not an IPv4 address"},
    {LOBBY("host = \"0X7f.0.0.1\";"), "is not an IPv4 address"},
    {LOBBY("host = \"127.0.0.256\";"), "is not an IPv4 address"},
    {LOBBY("host = \"local host\";"), "is not a host name"},
    {ON_TCP("mac = \"00:00:5e:00:53\";"), "is not a MAC address"},
    {ON_TCP("wake_address = \"localhost:0\";"), "not from 1 to 65535"},
    {ON_TCP("dialect = \"2.07\";"), "unknown dialect \"2.07\"; use one of: auto, sicp-1.6, "},
    {ON_TCP("protocol_version = \"2.1\";"), "or a SICP version from 1.6 to 2.99 such as 2.10"},
    {ON_TCP("dialect = \"pm-43\"; group_byte = true;"), "does not fit dialect \"pm-43\""},
    {ON_TCP("expect_source = \"hdmi9\";"), "hdmi1, "},
    {ON_TCP("expect_source = 200;"), "unknown expect_source 200"},
    {ON_TCP("expect_hours = [\"Mon 8:00-9:00\",\n\"Mon 8-9\"\n];"),
     ":2: display \"lobby\": expect"},
    {ON_TCP("expect_hours = \"Mon 08:00-08:00\";"), "two different times"},
    {ON_TCP("expect_hours = \"Mon 08:00-24:01\";"), "two different times"},
    {ON_TCP("temperature_critical = 50;"), "(60) is above temperature_critical (50)"},
    {"defaults = { temperature_warning = 80; };\n" CHAIN, ":1: defaults: temperature_warning (80)"},
    {"defaults = { id = 2; };\n" CHAIN, ":1: defaults: id cannot have a default"},
    {"displays = ({ index = 1; name = \"a\"; host = \"::1\"; },\n"
     "{ index = 1; name = \"b\"; host = \"localhost\"; });",
     ":2: display \"b\": duplicate index 1: display \"a\" (sicpd.conf:1) has it too"},
    {"displays = ({ index = 2; name = \"a\"; host = \"::1\"; },\n"
     "{ index = 1; name = \"a\"; host = \"localhost\"; });",
     ":2: display \"a\": duplicate name: display \"a\" (sicpd.conf:1)"},
    {PAIR("host = \"127.0.0.1\";", "host = \"127.0.0.001\";"),
     ":2: display \"b\": duplicate id 1 on 127.0.0.1 port 5000: display \"a\" (sicpd.conf:1)"},
    {PAIR("device = \"/x/tty\"; baud = 9600;", "device = \"/x/tty\"; id = 2; baud = 19200;"),
     ":2: display \"b\": baud 19200 conflicts with the 9600 of display \"a\""},
    {WALL(""), ":3: group \"wall\": members is missing"},
    {WALL("members = [];"), "members is empty"},
    {WALL("members = [\"a\", \"c\"];"), "member \"c\" is not the name of a display"},
    {WALL("members = [\"a\", \"a\"];"), "duplicate member \"a\""},
    {WALL("members = [\"a\"]; addressing = \"broadcast\";"), "would also reach display \"b\""},
    {WALL("members = [\"a\", \"b\"]; addressing = \"broadcast\"; stagger_ms = 1;"), "stagger_ms"},
    {WALL("members = [\"a\"]; addressing = \"group\";"), "needs the group_id"},
    {WALL("members = [\"a\"]; group_id = 1;"), "group_id only goes with"},
    {LISTEN("agentx = \"/x\";"), "not both"},
    {"snmp = { access = [\"rouser a\"]; };", "access only goes with listen"},
    {"snmp = { state_dir = \"/x\"; };", "state_dir only goes with listen"},
    {LISTEN("access = [\"rocommunty a\"];"), "(did you mean \"rocommunity\"?)"},
    {LISTEN("access = [\"rocommunity\"];"), "lacks its arguments"},
};

static void faults_name_place_and_cause(void **state)
{
    (void)state;
    for (size_t i = 0; i < SICP_COUNT(faults); i++)
        assert_refused(CONF(faults[i].text), faults[i].outcome);
}

static void refused_access_lines_stay_secret(void **state)
{
    (void)state;
    static const char *const texts[] = {
        LISTEN("access = [\"includeFile hunter2\"];"),
        LISTEN("access = [\"hunter2\"];"),
        LISTEN("access = [\"rocommunity hunter2\\nincludeFile x\"];"),
        LISTEN("access = [\"createUser a SHA \"hunter2\" AES\"];"),
        LISTEN("access = \"createUser a SHA \"hunter2\" AES\";"),
        LISTEN("access = \"rocommunity hunter2\";"),
        LISTEN("access = [\"rocommunity hunter2];"),
    };
    for (size_t i = 0; i < SICP_COUNT(texts); i++) {
        char *errors;
        assert_null(load_memory(CONF(texts[i]), &errors));
        assert_contains(errors, "sicpd.conf:1: ");
        assert_null(strstr(errors, "hunter"));
        free(errors);
    }
}

static void all_faults_are_reported_up_to_a_cap(void **state)
{
    (void)state;
    char text[1024] = "";
    for (int i = 1; i <= 60; i++)
        sicp_append(text, sizeof text, "k%d = 1;\n", i);
    char *errors;
    assert_null(load_memory(CONF(text), &errors));
    assert_contains(errors, ":1: unknown key \"k1\"\nsicpd.conf:2: ");
    assert_contains(errors, ":50: unknown key \"k50\"\nand 10 more\n");
    free(errors);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(released_format_keeps_its_meaning),
        cmocka_unit_test(sample_has_the_defaults_and_no_displays),
        cmocka_unit_test(values_are_read),
        cmocka_unit_test(links_are_shared),
        cmocka_unit_test(gateways_belong_to_links),
        cmocka_unit_test(faults_name_place_and_cause),
        cmocka_unit_test(refused_access_lines_stay_secret),
        cmocka_unit_test(all_faults_are_reported_up_to_a_cap),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
