#include "config/print.h"

#include <stdlib.h>

static void print_value(FILE *out, const config_setting_t *setting);

static void print_members(FILE *out, const config_setting_t *parent)
{
    bool is_group = config_setting_is_group(parent);
    fputs(is_group ? "{" : "[", out);
    const config_setting_t *setting;
    for (unsigned i = 0; (setting = config_setting_get_elem(parent, i)); i++) {
        if (is_group)
            fprintf(out, " %s = ", config_setting_name(setting));
        else
            fputs(i ? ", " : " ", out);
        print_value(out, setting);
        fputs(is_group ? ";" : "", out);
    }
    fputs(is_group ? " }" : " ]", out);
}

static void print_value(FILE *out, const config_setting_t *setting)
{
    if (config_setting_is_aggregate(setting)) {
        print_members(out, setting);
    } else if (config_setting_type(setting) == CONFIG_TYPE_STRING) {
        const char *text = config_setting_get_string(setting);
        char *quoted = config_quote(text ? text : "");
        fputs(quoted, out);
        free(quoted);
    } else if (config_setting_type(setting) == CONFIG_TYPE_BOOL) {
        fputs(config_setting_get_bool(setting) ? "true" : "false", out);
    } else {
        fprintf(out, "%lld", config_setting_get_int64(setting));
    }
}

static void print_entries(FILE *out, const config_setting_t *list)
{
    fputs("(", out);
    const config_setting_t *entry;
    for (unsigned i = 0; (entry = config_setting_get_elem(list, i)); i++) {
        fputs(i ? ",\n  " : "\n  ", out);
        print_value(out, entry);
    }
    fputs("\n)", out);
}

void config_print(FILE *out, const struct config_source *source)
{
    const config_setting_t *root = config_root_setting(&source->tree);
    const config_setting_t *setting;
    for (unsigned i = 0; (setting = config_setting_get_elem(root, i)); i++) {
        fprintf(out, "%s = ", config_setting_name(setting));
        if (config_setting_is_list(setting))
            print_entries(out, setting);
        else
            print_value(out, setting);
        fputs(";\n", out);
    }
}

char *config_value_text(const config_setting_t *setting)
{
    char *text;
    size_t length;
    FILE *out = sicp_must(open_memstream(&text, &length));
    print_value(out, setting);
    return sicp_must(fclose(out) == 0 ? text : NULL);
}
