#include "tools/ctl/import/context.h"

#include <stdarg.h>
#include <stdlib.h>

void import_free(struct import *import)
{
    import_table_free(&import->table);
    free(import->columns);
    config_free(import->zones);
}

static void SICP_PRINTF(4, 0) print_line(const struct import *import, uint32_t row,
                                         const char *label, const char *format, va_list args)
{
    fprintf(import->notes, "%s%u: %s", import->source->prefixes[import->file], row, label);
    vfprintf(import->notes, format, args);
    fputc('\n', import->notes);
}

void import_note(const struct import *import, uint32_t row, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    print_line(import, row, "", format, args);
    va_end(args);
}

void import_warn(struct import *import, uint32_t row, const char *format, ...)
{
    import->warning_count++;
    va_list args;
    va_start(args, format);
    print_line(import, row, "warning: ", format, args);
    va_end(args);
}

config_setting_t *import_add(struct import *import, config_setting_t *parent, const char *name,
                             int type, uint32_t row)
{
    config_setting_t *setting = name ? config_setting_get_member(parent, name) : NULL;
    if (setting && config_setting_type(setting) != type) {
        config_setting_remove(parent, name);
        setting = NULL;
    }
    if (!setting)
        setting = sicp_must(config_setting_add(parent, name, type));
    for (int left = config_setting_length(setting); left > 0; left--)
        config_setting_remove_elem(setting, (unsigned)left - 1);
    config_source_mark(import->source, setting, (struct config_origin){import->file, row});
    return setting;
}

void import_add_text(struct import *import, config_setting_t *parent, const char *name,
                     const char *text, uint32_t row)
{
    config_setting_set_string(import_add(import, parent, name, CONFIG_TYPE_STRING, row), text);
}

const config_setting_t *import_in_force(const struct import *import,
                                        const struct import_display *display, const char *name)
{
    const config_setting_t *places[] = {display->entry, display->site,
                                        config_lookup(&import->source->tree, "defaults")};
    for (size_t i = 0; i < SICP_COUNT(places); i++)
        if (places[i] && config_setting_get_member(places[i], name))
            return config_setting_get_member(places[i], name);
    return NULL;
}
