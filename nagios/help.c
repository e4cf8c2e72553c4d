#include "nagios/help.h"

#define EXPECT(what) " --expect=" what "\n    CRITICAL unless it is one of these"
#define THRESHOLDS " -w, --warning=RANGE\n -c, --critical=RANGE\n    "

static const struct {
    const char *purpose, *options;
} texts[CHECK_DISPLAY + 1] = {
    [CHECK_POWER] =
        {"Checks that a display answers, and its power state. Standby is OK unless --expect, or\n"
         "expect_power in sicpd.conf, says otherwise. A dark screen counts as off.\n"
         "An unreachable display is CRITICAL.\n",
         EXPECT("on|off") ". Overrides sicpd.conf\n"},
    [CHECK_SOURCE] =
        {"Checks a display's input. WARNING if it has no signal, is not the expect_source of\n"
         "sicpd.conf, is frozen or shows a test pattern. OK in standby and while it settles.\n"
         "An unreachable display is UNKNOWN.\n",
         EXPECT("INPUT[,INPUT]") ", such as hdmi1,displayPort1. Overrides sicpd.conf\n"},
    [CHECK_TEMPERATURE] =
        {"Checks a display's hottest sensor. The agent's alarm holds while there is no reading;\n"
         "otherwise an unreachable display is UNKNOWN.\n",
         THRESHOLDS
         "Degrees Celsius (default: the display's thresholds in sicpd.conf, 60 and 70)\n"},
    [CHECK_FAN] = {"Checks a display's fan setting; SICP does not report rotation. WARNING if the "
                   "fan is off\n"
                   "and the display is hot. OK in standby. An unreachable display is UNKNOWN.\n",
                   EXPECT("SPEED[,SPEED]") ": off, auto, low, middle, high\n" THRESHOLDS
                                           "Degrees Celsius while the fan is off (default: warn at "
                                           "the display's threshold)\n"},
    [CHECK_HOURS] =
        {"Checks a display's operating hours. An unreachable display is UNKNOWN.\n", THRESHOLDS
         "Hours (default: warn above 50000, never critical)\n"
         " --last-known\n"
         "    Judge the hours last read, whatever the display does now. With none, OK\n"},
    [CHECK_SERIAL] =
        {"Checks a display's serial code, to notice a swap. CRITICAL if it is not the\n"
         "serial_code of sicpd.conf. An unreachable display is UNKNOWN.\n",
         EXPECT("CODE[,CODE]") ". Overrides sicpd.conf\n"},
    [CHECK_DISPLAY] =
        {"Checks a Philips display through sicpd: the agent's verdict on it, and whichever of\n"
         "power, source, temperature, fan, hours and serial code it has. An unreachable display\n"
         "is CRITICAL. Also checks the whole fleet, a site, a group, or any object of SICP-MIB.\n",
         " --all\n --group=NAME\n"
         "    Check all displays, or a group. Without thresholds, the worst one gives the state.\n"
         "    With --max-age, also go through the age of each one's values\n"
         " --known=COUNT\n"
         "    With --all: WARNING if the agent has more displays than this\n"
         " --layout=NUMBER\n"
         "    With --all: WARNING if the agent's sicpLayout is another\n"
         " --site=NAME\n --site-index=INDEX\n"
         "    Check a site: CRITICAL if it is down. --group counts its displays\n"
         " --no-hours\n"
         "    No default threshold for a display's hours, which another service judges\n"
         " --link\n"
         "    Check the link that the display shares: CRITICAL if all on it are unreachable\n"
         " --drift\n"
         "    Check a display, all, or a group against the standards of sicpd.conf. -w (default:\n"
         "    0) and -c count the settings, or displays, that differ or are lacking\n"
         " --last-known\n"
         "    With one display's --drift: while it is not on, OK or the state of --previous\n"
         " --list=COUNT\n"
         "    List this many of the worst (default: 10)\n"
         " --setting=OBJECT[.N]\n"
         "    Check one object, such as volume, black-level or sicpScheduleSource.2\n" EXPECT(
             "VALUE[,VALUE]") ": the object's values, or for a display its power\n"
                              "    and its inputs, as in on,hdmi1\n" THRESHOLDS
                              "For a display TEMPERATURE[,HOURS], besides the agent's verdict "
                              "(hours: 50000).\n"
                              "    For --all and --group the displays that are not OK, as a count "
                              "or as in 10%.\n"
                              "    For --setting the object's value\n"},
};

static const char display_options[] =
    " -d, --display=NAME\n -i, --index=INDEX\n"
    "    The display, by its name or index in sicpd.conf\n"
    " --max-age=SECONDS\n"
    "    Older values are UNKNOWN (default: the agent's sicpHealthAgeLimit, or else three\n"
    "    polling intervals and 30 s)\n";

static const char common_options[] =
    " -H, --hostname=HOST\n"
    "    The host of the SNMP agent, not of the display: a name, an IPv4 or an IPv6 address.\n"
    "    udp:, tcp:, udp6: or tcp6: in front of it chooses the transport\n"
    " -p, --port=PORT\n"
    "    Its port (default: 161)\n"
    " -4, --use-ipv4\n -6, --use-ipv6\n"
    "    Which of a name's addresses to use (default: IPv4 if it has one)\n"
    " -P, --protocol=1|2c|3\n"
    "    SNMP version (default: 2c)\n"
    " -C, --community=STRING\n"
    "    Community (default: public)\n"
    " -U, --secname=USER\n -N, --context=CONTEXT\n"
    "    SNMPv3 user and context\n"
    " -L, --seclevel=noAuthNoPriv|authNoPriv|authPriv\n"
    "    SNMPv3 security level (default: the highest that the passwords allow)\n"
    " -a, --authproto=MD5|SHA|SHA-224|SHA-256|SHA-384|SHA-512\n -A, --authpasswd=PASSWORD\n"
    "    SNMPv3 authentication (default: MD5)\n"
    " -x, --privproto=DES|AES|AES-192|AES-256\n -X, --privpasswd=PASSWORD\n"
    "    SNMPv3 privacy (default: DES)\n"
    " -t, --timeout=SECONDS\n"
    "    For the whole check. An agent that stays silent is CRITICAL (default: 10)\n"
    " -e, --retries=COUNT\n"
    "    How often a request is repeated within that time (default: 4)\n"
    " --previous=OK|WARNING|CRITICAL|UNKNOWN\n"
    "    The service's state so far. WARNING and CRITICAL then stand in place of UNKNOWN,\n"
    "    and an agent that stays silent counts as UNKNOWN\n"
    " --extra-opts=[SECTION][@FILE]\n"
    "    Read options from an ini file, to keep secrets off the command line\n"
    " -v, --verbose\n"
    "    Count the requests; given twice, show each value received\n"
    " -V, --version\n -h, --help\n"
    "\n"
    "A RANGE alerts outside START:END. 10 means 0:10, 10: has no end, ~:10 has no start, and\n"
    "@10:20 alerts inside. A display that is starting is OK only if its sicpHealth is ok.\n"
    "No check of a display's values is OK while its sicpHealth is unknown.\n"
    "A display that is out of service is OK. --expect may be repeated, and does not hold for\n"
    "what an override has changed.\n";

void help_print_version(const struct plugin *plugin)
{
    printf("%s v%s (%s)\n", plugin->name, PACKAGE_VERSION, PACKAGE_STRING);
}

void help_print_usage(const struct plugin *plugin)
{
    printf("Usage: %s -H HOST -d NAME%s%s [OPTION]...\n", plugin->name,
           plugin->takes_expect ? " [--expect LIST]" : "",
           plugin->takes_thresholds ? " [-w RANGE] [-c RANGE]" : "");
    if (plugin->check == CHECK_DISPLAY)
        fputs("       check_sicp -H HOST --all [-w RANGE] [-c RANGE] [OPTION]...\n"
              "       check_sicp -H HOST --group NAME [-w RANGE] [-c RANGE] [OPTION]...\n"
              "       check_sicp -H HOST --site NAME [OPTION]...\n"
              "       check_sicp -H HOST -d NAME --link [OPTION]...\n"
              "       check_sicp -H HOST --drift [-d NAME] [--all] [--group NAME] [OPTION]...\n"
              "       check_sicp -H HOST [-d NAME] --setting OBJECT [OPTION]...\n",
              stdout);
}

void help_print(const struct plugin *plugin)
{
    help_print_version(plugin);
    printf("\n%s\n", texts[plugin->check].purpose);
    help_print_usage(plugin);
    printf("\nOptions:\n%s%s%s\nExample:\n %s -H localhost -C signage -d lobby\n", display_options,
           texts[plugin->check].options, common_options, plugin->name);
}
