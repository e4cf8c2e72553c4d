#include "nagios/options.h"

#include "nagios/extra_opts.h"

#include <getopt.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>

enum kind { FLAG, COUNT, TEXT, NUMBER, FAMILY, EXPECT, LOCATOR };

struct spec {
    const char *name;
    char letter;
    enum kind kind;
    size_t offset;
    unsigned min, max; /* a FAMILY stores `min` */
};

#define INTO(kind_, field) .kind = (kind_), .offset = offsetof(struct options, field)

static const struct spec specs[] = {
    {"hostname", 'H', INTO(TEXT, host)},
    {"port", 'p', INTO(NUMBER, port), 1, 65535},
    {"use-ipv4", '4', INTO(FAMILY, family), .min = AF_INET},
    {"use-ipv6", '6', INTO(FAMILY, family), .min = AF_INET6},
    {"protocol", 'P', INTO(TEXT, protocol)},
    {"community", 'C', INTO(TEXT, community)},
    {"seclevel", 'L', INTO(TEXT, level)},
    {"secname", 'U', INTO(TEXT, user)},
    {"authproto", 'a', INTO(TEXT, auth)},
    {"authpasswd", 'A', INTO(TEXT, auth_password)},
    {"privproto", 'x', INTO(TEXT, privacy)},
    {"privpasswd", 'X', INTO(TEXT, privacy_password)},
    {"context", 'N', INTO(TEXT, context)},
    {"retries", 'e', INTO(NUMBER, retries), 0, 100},
    {"timeout", 't', INTO(NUMBER, timeout), 1, 1800},
    {"display", 'd', INTO(TEXT, display)},
    {"index", 'i', INTO(NUMBER, index), 1, INT32_MAX},
    {"all", 0, INTO(FLAG, all)},
    {"group", 0, INTO(TEXT, group)},
    {"site", 0, INTO(TEXT, site)},
    {"site-index", 0, INTO(NUMBER, site_index), 1, INT32_MAX},
    {"link", 0, INTO(FLAG, link)},
    {"drift", 0, INTO(FLAG, drift)},
    {"list", 0, INTO(NUMBER, list), 0, OPTIONS_LIST_MAX},
    {"setting", 0, INTO(TEXT, setting)},
    {"expect", 0, INTO(EXPECT, expect)},
    {"warning", 'w', INTO(TEXT, warning)},
    {"critical", 'c', INTO(TEXT, critical)},
    {"max-age", 0, INTO(NUMBER, max_age), 1, INT32_MAX},
    {"no-hours", 0, INTO(FLAG, no_hours)},
    {"last-known", 0, INTO(FLAG, last_known)},
    {"known", 0, INTO(NUMBER, known), 1, INT32_MAX},
    {"layout", 0, INTO(NUMBER, layout), 1, INT32_MAX},
    {"previous", 0, INTO(TEXT, previous)},
    {"verbose", 'v', INTO(COUNT, verbose)},
    {"version", 'V', INTO(FLAG, version)},
    {"help", 'h', INTO(FLAG, help)},
    {"extra-opts", 0, .kind = LOCATOR},
};

#define SPEC_COUNT (sizeof specs / sizeof *specs)
#define FIRST_LONG 256

struct grammar {
    char letters[2 * SPEC_COUNT + 3];
    struct option names[SPEC_COUNT + 1];
};

/* The files must be read before anything is stored, so the command line is gone through twice. */
enum pass { LOAD_FILES, STORE_FILES, STORE_COMMAND_LINE };

static int spec_code(size_t i)
{
    return specs[i].letter ? specs[i].letter : FIRST_LONG + (int)i;
}

static const struct spec *find_spec(int code)
{
    for (size_t i = 0; i < SPEC_COUNT; i++)
        if (spec_code(i) == code)
            return &specs[i];
    return NULL;
}

static struct grammar make_grammar(void)
{
    struct grammar grammar = {.letters = "+:"};
    size_t used = strlen(grammar.letters);
    for (size_t i = 0; i < SPEC_COUNT; i++) {
        bool takes_value =
            specs[i].kind == TEXT || specs[i].kind == NUMBER || specs[i].kind == EXPECT;
        int argument = specs[i].kind == LOCATOR ? optional_argument : takes_value;
        grammar.names[i] = (struct option){specs[i].name, argument, NULL, spec_code(i)};
        if (specs[i].letter)
            grammar.letters[used++] = specs[i].letter;
        if (specs[i].letter && takes_value)
            grammar.letters[used++] = ':';
    }
    return grammar;
}

static bool store_number(const struct spec *spec, const char *text, unsigned *field,
                         struct report *report)
{
    unsigned long long number = strtoull(text, NULL, 10);
    if (!*text || text[strspn(text, "0123456789")] || number < spec->min || number > spec->max)
        return report_fail(report, "--%s takes a whole number from %u to %u, not \"%s\"",
                           spec->name, spec->min, spec->max, text);
    *field = (unsigned)number;
    return true;
}

static bool add_expected(const char *value, struct options *options, struct report *report)
{
    size_t used = strlen(options->expected), room = sizeof options->expected - used;
    options->expect = options->expected;
    int length = snprintf(options->expected + used, room, "%s%s", used ? "," : "", value);
    return (*value && (size_t)length < room) ||
           report_fail(report, "--expect takes 1 to %d bytes", OPTIONS_EXPECT_SIZE - 1);
}

static bool store(const struct spec *spec, const char *value, struct options *options,
                  struct report *report)
{
    void *field = (char *)options + spec->offset;
    if (spec->kind == NUMBER)
        return store_number(spec, value, field, report);
    if (spec->kind == EXPECT)
        return add_expected(value, options, report);
    if (spec->kind == TEXT)
        *(const char **)field = value;
    else if (spec->kind == FAMILY)
        *(int *)field = (int)spec->min;
    else if (spec->kind == COUNT)
        ++*(unsigned *)field;
    else
        *(bool *)field = true;
    return true;
}

/* Quotes no value: it may be the password of a misspelt option. */
static bool refuse(int code, const char *word, struct report *report)
{
    const struct spec *spec = find_spec(optopt);
    if (spec)
        return report_fail(report, "--%s %s", spec->name,
                           code == ':' ? "needs a value" : "takes no value");
    if (optopt)
        return report_fail(report, "unknown option -%c", optopt);
    return report_fail(report, "unknown or ambiguous option %.*s", (int)strcspn(word, "="), word);
}

static const char *take_locator(int argc, char **argv)
{
    if (optarg)
        return optarg;
    return optind < argc && argv[optind][0] != '-' ? argv[optind++] : "";
}

static bool take(const struct spec *spec, const char *value, enum pass pass,
                 struct options *options, struct report *report)
{
    if (spec->kind != LOCATOR)
        return pass == LOAD_FILES || store(spec, value, options, report);
    if (pass == STORE_FILES)
        return report_fail(report, "--extra-opts: one file cannot name another");
    return pass != LOAD_FILES ||
           extra_opts_load(value, options->program, &options->from_files, report);
}

static bool go_through(int argc, char **argv, enum pass pass, struct options *options,
                       struct report *report)
{
    struct grammar grammar = make_grammar();
    bool expects = false;
    optind = 0;
    for (int code; (code = getopt_long(argc, argv, grammar.letters, grammar.names, NULL)) != -1;) {
        const struct spec *spec = find_spec(code);
        if (!spec)
            return refuse(code, argv[optind - 1], report);
        /* A line with no value must not take the next one, which may be a password. */
        if (pass == STORE_FILES && optarg == argv[optind - 1])
            return report_fail(report, "--extra-opts: %s needs a value", spec->name);
        /* The command line's list takes the place of the files'. */
        if (spec->kind == EXPECT && !expects)
            options->expected[0] = '\0';
        expects |= spec->kind == EXPECT;
        const char *value = spec->kind == LOCATOR ? take_locator(argc, argv) : optarg;
        if (!take(spec, value, pass, options, report))
            return false;
    }
    return optind >= argc ||
           report_fail(report, "argument %d belongs to no option: quote a value that has spaces",
                       optind);
}

bool options_parse(int argc, char **argv, struct options *options, struct report *report)
{
    *options = (struct options){
        .program = basename(argv[0]),
        .protocol = "2c",
        .community = "public",
        .auth = "MD5",
        .privacy = "DES",
        .port = 161,
        .retries = 4,
        .timeout = 10,
        .list = 10,
    };
    struct ini_words *words = &options->from_files;
    if (!ini_words_add(words, options->program))
        return report_fail(report, "out of memory");
    return go_through(argc, argv, LOAD_FILES, options, report) &&
           go_through(words->count, words->word, STORE_FILES, options, report) &&
           go_through(argc, argv, STORE_COMMAND_LINE, options, report);
}

void options_free(struct options *options)
{
    ini_words_free(&options->from_files);
}
