/* The displays list: each entry over its site's keys, and those over the defaults. */
#include "config/sections.h"

#include <stdlib.h>
#include <string.h>

static void check_address(struct config_loader *loader, const config_setting_t *group)
{
    const config_setting_t *host = config_setting_get_member(group, "host");
    const config_setting_t *device = config_setting_get_member(group, "device");
    const config_setting_t *stray = config_either(group, "port", "gateway");
    if (host && device)
        config_fault(loader->source, device, "give host (TCP) or device (RS-232), not both");
    else if (!host && !device)
        config_fault(loader->source, group, "host (TCP) or device (RS-232) is missing");
    else if (stray && device)
        config_fault(loader->source, stray, "%s goes with host, not device",
                     config_setting_name(stray));
}

static struct config_draft read_defaults(struct config_loader *loader,
                                         const config_setting_t *group)
{
    struct config_draft defaults = {
        .display = {.name = config_keep_text(loader->config, ""),
                    .location = config_keep_text(loader->config, ""),
                    .id = 1,
                    .timeout_ms = 500,
                    .boot_wait = 1,
                    .boot_limit = CONFIG_BOOT_LIMIT,
                    .wake_host = config_keep_text(loader->config, CONFIG_WAKE_HOST),
                    .wake_port = CONFIG_WAKE_PORT,
                    .temperature_warning = 60,
                    .temperature_critical = 70,
                    .temperature_hysteresis = 3},
        .endpoint = {.port = 5000},
    };
    if (group && config_want(loader, group, "defaults", CONFIG_TYPE_GROUP))
        config_take_defaults(loader, group, config_display_keys, &defaults);
    return defaults;
}

static void read_display(struct config_loader *loader, const config_setting_t *group,
                         struct config_draft *draft)
{
    size_t faults = loader->source->fault_count;
    draft->setting = group;
    draft->display.names_standard = config_setting_get_member(group, "standard") != NULL;
    if (config_take_keys(loader, group, config_display_keys, draft)) {
        config_check_pairs(loader, group, &draft->display);
        config_settle_hours(loader, group, &draft->display);
    }
    check_address(loader, group);
    draft->sound = loader->source->fault_count == faults;
}

static int compare_names(const void *left, const void *right)
{
    const struct config_display *const *a = left, *const *b = right;
    return strcmp((*a)->name, (*b)->name);
}

void config_take_displays(struct config_loader *loader, const config_setting_t *defaults,
                          const config_setting_t *sites, const config_setting_t *list)
{
    struct config *config = loader->config;
    struct config_draft start = read_defaults(loader, defaults);
    config_take_sites(loader, &start, sites);

    size_t count;
    const config_setting_t **entries = config_entries(loader, list, &count);
    struct config_draft *drafts = sicp_alloc(count, sizeof *drafts);
    for (size_t i = 0; i < count; i++) {
        struct config_site *site = config_site_of(loader, entries[i]);
        drafts[i] = site ? site->draft : start;
        if (site) {
            site->members = sicp_grow(site->members, site->member_count, sizeof *site->members);
            site->members[site->member_count++] = i;
        }
        read_display(loader, entries[i], &drafts[i]);
    }
    config_make_links(loader, drafts, count);

    config->display_count = count;
    config->displays = config_keep(config, count, sizeof *config->displays);
    config->by_name = config_keep(config, count, sizeof *config->by_name);
    for (size_t i = 0; i < count; i++) {
        config->displays[i] = drafts[i].display;
        config->by_name[i] = &config->displays[i];
    }
    qsort(config->by_name, count, sizeof *config->by_name, compare_names);
    free(drafts);
    free(entries);
}
