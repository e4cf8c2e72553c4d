/* SICP-MIB as Net-SNMP sees it: one handler for the whole subtree.
 * service_start sets it up; from then on it belongs to the SNMP thread. */
#ifndef AGENT_SNMP_SUBTREE_H
#define AGENT_SNMP_SUBTREE_H

#include "agent/snmp/netsnmp.h"

#include "agent/fleet.h"
#include "agent/snmp/cell.h"

struct subtree {
    struct fleet *fleet;
    struct cells cells;

    bool applied; /* the latest SET succeeded, and snmpd may yet want it undone */
};

void subtree_init(struct subtree *tree, struct fleet *fleet);
void subtree_register(struct subtree *tree);

/* The object that an OID names an instance of, with the instance's part of the OID; or NULL. */
const struct mib_object *subtree_find(const netsnmp_variable_list *variable, const oid **instance,
                                      size_t *length);

/* set.c: all phases of a SET. */
void subtree_set(struct subtree *tree, netsnmp_agent_request_info *info,
                 netsnmp_request_info *requests);

#endif
