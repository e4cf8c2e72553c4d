#include "agent/snmp/standalone/system.h"

#include "agent/snmp/standalone/line.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { DESCR = 1, OBJECT_ID, UP_TIME, CONTACT, NAME, LOCATION, SERVICES };
enum { AUTHENTICATION_TRAPS = 30 };
enum { ENGINE_ID = 1, ENGINE_BOOTS, ENGINE_TIME, ENGINE_MESSAGE_SIZE };
#define TEXT_SIZE 256
#define SERVICES_APPLICATION 72
#define MESSAGE_SIZE 1472 /* what every transport carries in one Ethernet frame */

/* What authtrapenable sets. The library exports it, but no installed header declares it. */
extern long snmp_enableauthentraps;

static char texts[SERVICES][TEXT_SIZE];

static void read_system(netsnmp_variable_list *variable, oid object)
{
    if (object == OBJECT_ID)
        snmp_set_var_typed_value(variable, ASN_OBJECT_ID, subtree_root,
                                 subtree_root_length * sizeof(oid));
    else if (object == UP_TIME)
        snmp_set_var_typed_integer(variable, ASN_TIMETICKS,
                                   (long)(uint32_t)netsnmp_get_agent_uptime());
    else if (object == SERVICES)
        snmp_set_var_typed_integer(variable, ASN_INTEGER, SERVICES_APPLICATION);
    else
        snmp_set_var_typed_value(variable, ASN_OCTET_STR, texts[object], strlen(texts[object]));
}

/* The library's statistics are in the order of their groups. */
static void read_counter(netsnmp_variable_list *variable, int first, oid object)
{
    snmp_set_var_typed_integer(variable, ASN_COUNTER,
                               (long)snmp_get_statistic(first + (int)object - 1));
}

static void read_snmp(netsnmp_variable_list *variable, oid object)
{
    if (object == AUTHENTICATION_TRAPS)
        snmp_set_var_typed_integer(variable, ASN_INTEGER, snmp_enableauthentraps);
    else
        read_counter(variable, STAT_SNMPINPKTS, object);
}

static void read_mpd(netsnmp_variable_list *variable, oid object)
{
    read_counter(variable, STAT_SNMPUNKNOWNSECURITYMODELS, object);
}

static void read_usm(netsnmp_variable_list *variable, oid object)
{
    read_counter(variable, STAT_USMSTATSUNSUPPORTEDSECLEVELS, object);
}

static void read_engine(netsnmp_variable_list *variable, oid object)
{
    u_char id[SNMP_MAXBUF_SMALL];
    if (object == ENGINE_ID)
        snmp_set_var_typed_value(variable, ASN_OCTET_STR, id, snmpv3_get_engineID(id, sizeof(id)));
    else if (object == ENGINE_BOOTS)
        snmp_set_var_typed_integer(variable, ASN_INTEGER, (long)snmpv3_local_snmpEngineBoots());
    else if (object == ENGINE_TIME)
        snmp_set_var_typed_integer(variable, ASN_INTEGER, (long)snmpv3_local_snmpEngineTime());
    else
        snmp_set_var_typed_integer(variable, ASN_INTEGER, MESSAGE_SIZE);
}

#define RANGE(first, last) ((2ULL << (last)) - (1ULL << (first)))

static struct group {
    const char *name;
    oid root[10];
    size_t length;
    uint64_t objects; /* a bit for each */
    void (*read)(netsnmp_variable_list *variable, oid object);
} groups[] = {
    {"system", {1, 3, 6, 1, 2, 1, 1}, 7, RANGE(DESCR, SERVICES), read_system},
    /* 7 and 23 were never assigned. */
    {"snmp", {1, 3, 6, 1, 2, 1, 11}, 7, RANGE(1, 6) | RANGE(8, 22) | RANGE(24, 32), read_snmp},
    {"snmpEngine", {1, 3, 6, 1, 6, 3, 10, 2, 1}, 9, RANGE(1, ENGINE_MESSAGE_SIZE), read_engine},
    {"snmpMPDStats", {1, 3, 6, 1, 6, 3, 11, 2, 1}, 9, RANGE(1, 3), read_mpd},
    {"usmStats", {1, 3, 6, 1, 6, 3, 15, 1, 1}, 9, RANGE(1, 6), read_usm},
};

static int on_request(netsnmp_mib_handler *handler, netsnmp_handler_registration *registration,
                      netsnmp_agent_request_info *info, netsnmp_request_info *requests)
{
    (void)registration;
    const struct group *group = handler->myvoid;
    for (; requests && info->mode == MODE_GET; requests = requests->next)
        group->read(requests->requestvb, requests->requestvb->name[group->length]);
    return SNMP_ERR_NOERROR;
}

static void register_group(struct group *group)
{
    for (oid object = 1; group->objects >> object; object++) {
        if (!(group->objects >> object & 1))
            continue;
        group->root[group->length] = object;
        netsnmp_handler_registration *registration = sicp_must(netsnmp_create_handler_registration(
            group->name, on_request, group->root, group->length + 1, HANDLER_CAN_RONLY));
        registration->handler->myvoid = group;
        netsnmp_register_read_only_scalar(registration);
    }
}

void system_register(void)
{
    snprintf(texts[DESCR], TEXT_SIZE, "sicpd %s, an agent for Philips SICP displays",
             PACKAGE_VERSION);
    gethostname(texts[NAME], TEXT_SIZE - 1);
    for (size_t i = 0; i < SICP_COUNT(groups); i++)
        register_group(&groups[i]);
}

bool system_take_line(const char *text)
{
    static const char *const directives[] = {
        [CONTACT] = "sysContact", [NAME] = "sysName", [LOCATION] = "sysLocation"};
    for (int i = CONTACT; i <= LOCATION; i++) {
        if (!line_is(text, directives[i]))
            continue;
        texts[i][0] = '\0';
        size_t length;
        const char *value = line_rest(text, &length);
        sicp_append(texts[i], TEXT_SIZE, "%.*s", (int)length, value);
        return true;
    }
    return false;
}

/* The library has its own enterprise built in, where snmpd's is also its sysObjectID. */
void system_sign(netsnmp_pdu *notification)
{
    static const oid trap_enterprise[] = {1, 3, 6, 1, 6, 3, 1, 1, 4, 3, 0};
    if (notification->command == SNMP_MSG_TRAP &&
        notification->trap_type != SNMP_TRAP_ENTERPRISESPECIFIC) {
        free(notification->enterprise);
        notification->enterprise =
            sicp_must(snmp_duplicate_objid(subtree_root, subtree_root_length));
        notification->enterprise_length = subtree_root_length;
    }
    netsnmp_variable_list *enterprise =
        find_varbind_in_list(notification->variables, trap_enterprise, SICP_COUNT(trap_enterprise));
    if (enterprise)
        read_system(enterprise, OBJECT_ID);
}
