#include "agent/snmp/entity.h"

#include "agent/snmp/claim.h"
#include "agent/snmp/library.h"

#include <net-snmp/agent/agent_callbacks.h>

#define MODULE_LENGTH 7 /* mib-2 and one more */

static bool refused;

static void note_refusal(const char *message)
{
    refused |= library_is_refusal(message);
}

static bool ask(int operation, oid *name, size_t length)
{
    struct register_parameters parameters = {
        .name = name, .namelen = length, .priority = DEFAULT_MIB_PRIORITY};
    library_listener *before = library_listen(note_refusal);
    refused = false;
    snmp_call_callbacks(SNMP_CALLBACK_APPLICATION, operation, &parameters);
    library_listen(before);
    return !refused;
}

/* snmpd refuses only the very same OID, so each from the module down to the entry is tried. What it
 * refuses must never be unregistered: it would drop the other's registration. */
static bool is_free(enum entity_table table)
{
    oid name[MAX_OID_LEN];
    size_t entry_length = entity_entry_oid(table, name);
    for (size_t length = MODULE_LENGTH; length <= entry_length; length++) {
        if (!ask(SNMPD_CALLBACK_REGISTER_OID, name, length))
            return false;
        ask(SNMPD_CALLBACK_UNREGISTER_OID, name, length);
    }
    return true;
}

static bool ask_for_table(int operation, enum entity_table table)
{
    oid name[MAX_OID_LEN];
    return ask(operation, name, entity_entry_oid(table, name) - 1);
}

void claim_withhold(void)
{
    for (enum entity_table table = 0; table < ENTITY_TABLES; table++) {
        oid name[MAX_OID_LEN];
        size_t length = entity_entry_oid(table, name);
        netsnmp_subtree *node = netsnmp_subtree_find(name, length, NULL, "");
        if (node)
            node->flags |= SUBTREE_ATTACHED;
    }
}

bool claim_entities(void)
{
    if (!is_free(ENTITY_PHYSICAL) || !is_free(ENTITY_SENSOR) ||
        !ask_for_table(SNMPD_CALLBACK_REGISTER_OID, ENTITY_PHYSICAL))
        return false;
    if (ask_for_table(SNMPD_CALLBACK_REGISTER_OID, ENTITY_SENSOR))
        return true;
    ask_for_table(SNMPD_CALLBACK_UNREGISTER_OID, ENTITY_PHYSICAL);
    return false;
}
