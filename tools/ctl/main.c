/* sicpctl: reads and controls displays, through a running sicpd or directly. */
#include "tools/ctl/import/import.h"
#include "tools/ctl/cli/output.h"
#include "tools/ctl/session/open.h"
#include "tools/ctl/verbs.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <string.h>
#include <unistd.h>

#define ROUTE (CTL_TAKES_SOCKET | CTL_TAKES_DIRECT | CTL_TAKES_TRACE | CTL_TAKES_JSON)
#define NAMED (CTL_TAKES_NAME | CTL_TAKES_CONFIG)
#define TARGET (ROUTE | NAMED | CTL_TAKES_LINK | CTL_TAKES_DISPLAY)
#define FLEET (ROUTE | NAMED | CTL_TAKES_MANY | CTL_TAKES_CSV)
#define OBJECTS (CTL_TAKES_CONFIG | CTL_TAKES_OBJECTS)
#define MANY SIZE_MAX

struct verb {
    const char *name, *arguments;
    const char *help; /* NULL hides the verb from --help and the completion */
    size_t least, most;
    unsigned takes;
    unsigned takes_for_many; /* in place of `takes`, with --all, --group or several names */
    enum ctl_exit (*on_display)(struct ctl_session *session);
    enum ctl_exit (*alone)(const struct ctl_options *options);
    enum ctl_exit (*on_many)(const struct ctl_options *options);
};

static enum ctl_exit complete(const struct ctl_options *options);

static const struct verb verbs[] = {
    {"status", "", "show power, source, temperature and identity", 0, 0, TARGET,
     .on_display = ctl_status, .takes_for_many = FLEET & ~CTL_TAKES_TRACE,
     .on_many = ctl_status_many},
    {"get", "SETTING...", "read settings", 1, MANY, TARGET, .on_display = ctl_get,
     .takes_for_many = FLEET, .on_many = ctl_get_many},
    {"set", "SETTING=VALUE...", "write settings and read them back; also SETTING VALUE", 1, MANY,
     TARGET | CTL_TAKES_DANGER | CTL_TAKES_WAIT | CTL_TAKES_YES, .on_display = ctl_set,
     .takes_for_many = FLEET | CTL_TAKES_WAIT | CTL_TAKES_YES, .on_many = ctl_set_many},
    {"list", "[WORD...]", "show the settings of a display or a --dialect", 0, MANY, TARGET,
     .alone = ctl_list},
    {"raw", "HEX...", "send an opcode and its payload", 1, MANY, TARGET | CTL_TAKES_DANGER,
     .on_display = ctl_raw},
    {"scan", "[RANGE]", "find displays on a chain or in an address range", 0, 1,
     ROUTE | CTL_TAKES_CONFIG | CTL_TAKES_LINK | CTL_TAKES_SCAN, .alone = ctl_scan},
    {"dump", "[FILE]", "save a display's settings", 0, 1, TARGET, .on_display = ctl_dump},
    {"diff", "FILE [FILE]", "compare a dump with a display or another dump", 1, 2, TARGET,
     .alone = ctl_diff},
    {"restore", "FILE", "write a dump to a display", 1, 1,
     TARGET | CTL_TAKES_DRY_RUN | CTL_TAKES_WAIT | CTL_TAKES_EXCEPT, .on_display = ctl_restore},
    {"capture", "FILE", "record a display's reply to every Get", 1, 1, TARGET | CTL_TAKES_PRIVATE,
     .on_display = ctl_capture},
    {"trial", "[FILE]", "try one display, and say what sicpd.conf needs for it", 0, 1,
     (TARGET & ~CTL_TAKES_JSON) | CTL_TAKES_POWER | CTL_TAKES_YES | CTL_TAKES_WAIT |
         CTL_TAKES_PRIVATE,
     .on_display = ctl_trial},
    {"drift", "", "list what differs from each display's standard", 0, 0, FLEET,
     .alone = ctl_drift},
    {"apply", "", "write what differs from the standard", 0, 0,
     FLEET | CTL_TAKES_DRY_RUN | CTL_TAKES_WAIT | CTL_TAKES_YES, .alone = ctl_apply},
    {"override", "SOURCE", "have sicpd switch displays on and to one input", 1, 1,
     (FLEET & ~CTL_TAKES_TRACE) | CTL_TAKES_YES | CTL_TAKES_FOR, .alone = ctl_override},
    {"release", "", "end an override, and put the displays back", 0, 0,
     (FLEET & ~CTL_TAKES_TRACE) | CTL_TAKES_YES, .alone = ctl_release},
    {"hours", "", "show the coming week's opening hours", 0, 0,
     NAMED | CTL_TAKES_MANY | CTL_TAKES_JSON, .alone = ctl_hours},
    {"watch", "", "show sicpd's recent events, and follow them", 0, 0,
     FLEET & ~(CTL_TAKES_CSV | CTL_TAKES_DIRECT), .alone = ctl_watch},
    {"import", "SHEET.csv", "turn a spreadsheet into configuration", 1, 1, CTL_TAKES_CONFIG,
     .alone = NULL},
    {"nagios", "[HOSTNAME]", "write Nagios objects for the configuration", 0, 1, OBJECTS,
     .alone = ctl_nagios},
    {"icinga", "[HOSTNAME]", "write Icinga 2 objects for the configuration", 0, 1, OBJECTS,
     .alone = ctl_icinga},
    {"complete", "KIND [WORD]", NULL, 1, 2, CTL_TAKES_CONFIG | CTL_TAKES_SOCKET, .alone = complete},
};

static const struct verb *find_verb(const char *name)
{
    for (size_t i = 0; i < SICP_COUNT(verbs); i++)
        if (strcmp(verbs[i].name, name) == 0)
            return &verbs[i];
    return NULL;
}

static enum ctl_exit complete(const struct ctl_options *options)
{
    if (strcmp(options->args[0], "options") == 0) {
        const struct verb *verb = options->arg_count == 2 ? find_verb(options->args[1]) : NULL;
        ctl_options_print_names(verb ? verb->takes | verb->takes_for_many : ~0U);
        if (verb && strcmp(verb->name, "import") == 0)
            puts("--sites\n--column");
        return CTL_OK;
    }
    if (strcmp(options->args[0], "verbs") != 0)
        return ctl_complete(options);
    for (size_t i = 0; i < SICP_COUNT(verbs); i++)
        if (verbs[i].help)
            puts(verbs[i].name);
    return CTL_OK;
}

static void print_help(void)
{
    puts("Usage: sicpctl [OPTION...] VERB [ARGUMENT...]\n"
         "Read and control Philips displays over SICP, through a running sicpd or "
         "directly.\n\nVerbs:");
    for (const struct verb *verb = verbs; verb < verbs + SICP_COUNT(verbs); verb++)
        if (verb->help)
            printf("  %s %-*s %s\n", verb->name, 24 - (int)strlen(verb->name), verb->arguments,
                   verb->help);
    puts("\nOptions:");
    ctl_options_print_help();
    puts("\nExamples:\n"
         "  sicpctl scan --device /dev/ttyUSB0\n"
         "  sicpctl --host 192.0.2.10 trial --power\n"
         "  sicpctl --device /dev/ttyUSB0 --id 2 status\n"
         "  sicpctl -d lobby set source=hdmi1 brightness=70\n"
         "  sicpctl status --all\n"
         "  sicpctl -g nyc override hdmi2 --for 2h\n"
         "\nExit status: 0 done, 1 failed, 2 bad usage.\n"
         "For diff and drift: 0 same, 1 different, 2 trouble.\n"
         "For trial: 0 the display can be relied on, 1 not.");
}

static bool is_for_many(const struct verb *verb, const struct ctl_options *options)
{
    return verb->on_many && (options->all || options->group || options->name_count > 1);
}

static bool fits_together(const struct verb *verb, const struct ctl_options *options)
{
    if (options->csv && verb->on_many && !is_for_many(verb, options))
        return ctl_error("--csv goes with --all or --group");
    if (!ctl_options_check(options,
                           is_for_many(verb, options) ? verb->takes_for_many : verb->takes))
        return false;
    if (options->all + (options->group != NULL) + (options->display != NULL) > 1)
        return ctl_error("give only one of --display, --group and --all");
    if (options->name_count > 1 && !((verb->takes | verb->takes_for_many) & CTL_TAKES_MANY))
        return ctl_error("%s takes one --display", verb->name);
    if (options->json && options->csv)
        return ctl_error("give either --json or --csv, not both");
    return !options->direct || !options->socket ||
           ctl_error("give either --direct or --socket, not both");
}

static enum ctl_exit run_on_display(struct ctl_session *session, void *context)
{
    const struct verb *verb = context;
    return verb->on_display(session);
}

static const struct verb *choose_verb(const struct ctl_options *options)
{
    const struct verb *verb = options->verb ? find_verb(options->verb) : NULL;
    if (!options->verb)
        ctl_error("say what to do, such as status; see sicpctl --help");
    else if (!verb)
        ctl_error("unknown verb \"%s\"; see sicpctl --help", options->verb);
    else if (options->arg_count < verb->least || options->arg_count > verb->most)
        ctl_error("usage: sicpctl [OPTION...] %s %s", verb->name, verb->arguments);
    else if (fits_together(verb, options))
        return verb;
    return NULL;
}

static enum ctl_exit run(const struct ctl_options *options)
{
    if (options->help || options->version) {
        if (options->help)
            print_help();
        else
            puts("sicpctl " PACKAGE_VERSION);
        return CTL_OK;
    }
    const struct verb *verb = choose_verb(options);
    if (!verb)
        return CTL_USAGE;
    if (verb->alone)
        return verb->alone(options);
    if (is_for_many(verb, options))
        return verb->on_many(options);
    return ctl_session_run(options, run_on_display, (void *)verb);
}

/* import parses its own options, and expects the word "import" as its argv[0]. */
static int run_import(int argc, char **argv, int verb)
{
    char *name = argv[verb];
    memmove(argv + 2, argv + 1, (size_t)(verb - 1) * sizeof(*argv));
    argv[1] = name;
    return ctl_import(argc - 1, argv + 1);
}

/* A link that took the number of a closed standard stream would be sent what is printed. The
 * stand-in is read-only, so printing still fails. */
static void occupy_standard_streams(void)
{
    int fd;
    while ((fd = open("/dev/null", O_RDONLY)) >= 0 && fd <= STDERR_FILENO)
        continue;
    if (fd >= 0)
        close(fd);
}

int main(int argc, char **argv)
{
    /* A closed pipe must not stop a restore halfway. */
    signal(SIGPIPE, SIG_IGN);
    occupy_standard_streams();
    int verb = ctl_options_find_verb(argc, argv);
    if (verb && strcmp(argv[verb], "import") == 0)
        return run_import(argc, argv, verb);

    struct ctl_options options;
    enum ctl_exit status = ctl_options_parse(argc, argv, &options) ? run(&options) : CTL_USAGE;
    if ((fflush(stdout) != 0 || ferror(stdout)) && errno != EPIPE) {
        ctl_error("cannot write the output: %s", strerror(errno));
        bool compares = options.verb &&
                        (strcmp(options.verb, "diff") == 0 || strcmp(options.verb, "drift") == 0);
        status = compares ? CTL_USAGE : CTL_FAILED;
    }
    ctl_options_free(&options);
    return (int)status;
}
