/* Writes to the subtree. Belongs to the SNMP thread. */
#ifndef AGENT_SNMP_SET_H
#define AGENT_SNMP_SET_H

#include "agent/snmp/subtree.h"

/* All phases of a SET. */
void subtree_set(struct subtree *tree, netsnmp_agent_request_info *info,
                 netsnmp_request_info *requests);

#endif
