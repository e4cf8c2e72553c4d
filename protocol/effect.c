#include "protocol/effect.h"

#include "protocol/value.h"

#include <string.h>

#define NO_GROUP 255

bool sicp_powers_on(const struct sicp_change *change)
{
    return change->id == SICP_POWER && change->value == SICP_POWER_ON;
}

bool sicp_powers_off(const struct sicp_change *change)
{
    return change->id == SICP_POWER && change->value == SICP_POWER_OFF;
}

size_t sicp_power_saving_id(void)
{
    return sicp_setting_find("power-saving")->id;
}

bool sicp_standby_cuts_network(const struct sicp_values *values)
{
    size_t id = sicp_power_saving_id();
    const char *mode = sicp_value_label(id, sicp_number(values, id, 1));
    return mode && (strcmp(mode, "mode1") == 0 || strcmp(mode, "mode2") == 0);
}

bool sicp_can_report(const struct sicp_model *model, const struct sicp_change *change)
{
    const struct sicp_row *row = model->rows[change->id];
    if (!row->get || row->flags & SICP_ACTION)
        return false;
    for (size_t i = 0; i < row->labels.count; i++)
        if (row->labels.items[i].value == change->value)
            return true;
    return row->set_labels.count == 0;
}

static bool is_named(size_t id, const char *name)
{
    return strcmp(sicp_setting(id)->name, name) == 0;
}

/* Each follows the finer field that carries into it. Days may go on past `last`. */
static const struct dial {
    const char *name, *finer;
    int32_t first, last;
} dials[] = {
    {"clock-minute", NULL, 0, 59},
    {"clock-hour", "clock-minute", 0, 23},
    {"date-day", NULL, 1, 28},
    {"date-month", "date-day", 1, 12},
    {"date-year", "date-month", 0, 9999},
};

static bool has_ticked(const struct sicp_values *values, const struct sicp_change *change,
                       int32_t shown)
{
    for (const struct dial *dial = dials; dial < dials + SICP_COUNT(dials); dial++) {
        if (!is_named(change->id, dial->name))
            continue;
        if (dial->finer &&
            sicp_number(values, sicp_setting_find(dial->finer)->id, 1) != dial[-1].first)
            return false;
        return shown == change->value + 1 || (shown == dial->first && change->value >= dial->last);
    }
    return false;
}

bool sicp_shows(const struct sicp_values *values, const struct sicp_change *change)
{
    int32_t shown = sicp_number(values, change->id, change->instance);
    return shown == change->value || has_ticked(values, change, shown);
}

void sicp_follow_address(const struct sicp_change *change, uint8_t *id, enum sicp_framing *framing)
{
    if (change->id == SICP_MONITOR_ID || is_named(change->id, "any-tile-monitor-id"))
        *id = (uint8_t)change->value;
    if (change->id == SICP_GROUP_ID || is_named(change->id, "any-tile-group-id"))
        *framing = change->value == NO_GROUP ? SICP_PLAIN : SICP_GROUP;
}

const char *sicp_dangerous_use_of(uint8_t opcode)
{
    for (size_t id = 0; id < sicp_setting_count(); id++) {
        const struct sicp_setting *setting = sicp_setting(id);
        for (size_t i = 0; i < setting->row_count; i++)
            if (setting->rows[i].set == opcode && setting->rows[i].flags & SICP_DANGEROUS)
                return setting->name;
    }
    return NULL;
}
