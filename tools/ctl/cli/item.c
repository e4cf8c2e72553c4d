#include "tools/ctl/cli/item.h"

#include "protocol/value.h"
#include "tools/ctl/cli/output.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define SUGGESTIONS_MAX 6

static const struct {
    const char *name;
    enum sicp_known id;
} aliases[] = {
    {"power", SICP_POWER}, {"source", SICP_SOURCE}, {"fan", SICP_FAN},
    {"hours", SICP_HOURS}, {"serial", SICP_SERIAL},
};

/* Disregards an instance. */
static const struct sicp_setting *setting_of(const char *name)
{
    char *stem = sicp_must(strndup(name, strcspn(name, ".")));
    const struct sicp_setting *setting = sicp_setting_find(stem);
    for (size_t i = 0; !setting && i < SICP_COUNT(aliases); i++)
        if (sicp_same_name(stem, aliases[i].name))
            setting = sicp_setting(aliases[i].id);
    free(stem);
    return setting;
}

bool ctl_item_find(const char *name, struct ctl_item *item)
{
    const struct sicp_setting *setting = setting_of(name);
    if (!setting)
        return false;
    *item = (struct ctl_item){setting->id, setting->count > 1 ? 0 : 1};
    const char *dot = strchr(name, '.');
    if (!dot)
        return true;
    unsigned long instance = strtoul(dot + 1, NULL, 10);
    item->instance = (uint8_t)instance;
    return !dot[1 + strspn(dot + 1, "0123456789")] && instance >= 1 && instance <= setting->count;
}

/* Names that contain what was typed, or else ever less of its start. */
static void suggest(char *text, size_t size, const char *name)
{
    struct ctl_text part = {""};
    sicp_append(part.text, sizeof(part.text), "%s", name);
    for (size_t length = strlen(part.text); length >= 3 && !*text; part.text[--length] = '\0') {
        unsigned found = 0;
        for (size_t id = 0; id < sicp_setting_count() && found < SUGGESTIONS_MAX; id++)
            if (strcasestr(sicp_setting(id)->name, part.text))
                sicp_append(text, size, "%s%s", found++ ? ", " : "", sicp_setting(id)->name);
    }
}

bool ctl_item_parse(const char *name, struct ctl_item *item)
{
    if (ctl_item_find(name, item))
        return true;
    const struct sicp_setting *setting = setting_of(name);
    if (setting && setting->count > 1)
        return ctl_error("there is no %s; %s is numbered from 1 to %u", name, setting->name,
                         setting->count);
    if (setting)
        return ctl_error("there is no %s; %s is not numbered", name, setting->name);
    char similar[512] = "";
    suggest(similar, sizeof(similar), name);
    if (*similar)
        return ctl_error("unknown setting \"%s\" (did you mean %s?)", name, similar);
    return ctl_error("unknown setting \"%s\"; sicpctl list shows them all", name);
}

struct ctl_text ctl_item_name(size_t id, unsigned instance)
{
    struct ctl_text name = {""};
    sicp_append(name.text, sizeof(name.text), "%s", sicp_setting(id)->name);
    if (instance && sicp_setting(id)->count > 1)
        sicp_append(name.text, sizeof(name.text), ".%u", instance);
    return name;
}

struct ctl_text ctl_value_text(size_t id, int32_t value)
{
    struct ctl_text shown = {""};
    sicp_value_append(shown.text, sizeof(shown.text), id, value);
    return shown;
}

void ctl_fields_append(char *text, size_t size, const struct sicp_model *model,
                       const struct sicp_command *command, const struct sicp_values *values)
{
    for (size_t field = 0; field < command->field_count; field++) {
        size_t id = command->fields[field];
        if (sicp_setting(id)->is_text) {
            sicp_append(text, size, " %s=\"%s\"", sicp_setting(id)->name, sicp_text(values, id));
            continue;
        }
        for (unsigned i = command->page; i <= sicp_last_instance(model, command, id); i++) {
            int32_t value = sicp_number(values, id, i);
            if (value != SICP_ABSENT)
                sicp_append(text, size, " %s=%s", ctl_item_name(id, i).text,
                            ctl_value_text(id, value).text);
        }
    }
}

json_t *ctl_value_json(size_t id, int32_t value)
{
    if (value == SICP_ABSENT)
        return json_null();
    const char *label = sicp_value_label(id, value);
    if (sicp_is_address(id) || sicp_setting(id)->rows->flags & SICP_SECRET)
        return json_string(ctl_value_text(id, value).text);
    return label ? json_string(label) : json_integer(value);
}

json_t *ctl_item_json(const struct sicp_model *model, const struct sicp_values *values, size_t id,
                      unsigned instance)
{
    if (sicp_setting(id)->is_text)
        return *sicp_text(values, id) ? json_string(sicp_text(values, id)) : json_null();
    int32_t value = sicp_number(values, id, instance);
    bool unlabelled = sicp_value_label(id, value) && !sicp_model_label(model, id, value);
    return unlabelled ? json_integer(value) : ctl_value_json(id, value);
}

void ctl_item_print_names(void)
{
    for (size_t id = 0; id < sicp_setting_count(); id++)
        puts(sicp_setting(id)->name);
    for (size_t i = 0; i < SICP_COUNT(aliases); i++)
        puts(aliases[i].name);
}
