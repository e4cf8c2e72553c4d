/* What displays and groups have in common: an index and a name, each unique in its list. */
#include "config/sections.h"

#include <stdlib.h>
#include <string.h>

struct entry {
    const config_setting_t *setting;
    long long index;  /* zero if it has none */
    const char *name; /* empty if it has none */
    size_t place;
};

static int compare_places(const struct entry *a, const struct entry *b)
{
    return (a->place > b->place) - (a->place < b->place);
}

static int compare_names(const void *left, const void *right)
{
    const struct entry *a = left, *b = right;
    int order = strcmp(a->name, b->name);
    return order ? order : compare_places(a, b);
}

static int compare_indexes(const void *left, const void *right)
{
    const struct entry *a = left, *b = right;
    int order = (a->index > b->index) - (a->index < b->index);
    return order ? order : compare_places(a, b);
}

static void refuse_repeat(struct config_loader *loader, const struct entry *entry, const char *key)
{
    char what[48] = "";
    sicp_append(what, sizeof what, "%s", key);
    if (strcmp(key, "index") == 0)
        sicp_append(what, sizeof what, " %lld", entry->index);
    config_fault(
        loader->source, config_member_or_group(entry->setting, key), "duplicate %s: %s has it too",
        what, config_mention(loader->source, config_member_or_group(entry[-1].setting, key)).text);
}

static size_t collect(struct config_loader *loader, const config_setting_t *list,
                      struct entry *entries)
{
    size_t count = 0;
    const config_setting_t *setting;
    for (unsigned i = 0; (setting = config_setting_get_elem(list, i)); i++) {
        if (!config_want(loader, setting, config_setting_name(list), CONFIG_TYPE_GROUP))
            continue;
        struct entry *entry = &entries[count++];
        *entry = (struct entry){.setting = setting, .name = "", .place = i};
        config_setting_lookup_int64(setting, "index", &entry->index);
        config_setting_lookup_string(setting, "name", &entry->name);
    }
    return count;
}

const config_setting_t **config_entries(struct config_loader *loader, const config_setting_t *list,
                                        size_t *count)
{
    *count = 0;
    if (!list || !config_want(loader, list, config_setting_name(list), CONFIG_TYPE_LIST))
        return NULL;
    struct entry *entries = sicp_alloc((size_t)config_setting_length(list), sizeof *entries);
    *count = collect(loader, list, entries);

    qsort(entries, *count, sizeof *entries, compare_names);
    for (size_t i = 1; i < *count; i++)
        if (*entries[i].name && strcmp(entries[i].name, entries[i - 1].name) == 0)
            refuse_repeat(loader, &entries[i], "name");

    qsort(entries, *count, sizeof *entries, compare_indexes);
    const config_setting_t **settings = sicp_alloc(*count, sizeof *settings);
    for (size_t i = 0; i < *count; i++) {
        settings[i] = entries[i].setting;
        if (i && entries[i].index && entries[i].index == entries[i - 1].index)
            refuse_repeat(loader, &entries[i], "index");
    }
    free(entries);
    return settings;
}
