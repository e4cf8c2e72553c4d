/* The standards list, the key by which a display or a group names one, and the settings that a
 * display adds to its own. */
#include "config/sections.h"
#include "protocol/item.h"
#include "protocol/value.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define NO_STANDARD "none"
#define ONLY_OWN "own" /* stands for the standard of a display that has only its own settings */

/* Why no display could be held to the setting, or NULL. */
static const char *objection_to(const struct sicp_setting *setting)
{
    bool readable = false, writable = false;
    uint32_t flags = 0;
    for (size_t i = 0; i < setting->row_count; i++) {
        readable |= setting->rows[i].get != 0;
        writable |= setting->rows[i].set != 0;
        flags |= setting->rows[i].flags;
    }
    if (setting->id == SICP_POWER)
        return "use expect_power";
    if (flags & SICP_ACTION)
        return "it is an action";
    if (flags & SICP_ITEMIZED)
        return "the network is set for one display at a time";
    if (flags & SICP_TICKS)
        return "it changes by itself";
    if (!writable)
        return "it cannot be written";
    return readable && !(flags & SICP_SECRET) ? NULL : "it cannot be read";
}

/* The value as it would be typed for sicpctl. NULL after a fault. */
static const char *spell(struct config_loader *loader, const config_setting_t *setting,
                         const char *name, char *digits, size_t size)
{
    if (config_setting_type(setting) == CONFIG_TYPE_STRING)
        return config_want_string(loader, setting, name);
    if (config_setting_type(setting) == CONFIG_TYPE_INT64) {
        snprintf(digits, size, "%lld", config_setting_get_int64(setting));
        return digits;
    }
    config_fault(loader->source, setting, "%s must be a whole number, or a label in quotes", name);
    return NULL;
}

static void add_value(struct config_loader *loader, const config_setting_t *setting,
                      struct sicp_change change, struct config_standard *standard)
{
    struct sicp_item_name name = sicp_item_name(change.id, change.instance);
    char digits[24];
    const char *text = spell(loader, setting, name.text, digits, sizeof digits);
    if (!text || sicp_same_name(text, "any"))
        return;
    if (sicp_value_parse(change.id, text, &change.value) &&
        sicp_value_possible(change.id, change.value)) {
        standard->settings[standard->count++] = change;
        return;
    }
    char possible[2048] = "";
    sicp_possible_append(possible, sizeof possible, change.id);
    config_fault(loader->source, setting, "no display takes %s %s; use one of: %s", name.text,
                 text == digits ? digits : config_excerpt(text).text, possible);
}

/* A key cannot hold the dot of "failover.2", so a numbered setting is a list. */
static void add_values(struct config_loader *loader, const config_setting_t *member,
                       const struct sicp_setting *setting, struct config_standard *standard)
{
    int length = config_setting_is_list(member) ? config_setting_length(member) : 0;
    if (setting->count == 1)
        add_value(loader, member, (struct sicp_change){setting->id, 1, 0}, standard);
    else if (length < 1 || length > setting->count)
        config_fault(loader->source, member,
                     "%s is numbered: give a list in [ ] of 1 to %u values, with \"any\" for "
                     "those that do not matter",
                     setting->name, setting->count);
    else
        for (unsigned i = 0; i < (unsigned)length; i++)
            add_value(loader, config_setting_get_elem(member, i),
                      (struct sicp_change){setting->id, (uint8_t)(i + 1), 0}, standard);
}

/* NULL after a fault. `seen` is by setting id. */
static const struct sicp_setting *find_setting(struct config_loader *loader,
                                               const config_setting_t *member, bool *seen)
{
    const char *key = config_setting_name(member);
    char *name = sicp_must(strndup(key, strcspn(key, CONFIG_REPEAT_MARK)));
    const struct sicp_setting *setting = sicp_setting_named(name);
    char problem[1024] = "";
    if (!setting)
        sicp_item_explain(problem, sizeof problem, name);
    else if (objection_to(setting))
        sicp_append(problem, sizeof problem, "%s cannot be part of a standard: %s", setting->name,
                    objection_to(setting));
    else if (seen[setting->id])
        sicp_append(problem, sizeof problem, "%s is given twice", setting->name);
    else
        seen[setting->id] = true;
    free(name);
    if (*problem)
        config_fault(loader->source, member, "%s", problem);
    return *problem ? NULL : setting;
}

static void take_settings(struct config_loader *loader, const config_setting_t *group,
                          const struct config_key *key, void *field)
{
    if (!config_want(loader, group, key->name, CONFIG_TYPE_GROUP))
        return;
    struct sicp_change changes[SICP_NUMBERS_MAX];
    struct config_standard draft = {.settings = changes}, *standard = field;
    bool seen[SICP_SETTINGS_MAX] = {false};
    size_t faults = loader->source->fault_count;
    const config_setting_t *member;
    for (unsigned i = 0; (member = config_setting_get_elem(group, i)); i++) {
        const struct sicp_setting *setting = find_setting(loader, member, seen);
        if (setting)
            add_values(loader, member, setting, &draft);
    }
    if (!draft.count && loader->source->fault_count == faults)
        config_fault(loader->source, group, "settings is empty; give at least one value");
    standard->count = draft.count;
    standard->settings = config_keep_copy(loader->config, changes, draft.count, sizeof *changes);
}

static const struct config_key standard_keys[] = {
    {"name", config_take_text, CONFIG_FIELD(struct config_standard, name), .min = 1,
     .max = CONFIG_NAME_MAX, .required = true},
    {"settings", take_settings, .required = true},
    {0},
};

static int compare_standards(const void *left, const void *right)
{
    const struct config_standard *a = left, *b = right;
    return strcmp(a->name, b->name);
}

void config_take_standards(struct config_loader *loader, const config_setting_t *list)
{
    struct config *config = loader->config;
    const config_setting_t **entries = config_entries(loader, list, &config->standard_count);
    config->standards = config_keep(config, config->standard_count, sizeof *config->standards);
    for (size_t i = 0; i < config->standard_count; i++) {
        struct config_standard *standard = &config->standards[i];
        standard->name = config_keep_text(config, "");
        config_take_keys(loader, entries[i], standard_keys, standard);
        if (strcmp(standard->name, NO_STANDARD) == 0)
            config_fault(loader->source, config_member_or_group(entries[i], "name"),
                         "this name stands for no standard; choose another");
    }
    qsort(config->standards, config->standard_count, sizeof *config->standards, compare_standards);
    free(entries);
}

void config_take_standard(struct config_loader *loader, const config_setting_t *setting,
                          const struct config_key *key, void *field)
{
    const struct config *config = loader->config;
    const struct config_standard **standard = field;
    const char *name = config_want_string(loader, setting, key->name);
    *standard = NULL;
    if (!name || strcmp(name, NO_STANDARD) == 0)
        return;
    *standard = bsearch(&(struct config_standard){.name = name}, config->standards,
                        config->standard_count, sizeof *config->standards, compare_standards);
    if (*standard)
        return;
    struct config_guess guess = {.word = name};
    for (size_t i = 0; i < config->standard_count; i++)
        if (loader->source->fault_count < CONFIG_FAULTS_MAX)
            config_guess_offer(&guess, config->standards[i].name);
    config_fault(loader->source, setting, "standard %s is not in the list of standards%s",
                 config_excerpt(name).text, guess.hint);
}

void config_take_own_settings(struct config_loader *loader, const config_setting_t *setting,
                              const struct config_key *key, void *field)
{
    struct config_standard *own = config_keep(loader->config, 1, sizeof *own);
    take_settings(loader, setting, key, own);
    *(const struct config_standard **)field = own;
}

static void put_setting(struct config_standard *standard, struct sicp_change change)
{
    size_t place = 0;
    while (place < standard->count && (standard->settings[place].id != change.id ||
                                       standard->settings[place].instance != change.instance))
        place++;
    standard->settings[place] = change;
    standard->count += place == standard->count;
}

void config_merge_own_settings(struct config *config)
{
    config->has_standards = config->standard_count > 0;
    for (struct config_display *display = config->displays;
         display < config->displays + config->display_count; display++) {
        const struct config_standard *own = display->own_settings, *shared = display->standard;
        if (!own)
            continue;
        size_t inherited = shared ? shared->count : 0;
        struct config_standard *merged = config_keep(config, 1, sizeof *merged);
        merged->name = shared ? shared->name : ONLY_OWN;
        merged->settings = config_keep(config, inherited + own->count, sizeof *merged->settings);
        for (size_t i = 0; i < inherited + own->count; i++)
            put_setting(merged, i < inherited ? shared->settings[i] : own->settings[i - inherited]);
        display->standard = merged;
        config->has_standards = true;
    }
}
