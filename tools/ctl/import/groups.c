#include "tools/ctl/import/groups.h"

#include "tools/ctl/import/cell.h"
#include "tools/ctl/import/columns.h"

struct joining {
    struct import_entries *groups;
    const struct import_entries *sites;
    /* Sets of pairs of a group and a member: those that there are, and those of the sheet. */
    GHashTable *members, *listed;
    GHashTable *named_groups;   /* the set of those that the sheet has */
    GHashTable *named_displays; /* from the name to the row */
};

static char *pair_of(const config_setting_t *group, const char *member)
{
    return g_strconcat(import_name_of(group), "\n", member, NULL);
}

static void visit_members(struct joining *joining,
                          void (*visit)(struct joining *joining, const config_setting_t *group,
                                        const char *member))
{
    const config_setting_t *group;
    for (unsigned i = 0; (group = config_setting_get_elem(joining->groups->list, i)); i++) {
        const config_setting_t *members = config_setting_get_member(group, "members");
        for (int place = 0; place < config_setting_length(members); place++)
            visit(joining, group, config_setting_get_string_elem(members, place));
    }
}

static void remember(struct joining *joining, const config_setting_t *group, const char *member)
{
    g_hash_table_add(joining->members, pair_of(group, member));
}

static void note_if_unlisted(struct joining *joining, const config_setting_t *group,
                             const char *member)
{
    const struct import_row *row = g_hash_table_lookup(joining->named_displays, member);
    char *pair = pair_of(group, member);
    if (row && g_hash_table_contains(joining->named_groups, group) &&
        !g_hash_table_contains(joining->listed, pair))
        import_note(joining->groups->import, row->cells[0].row,
                    "the display stays in group %s, which the row does not name; to take it out, "
                    "edit the configuration",
                    config_excerpt(import_name_of(group)).text);
    g_free(pair);
}

static bool is_addressed_as_one(const config_setting_t *group)
{
    const char *addressing;
    return config_setting_lookup_string(group, "addressing", &addressing) &&
           !sicp_same_name(addressing, "each");
}

/* Returns NULL, or what is wrong with the name. */
static const char *join(struct joining *joining, const struct import_display *display,
                        const char *name)
{
    struct import *import = joining->groups->import;
    uint32_t row = display->row->cells[0].row;
    config_setting_t *group = import_entries_find(joining->groups, name);
    const config_setting_t *site = group ? NULL : import_entries_find(joining->sites, name);
    if (site)
        return site == display->site ? NULL : "is the name of another site; rename the group";
    if (import_check_name(name))
        return import_check_name(name);
    if (!group) {
        group = import_entries_add(joining->groups, name, row);
        import_add(import, group, "members", CONFIG_TYPE_LIST, row);
    }
    const char *member = import_name_of(display->entry);
    g_hash_table_add(joining->named_groups, group);
    g_hash_table_add(joining->listed, pair_of(group, member));
    if (!g_hash_table_add(joining->members, pair_of(group, member)))
        return NULL;
    if (is_addressed_as_one(group))
        return "is addressed by one frame for all; check what that would reach, and add the "
               "display by hand";
    import_add_text(import, config_setting_get_member(group, "members"), NULL, member, row);
    return NULL;
}

/* A group that is configured may have a comma in its name. */
static void take_cell(struct joining *joining, const struct import_display *display,
                      const struct import_cell *cell)
{
    bool is_one = import_entries_find(joining->groups, cell->text);
    char **names = g_strsplit_set(cell->text, is_one ? "\n" : ",;|\n", -1);
    for (char **part = names; *part; part++) {
        const char *name = import_trim(*part);
        const char *problem =
            *name && !import_is_placeholder(name) ? join(joining, display, name) : NULL;
        if (problem)
            import_refuse_cell(joining->groups->import, display, cell, name, problem);
    }
    g_strfreev(names);
}

void import_groups_join(struct import_entries *groups, const struct import_entries *sites,
                        const struct import_display *displays, size_t count)
{
    struct joining joining = {groups,
                              sites,
                              g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL),
                              g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL),
                              g_hash_table_new(NULL, NULL),
                              g_hash_table_new(g_str_hash, g_str_equal)};
    visit_members(&joining, remember);
    for (const struct import_display *display = displays; display < displays + count; display++) {
        const struct import_row *row = display->row;
        if (import_check_name(import_name_of(display->entry)))
            continue; /* validation refuses it, and once is enough */
        g_hash_table_insert(joining.named_displays, (char *)import_name_of(display->entry),
                            (void *)row);
        for (const struct import_cell *cell = row->cells; cell < row->cells + row->count; cell++)
            if (import_is_key(groups->import->columns[cell->column].key, "group"))
                take_cell(&joining, display, cell);
    }
    visit_members(&joining, note_if_unlisted);
    g_hash_table_destroy(joining.members);
    g_hash_table_destroy(joining.listed);
    g_hash_table_destroy(joining.named_groups);
    g_hash_table_destroy(joining.named_displays);
}
