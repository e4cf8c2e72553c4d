#include "tools/ctl/import/entries.h"

#include <string.h>

const char *import_name_of(const config_setting_t *entry)
{
    const char *name = "";
    config_setting_lookup_string(entry, "name", &name);
    return name;
}

const char *import_check_name(const char *name)
{
    if (strlen(name) > CONFIG_NAME_MAX)
        return "is too long for a name: the limit is " G_STRINGIFY(CONFIG_NAME_MAX) " bytes";
    return config_is_printable(name) ? NULL
                                     : "holds a line break or a tab; write the name on one line";
}

/* What is left of a name without its case, its encoding of accents, further blanks and a last full
 * stop. The caller frees it with g_free. */
static char *fold(const char *name)
{
    char *plain = g_utf8_normalize(name, -1, G_NORMALIZE_NFKC);
    char *folded = g_utf8_casefold(plain, -1), *end = folded;
    for (const char *at = folded; *at; at++)
        if (!(at[0] == ' ' && at[1] == ' ') && !(at[0] == '.' && !at[1]))
            *end++ = *at;
    *end = '\0';
    g_free(plain);
    return folded;
}

static void enter(struct import_entries *entries, config_setting_t *entry)
{
    const char *name = import_name_of(entry);
    g_hash_table_insert(entries->by_name, (char *)name, entry);
    g_hash_table_insert(entries->by_folded_name, fold(name), entry);
}

struct import_entries import_entries_open(struct import *import, const char *name)
{
    config_setting_t *root = config_root_setting(&import->source->tree), *entry;
    struct import_entries entries = {
        import, config_setting_get_member(root, name), g_hash_table_new(g_str_hash, g_str_equal),
        g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL), 0};
    if (!entries.list)
        entries.list = import_add(import, root, name, CONFIG_TYPE_LIST, 0);
    for (unsigned i = 0; (entry = config_setting_get_elem(entries.list, i)); i++)
        enter(&entries, entry);
    return entries;
}

void import_entries_close(struct import_entries *entries)
{
    g_hash_table_destroy(entries->by_name);
    g_hash_table_destroy(entries->by_folded_name);
    config_setting_t *list = entries->list;
    if (config_setting_length(list) > CONFIG_ITEMS_MAX)
        config_fault(entries->import->source, list, "too many %s: the limit is %d",
                     config_setting_name(list), CONFIG_ITEMS_MAX);
    if (!config_setting_length(list))
        config_setting_remove_elem(config_setting_parent(list),
                                   (unsigned)config_setting_index(list));
}

config_setting_t *import_entries_find(const struct import_entries *entries, const char *name)
{
    config_setting_t *entry = g_hash_table_lookup(entries->by_name, name);
    if (entry || !config_is_printable(name))
        return entry;
    char *folded = fold(name);
    entry = g_hash_table_lookup(entries->by_folded_name, folded);
    g_free(folded);
    return entry;
}

config_setting_t *import_entries_add(struct import_entries *entries, const char *name, uint32_t row)
{
    struct import *import = entries->import;
    config_setting_t *entry = import_add(import, entries->list, NULL, CONFIG_TYPE_GROUP, row);
    import_add(import, entry, "index", CONFIG_TYPE_INT64, row);
    import_add_text(import, entry, "name", name, row);
    enter(entries, entry);
    entries->added++;
    return entry;
}

static config_setting_t *index_at(const config_setting_t *list, int place)
{
    return config_setting_get_member(config_setting_get_elem(list, (unsigned)place), "index");
}

/* New indexes start above the highest: a gap may be a retired entry whose graphs live on. */
void import_number_entries(config_setting_t *const *lists, size_t count)
{
    long long highest = 0;
    for (size_t i = 0; i < count; i++)
        for (int place = 0; place < config_setting_length(lists[i]); place++)
            highest = MAX(highest, config_setting_get_int64(index_at(lists[i], place)));
    for (size_t i = 0; i < count; i++)
        for (int place = 0; place < config_setting_length(lists[i]); place++)
            if (!config_setting_get_int64(index_at(lists[i], place)))
                config_setting_set_int64(index_at(lists[i], place), ++highest);
}
