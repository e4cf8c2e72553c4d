/* The snmp group. */
#include "config/sections.h"

#include <string.h>
#include <strings.h>

#define ACCESS_LINE_MAX 1000 /* Net-SNMP cuts a line at 1024 bytes */

/* Others could run commands or read more files. */
static const char *const directives[] = {
    "rocommunity",   "rocommunity6", "rwcommunity", "rwcommunity6",  "rouser",         "rwuser",
    "createUser",    "com2sec",      "com2sec6",    "group",         "view",           "access",
    "authcommunity", "authuser",     "authgroup",   "authaccess",    "setaccess",      "trapsink",
    "trap2sink",     "informsink",   "trapsess",    "trapcommunity", "authtrapenable", "engineID",
    "sysName",       "sysLocation",  "sysContact",
};

/* No message repeats any of the line: even its first word could be a misplaced password. */
static bool check_access_line(struct config_loader *loader, const config_setting_t *setting,
                              const char *line)
{
    if (strlen(line) > ACCESS_LINE_MAX) {
        config_fault(loader->source, setting, "an access line is too long: the limit is %d bytes",
                     ACCESS_LINE_MAX);
        return false;
    }
    size_t length = strcspn(line, " ");
    char word[ACCESS_LINE_MAX + 1] = "";
    memcpy(word, line, length);
    struct config_guess guess = {.word = word};
    for (size_t i = 0; i < SICP_COUNT(directives); i++) {
        if (strcasecmp(word, directives[i]) != 0)
            continue;
        if (line[length + strspn(line + length, " ")])
            return true;
        config_fault(loader->source, setting, "access: %s lacks its arguments", directives[i]);
        return false;
    }
    for (size_t i = 0; i < SICP_COUNT(directives); i++)
        if (loader->source->fault_count < CONFIG_FAULTS_MAX)
            config_guess_offer(&guess, directives[i]);
    config_fault(loader->source, setting,
                 "an access line must start with one of snmpd.conf's access, user, system or trap "
                 "directives, such as rocommunity, createUser, rwuser or trap2sink%s",
                 guess.hint);
    return false;
}

static void take_access(struct config_loader *loader, const config_setting_t *list,
                        const struct config_key *key, void *field)
{
    struct config *config = field;
    if (!config_want(loader, list, key->name, CONFIG_TYPE_LIST))
        return;
    size_t count = (size_t)config_setting_length(list);
    config->access = config_keep(config, count, sizeof(char *));
    config->access_places = config_keep(config, count, sizeof(char *));
    const config_setting_t *setting;
    for (unsigned i = 0; (setting = config_setting_get_elem(list, i)); i++) {
        const char *line = config_want_string(loader, setting, key->name);
        if (!line)
            continue;
        line += strspn(line, " ");
        if (!check_access_line(loader, setting, line))
            continue;
        config->access_places[config->access_count] =
            config_keep_text(config, config_place(loader->source, setting).text);
        config->access[config->access_count++] = config_keep_text(config, line);
    }
}

static const struct config_key snmp_keys[] = {
    {"agentx", config_take_text, CONFIG_FIELD(struct config, agentx), .min = 1, .max = 1000},
    {"listen", config_take_text, CONFIG_FIELD(struct config, listen), .min = 1, .max = 1000},
    {"state_dir", config_take_text, CONFIG_FIELD(struct config, state_dir), .min = 1, .max = 1000},
    {"entity_mib", config_take_flag, CONFIG_FIELD(struct config, entity_mib)},
    {"access", .take = take_access},
    {0},
};

static void refuse_without_listen(struct config_loader *loader, const config_setting_t *group,
                                  const char *key)
{
    const config_setting_t *setting = config_setting_get_member(group, key);
    if (setting)
        config_fault(loader->source, setting,
                     "%s only goes with listen; under AgentX that is snmpd's job", key);
}

void config_take_snmp(struct config_loader *loader, const config_setting_t *setting,
                      const struct config_key *key, void *field)
{
    if (!config_want(loader, setting, key->name, CONFIG_TYPE_GROUP))
        return;
    config_take_keys(loader, setting, snmp_keys, field);
    const config_setting_t *listen = config_setting_get_member(setting, "listen");
    if (!listen) {
        refuse_without_listen(loader, setting, "access");
        refuse_without_listen(loader, setting, "state_dir");
    } else if (config_setting_get_member(setting, "agentx")) {
        config_fault(loader->source, listen,
                     "give agentx (to join snmpd) or listen (to run without it), not both");
    }
}

void config_check_entities(struct config_loader *loader, const config_setting_t *snmp)
{
    const struct config *config = loader->config;
    if (!config->entity_mib || !config->display_count || loader->source->fault_count)
        return;
    const struct config_display *last = &config->displays[config->display_count - 1];
    if (last->index > CONFIG_ENTITY_INDEX_MAX)
        config_fault(loader->source, config_setting_get_member(snmp, "entity_mib"),
                     "entity_mib needs display indexes up to %d, but \"%s\" has %u",
                     CONFIG_ENTITY_INDEX_MAX, last->name, last->index);
}
