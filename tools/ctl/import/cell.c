#include "tools/ctl/import/cell.h"

#include "config/address.h"
#include "config/print.h"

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
    static const char *const words[] = {"-",    "--",   "\u2013", "\u2014",  "?",    "n/a",
                                        "#n/a", "n.a.", "na",     "none",    "null", "nan",
                                        "tbd",  "tbc",  "dhcp",   "unknown", NULL};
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

config_setting_t *import_add(struct import *import, config_setting_t *parent, const char *name,
                             int type, uint32_t row)
{
    config_setting_t *setting = name ? config_setting_get_member(parent, name) : NULL;
    if (setting && (config_setting_type(setting) != type || config_setting_is_list(setting))) {
        config_setting_remove(parent, name);
        setting = NULL;
    }
    if (!setting)
        setting = sicp_must(config_setting_add(parent, name, type));
    config_source_mark(import->source, setting, (struct config_origin){import->file, row});
    return setting;
}

struct target {
    struct import *import;
    config_setting_t *display;
    const char *key;
    uint32_t row;
};

static config_setting_t *add(const struct target *target, int type)
{
    return import_add(target->import, target->display, target->key, type, target->row);
}

/* Each put function below returns NULL, or what is wrong with the text. */

static const char *put_number(const struct target *target, const char *text)
{
    long long number;
    if (!import_number(text, &number))
        return "is not a whole number in plain digits";
    config_setting_set_int64(add(target, CONFIG_TYPE_INT64), number);
    return NULL;
}

static const char *put_flag(const struct target *target, const char *text)
{
    static const char *const yes[] = {"yes", "y", "true", "on", "1", NULL};
    static const char *const no[] = {"no", "n", "false", "off", "0", NULL};
    if (strcasecmp(text, "auto") == 0)
        config_setting_set_string(add(target, CONFIG_TYPE_STRING), text);
    else if (is_among(text, yes) || is_among(text, no))
        config_setting_set_bool(add(target, CONFIG_TYPE_BOOL), is_among(text, yes));
    else
        return "is not yes or no";
    return NULL;
}

static const char *put_list(const struct target *target, char *text)
{
    config_setting_t *list = add(target, CONFIG_TYPE_LIST);
    if (strcasecmp(text, "any") == 0)
        return NULL;
    for (char *entry; (entry = strsep(&text, ";\n"));) {
        entry += strspn(entry, " ");
        if (*entry)
            config_setting_set_string(
                import_add(target->import, list, NULL, CONFIG_TYPE_STRING, target->row), entry);
    }
    return NULL;
}

static const char *put_host(const struct target *target, const char *text)
{
    char host[CONFIG_HOST_SIZE];
    uint16_t port = 0;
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
    bool is_prose = strcmp(target->key, "location") == 0;
    for (char *at = text; is_prose && (at = strpbrk(at, "\n\t"));)
        *at = ' ';
    if (is_rounded(text) && !is_prose && strcmp(target->key, "name") != 0)
        return "was rounded by the spreadsheet; format the column as text and enter it again";
    config_setting_set_string(add(target, CONFIG_TYPE_STRING), text);
    return NULL;
}

static const char *put(const struct target *target, enum config_kind kind, char *text)
{
    if (strlen(text) > CELL_MAX)
        return "is too long";
    if (kind == CONFIG_KIND_NUMBER)
        return put_number(target, text);
    if (kind == CONFIG_KIND_FLAG)
        return put_flag(target, text);
    if (kind == CONFIG_KIND_LIST)
        return put_list(target, text);
    return strcmp(target->key, "host") == 0 ? put_host(target, text) : put_text(target, text);
}

void import_cell(struct import *import, config_setting_t *display, const struct config_key *key,
                 const struct import_cell *cell)
{
    const config_setting_t *old = config_setting_get_member(display, key->name);
    char *before = old ? config_value_text(old) : NULL;
    struct target target = {import, display, key->name, cell->row};
    const char *problem = put(&target, key->kind, cell->text);
    if (problem) {
        config_fault(import->source, display, "%s %s %s", key->name,
                     config_excerpt(cell->text).text, problem);
    } else if (before) {
        char *after = config_value_text(config_setting_get_member(display, key->name));
        if (strcmp(before, after) != 0)
            import_note(import, cell->row, "%s changes from %s to %s", key->name, before, after);
        free(after);
    }
    free(before);
}
