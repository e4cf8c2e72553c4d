#include "agent/snmp/netsnmp.h"

#include "agent/snmp/standalone.h"

#include "agent/log.h"

#include <net-snmp/agent/mib_modules.h>

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { DESCR = 1, OBJECT_ID, UP_TIME, CONTACT, NAME, LOCATION, SERVICES };
#define SYSTEM_TEXT_SIZE 256
#define SERVICES_APPLICATION 72

/* Net-SNMP's configuration callbacks take no context. */
static char system_texts[SERVICES][SYSTEM_TEXT_SIZE];
static const char *const directives[SERVICES] = {
    [CONTACT] = "sysContact", [NAME] = "sysName", [LOCATION] = "sysLocation"};

static void set_system_text(const char *directive, char *value)
{
    for (int i = CONTACT; i <= LOCATION; i++) {
        if (strcasecmp(directive, directives[i]) != 0)
            continue;
        system_texts[i][0] = '\0';
        sicp_append(system_texts[i], SYSTEM_TEXT_SIZE, "%s", value);
    }
}

static int handle_system(netsnmp_mib_handler *handler, netsnmp_handler_registration *registration,
                         netsnmp_agent_request_info *info, netsnmp_request_info *requests)
{
    (void)handler, (void)registration;
    for (; requests && info->mode == MODE_GET; requests = requests->next) {
        netsnmp_variable_list *variable = requests->requestvb;
        oid object = variable->name[variable->name_length - 2];
        if (object == OBJECT_ID)
            snmp_set_var_typed_value(variable, ASN_OBJECT_ID, subtree_root,
                                     subtree_root_length * sizeof(oid));
        else if (object == UP_TIME)
            snmp_set_var_typed_integer(variable, ASN_TIMETICKS,
                                       (uint32_t)netsnmp_get_agent_uptime());
        else if (object == SERVICES)
            snmp_set_var_typed_integer(variable, ASN_INTEGER, SERVICES_APPLICATION);
        else
            snmp_set_var_typed_value(variable, ASN_OCTET_STR, system_texts[object],
                                     strlen(system_texts[object]));
    }
    return SNMP_ERR_NOERROR;
}

static void register_system_group(void)
{
    snprintf(system_texts[DESCR], SYSTEM_TEXT_SIZE, "sicpd %s, an agent for Philips SICP displays",
             PACKAGE_VERSION);
    gethostname(system_texts[NAME], SYSTEM_TEXT_SIZE - 1);
    for (int i = CONTACT; i <= LOCATION; i++)
        register_app_config_handler(directives[i], set_system_text, NULL, "TEXT");
    for (oid object = DESCR; object <= SERVICES; object++) {
        const oid name[] = {1, 3, 6, 1, 2, 1, 1, object};
        netsnmp_register_read_only_scalar(netsnmp_create_handler_registration(
            "system", handle_system, name, SICP_COUNT(name), HANDLER_CAN_RONLY));
    }
}

/* The library's own persistence would also keep users that the configuration no longer has. */
static char *state_path(const struct config *config, const char *suffix)
{
    return sicp_printf("%s/engine%s", config->state_dir, suffix);
}

static void load_engine(const struct config *config)
{
    char *path = state_path(config, ""), line[256];
    FILE *file = fopen(path, "re");
    while (file && fgets(line, sizeof(line), file)) {
        line[strcspn(line, "\n")] = '\0';
        netsnmp_config_remember(line);
    }
    if (file)
        fclose(file);
    free(path);
}

static bool write_engine(const char *path)
{
    u_char id[SNMP_MAXBUF_SMALL];
    size_t length = snmpv3_get_engineID(id, sizeof(id));
    FILE *file = fopen(path, "we");
    if (!file)
        return false;
    fprintf(file, "engineBoots %lu\noldEngineID 0x", snmpv3_local_snmpEngineBoots());
    for (size_t i = 0; i < length; i++)
        fprintf(file, "%02x", id[i]);
    bool written = fputc('\n', file) != EOF && fflush(file) == 0 && fsync(fileno(file)) == 0;
    return fclose(file) == 0 && written;
}

static void save_engine(const struct config *config)
{
    char *path = state_path(config, ""), *draft = state_path(config, ".new");
    if (!write_engine(draft) || rename(draft, path) != 0)
        log_line("cannot write %s: %s; SNMPv3 managers will meet a new engine at the next start",
                 path, strerror(errno));
    free(path);
    free(draft);
}

void standalone_configure(const struct config *config)
{
    netsnmp_ds_set_string(NETSNMP_DS_APPLICATION_ID, NETSNMP_DS_AGENT_PORTS, config->listen);
    netsnmp_ds_set_boolean(NETSNMP_DS_APPLICATION_ID,
                           NETSNMP_DS_AGENT_DONT_LOG_TCPWRAPPERS_CONNECTS, 1);
    register_system_group();
    if (config->state_dir)
        load_engine(config);
    for (size_t i = 0; i < config->access_count; i++)
        netsnmp_config_remember(config->access[i]);
}

bool standalone_listen(const struct config *config)
{
    /* Otherwise the library also listens for SMUX peers, on port 199 of every address. */
    char without_smux[] = "-smux";
    add_to_init_list(without_smux);
    if (init_master_agent() != 0) {
        log_line("cannot listen on %s; is another agent there, or is the port privileged?",
                 config->listen);
        return false;
    }
    if (config->state_dir)
        save_engine(config);
    if (config->access_count == 0)
        log_line("snmp.access is empty, so nobody is answered");
    log_line("listening on %s", config->listen);
    return true;
}
