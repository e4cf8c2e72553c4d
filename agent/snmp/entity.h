/* The displays as entities of RFC 6933, and their temperatures as sensors of RFC 3433.
 *
 * Entity 1 is the stack that holds them all. Display n is chassis 2n, and has sensor 2n + 1. So
 * every row is worked out from the cache, and nothing is kept. Belongs to the SNMP thread.
 */
#ifndef AGENT_SNMP_ENTITY_H
#define AGENT_SNMP_ENTITY_H

#include "agent/snmp/subtree.h"

enum entity_table { ENTITY_PHYSICAL, ENTITY_SENSOR, ENTITY_TABLES };

/* Writes the OID of a table's entry, and returns its length. */
size_t entity_entry_oid(enum entity_table table, oid name[MAX_OID_LEN]);

/* Registers both tables with the library. `tree` must outlive it. */
void entity_register(struct subtree *tree);

#endif
