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

static bool is_override(const netsnmp_variable_list *variable)
{
    const oid *instance;
    size_t length;
    const struct mib_object *object = subtree_find(variable, &instance, &length);
    return object == &mib_objects[MIB_sicpOverride] ||
           object == &mib_objects[MIB_sicpGroupOverride];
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
        (has_item && instance[1] > object->last_item))
        return SNMP_ERR_NOCREATION;
    *target = (struct fleet_target){
        .index = (uint32_t)instance[0],
        .is_group = object->index == MIB_BY_GROUP,
        .change = {.instance = has_item ? (uint8_t)instance[1] : 1, .value = (int32_t)value},
        .object = object->name,
    };
    if (is_override(variable))
        target->change.id = SICP_SOURCE;
    else if (target->is_group)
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

/* The variables of a SET that are of one kind: ordinary cells, or overrides. */
struct part {
    struct fleet_target *targets;
    netsnmp_request_info **requests;
    size_t count;
};

/* These three return an SNMP error, and set `culprit` if there is one. */
static int sort_out(const struct subtree *tree, netsnmp_request_info *request, struct part *cells,
                    struct part *overrides, netsnmp_request_info **culprit)
{
    for (; request; request = request->next) {
        struct part *part = is_override(request->requestvb) ? overrides : cells;
        part->targets = sicp_grow(part->targets, part->count, sizeof(*part->targets));
        part->requests = sicp_grow(part->requests, part->count, sizeof(*part->requests));
        *culprit = part->requests[part->count] = request;
        int error = parse(tree, request->requestvb, &part->targets[part->count++]);
        if (error) {
            note_refusal(tree, request->requestvb, error);
            return error;
        }
    }
    return SNMP_ERR_NOERROR;
}

static int take_cells(struct subtree *tree, const struct part *cells, const char *by, bool writing,
                      netsnmp_request_info **culprit)
{
    struct fleet_request asked = {.targets = cells->targets, .count = cells->count, .by = by};
    size_t place = 0;
    if (!cells->count)
        return SNMP_ERR_NOERROR;
    int error = errors[(writing ? fleet_write : fleet_check)(tree->fleet, &asked, &place)];
    *culprit = cells->requests[place];
    if (writing && !error)
        tree->applied = APPLIED_WRITES;
    return error;
}

/* One that fails now, after its test, holds up none of the others. */
static int take_overrides(struct subtree *tree, const struct part *overrides, const char *by,
                          bool writing, netsnmp_request_info **culprit)
{
    int error = SNMP_ERR_NOERROR;
    for (size_t i = 0; i < overrides->count && (writing || !error); i++) {
        const struct fleet_target *target = &overrides->targets[i];
        struct fleet_override asked = {.index = target->index,
                                       .is_group = target->is_group,
                                       .source = target->change.value,
                                       .by = by};
        enum fleet_verdict verdict =
            (writing ? fleet_override : fleet_check_override)(tree->fleet, &asked);
        if (verdict != FLEET_DONE) {
            error = errors[writing ? FLEET_PARTLY_DONE : verdict];
            *culprit = overrides->requests[i];
        }
        if (writing)
            tree->applied = APPLIED_FOR_GOOD;
    }
    return error;
}

/* Nothing is kept from one phase to the next, since the test phases can run twice. Overrides go
 * last, since they cannot be taken back. */
static void test_or_write(struct subtree *tree, netsnmp_agent_request_info *info,
                          netsnmp_request_info *requests)
{
    struct part cells = {0}, overrides = {0};
    netsnmp_request_info *culprit = requests;
    bool writing = info->mode == MODE_SET_ACTION;
    char by[FLEET_TEXT_SIZE] = "";
    name_asker(info->asp->pdu, by, sizeof(by));
    tree->applied = APPLIED_NOTHING;
    int error = sort_out(tree, requests, &cells, &overrides, &culprit);
    if (!error)
        error = take_cells(tree, &cells, by, writing, &culprit);
    if (!error)
        error = take_overrides(tree, &overrides, by, writing, &culprit);
    if (error)
        netsnmp_set_request_error(info, culprit, error);
    free(cells.targets);
    free(cells.requests);
    free(overrides.targets);
    free(overrides.requests);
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
    if (info->mode == MODE_SET_UNDO &&
        (tree->applied == APPLIED_FOR_GOOD ||
         (tree->applied == APPLIED_WRITES && !fleet_undo(tree->fleet))))
        netsnmp_set_request_error(info, requests, SNMP_ERR_UNDOFAILED);
    tree->applied = APPLIED_NOTHING;
}
