/* Asks snmpd for the entity tables: both, or neither.
 *
 * The library would register each by itself. If another agent had only entPhysicalTable, our
 * sensors would then hang on its entities; and one that had the whole module would lose its table
 * to our longer OID, without a word. Belongs to the SNMP thread.
 */
#ifndef AGENT_SNMP_CLAIM_H
#define AGENT_SNMP_CLAIM_H

#include <stdbool.h>

/* Keeps the library from registering them. Call it before each register_mib_reattach. */
void claim_withhold(void);

/* Once in each session. False if another agent has either table, and then we have neither. */
bool claim_entities(void);

#endif
