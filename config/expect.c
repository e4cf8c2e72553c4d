/* The keys that say what is expected of a display, and when. */
#include "config/hours.h"
#include "config/sections.h"
#include "config/zone.h"
#include "protocol/value.h"

#include <stdlib.h>

#define HOURS_ENTRIES_MAX 100
#define SPECIAL_ENTRIES_MAX 400

void config_take_expect_power(struct config_loader *loader, const config_setting_t *setting,
                              const struct config_key *key, void *field)
{
    static const char *const labels[] = {"any", [SICP_POWER_OFF] = "off", [SICP_POWER_ON] = "on",
                                         NULL};
    int found = config_want_label(loader, setting, key->name, labels);
    if (found >= 0)
        *(int32_t *)field = found;
}

void config_take_expect_source(struct config_loader *loader, const config_setting_t *setting,
                               const struct config_key *key, void *field)
{
    int32_t *source = field;
    *source = 0;
    if (config_is_any(setting))
        return;
    if (config_setting_type(setting) == CONFIG_TYPE_INT64) {
        config_take_number(loader, setting, key, source);
        if (*source && !sicp_value_label(SICP_SOURCE, *source))
            config_fault(loader->source, setting,
                         "unknown %s %d; use a number of sicpInputSource, or a label such as "
                         "\"hdmi1\"",
                         key->name, *source);
        return;
    }
    const char *text = config_setting_get_string(setting);
    if (text && sicp_value_parse(SICP_SOURCE, text, source) &&
        sicp_value_label(SICP_SOURCE, *source))
        return;
    const char *labels[CONFIG_SOURCE_LAST + 2] = {"any"};
    for (int32_t value = 1, count = 1; value <= CONFIG_SOURCE_LAST; value++)
        if (loader->source->fault_count < CONFIG_FAULTS_MAX && sicp_value_label(SICP_SOURCE, value))
            labels[count++] = sicp_value_label(SICP_SOURCE, value);
    config_want_label(loader, setting, key->name, labels);
}

/* The entries of a key that takes a list of texts, one text, or "any" for none. The caller frees
 * the array, which ends with NULL. */
static const config_setting_t **entries_of(struct config_loader *loader,
                                           const config_setting_t *setting,
                                           const struct config_key *key, unsigned most)
{
    bool is_list = config_setting_is_list(setting);
    unsigned count = is_list ? (unsigned)config_setting_length(setting) : !config_is_any(setting);
    if (count > most) {
        config_fault(loader->source, setting, "%s has too many entries: the limit is %u", key->name,
                     most);
        count = 0;
    }
    const config_setting_t **entries = sicp_alloc(count + 1, sizeof *entries);
    for (unsigned i = 0; i < count; i++)
        entries[i] = is_list ? config_setting_get_elem(setting, i) : setting;
    return entries;
}

void config_take_expect_hours(struct config_loader *loader, const config_setting_t *setting,
                              const struct config_key *key, void *field)
{
    struct calendar *hours = field;
    struct calendar_span spans[HOURS_ENTRIES_MAX * CONFIG_SPANS_MAX];
    const config_setting_t **entries = entries_of(loader, setting, key, HOURS_ENTRIES_MAX);
    size_t count = 0;
    for (const config_setting_t **entry = entries; *entry; entry++) {
        const char *text = config_want_string(loader, *entry, key->name);
        size_t added = text ? config_hours_parse(text, spans + count) : 0;
        if (text && !added)
            config_refuse_text(loader, *entry, key,
                               "is not days and two different times, such as \"Mon-Fri "
                               "08:00-20:00\" or \"Sat,Sun 00:00-24:00\"");
        count += added;
    }
    free(entries);
    hours->week = config_keep_copy(loader->config, spans, count, sizeof *spans);
    hours->week_count = (uint16_t)count;
}

void config_take_special_days(struct config_loader *loader, const config_setting_t *setting,
                              const struct config_key *key, void *field)
{
    struct calendar *hours = field;
    struct calendar_special days[SPECIAL_ENTRIES_MAX * CONFIG_SPANS_MAX];
    const config_setting_t **entries = entries_of(loader, setting, key, SPECIAL_ENTRIES_MAX);
    size_t count = 0;
    for (const config_setting_t **entry = entries; *entry; entry++) {
        const char *text = config_want_string(loader, *entry, key->name), *problem = NULL;
        count += text ? config_special_parse(text, days + count, &problem) : 0;
        if (problem)
            config_refuse_text(loader, *entry, key, problem);
    }
    free(entries);
    hours->special = config_keep_copy(loader->config, days, count, sizeof *days);
    hours->special_count = (uint16_t)count;
}

void config_take_timezone(struct config_loader *loader, const config_setting_t *setting,
                          const struct config_key *key, void *field)
{
    struct calendar *hours = field;
    const char *name = config_want_string(loader, setting, key->name);
    hours->zone = name && *name ? config_zone(loader->config, name) : NULL;
    if (name && !hours->zone)
        config_refuse_text(loader, setting, key,
                           "is not a time zone of this machine; use a name such as "
                           "\"Europe/London\", as \"timedatectl list-timezones\" spells it");
}

void config_take_outside_hours(struct config_loader *loader, const config_setting_t *setting,
                               const struct config_key *key, void *field)
{
    static const char *const labels[] = {[CONFIG_OUTSIDE_ANY] = "any",
                                         [CONFIG_OUTSIDE_OFF] = "off",
                                         [CONFIG_OUTSIDE_UNPOWERED] = "unpowered",
                                         NULL};
    int found = config_want_label(loader, setting, key->name, labels);
    if (found >= 0)
        *(enum config_outside *)field = (enum config_outside)found;
}

/* In `defaults` or a site, these keys are for those displays that have hours. */
void config_settle_hours(struct config_loader *loader, const config_setting_t *group,
                         struct config_display *display)
{
    bool has_hours = calendar_has_hours(&display->hours);
    const config_setting_t *setting = config_setting_get_member(group, "outside_hours");
    if (display->outside_hours == CONFIG_OUTSIDE_ANY || !setting)
        setting = display->switching ? config_setting_get_member(group, "switching") : NULL;
    if (setting && !has_hours)
        config_fault(loader->source, setting,
                     "%s needs expect_hours, such as [ \"Mon-Sat 08:00-20:00\" ]",
                     config_setting_name(setting));
    display->switching &= has_hours;
    if (display->switching && display->expect_power == SICP_POWER_OFF)
        config_fault(loader->source, config_member_or_group(group, "expect_power"),
                     "switching would switch it on, against expect_power = \"off\"; set "
                     "switching = false for this display");
    if (has_hours && !display->hours.zone)
        display->hours.zone = config_zone(loader->config, "");
}
