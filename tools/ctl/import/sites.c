#include "tools/ctl/import/sites.h"

#include "config/print.h"
#include "tools/ctl/import/cell.h"
#include "tools/ctl/import/columns.h"

#include <stdlib.h>
#include <string.h>

static config_setting_t *site_of(const struct import_entries *sites, const config_setting_t *entry)
{
    const char *name;
    return config_setting_lookup_string(entry, "site", &name) ? import_entries_find(sites, name)
                                                              : NULL;
}

void import_site_join(struct import_entries *sites, struct import_display *display,
                      const struct import_cell *cell)
{
    struct import *import = sites->import;
    display->site = site_of(sites, display->entry);
    if (!cell)
        return;
    const char *problem = import_check_name(cell->text);
    if (problem) {
        import_refuse_cell(import, display, cell, cell->text, problem);
        return;
    }
    config_setting_t *site = import_entries_find(sites, cell->text);
    if (!site)
        site = import_entries_add(sites, cell->text, cell->row);
    if (display->site && display->site != site)
        import_note(import, cell->row, "site changes from %s to %s",
                    config_excerpt(import_name_of(display->site)).text,
                    config_excerpt(import_name_of(site)).text);
    display->site = site;
    import_add_text(import, display->entry, "site", import_name_of(site), cell->row);
}

static bool has_group_with_standard(const struct import *import)
{
    const config_setting_t *list = config_lookup(&import->source->tree, "groups"), *group;
    for (unsigned i = 0; list && (group = config_setting_get_elem(list, i)); i++)
        if (config_setting_get_member(group, "standard"))
            return true;
    return false;
}

/* Whether the sheet gives the key, and it would mean the same in a site. */
static bool can_move(const struct import *import, const struct config_key *key)
{
    static const char *const staying[] = {"in_service", /* is about one screen */
                                          "port",
                                          "gateway",
                                          "baud", /* go with the address */
                                          "dialect",
                                          "group_byte", /* are checked as a pair */
                                          "temperature_warning",
                                          "temperature_critical", /* likewise */
                                          NULL};
    if (key->own || g_strv_contains(staying, key->name))
        return false;
    /* A group's standard goes after a display's own, but before its site's. */
    if (import_is_key(key, "standard") && has_group_with_standard(import))
        return false;
    bool is_opening = import_is_key(key, "expect_hours") || import_is_key(key, "expect_power");
    return import_has_column(import, key->name) ||
           (is_opening && import_has_column(import, "opening_hours"));
}

static bool are_equal(const config_setting_t *a, const config_setting_t *b)
{
    if (!a || !b)
        return false;
    char *texts[] = {config_value_text(a), config_value_text(b)};
    bool equal = strcmp(texts[0], texts[1]) == 0;
    free(texts[0]);
    free(texts[1]);
    return equal;
}

static void copy(struct import *import, config_setting_t *parent, const config_setting_t *value,
                 uint32_t row)
{
    int type = config_setting_type(value);
    config_setting_t *setting = import_add(import, parent, config_setting_name(value), type, row);
    if (type == CONFIG_TYPE_STRING)
        config_setting_set_string(setting, config_setting_get_string(value));
    else if (type == CONFIG_TYPE_BOOL)
        config_setting_set_bool(setting, config_setting_get_bool(value));
    else if (type == CONFIG_TYPE_INT64)
        config_setting_set_int64(setting, config_setting_get_int64(value));
    for (int i = 0; i < config_setting_length(value); i++)
        import_add_text(import, setting, NULL, config_setting_get_string_elem(value, i), row);
}

struct member {
    config_setting_t *entry;
    uint32_t row; /* zero if it is not in the sheet */
};

/* The first member in the sheet with a value that all have; or NULL. A site lies in one zone, so a
 * row with none has no say in that. */
static const struct member *find_shared(const config_setting_t *site, const GArray *members,
                                        const char *name)
{
    bool may_lack = strcmp(name, "timezone") == 0 && !config_setting_get_member(site, name);
    const struct member *all = &g_array_index(members, struct member, 0), *giver = NULL;
    const config_setting_t *first = NULL;
    for (const struct member *member = all; member < all + members->len; member++) {
        const config_setting_t *value = config_setting_get_member(member->entry, name);
        if (!value && may_lack && member->row)
            continue;
        first = first ? first : value;
        if (!are_equal(first, value))
            return NULL;
        giver = !giver && member->row ? member : giver;
    }
    return giver;
}

static void share(struct import *import, config_setting_t *site, const GArray *members,
                  const char *name)
{
    const struct member *giver = find_shared(site, members, name);
    if (giver)
        copy(import, site, config_setting_get_member(giver->entry, name), giver->row);
    for (unsigned i = 0; i < members->len; i++) {
        const struct member *member = &g_array_index(members, struct member, i);
        if (member->row && are_equal(config_setting_get_member(site, name),
                                     config_setting_get_member(member->entry, name)))
            config_setting_remove(member->entry, name);
    }
}

static void free_members(void *members)
{
    g_array_unref(members);
}

/* From each site that has displays to an array of them. */
static GHashTable *find_members(const struct import_entries *sites, const config_setting_t *list,
                                const struct import_display *displays, size_t count)
{
    GHashTable *rows = g_hash_table_new(NULL, NULL);
    for (size_t i = 0; i < count; i++)
        g_hash_table_insert(rows, displays[i].entry, (void *)displays[i].row);
    GHashTable *by_site = g_hash_table_new_full(NULL, NULL, NULL, free_members);
    config_setting_t *entry;
    for (unsigned i = 0; (entry = config_setting_get_elem(list, i)); i++) {
        config_setting_t *site = site_of(sites, entry);
        if (!site)
            continue;
        if (!g_hash_table_contains(by_site, site))
            g_hash_table_insert(by_site, site, g_array_new(false, false, sizeof(struct member)));
        const struct import_row *row = g_hash_table_lookup(rows, entry);
        struct member member = {entry, row ? row->cells[0].row : 0};
        g_array_append_val(g_hash_table_lookup(by_site, site), member);
    }
    g_hash_table_destroy(rows);
    return by_site;
}

void import_sites_share(struct import_entries *sites, const config_setting_t *list,
                        const struct import_display *displays, size_t count)
{
    GHashTable *by_site = find_members(sites, list, displays, count);
    for (const struct config_key *key = config_display_keys; key->name; key++) {
        if (!can_move(sites->import, key))
            continue;
        config_setting_t *site;
        for (unsigned i = 0; (site = config_setting_get_elem(sites->list, i)); i++)
            if (g_hash_table_contains(by_site, site))
                share(sites->import, site, g_hash_table_lookup(by_site, site), key->name);
    }
    g_hash_table_destroy(by_site);
}
