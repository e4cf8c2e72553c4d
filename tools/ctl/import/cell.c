#include "tools/ctl/import/cell.h"

#include "config/address.h"
#include "config/hours.h"
#include "config/print.h"
#include "tools/ctl/import/columns.h"
#include "tools/ctl/import/hours.h"
#include "tools/ctl/import/zone.h"

#include <glib.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define DIGITS "0123456789"
#define CELL_MAX 1000

static bool is_among(const char *text, const char *const *words)
{
    for (; *words; words++)
        if (strcasecmp(text, *words) == 0)
            return true;
    return false;
}

bool import_is_placeholder(const char *text)
{
    static const char *const words[] = {
        "-",    "--",  "\u2013", "\u2014", "?",    "n/a",     "#n/a",  "n.a.",  "na",     "none",
        "null", "nan", "tbd",    "tbc",    "dhcp", "unknown", "[n/a]", "[n/s]", "(none)", NULL};
    return is_among(text, words);
}

bool import_is_no(const char *text)
{
    static const char *const words[] = {"no", "n", "false", "off", "0", NULL};
    return is_among(text, words);
}

/* "5.000" is refused: it means 5 in some countries and 5000 in others. */
bool import_number(const char *text, long long *number)
{
    static const char *const endings[] = {"", ".0", ".00", ",0", ",00", NULL};
    size_t digits = strspn(text, DIGITS);
    *number = strtoll(text, NULL, 10);
    return digits && digits <= 18 && is_among(text + digits, endings);
}

/* What a spreadsheet makes of a long number: 1.23457E+11. */
static bool is_rounded(const char *text)
{
    size_t digits = strspn(text, DIGITS ".,");
    return digits && strncasecmp(text + digits, "e+", 2) == 0;
}

struct target {
    struct import *import;
    config_setting_t *display;
    const struct config_key *key;
    const struct import_column *column;
    uint32_t row;
    char problem[256]; /* room for one that has to be composed */
};

static config_setting_t *add(const struct target *target, int type)
{
    return import_add(target->import, target->display, target->key->name, type, target->row);
}

static void add_entry(const struct target *target, config_setting_t *list, const char *text)
{
    import_add_text(target->import, list, NULL, text, target->row);
}

static const struct unit {
    const char *keys; /* the start of their names */
    const char *const *words;
    long long factor;
} units[] = {
#define WORDS(...) ((const char *const[]){__VA_ARGS__, NULL})
#define MILLISECONDS WORDS("ms", "msec", "milliseconds")
#define SECONDS WORDS("s", "sec", "secs", "second", "seconds")
    {"timeout_ms", MILLISECONDS, 1},
    {"timeout_ms", SECONDS, 1000},
    {"gap_ms", MILLISECONDS, 1},
    {"gap_ms", SECONDS, 1000},
    {"boot_", SECONDS, 1},
    {"boot_", WORDS("min", "minute", "minutes"), 60},
    {"temperature_", WORDS("C", "\u00B0C", "\u00B0 C"), 1},
    {"baud", WORDS("baud", "Bd", "bps", "bit/s"), 1},
};

/* "1500 ms" or "1.5 s". Three decimals could be thousands. */
static bool read_quantity(const struct config_key *key, const char *text, long long *number)
{
    size_t digits = strspn(text, DIGITS);
    if (digits < 1 || digits > 9)
        return false;
    long long hundredths = 100 * strtoll(text, NULL, 10);
    text += digits;
    digits = *text == '.' || *text == ',' ? strspn(text + 1, DIGITS) : 0;
    if (digits == 1 || digits == 2) {
        hundredths += strtoll(text + 1, NULL, 10) * (digits == 1 ? 10 : 1);
        text += 1 + digits;
    }
    text += config_blank_length(text);
    for (const struct unit *unit = units; unit < units + SICP_COUNT(units); unit++) {
        if (g_str_has_prefix(key->name, unit->keys) && is_among(text, unit->words)) {
            *number = hundredths * unit->factor / 100;
            return hundredths * unit->factor % 100 == 0;
        }
    }
    return false;
}

/* Each put function below returns NULL, or what is wrong with the text. */

static const char *put_number(struct target *target, const char *text)
{
    const struct config_key *key = target->key;
    bool is_lenient = target->column->use == IMPORT_LENIENT;
    long long number;
    bool has_unit = read_quantity(key, text, &number);
    if (!has_unit && is_lenient && import_is_key(key, "timeout_ms"))
        return "is not a time with its unit, such as \"1500 ms\" or \"2 s\"";
    if (!has_unit && !import_number(text, &number))
        return "is not a whole number in plain digits";
    if (is_lenient && (number < key->min || number > key->max)) {
        sicp_append(target->problem, sizeof target->problem, "is out of range: use %lld to %lld",
                    key->min, key->max);
        return target->problem;
    }
    config_setting_set_int64(add(target, CONFIG_TYPE_INT64), number);
    return NULL;
}

static const char *put_flag(const struct target *target, const char *text)
{
    static const char *const yes[] = {"yes", "y", "true", "on", "1", NULL};
    if (strcasecmp(text, "auto") == 0 && target->column->use != IMPORT_LENIENT)
        config_setting_set_string(add(target, CONFIG_TYPE_STRING), text);
    else if (is_among(text, yes) || import_is_no(text))
        config_setting_set_bool(add(target, CONFIG_TYPE_BOOL), is_among(text, yes));
    else
        return "is not yes or no";
    return NULL;
}

/* Sets the key to a list, if `check` takes each of the text's entries. */
static const char *put_list(const struct target *target, const char *text,
                            const char *(*check)(const char *entry))
{
    char **entries = g_strsplit_set(strcasecmp(text, "any") == 0 ? "" : text, ";\n", -1);
    const char *problem = NULL;
    for (char **entry = entries; *entry && !problem; entry++)
        problem = *g_strstrip(*entry) ? check(*entry) : NULL;
    config_setting_t *list = problem ? NULL : add(target, CONFIG_TYPE_LIST);
    for (char **entry = entries; list && *entry; entry++)
        if (**entry)
            add_entry(target, list, *entry);
    g_strfreev(entries);
    return problem;
}

static const char *check_week(const char *entry)
{
    struct calendar_span spans[CONFIG_SPANS_MAX];
    return config_hours_parse(entry, spans) ? NULL : "is not as expect_hours has it";
}

/* Under the key's own heading, what the configuration can read means what it does there. */
static const char *put_hours(const struct target *target, const char *text)
{
    if (target->column->key == target->key && !put_list(target, text, check_week))
        return NULL;
    struct import_hours hours;
    const char *problem = import_hours_parse(text, &hours);
    config_setting_t *list = problem ? NULL : add(target, CONFIG_TYPE_LIST);
    for (size_t i = 0; i < hours.count; i++)
        add_entry(target, list, hours.entries[i]);
    return problem;
}

static const char *check_special_day(const char *entry)
{
    struct calendar_special days[CONFIG_SPANS_MAX];
    const char *problem = NULL;
    config_special_parse(entry, days, &problem);
    return problem;
}

/* A comma before a date separates days, and one before a time the spans of a day. */
static const char *put_special_days(const struct target *target, const char *text)
{
    char *copy = sicp_copy(text);
    for (char *comma = copy; (comma = strchr(comma, ',')); comma++)
        if (comma[1 + strspn(comma + 1, " " DIGITS)] != ':')
            *comma = ';';
    const char *problem = put_list(target, copy, check_special_day);
    free(copy);
    return problem;
}

static const char *put_zone(struct target *target, const char *text)
{
    struct import *import = target->import;
    if (!import->zones)
        import->zones = sicp_alloc(1, sizeof *import->zones);
    const char *name =
        import_zone_parse(import->zones, text, target->problem, sizeof target->problem);
    if (name)
        config_setting_set_string(add(target, CONFIG_TYPE_STRING), name);
    return name ? NULL : target->problem;
}

void import_cut_network(char *text)
{
    size_t length = strcspn(text, "/");
    bool is_address = length == strspn(text, DIGITS ".") || strchr(text, ':') != strrchr(text, ':');
    const char *network = text + length + (text[length] == '/');
    if (length && is_address && *network && !network[strspn(network, DIGITS ".")])
        text[length] = '\0';
}

static const char *put_host(const struct target *target, char *text)
{
    char host[CONFIG_HOST_SIZE];
    uint16_t port = 0;
    import_cut_network(text);
    const char *problem = config_host_port_parse(text, host, &port);
    if (problem)
        return problem;
    config_setting_set_string(add(target, CONFIG_TYPE_STRING), host);
    if (port)
        config_setting_set_int64(
            import_add(target->import, target->display, "port", CONFIG_TYPE_INT64, target->row),
            port);
    return NULL;
}

static const char *put_text(const struct target *target, char *text)
{
    bool is_prose = import_is_key(target->key, "location");
    for (char *at = text; is_prose && (at = strpbrk(at, "\n\t"));)
        *at = ' ';
    if (is_rounded(text) && !is_prose && !import_is_key(target->key, "name"))
        return "was rounded by the spreadsheet; format the column as text and enter it again";
    bool is_none = import_is_key(target->key, "standard") && strcasecmp(text, "none") == 0;
    config_setting_set_string(add(target, CONFIG_TYPE_STRING), is_none ? "none" : text);
    return NULL;
}

static const char *put(struct target *target, char *text)
{
    const struct config_key *key = target->key;
    if (strlen(text) > CELL_MAX)
        return "is too long: the limit is 1,000 bytes";
    if (key->kind == CONFIG_KIND_NUMBER)
        return put_number(target, text);
    if (key->kind == CONFIG_KIND_FLAG)
        return put_flag(target, text);
    if (import_is_key(key, "expect_hours"))
        return put_hours(target, text);
    if (import_is_key(key, "special_days"))
        return put_special_days(target, text);
    if (import_is_key(key, "timezone"))
        return put_zone(target, text);
    return import_is_key(key, "host") ? put_host(target, text) : put_text(target, text);
}

void import_refuse_cell(struct import *import, const struct import_display *display,
                        const struct import_cell *cell, const char *text, const char *problem)
{
    const struct import_column *column = &import->columns[cell->column];
    if (column->use == IMPORT_LENIENT)
        import_warn(import, cell->row, "%s %s is left out, as it %s", column->key->name,
                    config_excerpt(text).text, problem);
    else
        config_fault(import->source, display->entry, "%s %s %s", column->key->name,
                     config_excerpt(text).text, problem);
}

bool import_cell(struct import *import, const struct import_display *display,
                 const struct config_key *key, const struct import_cell *cell)
{
    const config_setting_t *old = config_setting_get_member(display->entry, key->name);
    if (!old && display->site && !display->is_new && !key->own)
        old = config_setting_get_member(display->site, key->name);
    char *before = old ? config_value_text(old) : NULL;
    struct target target = {import, display->entry, key, &import->columns[cell->column], cell->row,
                            ""};
    const char *problem = put(&target, cell->text);
    if (problem) {
        import_refuse_cell(import, display, cell, cell->text, problem);
    } else if (before) {
        char *after = config_value_text(config_setting_get_member(display->entry, key->name));
        if (strcmp(before, after) != 0)
            import_note(import, cell->row, "%s changes from %s to %s", key->name, before, after);
        free(after);
    }
    free(before);
    return !problem;
}
