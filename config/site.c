/* The sites list. A site gives the displays that name it their defaults, and is their group. */
#include "config/sections.h"

#include <stdlib.h>
#include <string.h>

/* Any key of a display that can have a default, and a group's index, name and stagger. */
static struct config_key *site_keys(void)
{
    size_t count = 0;
    while (config_display_keys[count].name)
        count++;
    struct config_key *keys = sicp_alloc(count + 2, sizeof *keys);
    memcpy(keys, config_display_keys, count * sizeof *keys);
    keys[count] = (struct config_key){"stagger_ms", config_take_number,
                                      CONFIG_FIELD(struct config_draft, stagger_ms),
                                      .max = CONFIG_STAGGER_MAX};
    for (struct config_key *key = keys; key->name; key++)
        key->own &= !key->required;
    return keys;
}

static int compare_names(const void *left, const void *right)
{
    const struct config_site *a = left, *b = right;
    return strcmp(a->draft.display.name, b->draft.display.name);
}

void config_take_sites(struct config_loader *loader, const struct config_draft *defaults,
                       const config_setting_t *list)
{
    const config_setting_t **entries = config_entries(loader, list, &loader->site_count);
    struct config_key *keys = site_keys();
    loader->sites = sicp_alloc(loader->site_count, sizeof *loader->sites);
    for (size_t i = 0; i < loader->site_count; i++) {
        struct config_draft *draft = &loader->sites[i].draft;
        *draft = *defaults;
        config_take_defaults(loader, entries[i], keys, draft);
        draft->setting = entries[i];
    }
    qsort(loader->sites, loader->site_count, sizeof *loader->sites, compare_names);
    free(keys);
    free(entries);
}

struct config_site *config_site_of(struct config_loader *loader, const config_setting_t *display)
{
    const config_setting_t *setting = config_setting_get_member(display, "site");
    const char *name = setting ? config_want_string(loader, setting, "site") : NULL;
    if (!name)
        return NULL;
    struct config_site *site =
        bsearch(&(struct config_site){.draft.display.name = (char *)name}, loader->sites,
                loader->site_count, sizeof *site, compare_names);
    if (site)
        return site;
    struct config_guess guess = {.word = name};
    for (size_t i = 0; i < loader->site_count; i++)
        if (loader->source->fault_count < CONFIG_FAULTS_MAX)
            config_guess_offer(&guess, loader->sites[i].draft.display.name);
    config_fault(loader->source, setting, "site %s is not in the list of sites%s",
                 config_excerpt(name).text,
                 *guess.hint ? guess.hint : "; add it there, with an index and this name");
    return NULL;
}

static int compare_indexes(const void *left, const void *right)
{
    const struct config_group *a = left, *b = right;
    return (a->index > b->index) - (a->index < b->index);
}

static void refuse_shared(struct config_loader *loader, const struct config_group *group,
                          const struct config_site *site, const char *key)
{
    config_fault(loader->source, config_member_or_group(site->draft.setting, key),
                 "duplicate %s: group %s has it too, and a site is a group; choose another", key,
                 config_excerpt(group->name).text);
}

static void check_against_groups(struct config_loader *loader)
{
    const struct config *config = loader->config;
    for (size_t i = 0; i < config->group_count; i++) {
        const struct config_group *group = &config->groups[i];
        const struct config_site *site =
            group->name ? bsearch(&(struct config_site){.draft.display.name = group->name},
                                  loader->sites, loader->site_count, sizeof *site, compare_names)
                        : NULL;
        if (site)
            refuse_shared(loader, group, site, "name");
    }
    for (size_t i = 0; i < loader->site_count; i++) {
        const struct config_site *site = &loader->sites[i];
        const struct config_group *group =
            bsearch(&(struct config_group){.index = site->draft.display.index}, config->groups,
                    config->group_count, sizeof *group, compare_indexes);
        if (group && group->index && group->name)
            refuse_shared(loader, group, site, "index");
    }
}

void config_group_sites(struct config_loader *loader)
{
    struct config *config = loader->config;
    check_against_groups(loader);
    for (size_t i = 0; i < loader->site_count; i++) {
        struct config_site *site = &loader->sites[i];
        config->groups[config->group_count++] = (struct config_group){
            .index = site->draft.display.index,
            .name = site->draft.display.name,
            .members =
                config_keep_copy(config, site->members, site->member_count, sizeof *site->members),
            .member_count = site->member_count,
            .stagger_ms = site->draft.stagger_ms,
            .is_site = true};
        free(site->members);
    }
    free(loader->sites);
    qsort(config->groups, config->group_count, sizeof *config->groups, compare_indexes);
    for (const struct config_group *group = config->groups;
         group < config->groups + config->group_count; group++)
        for (size_t i = 0; group->is_site && i < group->member_count; i++)
            config->displays[group->members[i]].site = group;
}
