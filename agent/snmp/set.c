/* SET. The write happens in the ACTION phase, the last whose error reaches the manager, and this
 * thread waits for it: completing a delegated request after snmpd has gone would read freed memory
 * in the library. */
#include "agent/snmp/set.h"

#include "config/text.h"

#include <netdb.h>
#include <stdlib.h>
#include <string.h>

static const int errors[] = {
    [FLEET_DONE] = SNMP_ERR_NOERROR,
    [FLEET_NO_SUCH_THING] = SNMP_ERR_NOCREATION,
    [FLEET_FORBIDDEN] = SNMP_ERR_NOTWRITABLE,
    [FLEET_WRONG_VALUE] = SNMP_ERR_WRONGVALUE,
    [FLEET_NOT_NOW] = SNMP_ERR_INCONSISTENTVALUE,
    [FLEET_NOT_DONE] = SNMP_ERR_COMMITFAILED,
    [FLEET_PARTLY_DONE] = SNMP_ERR_UNDOFAILED,
};

static bool is_in_syntax(const struct mib_object *object, long value)
{
    return object->labels ? mib_label(object, value) != NULL
                          : value >= object->min && value <= object->max;
}

static int32_t number_of(const netsnmp_variable_list *variable)
{
    uint32_t address;
    /* AgentX carries an INTEGER as 32 bits, and the library does not extend the sign. */
    if (variable->type == ASN_INTEGER)
        return (int32_t)*variable->val.integer;
    memcpy(&address, variable->val.string, sizeof(address));
    return (int32_t)ntohl(address);
}

/* Returns an SNMP error, in the order that RFC 3416 checks them. */
static int parse(const struct subtree *tree, const netsnmp_variable_list *variable,
                 struct fleet_target *target)
{
    const oid *instance;
    size_t length;
    const struct mib_object *object = subtree_find(variable, &instance, &length);
    if (!object || !object->writable)
        return SNMP_ERR_NOTWRITABLE;
    if (variable->type != (object->type == MIB_ADDRESS ? ASN_IPADDRESS : ASN_INTEGER))
        return SNMP_ERR_WRONGTYPE;
    if (variable->type == ASN_IPADDRESS && variable->val_len != sizeof(uint32_t))
        return SNMP_ERR_WRONGLENGTH;
    long value = number_of(variable);
    if (!is_in_syntax(object, value))
        return SNMP_ERR_WRONGVALUE;

    enum mib_name name = (enum mib_name)(object - mib_objects);
    bool has_item = object->index == MIB_BY_DISPLAY_ITEM;
    if (length != (has_item ? 2U : 1U) || instance[0] > INT32_MAX ||
        (has_item && instance[1] > UINT8_MAX))
        return SNMP_ERR_NOCREATION;
    *target = (struct fleet_target){
        .index = (uint32_t)instance[0],
        .is_group = object->index == MIB_BY_GROUP,
        .change = {.instance = has_item ? (uint8_t)instance[1] : 1, .value = (int32_t)value},
        .object = object->name,
    };
    if (target->is_group)
        target->change.id = name == MIB_sicpGroupPower ? SICP_POWER : SICP_SOURCE;
    else
        target->change.id = tree->cells.settings[name]->id;
    return SNMP_ERR_NOERROR;
}

/* Notes why `parse` has refused a variable, if its instance names a display or a group. */
static void note_refusal(const struct subtree *tree, const netsnmp_variable_list *variable,
                         int error)
{
    const oid *instance;
    size_t length;
    const struct mib_object *object = subtree_find(variable, &instance, &length);
    if (!object || length == 0 || instance[0] > INT32_MAX ||
        (object->index != MIB_BY_DISPLAY && object->index != MIB_BY_DISPLAY_ITEM &&
         object->index != MIB_BY_GROUP))
        return;
    char text[FLEET_TEXT_SIZE] = "";
    sicp_append(text, sizeof(text), "%s: refused: ", object->name);
    if (error == SNMP_ERR_NOTWRITABLE)
        sicp_append(text, sizeof(text), "it can be read, but not set");
    else if (error == SNMP_ERR_NOCREATION)
        sicp_append(text, sizeof(text), "it has no such instance");
    else if (error != SNMP_ERR_WRONGVALUE)
        sicp_append(text, sizeof(text), "it takes %s",
                    object->type == MIB_ADDRESS ? "an IpAddress" : "an INTEGER");
    else
        sicp_append(text, sizeof(text), "%ld is not among its values in SICP-MIB",
                    (long)number_of(variable));
    fleet_note_refusal(tree->fleet, (uint32_t)instance[0], object->index == MIB_BY_GROUP, text);
}

static netsnmp_request_info *nth(netsnmp_request_info *request, size_t place)
{
    while (place-- > 0 && request->next)
        request = request->next;
    return request;
}

/* AgentX does not say who has asked snmpd. A community is a secret, so it is not named. */
static void name_asker(const netsnmp_pdu *pdu, char *text, size_t size)
{
    sicp_append(text, size, "SNMP");
    if (netsnmp_ds_get_boolean(NETSNMP_DS_APPLICATION_ID, NETSNMP_DS_AGENT_ROLE)) {
        sicp_append(text, size, ", through snmpd");
        return;
    }
    if (pdu->version == SNMP_VERSION_3 && pdu->securityName) {
        char *user = sicp_must(strndup(pdu->securityName, pdu->securityNameLen));
        sicp_append(text, size, " user %s", config_excerpt(user).text);
        free(user);
    }
    /* For the IP transports, this starts with the peer's address. */
    char host[NI_MAXHOST];
    const struct sockaddr *peer = pdu->transport_data;
    if (peer && pdu->transport_data_length >= (int)sizeof(*peer) &&
        (peer->sa_family == AF_INET || peer->sa_family == AF_INET6) &&
        getnameinfo(peer, (socklen_t)pdu->transport_data_length, host, sizeof(host), NULL, 0,
                    NI_NUMERICHOST) == 0)
        sicp_append(text, size, " from %s", host);
}

/* Nothing is kept from one phase to the next, since the test phases can run twice. */
static void test_or_write(struct subtree *tree, netsnmp_agent_request_info *info,
                          netsnmp_request_info *requests)
{
    size_t count = 0, culprit = 0;
    for (const netsnmp_request_info *request = requests; request; request = request->next)
        count++;
    struct fleet_target *targets = sicp_alloc(count, sizeof(*targets));
    int error = SNMP_ERR_NOERROR;
    for (const netsnmp_request_info *request = requests; request && !error;
         request = request->next) {
        error = parse(tree, request->requestvb, &targets[culprit]);
        culprit += !error;
    }
    bool writing = info->mode == MODE_SET_ACTION;
    char by[FLEET_TEXT_SIZE] = "";
    name_asker(info->asp->pdu, by, sizeof(by));
    struct fleet_request asked = {.targets = targets, .count = count, .by = by};
    if (error)
        note_refusal(tree, nth(requests, culprit)->requestvb, error);
    else
        error = errors[(writing ? fleet_write : fleet_check)(tree->fleet, &asked, &culprit)];
    if (error)
        netsnmp_set_request_error(info, nth(requests, culprit), error);
    tree->applied = writing && !error;
    free(targets);
}

void subtree_set(struct subtree *tree, netsnmp_agent_request_info *info,
                 netsnmp_request_info *requests)
{
    if (!requests)
        return;
    if (info->mode == MODE_SET_RESERVE1 || info->mode == MODE_SET_ACTION) {
        test_or_write(tree, info, requests);
        return;
    }
    /* A part of the SET that is not ours has failed. One of our own is undone in ACTION. */
    if (info->mode == MODE_SET_UNDO && tree->applied && !fleet_undo(tree->fleet))
        netsnmp_set_request_error(info, requests, SNMP_ERR_UNDOFAILED);
    tree->applied = false;
}
