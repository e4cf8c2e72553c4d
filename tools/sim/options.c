#include "tools/sim/options.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "tools/sim/modes.h"

#define FILE_LIMIT (16 << 20)
#define BYTE_ORDER_MARK "\xEF\xBB\xBF"

static const char usage[] =
    "Usage: sicp-sim [OPTION...] LINK DISPLAY... [LINK DISPLAY...]\n"
    "       sicp-sim --control SOCKET --send LINE\n"
    "Plays Philips SICP displays on TCP ports and pseudo-terminals. Prints each\n"
    "display's name, dialect, address and id, then \"ready\", and runs until stopped.\n"
    "\n"
    "  sicp-sim --control sim.sock --tcp 5000 sicp-2.07,name=lobby \\\n"
    "           --pty ./tty,baud=9600 sicp-1.6,name=wall,count=4\n"
    "  sicp-sim --control sim.sock --send 'lobby temperature=80 signal=absent'\n"
    "\n"
    "Options:\n"
    "  --control SOCKET              take control lines on this unix socket\n"
    "  --send LINE                   send one to a running simulator, and exit\n"
    "  --file FILE                   read more of these words from a file\n"
    "  --log FILE                    record frames and changes as JSON lines\n"
    "  --print-config                list the displays as sicpd configuration\n"
    "  --seed N                      for random junk (default 1)\n"
    "  --wol [ADDRESS:]PORT          listen for Wake-on-LAN on this UDP port\n"
    "  -h, --help, -V, --version\n"
    "\n"
    "LINK:\n"
    "  --tcp [ADDRESS:]PORT[,...]    on 127.0.0.1 by default; port 0 picks a free one\n"
    "  --pty PATH[,...]              PATH becomes a symlink to a pseudo-terminal\n"
    "  baud=N                        pace the bytes, both ways\n"
    "  strict-baud                   a pty hears only a client that sets that speed\n"
    "  count=N                       N copies of a TCP link and its displays\n"
    "  name=NAME                     for control lines and the log\n"
    "\n"
    "DISPLAY is DIALECT[,KEY=VALUE...]; a bare KEY means KEY=yes. The dialects are\n"
    "sicp-1.6, sicp-1.86, sicp-2.07, pm-43, pm-48, iiyama and bdm.\n"
    "  name=NAME                     default display-1, display-2 ...\n"
    "  id=N                          monitor id; default the next on the link\n"
    "  count=N                       N displays, on the ids that follow\n"
    "  group=N|off                   group id (1); off means plain framing\n"
    "  platform=NAME, zero-bezel     which exceptions of the documents it has\n"
    "  version=TEXT                  its SICP version, and so its commands\n"
    "  mac=ADDRESS                   for Wake-on-LAN\n"
    "  SETTING[.N]=VALUE|unset       any that \"sicpctl list\" shows; short names are\n"
    "                                power, source, fan, hours and serial\n"
    "  replace[=DIALECT]             another unit takes its place\n"
    "  replay=FILE                   play a file of \"sicpctl capture\"; also as DIALECT\n"
    "  behave                        ends all the modes but delay\n"
    "\n"
    "Modes, also keys of a display. SETTINGS is all, none, or names joined by +.\n"
    "  report.SETTING=HEX|no         the payload of its report, byte for byte\n";

static const char control_usage[] =
    "\n"
    "Control lines, on the socket or typed at the terminal. NAME is a display, a link\n"
    "or a pattern such as *. Each is answered by \"ok [VALUE]\" or \"error ...\".\n"
    "  NAME KEY=VALUE...             change displays\n"
    "  get NAME KEY                  read a value or a mode\n"
    "  list [NAME]                   name the displays\n"
    "  stats [NAME]                  request counts and poll intervals, as JSON\n"
    "  clear-stats [NAME]            start them afresh\n";

void sim_options_help(void)
{
    fputs(usage, stdout);
    sim_modes_help(stdout);
    fputs(control_usage, stdout);
}

static char *file_read(const char *path, char *error)
{
    FILE *file = fopen(path, "re");
    char *text = sicp_alloc(FILE_LIMIT + 1, 1);
    size_t length = file ? fread(text, 1, FILE_LIMIT, file) : 0;
    bool ok = true;
    if (!file || ferror(file))
        ok = sim_fail(error, "%s", strerror(errno));
    else if (length == FILE_LIMIT || strlen(text) != length)
        ok = sim_fail(error, "it is not UTF-8 text of less than %d MiB", FILE_LIMIT >> 20);
    if (file)
        fclose(file);
    if (ok)
        return sicp_resize(text, length + 1, 1);
    free(text);
    return NULL;
}

static bool file_split(struct sim_options *options, const char *path, struct sim_words *words,
                       char *error)
{
    char *text = file_read(path, error);
    if (!text)
        return sim_fail_at(error, path);
    sim_words_add(&options->files, text);
    if (strncmp(text, BYTE_ORDER_MARK, strlen(BYTE_ORDER_MARK)) == 0)
        text += strlen(BYTE_ORDER_MARK);
    return sim_words_split(words, text) ||
           sim_fail(error, "%s: a quote is not closed in %s", path, words->items[words->count - 1]);
}

/* Adds a word, as two if it is --option=value. */
static void add_word(struct sim_words *words, char *word)
{
    char *equals = strncmp(word, "--", 2) == 0 ? strchr(word, '=') : NULL;
    sim_words_add(words, word);
    if (equals) {
        *equals = '\0';
        sim_words_add(words, equals + 1);
    }
}

static bool expand_files(struct sim_options *options, const struct sim_words *given,
                         struct sim_words *all, char *error)
{
    bool ok = true;
    for (size_t i = 0; ok && i < given->count; i++) {
        struct sim_words inner = {0};
        if (strcmp(given->items[i], "--file") != 0)
            sim_words_add(all, given->items[i]);
        else if (++i == given->count)
            ok = sim_fail(error, "--file needs a value");
        else
            ok = file_split(options, given->items[i], &inner, error);
        for (size_t k = 0; k < inner.count; k++)
            add_word(all, inner.items[k]);
        sim_words_free(&inner);
    }
    return ok;
}

/* Takes the word at `*at`, and its value if it has one. */
static bool take_word(struct sim_options *options, const struct sim_words *all, size_t *at,
                      char *error)
{
    const struct {
        const char *name;
        const char **value;
        bool *flag;
    } known[] = {
        {"--control", &options->control, NULL}, {"--log", &options->log, NULL},
        {"--send", &options->send, NULL},       {"--seed", &options->seed, NULL},
        {"--wol", &options->wol, NULL},         {"--print-config", NULL, &options->print_config},
        {"--help", NULL, &options->help},       {"-h", NULL, &options->help},
        {"--version", NULL, &options->version}, {"-V", NULL, &options->version},
    };
    char *word = all->items[*at];
    for (size_t i = 0; i < SICP_COUNT(known); i++) {
        if (strcmp(word, known[i].name) != 0)
            continue;
        if (known[i].flag)
            *known[i].flag = true;
        else if (++*at < all->count)
            *known[i].value = all->items[*at];
        return *at < all->count || sim_fail(error, "%s needs a value", word);
    }
    if (strcmp(word, "--file") == 0)
        return sim_fail(error, "a --file cannot name another; give both on the command line");
    if (word[0] == '-' && strcmp(word, "--tcp") != 0 && strcmp(word, "--pty") != 0)
        return sim_fail(error, "unknown option %s; see sicp-sim --help", word);
    sim_words_add(&options->fleet, word);
    return true;
}

/* Not getopt: links and their displays come in order among the options, and from files too. */
bool sim_options_parse(struct sim_options *options, char **words, size_t count, char *error)
{
    struct sim_words given = {0};
    struct sim_words all = {0};
    *options = (struct sim_options){.seed = "1"};
    for (size_t i = 0; i < count; i++)
        add_word(&given, words[i]);
    bool ok = expand_files(options, &given, &all, error);
    for (size_t at = 0; ok && at < all.count; at++)
        ok = take_word(options, &all, &at, error);
    sim_words_free(&given);
    sim_words_free(&all);
    if (ok && options->send && (!options->control || options->fleet.count))
        return sim_fail(error, "use: sicp-sim --control SOCKET --send 'LINE', with LINE in quotes");
    return ok;
}

void sim_options_free(struct sim_options *options)
{
    for (size_t i = 0; i < options->files.count; i++)
        free(options->files.items[i]);
    sim_words_free(&options->files);
    sim_words_free(&options->fleet);
}
