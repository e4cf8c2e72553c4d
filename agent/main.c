#include "agent/daemon.h"
#include "config/config.h"

#include <getopt.h>
#include <stdio.h>

static const char usage[] =
    "Usage: sicpd [-t] [-c FILE]\n"
    "Publishes Philips SICP displays over SNMP. Runs in the foreground and logs to\n"
    "stderr. SIGHUP reloads the configuration, and SIGTERM stops it.\n"
    "\n"
    "  -c, --config FILE   the configuration (default " CONFIG_DEFAULT_PATH ")\n"
    "  -t, --test          check the configuration, and exit 0 or 1\n"
    "  -h, --help\n"
    "  -V, --version\n";

int main(int argc, char **argv)
{
    static const struct option options[] = {
        {"config", required_argument, NULL, 'c'},
        {"test", no_argument, NULL, 't'},
        {"help", no_argument, NULL, 'h'},
        {"version", no_argument, NULL, 'V'},
        {NULL, 0, NULL, 0},
    };
    const char *path = CONFIG_DEFAULT_PATH;
    bool test = false;
    for (int option; (option = getopt_long(argc, argv, "c:thV", options, NULL)) != -1;) {
        switch (option) {
        case 'c':
            path = optarg;
            break;
        case 't':
            test = true;
            break;
        case 'h':
            fputs(usage, stdout);
            return 0;
        case 'V':
            puts("sicpd " PACKAGE_VERSION);
            return 0;
        default:
            fputs(usage, stderr);
            return 2;
        }
    }
    if (optind < argc) {
        fprintf(stderr, "sicpd: unexpected argument \"%s\"; name the file with -c\n", argv[optind]);
        return 2;
    }
    return test ? daemon_check(path) : daemon_run(path);
}
