/* The groups list. */
#include "config/sections.h"

#include <stdlib.h>

/* Lets each group be checked in time that depends on its own size alone. */
struct roster {
    const struct config_group **joined; /* for each display, the latest group that named it */
    size_t *outsiders;                  /* for each link, its displays that are not in this group */
    const struct config_group **ruled;  /* for each display, the group that gave it a standard */
};

static void take_addressing(struct config_loader *loader, const config_setting_t *setting,
                            const struct config_key *key, void *field)
{
    static const char *const labels[] = {[CONFIG_EACH] = "each",
                                         [CONFIG_BROADCAST] = "broadcast",
                                         [CONFIG_GROUP_ID] = "group",
                                         NULL};
    int found = config_want_label(loader, setting, key->name, labels);
    if (found >= 0)
        *(enum config_addressing *)field = (enum config_addressing)found;
}

#define GROUP(member) CONFIG_FIELD(struct config_group, member)

static const struct config_key group_keys[] = {
    {"index", config_take_number, GROUP(index), .min = 1, .max = INT32_MAX, .required = true},
    {"name", config_take_text, GROUP(name), .min = 1, .max = CONFIG_NAME_MAX, .required = true},
    {"members", .required = true},
    {"stagger_ms", config_take_number, GROUP(stagger_ms), .max = CONFIG_STAGGER_MAX},
    {"addressing", take_addressing, GROUP(addressing)},
    {"group_id", config_take_number, GROUP(group_id), .min = 1, .max = 254},
    {"standard", config_take_standard, .offset = offsetof(struct config_group, standard)},
    {0},
};

static void add_member(struct config_loader *loader, const config_setting_t *setting,
                       struct config_group *group, struct roster *roster)
{
    const char *name = config_want_string(loader, setting, "members");
    if (!name)
        return;
    const struct config_display *display = config_find_display(loader->config, name);
    if (!display) {
        config_fault(loader->source, setting, "member %s is not the name of a display",
                     config_excerpt(name).text);
        return;
    }
    size_t place = (size_t)(display - loader->config->displays);
    if (roster->joined[place] == group) {
        config_fault(loader->source, setting, "duplicate member %s", config_excerpt(name).text);
        return;
    }
    roster->joined[place] = group;
    group->members[group->member_count++] = place;
}

static bool read_members(struct config_loader *loader, const config_setting_t *list,
                         struct config_group *group, struct roster *roster)
{
    if (!list || !config_want(loader, list, "members", CONFIG_TYPE_LIST))
        return false;
    size_t count = (size_t)config_setting_length(list);
    if (!count)
        config_fault(loader->source, list, "members is empty; name at least one display");
    group->members = config_keep(loader->config, count, sizeof *group->members);
    for (unsigned i = 0; i < count; i++)
        add_member(loader, config_setting_get_elem(list, i), group, roster);
    return group->member_count == count;
}

static void refuse_broadcast(struct config_loader *loader, const config_setting_t *setting,
                             const struct config_group *group, const struct roster *roster,
                             size_t link)
{
    const struct config *config = loader->config;
    size_t place = 0;
    while (loader->source->fault_count < CONFIG_FAULTS_MAX &&
           (config->displays[place].link != link || roster->joined[place] == group))
        place++;
    config_fault(loader->source, config_member_or_group(setting, "addressing"),
                 "a broadcast would also reach display %s, which shares a link with a member; add "
                 "it to members, or use addressing = \"each\"",
                 config_excerpt(config->displays[place].name).text);
}

static void check_broadcast(struct config_loader *loader, const config_setting_t *setting,
                            const struct config_group *group, struct roster *roster)
{
    const struct config_display *displays = loader->config->displays;
    for (size_t i = 0; i < group->member_count; i++)
        roster->outsiders[displays[group->members[i]].link]--;
    for (size_t i = 0; i < group->member_count; i++) {
        size_t link = displays[group->members[i]].link;
        if (roster->outsiders[link]) {
            refuse_broadcast(loader, setting, group, roster, link);
            break;
        }
    }
    for (size_t i = 0; i < group->member_count; i++)
        roster->outsiders[displays[group->members[i]].link]++;
}

static void check_addressing(struct config_loader *loader, const config_setting_t *setting,
                             const struct config_group *group)
{
    if (group->stagger_ms && group->addressing != CONFIG_EACH)
        config_fault(loader->source, config_member_or_group(setting, "stagger_ms"),
                     "stagger_ms needs addressing = \"each\": one frame reaches all at once");
    if (group->addressing == CONFIG_GROUP_ID && !group->group_id)
        config_fault(loader->source, config_member_or_group(setting, "addressing"),
                     "addressing = \"group\" needs the group_id that is set on the displays");
    if (group->addressing != CONFIG_GROUP_ID && group->group_id)
        config_fault(loader->source, config_member_or_group(setting, "group_id"),
                     "group_id only goes with addressing = \"group\"");
}

/* A display's own key goes before a group's, and that before its site's or `defaults`. */
static void give_standard(struct config_loader *loader, const config_setting_t *setting,
                          const struct config_group *group, struct roster *roster)
{
    for (size_t i = 0; i < group->member_count; i++) {
        size_t place = group->members[i];
        struct config_display *display = &loader->config->displays[place];
        const struct config_group *other = roster->ruled[place];
        if (display->names_standard)
            continue;
        if (other && other->standard != group->standard)
            config_fault(loader->source, setting,
                         "member %s has another standard from group %s; give it one of its own",
                         config_excerpt(display->name).text, config_excerpt(other->name).text);
        roster->ruled[place] = group;
        display->standard = group->standard;
    }
}

void config_take_groups(struct config_loader *loader, const config_setting_t *list)
{
    struct config *config = loader->config;
    const config_setting_t **entries = config_entries(loader, list, &config->group_count);
    config->groups =
        config_keep(config, config->group_count + loader->site_count, sizeof *config->groups);
    struct roster roster = {sicp_alloc(config->display_count, sizeof *roster.joined),
                            sicp_alloc(config->link_count, sizeof *roster.outsiders),
                            sicp_alloc(config->display_count, sizeof *roster.ruled)};
    for (size_t i = 0; i < config->display_count; i++)
        roster.outsiders[config->displays[i].link]++;

    for (size_t i = 0; i < config->group_count; i++) {
        struct config_group *group = &config->groups[i];
        bool sound = config_take_keys(loader, entries[i], group_keys, group);
        if (sound)
            check_addressing(loader, entries[i], group);
        const config_setting_t *members = config_setting_get_member(entries[i], "members");
        if (read_members(loader, members, group, &roster) && group->addressing == CONFIG_BROADCAST)
            check_broadcast(loader, entries[i], group, &roster);
        const config_setting_t *standard = config_setting_get_member(entries[i], "standard");
        if (sound && standard)
            give_standard(loader, standard, group, &roster);
    }
    free(roster.ruled);
    free(roster.joined);
    free(roster.outsiders);
    free(entries);
}
