/* The command line as a struct. Options may stand before or after the verb. */
#ifndef CTL_OPTIONS_H
#define CTL_OPTIONS_H

#include "config/address.h"
#include "config/config.h"
#include "protocol/item.h"
#include "protocol/profile.h"

#include <stdio.h>

#define CTL_TIMEOUT_MS 500
#define CTL_DEFAULT_PORT 5000

enum ctl_exit { CTL_OK, CTL_FAILED, CTL_USAGE };

/* The kinds of option, as bits. Each verb lists the kinds that it takes, so that any other option
 * is refused and not silently ignored. */
enum ctl_takes {
    CTL_TAKES_LINK = 1 << 0,
    CTL_TAKES_DISPLAY = 1 << 1,
    CTL_TAKES_CONFIG = 1 << 2,
    CTL_TAKES_JSON = 1 << 3,
    CTL_TAKES_DANGER = 1 << 4,
    CTL_TAKES_WAIT = 1 << 5,
    CTL_TAKES_DRY_RUN = 1 << 6,
    CTL_TAKES_SCAN = 1 << 7,
    CTL_TAKES_OBJECTS = 1 << 8,
    CTL_TAKES_PRIVATE = 1 << 9,
    CTL_TAKES_SOCKET = 1 << 10,
    CTL_TAKES_DIRECT = 1 << 11,
    CTL_TAKES_TRACE = 1 << 12,
    CTL_TAKES_NAME = 1 << 13,
    CTL_TAKES_MANY = 1 << 14,
    CTL_TAKES_CSV = 1 << 15,
    CTL_TAKES_YES = 1 << 16,
    CTL_TAKES_EXCEPT = 1 << 17,
    CTL_TAKES_FOR = 1 << 18,
    CTL_TAKES_POWER = 1 << 19,
};

/* What was not given is zero or NULL. Strings point into argv. */
struct ctl_options {
    const char *verb;
    char **args; /* the words after the verb */
    size_t arg_count;
    uint64_t given;        /* a bit for each option */
    const char *typed[64]; /* by that bit, its latest value */

    char *host, *device;
    char host_spelling[CONFIG_HOST_SIZE]; /* what `host` points to */
    /* --display and --group may be repeated, but not mixed: `names` has all their values, and
     * `display` or `group` the last. */
    const char *display, *group, **names;
    size_t name_count;
    struct sicp_item *excepted; /* by --except */
    size_t excepted_count;
    const char *config, *socket;
    unsigned port, baud, id, timeout_ms, gap_ms, wait;
    const char *for_text; /* --for, as it was typed */
    unsigned for_seconds;
    enum sicp_gateway_kind gateway;
    struct sicp_hints hints;
    unsigned first_id, last_id, first_index, parallel;
    const char *agent, *extra_opts, *checks;
    bool all, direct, yes, csv, json, trace, allow_dangerous, dry_run, keep_private, power;
    bool install, help, version;
};

/* Prints the reason if it returns false. Free the options either way. */
bool ctl_options_parse(int argc, char **argv, struct ctl_options *options);
void ctl_options_free(struct ctl_options *options);

/* The index in argv of the verb, or 0 if there is none. Bad options are skipped without a
 * message. */
int ctl_options_find_verb(int argc, char **argv);

/* Whether all given options are of these kinds. Prints the reason if not. */
bool ctl_options_check(const struct ctl_options *options, unsigned takes);

/* Whether the option with this long name was given. Needed where zero is a valid value. */
bool ctl_options_given(const struct ctl_options *options, const char *name);

/* Adds the given options of these kinds to `text`, each after a blank, as a shell takes them. */
void ctl_options_append(char *text, size_t size, const struct ctl_options *options, unsigned takes);

/* Whether --except names this instance of a setting, or the whole setting. */
bool ctl_options_except(const struct ctl_options *options, size_t id, unsigned instance);

/* The path given with --config, or else the default one. */
const char *ctl_config_path(const struct ctl_options *options);

/* Loads the configuration. NULL, with its faults printed, if that fails. */
struct config *ctl_config_load(const struct ctl_options *options);

/* The endpoint that --host or --device gives, with the defaults filled in. Its strings point into
 * the options. False, with the reason printed, if the options conflict. */
bool ctl_endpoint_of(const struct ctl_options *options, struct sicp_endpoint *endpoint);

void ctl_options_print_help(void);
/* For the bash completion, these print options one a line: the first those of the kinds in `takes`,
 * the second all that take a value. */
void ctl_options_print_names(unsigned takes);
void ctl_options_print_valued(void);

#endif
