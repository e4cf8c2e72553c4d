#include "protocol/value.h"

#include "protocol/address.h"
#include "protocol/field.h"

#include <errno.h>
#include <stdlib.h>

static const struct sicp_label *find_in(struct sicp_label_list labels, const char *name,
                                        int32_t value)
{
    for (const struct sicp_label *label = labels.items; labels.count--; label++)
        if (label->name && (name ? sicp_same_name(name, label->name) : label->value == value))
            return label;
    return NULL;
}

/* By name if one is given, else by value. */
static const struct sicp_label *find_label(size_t id, const char *name, int32_t value)
{
    const struct sicp_setting *setting = sicp_setting(id);
    const struct sicp_label *label = NULL;
    for (size_t i = 0; i < setting->row_count && !label; i++) {
        label = find_in(setting->rows[i].labels, name, value);
        if (!label)
            label = find_in(setting->rows[i].set_labels, name, value);
    }
    return label;
}

const char *sicp_value_label(size_t id, int32_t value)
{
    const struct sicp_label *label = find_label(id, NULL, value);
    return label ? label->name : NULL;
}

const char *sicp_model_label(const struct sicp_model *model, size_t id, int32_t value)
{
    struct sicp_label_list labels = model->rows[id]->labels;
    for (const struct sicp_label *label = labels.items; labels.count--; label++)
        if (label->value == value && label->only & model->profile.traits)
            return label->name;
    return sicp_value_label(id, value);
}

bool sicp_is_address(size_t id)
{
    return sicp_setting(id)->rows->codec == SICP_ADDRESS;
}

void sicp_value_append(char *text, size_t size, size_t id, int32_t value)
{
    const char *label = value == SICP_ABSENT ? "unknown" : sicp_value_label(id, value);
    if (value == SICP_IDLE && sicp_setting(id)->rows->flags & SICP_ACTION)
        label = "idle";
    if (value != SICP_ABSENT && sicp_setting(id)->rows->flags & SICP_SECRET)
        label = "(hidden)";
    if (label)
        sicp_append(text, size, "%s", label);
    else if (sicp_is_address(id))
        sicp_address_append(text, size, value);
    else
        sicp_append(text, size, "%d", value);
}

bool sicp_value_parse(size_t id, const char *text, int32_t *value)
{
    const struct sicp_label *label = find_label(id, text, 0);
    if (label) {
        *value = label->value;
        return true;
    }
    if (sicp_is_address(id))
        return sicp_address_parse(text, value);
    char *end;
    errno = 0;
    long number = strtol(text, &end, 10);
    if (errno || end == text || *end || number <= INT32_MIN || number > INT32_MAX)
        return false;
    *value = (int32_t)number;
    return true;
}

bool sicp_value_allowed(const struct sicp_model *model, size_t id, int32_t value)
{
    const struct sicp_row *row = model->rows[id];
    if (!row || !row->set)
        return false;
    if (row->codec == SICP_ADDRESS)
        return sicp_address_allowed(row->selector, value);
    struct sicp_label_list labels = sicp_set_labels(row);
    for (size_t i = 0; i < labels.count; i++)
        if (labels.items[i].value == value &&
            sicp_label_settable(&model->profile, &labels.items[i]))
            return true;
    return sicp_in_range(row, value);
}

static void append_range(char *text, size_t size, const struct sicp_row *row)
{
    sicp_append(text, size, "%d to %d", row->min, row->max);
    if (row->step)
        sicp_append(text, size, " in steps of %d", row->step);
}

void sicp_allowed_append(char *text, size_t size, const struct sicp_model *model, size_t id)
{
    const struct sicp_row *row = model->rows[id];
    if (!row)
        return;
    const char *comma = "";
    if (sicp_setting(id)->is_text)
        sicp_append(text, size, "text");
    if (row->codec == SICP_ADDRESS)
        sicp_append(text, size, "%s", sicp_address_kind(row->selector));
    if (row->max > row->min) {
        append_range(text, size, row);
        comma = ", ";
    }
    struct sicp_label_list labels = sicp_set_labels(row);
    for (size_t i = 0; i < labels.count; i++) {
        if (!sicp_label_settable(&model->profile, &labels.items[i]))
            continue;
        sicp_append(text, size, "%s", comma);
        sicp_value_append(text, size, id, labels.items[i].value);
        comma = ", ";
    }
}

static bool row_takes(const struct sicp_row *row, int32_t value)
{
    struct sicp_label_list labels = sicp_set_labels(row);
    for (size_t i = 0; i < labels.count; i++)
        if (labels.items[i].value == value && !labels.items[i].report_only)
            return true;
    return sicp_in_range(row, value);
}

static bool any_takes(const struct sicp_row *rows, size_t count, int32_t value)
{
    for (const struct sicp_row *row = rows; row < rows + count; row++)
        if (row->set && row_takes(row, value))
            return true;
    return false;
}

bool sicp_value_possible(size_t id, int32_t value)
{
    return any_takes(sicp_setting(id)->rows, sicp_setting(id)->row_count, value);
}

static bool repeats_range(const struct sicp_row *first, const struct sicp_row *row)
{
    for (; first < row; first++)
        if (first->set && first->min == row->min && first->max == row->max &&
            first->step == row->step)
            return true;
    return false;
}

static bool repeats_label(struct sicp_label_list labels, size_t place)
{
    for (size_t i = 0; i < place; i++)
        if (labels.items[i].value == labels.items[place].value && !labels.items[i].report_only)
            return true;
    return false;
}

void sicp_possible_append(char *text, size_t size, size_t id)
{
    const struct sicp_setting *setting = sicp_setting(id);
    const char *comma = "";
    for (size_t place = 0; place < setting->row_count; place++) {
        const struct sicp_row *row = &setting->rows[place];
        if (!row->set)
            continue;
        if (row->max > row->min && !repeats_range(setting->rows, row)) {
            sicp_append(text, size, "%s", comma);
            append_range(text, size, row);
            comma = ", ";
        }
        struct sicp_label_list labels = sicp_set_labels(row);
        for (size_t i = 0; i < labels.count; i++) {
            int32_t value = labels.items[i].value;
            if (labels.items[i].report_only || repeats_label(labels, i) ||
                any_takes(setting->rows, place, value))
                continue;
            sicp_append(text, size, "%s", comma);
            sicp_value_append(text, size, id, value);
            comma = ", ";
        }
    }
}
