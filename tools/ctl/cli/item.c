#include "tools/ctl/cli/item.h"

#include "protocol/value.h"
#include "tools/ctl/cli/output.h"

#include <stdio.h>

bool ctl_item_parse(const char *name, struct sicp_item *item)
{
    if (sicp_item_find(name, item))
        return true;
    char why[CTL_ERROR_SIZE] = "";
    sicp_item_explain(why, sizeof(why), name);
    return ctl_error("%s", why);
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
                sicp_append(text, size, " %s=%s", sicp_item_name(id, i).text,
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
    for (size_t i = 0; sicp_alias(i); i++)
        puts(sicp_alias(i));
}
