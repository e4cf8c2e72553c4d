#include "config/source.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* A setting's line in the rewritten text is the key to its origin. */
_Static_assert(sizeof(((config_setting_t *)0)->line) >= sizeof(uint32_t),
               "this libconfig counts lines in 16 bits");

void config_source_open(struct config_source *source)
{
    *source = (struct config_source){0};
    config_init(&source->tree);
}

/* Takes over `line`. */
static void add_line(char **lines, char *line)
{
    char *longer = sicp_printf("%s%s\n", *lines ? *lines : "", line);
    free(*lines);
    free(line);
    *lines = longer;
}

char *config_source_take_warnings(struct config_source *source)
{
    char *warnings = source->warnings;
    if (source->warning_count > CONFIG_WARNINGS_MAX)
        add_line(&warnings,
                 sicp_printf("warning: and %zu more", source->warning_count - CONFIG_WARNINGS_MAX));
    source->warnings = NULL;
    source->warning_count = 0;
    return warnings;
}

char *config_source_close(struct config_source *source)
{
    if (source->fault_count > CONFIG_FAULTS_MAX)
        add_line(&source->faults,
                 sicp_printf("and %zu more", source->fault_count - CONFIG_FAULTS_MAX));
    free(source->warnings);
    config_destroy(&source->tree);
    for (size_t i = 0; i < source->file_count; i++)
        free(source->prefixes[i]);
    free(source->prefixes);
    free(source->origins);
    return source->faults;
}

uint32_t config_source_add_file(struct config_source *source, const char *path,
                                const char *separator)
{
    size_t count = source->file_count++;
    source->prefixes = sicp_grow(source->prefixes, count, sizeof *source->prefixes);
    source->prefixes[count] = sicp_printf(
        "%s%s", config_is_printable(path) ? path : config_excerpt(path).text, separator);
    return (uint32_t)count;
}

void config_source_mark(struct config_source *source, config_setting_t *setting,
                        struct config_origin origin)
{
    config_origin_add(&source->origins, &source->origin_count, origin);
    setting->line = (unsigned)source->origin_count;
}

static struct config_origin origin_of(const struct config_source *source,
                                      const config_setting_t *setting)
{
    size_t line = config_setting_source_line(setting);
    if (line == 0 || line > source->origin_count)
        return (struct config_origin){0, 1};
    return source->origins[line - 1];
}

/* `display "lobby"`, `snmp`, or nothing for a setting at the top. */
static void append_subject(char *text, size_t size, const config_setting_t *setting)
{
    const config_setting_t *entry = NULL;
    for (; setting->parent && setting->parent->parent; setting = setting->parent)
        entry = setting;
    if (!entry)
        return;
    if (strcmp(setting->name, "displays") != 0 && strcmp(setting->name, "groups") != 0 &&
        strcmp(setting->name, "standards") != 0 && strcmp(setting->name, "sites") != 0) {
        sicp_append(text, size, "%s", setting->name);
        return;
    }
    const char *name;
    long long index;
    sicp_append(text, size, "%.*s", (int)strlen(setting->name) - 1, setting->name); /* singular */
    if (config_setting_lookup_string(entry, "name", &name) && *name)
        sicp_append(text, size, " %s", config_excerpt(name).text);
    else if (config_setting_lookup_int64(entry, "index", &index) && index > 0)
        sicp_append(text, size, " with index %lld", index);
}

static char *SICP_PRINTF(5, 0)
    compose(const struct config_source *source, struct config_origin origin, const char *label,
            const char *subject, const char *format, va_list args)
{
    char *cause;
    int length = vasprintf(&cause, format, args);
    sicp_must(length < 0 ? NULL : cause);
    const char *prefix = source->prefixes[origin.file];
    char *place = origin.line ? sicp_printf("%s%u", prefix, origin.line)
                              : sicp_printf("%.*s", (int)(strrchr(prefix, ':') - prefix), prefix);
    char *line = sicp_printf("%s: %s%s%s%s", place, label, subject, *subject ? ": " : "", cause);
    free(place);
    free(cause);
    return line;
}

static void SICP_PRINTF(4, 0) add_fault(struct config_source *source, struct config_origin origin,
                                        const char *subject, const char *format, va_list args)
{
    if (++source->fault_count <= CONFIG_FAULTS_MAX)
        add_line(&source->faults, compose(source, origin, "", subject, format, args));
}

static void SICP_PRINTF(4, 0) add_warning(struct config_source *source, struct config_origin origin,
                                          const char *subject, const char *format, va_list args)
{
    if (++source->warning_count <= CONFIG_WARNINGS_MAX)
        add_line(&source->warnings, compose(source, origin, "warning: ", subject, format, args));
}

void config_fault(struct config_source *source, const config_setting_t *setting, const char *format,
                  ...)
{
    char subject[400] = "";
    if (source->fault_count < CONFIG_FAULTS_MAX)
        append_subject(subject, sizeof subject, setting);
    va_list args;
    va_start(args, format);
    add_fault(source, origin_of(source, setting), subject, format, args);
    va_end(args);
}

void config_fault_at(struct config_source *source, struct config_origin origin, const char *format,
                     ...)
{
    va_list args;
    va_start(args, format);
    add_fault(source, origin, "", format, args);
    va_end(args);
}

void config_warn(struct config_source *source, const config_setting_t *setting, const char *format,
                 ...)
{
    char subject[400] = "";
    if (source->warning_count < CONFIG_WARNINGS_MAX)
        append_subject(subject, sizeof subject, setting);
    va_list args;
    va_start(args, format);
    add_warning(source, origin_of(source, setting), subject, format, args);
    va_end(args);
}

void config_warn_at(struct config_source *source, struct config_origin origin, const char *format,
                    ...)
{
    va_list args;
    va_start(args, format);
    add_warning(source, origin, "", format, args);
    va_end(args);
}

struct config_mention config_mention(const struct config_source *source,
                                     const config_setting_t *setting)
{
    struct config_mention mention = {""};
    struct config_origin origin = origin_of(source, setting);
    append_subject(mention.text, sizeof mention.text, setting);
    sicp_append(mention.text, sizeof mention.text, " (%s%u)", source->prefixes[origin.file],
                origin.line);
    return mention;
}

struct config_mention config_place(const struct config_source *source,
                                   const config_setting_t *setting)
{
    struct config_mention place = {""};
    struct config_origin origin = origin_of(source, setting);
    sicp_append(place.text, sizeof place.text, "%s%u", source->prefixes[origin.file], origin.line);
    return place;
}
