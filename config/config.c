#include "config/config.h"

#include "config/sections.h"
#include "config/warnings.h"

#include <stdlib.h>
#include <string.h>
#ifdef __GLIBC__
#include <malloc.h>
#endif

#define NUMBER(member, least, most)                                                                \
    config_take_number, CONFIG_FIELD(struct config, member), .min = (least), .max = (most)

static const struct config_key poll_keys[] = {
    {"health", NUMBER(poll_health, 1, 86400)},
    {"settings", NUMBER(poll_settings, 0, 604800)},
    {0},
};

static void take_style(struct config_loader *loader, const config_setting_t *setting,
                       const struct config_key *key, void *field)
{
    static const char *const labels[] = {[CONFIG_STYLE_CHANGES] = "changes",
                                         [CONFIG_STYLE_ALARMS] = "alarms",
                                         [CONFIG_STYLE_BOTH] = "both",
                                         NULL};
    int found = config_want_label(loader, setting, key->name, labels);
    if (found >= 0)
        *(enum config_style *)field = (enum config_style)found;
}

static const struct config_key notification_keys[] = {
    {"style", take_style, CONFIG_FIELD(struct config, notify_style)},
    {"delay", NUMBER(notify_delay, 0, 86400)},
    {"heartbeat", NUMBER(notify_heartbeat, 0, 86400)},
    {"per_minute", NUMBER(notify_per_minute, 0, 1000000)},
    {"queue", NUMBER(notify_queue, 1, 1000000)},
    {0},
};

/* The limit is that of a socket's address. */
static const struct config_key control_keys[] = {
    {"socket", config_take_text, CONFIG_FIELD(struct config, control_socket), .max = 107},
    {0},
};

static const struct config_key state_keys[] = {
    {"file", config_take_text, CONFIG_FIELD(struct config, state_file), .max = 1000},
    {0},
};

static void take_section(struct config_loader *loader, const config_setting_t *setting,
                         const struct config_key *key, void *field)
{
    if (config_want(loader, setting, key->name, CONFIG_TYPE_GROUP))
        config_take_keys(loader, setting, key->keys, field);
}

/* The last five are read in this order, wherever they stand in the file. */
static const struct config_key top_keys[] = {
    {"snmp", .take = config_take_snmp},
    {"control", take_section, .keys = control_keys},
    {"state", take_section, .keys = state_keys},
    {"http", config_take_http, CONFIG_FIELD(struct config, http)},
    {"poll", take_section, .keys = poll_keys},
    {"notifications", take_section, .keys = notification_keys},
    {.name = "standards"},
    {.name = "defaults"},
    {.name = "sites"},
    {.name = "displays"},
    {.name = "groups"},
    {0},
};

struct config *config_validate(struct config_source *source)
{
    struct config *config = sicp_alloc(1, sizeof *config);
    *config = (struct config){.poll_health = 10,
                              .poll_settings = 600,
                              .notify_per_minute = 120,
                              .notify_queue = 1000,
                              .notify_delay = 120};
    struct config_loader loader = {.source = source, .config = config};
    const config_setting_t *root = config_root_setting(&source->tree);

    config_take_keys(&loader, root, top_keys, config);
    if (!config->agentx && !config->listen)
        config->agentx = config_keep_text(config, "/var/agentx/master");
    config_take_standards(&loader, config_setting_get_member(root, "standards"));
    config_take_displays(&loader, config_setting_get_member(root, "defaults"),
                         config_setting_get_member(root, "sites"),
                         config_setting_get_member(root, "displays"));
    config_take_groups(&loader, config_setting_get_member(root, "groups"));
    config_group_sites(&loader);
    config_merge_own_settings(config);
    config_check_entities(&loader, config_setting_get_member(root, "snmp"));
    if (!source->fault_count)
        return config;
    config_free(config);
    return NULL;
}

struct config *config_load_from(const char *path, const struct config_files *files, char **errors)
{
    struct config_source source;
    config_source_open(&source);
    struct config *config =
        config_source_read(&source, path, files) ? config_validate(&source) : NULL;
    if (config)
        config_find_warnings(&source, config);
    *errors = config_source_close(&source);
#ifdef __GLIBC__
    /* The tree took several times the memory of the result, and free() alone keeps it resident. */
    malloc_trim(0);
#endif
    return config;
}

struct config *config_load(const char *path, char **errors)
{
    return config_load_from(path, &config_disk, errors);
}
