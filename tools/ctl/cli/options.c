#include "tools/ctl/cli/options.h"

#include "tools/ctl/cli/item.h"
#include "tools/ctl/cli/output.h"
#include "engine/common/view.h"
#include "protocol/link/baud.h"
#include "protocol/link/gateway.h"

#include <ctype.h>
#include <getopt.h>
#include <glib.h>
#include <stdlib.h>
#include <string.h>

enum kind {
    FLAG,
    TEXT,
    NAME,
    NUMBER,
    HOST,
    GATEWAY,
    BAUD,
    DIALECT,
    SICP_NUMBER,
    PLATFORM,
    CHOICE,
    ITEM,
    DURATION,
    IDS
};

struct spec {
    const char *name;
    char letter;
    const char *argument;
    const char *help;
    unsigned takes; /* its kind in enum ctl_takes; zero if every verb takes it */
    enum kind kind;
    size_t offset;
    unsigned min, max;
};

#define INTO(type, member) .kind = (type), .offset = offsetof(struct ctl_options, member)
#define RANGE(member, low, high) INTO(NUMBER, member), .min = (low), .max = (high)

static const struct spec specs[] = {
    {"host", 'H', "HOST[:PORT]", "a display or gateway on the network", CTL_TAKES_LINK,
     INTO(HOST, host)},
    {"port", 'p', "PORT", "its TCP port (5000)", CTL_TAKES_LINK, RANGE(port, 1, 65535)},
    {"gateway", 0, "KIND", "what it speaks: raw or telnet (auto)", CTL_TAKES_LINK,
     INTO(GATEWAY, gateway)},
    {"device", 'D', "PATH", "a serial port", CTL_TAKES_LINK, INTO(TEXT, device)},
    {"baud", 'b', "RATE", "its speed (9600), or an RFC 2217 gateway's", CTL_TAKES_LINK,
     INTO(BAUD, baud)},
    {"id", 'i', "ID", "the monitor id (1)", CTL_TAKES_DISPLAY, RANGE(id, 1, 255)},
    {"display", 'd', "NAME", "a display from the configuration; may be repeated", CTL_TAKES_NAME,
     INTO(NAME, display)},
    {"group", 'g', "NAME", "the displays of a group; may be repeated", CTL_TAKES_MANY,
     INTO(NAME, group)},
    {"all", 'a', NULL, "all displays of the configuration", CTL_TAKES_MANY, INTO(FLAG, all)},
    {"config", 'c', "FILE", "the configuration (" CONFIG_DEFAULT_PATH ")", CTL_TAKES_CONFIG,
     INTO(TEXT, config)},
    {"socket", 's', "PATH", "the control socket of sicpd", CTL_TAKES_SOCKET, INTO(TEXT, socket)},
    {"direct", 0, NULL, "go past a running sicpd", CTL_TAKES_DIRECT, INTO(FLAG, direct)},
    {"dialect", 0, "NAME", "in place of the detected one", CTL_TAKES_DISPLAY,
     INTO(DIALECT, hints.dialect)},
    {"protocol-version", 0, "X.YY", "in place of the one that it names", CTL_TAKES_DISPLAY,
     INTO(SICP_NUMBER, hints.version)},
    {"platform", 0, "NAME", "in place of the detected one", CTL_TAKES_DISPLAY,
     INTO(PLATFORM, hints.platform)},
    {"group-byte", 0, "yes|no", "whether frames have a group byte", CTL_TAKES_DISPLAY,
     INTO(CHOICE, hints.group_byte)},
    {"zero-bezel", 0, "yes|no", "whether it tiles up to 15 columns", CTL_TAKES_DISPLAY,
     INTO(CHOICE, hints.zero_bezel)},
    {"timeout", 't', "MS", "time for a reply (500; scanning a chain, 150)", CTL_TAKES_LINK,
     RANGE(timeout_ms, 10, 60000)},
    {"gap", 0, "MS", "pause between commands (0)", CTL_TAKES_LINK, RANGE(gap_ms, 0, 60000)},
    {"trace", 0, NULL, "show decoded frames on standard error", CTL_TAKES_TRACE, INTO(FLAG, trace)},
    {"json", 'j', NULL, "print JSON", CTL_TAKES_JSON, INTO(FLAG, json)},
    {"csv", 0, NULL, "print CSV, for many displays", CTL_TAKES_CSV, INTO(FLAG, csv)},
    {"yes", 'y', NULL, "ask nothing before a trial or a write to many", CTL_TAKES_YES,
     INTO(FLAG, yes)},
    {"power", 0, NULL, "trial: also switch it off and on", CTL_TAKES_POWER, INTO(FLAG, power)},
    {"for", 0, "DURATION", "override: end by itself after 90s, 30m or 2h", CTL_TAKES_FOR,
     INTO(DURATION, for_seconds)},
    {"allow-dangerous", 0, NULL, "set, raw: allow factory reset and the like", CTL_TAKES_DANGER,
     INTO(FLAG, allow_dangerous)},
    {"wait", 0, "SECONDS", "time for a new value to show", CTL_TAKES_WAIT, RANGE(wait, 1, 3600)},
    {"dry-run", 'n', NULL, "restore, apply: only show what would be written", CTL_TAKES_DRY_RUN,
     INTO(FLAG, dry_run)},
    {"except", 0, "SETTING", "restore: leave this as it is; may be repeated", CTL_TAKES_EXCEPT,
     INTO(ITEM, excepted)},
    {"keep-private", 0, NULL, "keep a capture's serial code and addresses", CTL_TAKES_PRIVATE,
     INTO(FLAG, keep_private)},
    {"ids", 0, "FIRST-LAST", "scan: monitor ids (1-25; in an address range, 1)", CTL_TAKES_SCAN,
     INTO(IDS, first_id)},
    {"parallel", 0, "COUNT", "addresses (64) or displays (32) at a time",
     CTL_TAKES_SCAN | CTL_TAKES_MANY, RANGE(parallel, 1, 256)},
    {"first-index", 0, "INDEX", "scan: the index of the first display found (1)", CTL_TAKES_SCAN,
     RANGE(first_index, 1, 2000000000)},
    {"agent", 0, "HOST[:PORT]", "nagios, icinga: where the agent answers (127.0.0.1)",
     CTL_TAKES_OBJECTS, INTO(TEXT, agent)},
    {"extra-opts", 0, "SPEC", "nagios, icinga: SECTION@FILE with the SNMP secrets",
     CTL_TAKES_OBJECTS, INTO(TEXT, extra_opts)},
    {"checks", 0, "LIST", "nagios, icinga: add services for values or drift", CTL_TAKES_OBJECTS,
     INTO(TEXT, checks)},
    {"install", 0, NULL, "nagios, icinga: set up the one on this host", CTL_TAKES_OBJECTS,
     INTO(FLAG, install)},
    {"help", 'h', NULL, "show this text", 0, INTO(FLAG, help)},
    {"version", 'V', NULL, "show the version", 0, INTO(FLAG, version)},
};

enum { WORD = 1, FIRST_LONG = 256 }; /* what getopt_long returns, beside letters */

static const char *read_number(const char *text, unsigned min, unsigned max, unsigned *number)
{
    char *end;
    unsigned long value = strtoul(text, &end, 10);
    if (!isdigit((unsigned char)*text) || value < min || value > max)
        return NULL;
    *number = (unsigned)value;
    return end;
}

static bool take_number(const struct spec *spec, const char *text, unsigned *number)
{
    const char *end = read_number(text, spec->min, spec->max, number);
    if (end && !*end)
        return true;
    return ctl_error("--%s takes a number from %u to %u, not \"%s\"", spec->name, spec->min,
                     spec->max, text);
}

/* Uses the configuration's parser, so that one spelling cannot mean two different displays. */
static bool take_host(const char *text, struct ctl_options *options)
{
    uint16_t port = (uint16_t)options->port;
    const char *problem = config_host_port_parse(text, options->host_spelling, &port);
    options->host = options->host_spelling;
    options->port = port;
    return !problem || ctl_error("--host \"%s\" %s", text, problem);
}

static bool take_baud(const char *text, unsigned *baud)
{
    const char *end = read_number(text, 1, UINT32_MAX, baud);
    if (end && !*end && sicp_baud_find(*baud))
        return true;
    char rates[128] = "";
    sicp_bauds_append(rates, sizeof(rates));
    return ctl_error("--baud takes one of %s, not \"%s\"", rates, text);
}

static bool take_ids(const char *text, struct ctl_options *options)
{
    const char *end = read_number(text, 1, 255, &options->first_id);
    options->last_id = options->first_id;
    if (end && *end == '-')
        end = read_number(end + 1, options->first_id, 255, &options->last_id);
    if (end && !*end)
        return true;
    return ctl_error("--ids takes an id or a rising range within 1-255, not \"%s\"", text);
}

/* Numbers that each have a unit, as in "1h30m". Zero if it is anything else. */
static uint64_t read_duration(const char *text)
{
    uint64_t seconds = 0;
    for (; *text; text++) {
        unsigned number;
        text = read_number(text, 0, FLEET_OVERRIDE_SECONDS_MAX, &number);
        if (!text || !*text || !strchr("smh", *text))
            return 0;
        seconds += (uint64_t)number * (*text == 'h' ? 3600 : *text == 'm' ? 60 : 1);
    }
    return seconds;
}

static bool take_duration(const char *text, struct ctl_options *options)
{
    uint64_t seconds = read_duration(text);
    options->for_text = text;
    options->for_seconds = (unsigned)seconds;
    if (seconds > 0 && seconds <= FLEET_OVERRIDE_SECONDS_MAX)
        return true;
    return ctl_error("--for takes a time from 1s to %dh with its unit, such as 90s, 30m, 2h or "
                     "1h30m, not \"%s\"",
                     FLEET_OVERRIDE_SECONDS_MAX / 3600, text);
}

static bool take_dialect(const char *text, enum sicp_dialect *dialect)
{
    *dialect = sicp_dialect_parse(text);
    if (*dialect > SICP_UNKNOWN || sicp_same_name(text, "auto")) {
        *dialect = *dialect > SICP_UNKNOWN ? *dialect : 0;
        return true;
    }
    char names[128] = "auto";
    for (enum sicp_dialect known = SICP_UNKNOWN + 1; known < SICP_DIALECTS_END; known++)
        sicp_append(names, sizeof(names), ", %s", sicp_dialect_name(known));
    return ctl_error("unknown dialect \"%s\"; use one of %s", text, names);
}

static bool take_platform(const char *text, unsigned *platform)
{
    *platform = sicp_platform_parse(text);
    if (*platform || sicp_same_name(text, "auto"))
        return true;
    char names[512] = "auto";
    for (unsigned bit = 1; bit; bit <<= 1)
        if (sicp_platform_name(bit))
            sicp_append(names, sizeof(names), ", %s", sicp_platform_name(bit));
    return ctl_error("unknown platform \"%s\"; use one of %s", text, names);
}

static bool take_choice(const struct spec *spec, const char *text, enum sicp_choice *choice)
{
    if (sicp_same_name(text, "yes") || sicp_same_name(text, "true"))
        *choice = SICP_YES;
    else if (sicp_same_name(text, "no") || sicp_same_name(text, "false"))
        *choice = SICP_NO;
    else if (sicp_same_name(text, "auto"))
        *choice = SICP_DETECT;
    else
        return ctl_error("--%s takes yes, no or auto, not \"%s\"", spec->name, text);
    return true;
}

static bool take(const struct spec *spec, char *text, struct ctl_options *options)
{
    void *member = (char *)options + spec->offset;
    options->given |= (uint64_t)1 << (spec - specs);
    options->typed[spec - specs] = text;
    switch (spec->kind) {
    case FLAG:
        *(bool *)member = true;
        return true;
    case NAME:
    case TEXT:
        if (spec->kind == NAME)
            options->names[options->name_count++] = text;
        *(char **)member = text;
        return *text || ctl_error("--%s needs a value", spec->name);
    case NUMBER:
        return take_number(spec, text, member);
    case HOST:
        return take_host(text, options);
    case GATEWAY:
        return sicp_gateway_parse(text, member) ||
               ctl_error("--gateway takes auto, raw or telnet, not \"%s\"", text);
    case BAUD:
        return take_baud(text, member);
    case DIALECT:
        return take_dialect(text, member);
    case SICP_NUMBER:
        return sicp_version_hint_parse(text, member) ||
               ctl_error("--protocol-version takes " SICP_VERSION_HINTS);
    case PLATFORM:
        return take_platform(text, member);
    case CHOICE:
        return take_choice(spec, text, member);
    case ITEM:
        return ctl_item_parse(text, &options->excepted[options->excepted_count++]);
    case DURATION:
        return take_duration(text, options);
    case IDS:
        return take_ids(text, options);
    }
    return false;
}

/* As getopt_long, but returns WORD for each argument that is no option, in its place among the
 * options. A negative number, as in "set treble -3", is a word too. */
static int next_option(int argc, char **argv)
{
    if (optind > 0 && optind < argc && argv[optind][0] == '-' &&
        isdigit((unsigned char)argv[optind][1])) {
        optarg = argv[optind++];
        return WORD;
    }
    struct option longs[SICP_COUNT(specs) + 1] = {0};
    char letters[2 * SICP_COUNT(specs) + 3] = "-:";
    for (size_t i = 0; i < SICP_COUNT(specs); i++) {
        longs[i] =
            (struct option){specs[i].name, specs[i].argument != NULL, NULL, FIRST_LONG + (int)i};
        if (specs[i].letter)
            sicp_append(letters, sizeof(letters), "%c%s", specs[i].letter,
                        specs[i].argument ? ":" : "");
    }
    return getopt_long(argc, argv, letters, longs, NULL);
}

static const struct spec *spec_of(int code)
{
    for (size_t i = 0; i < SICP_COUNT(specs); i++)
        if (code == FIRST_LONG + (int)i || code == specs[i].letter)
            return &specs[i];
    return NULL;
}

static void take_word(char *word, struct ctl_options *options)
{
    if (options->verb)
        options->args[options->arg_count++] = word;
    else
        options->verb = word;
}

static bool refuse_option(int code, const char *word)
{
    if (code == ':')
        return ctl_error("%s needs a value", word);
    if (optopt > 0 && optopt < FIRST_LONG)
        return ctl_error("unknown option -%c; see sicpctl --help", optopt);
    return ctl_error("unknown option %s; see sicpctl --help", word);
}

bool ctl_options_parse(int argc, char **argv, struct ctl_options *options)
{
    *options = (struct ctl_options){.args = sicp_alloc((size_t)argc, sizeof(char *)),
                                    .names = sicp_alloc((size_t)argc, sizeof(char *))};
    options->excepted = sicp_alloc((size_t)argc, sizeof(*options->excepted));
    optind = 0;
    for (int code; (code = next_option(argc, argv)) != -1;) {
        const struct spec *spec = spec_of(code);
        if (code == WORD)
            take_word(optarg, options);
        else if (!spec)
            return refuse_option(code, argv[optind - 1]);
        else if (!take(spec, optarg, options))
            return false;
    }
    while (optind < argc)
        take_word(argv[optind++], options);
    return true;
}

void ctl_options_free(struct ctl_options *options)
{
    free(options->args);
    free(options->names);
    free(options->excepted);
}

int ctl_options_find_verb(int argc, char **argv)
{
    optind = 0;
    for (int code; (code = next_option(argc, argv)) != -1;)
        if (code == WORD)
            return optind - 1;
    return 0;
}

static bool fits(const struct spec *spec, unsigned takes)
{
    return !spec->takes || (spec->takes & takes);
}

bool ctl_options_check(const struct ctl_options *options, unsigned takes)
{
    for (size_t i = 0; i < SICP_COUNT(specs); i++)
        if ((options->given >> i & 1) && !fits(&specs[i], takes))
            return ctl_error("%s%s does not take --%s", options->verb,
                             !(takes & CTL_TAKES_MANY) ? ""
                             : options->all            ? " --all"
                             : options->group          ? " --group"
                             : options->name_count > 1 ? " for several displays"
                                                       : "",
                             specs[i].name);
    return true;
}

bool ctl_options_given(const struct ctl_options *options, const char *name)
{
    for (size_t i = 0; i < SICP_COUNT(specs); i++)
        if (strcmp(specs[i].name, name) == 0)
            return options->given >> i & 1;
    return false;
}

static void append_word(char *text, size_t size, const char *word)
{
    char *quoted = g_shell_quote(word);
    bool is_plain = !word[strspn(word, G_CSET_a_2_z G_CSET_A_2_Z G_CSET_DIGITS "-_./:")];
    sicp_append(text, size, " %s", is_plain ? word : quoted);
    g_free(quoted);
}

void ctl_options_append(char *text, size_t size, const struct ctl_options *options, unsigned takes)
{
    for (size_t i = 0; i < SICP_COUNT(specs); i++) {
        if (!(options->given >> i & 1) || !(specs[i].takes & takes))
            continue;
        sicp_append(text, size, " --%s", specs[i].name);
        if (specs[i].argument)
            append_word(text, size, options->typed[i]);
    }
}

bool ctl_options_except(const struct ctl_options *options, size_t id, unsigned instance)
{
    for (size_t i = 0; i < options->excepted_count; i++) {
        const struct sicp_item *item = &options->excepted[i];
        if (item->id == id && (!item->instance || item->instance == instance))
            return true;
    }
    return false;
}

const char *ctl_config_path(const struct ctl_options *options)
{
    return options->config ? options->config : CONFIG_DEFAULT_PATH;
}

struct config *ctl_config_load(const struct ctl_options *options)
{
    char *errors = NULL;
    struct config *config = config_load(ctl_config_path(options), &errors);
    if (!config)
        fputs(errors, stderr);
    free(errors);
    return config;
}

bool ctl_endpoint_of(const struct ctl_options *options, struct sicp_endpoint *endpoint)
{
    if (options->host && options->device)
        return ctl_error("give either --host or --device, not both");
    if (options->gateway && options->device)
        return ctl_error("--gateway goes with --host, not with --device");
    if (options->baud && options->gateway == SICP_GATEWAY_RAW)
        return ctl_error("--baud goes with --device or a telnet gateway; a raw gateway's speed is "
                         "set on the gateway");
    if (options->port && options->device)
        return ctl_error("--port goes with --host, not with --device");
    *endpoint = (struct sicp_endpoint){
        .device = options->device,
        .baud = options->device && !options->baud ? SICP_DEFAULT_BAUD : options->baud,
        .host = options->host,
        .port = options->port ? (uint16_t)options->port : CTL_DEFAULT_PORT,
        .gateway = options->gateway,
    };
    return true;
}

void ctl_options_print_help(void)
{
    for (const struct spec *spec = specs; spec < specs + SICP_COUNT(specs); spec++) {
        char left[48] = "";
        if (spec->letter)
            sicp_append(left, sizeof(left), "-%c,", spec->letter);
        printf("  %-3s ", left);
        snprintf(left, sizeof(left), "--%s %s", spec->name, spec->argument ? spec->argument : "");
        printf("%-21s %s\n", left, spec->help);
    }
}

void ctl_options_print_names(unsigned takes)
{
    for (size_t i = 0; i < SICP_COUNT(specs); i++)
        if (fits(&specs[i], takes))
            printf("--%s\n", specs[i].name);
}

void ctl_options_print_valued(void)
{
    for (const struct spec *spec = specs; spec < specs + SICP_COUNT(specs); spec++) {
        if (spec->argument)
            printf("--%s\n", spec->name);
        if (spec->argument && spec->letter)
            printf("-%c\n", spec->letter);
    }
}
