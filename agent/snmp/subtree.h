/* SICP-MIB as Net-SNMP sees it: the OIDs of the whole subtree, and how it is read.
 * service_start sets it up; from then on it belongs to the SNMP thread. */
#ifndef AGENT_SNMP_SUBTREE_H
#define AGENT_SNMP_SUBTREE_H

#include "agent/snmp/netsnmp.h"

#include "agent/fleet.h"
#include "agent/snmp/cell.h"

struct subtree_place {
    enum mib_name name;
    size_t row;
};

struct subtree {
    struct fleet *fleet;
    struct cells cells;
    struct subtree_place last; /* that subtree_next served, which spares a walk its searches */

    /* What the ACTION phase of the present SET has done. An override cannot be undone. */
    enum { APPLIED_NOTHING, APPLIED_WRITES, APPLIED_FOR_GOOD } applied;
};

void subtree_init(struct subtree *tree, struct fleet *fleet);

/* The object that an OID names an instance of, with the instance's part of the OID; or NULL. */
const struct mib_object *subtree_find(const netsnmp_variable_list *variable, const oid **instance,
                                      size_t *length);

/* Moves the variable on to the first value after its OID, or with `inclusive` at it. Returns false,
 * and leaves it as it is, if there is none. `view` is from fleet_lock. */
bool subtree_next(struct subtree *tree, const struct fleet_view *view,
                  netsnmp_variable_list *variable, bool inclusive);

/* Answers a GET, GETNEXT or GETBULK from the cache. */
void subtree_get(struct subtree *tree, netsnmp_agent_request_info *info,
                 netsnmp_request_info *requests);

#endif
