#include "tools/ctl/dump/carry.h"

#include "protocol/value.h"
#include "tools/ctl/cli/item.h"

#include <stdio.h>
#include <string.h>

/* A number with a unit, or a count such as a wall's column, means the same whatever its range. Only
 * a level, which starts at zero or below and has no unit, takes its meaning from its range. */
void ctl_scale_of(const struct sicp_row *row, char scale[CTL_DUMP_TEXT_SIZE])
{
    if (row->unit)
        snprintf(scale, CTL_DUMP_TEXT_SIZE, "%s", row->unit);
    else if (row->max <= row->min || row->min > 0)
        snprintf(scale, CTL_DUMP_TEXT_SIZE, row->min > 0 ? "count" : "choice");
    else
        snprintf(scale, CTL_DUMP_TEXT_SIZE, "%d..%d", row->min, row->max);
}

static enum ctl_fit fit_value(const struct sicp_model *model, const struct ctl_dump_entry *entry,
                              struct ctl_carry *carry)
{
    struct sicp_change *change = &carry->change;
    char scale[CTL_DUMP_TEXT_SIZE];
    ctl_scale_of(model->rows[change->id], scale);
    if (!*entry->label && strcmp(entry->scale, scale) != 0) {
        sicp_append(carry->reason, sizeof(carry->reason), "its scale is %s in the file and %s here",
                    entry->scale, scale);
        return CTL_OTHER_SCALE;
    }
    change->value = entry->number;
    /* A label must not pass for a number, nor a number for a label. */
    bool known = !*entry->label || sicp_value_parse(change->id, entry->label, &change->value);
    if (known && !*entry->label == !sicp_value_label(change->id, change->value) &&
        sicp_value_allowed(model, change->id, change->value))
        return CTL_FITS;
    /* SICP_OTHER stands for any code without a name, so it must not compare equal to the display's
     * SICP_OTHER. */
    if (!known || (*entry->label && change->value == SICP_OTHER))
        change->value = SICP_ABSENT;
    sicp_append(carry->reason, sizeof(carry->reason), "this display cannot be set to that value");
    return CTL_NO_VALUE;
}

static const char *protection_of(const struct sicp_command *command)
{
    if (command->flags & SICP_DANGEROUS)
        return "dangerous";
    if (command->flags & SICP_ACTION)
        return "an action";
    return command->flags & SICP_TRANSIENT ? "a passing state" : NULL;
}

struct ctl_carry ctl_carry_over(const struct sicp_model *model, const struct ctl_dump_entry *entry)
{
    struct ctl_carry carry = {.fit = CTL_NO_SETTING};
    struct sicp_item item;
    bool known = sicp_item_find(entry->name, &item) &&
                 strcmp(entry->name, sicp_item_name(item.id, item.instance).text) == 0;
    const struct sicp_command *command =
        known ? sicp_command_of(model, item.id, item.instance) : NULL;
    if (!command || !command->set) {
        sicp_append(carry.reason, sizeof(carry.reason), "%s",
                    known ? "this display has no such setting" : "unknown to this sicpctl");
        return carry;
    }
    carry.command = command;
    carry.change = (struct sicp_change){item.id, item.instance, SICP_ABSENT};
    carry.fit = fit_value(model, entry, &carry);
    if (protection_of(command)) {
        carry.fit = CTL_PROTECTED;
        snprintf(carry.reason, sizeof(carry.reason), "%s, so never restored",
                 protection_of(command));
    }
    return carry;
}
