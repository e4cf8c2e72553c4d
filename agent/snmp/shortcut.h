/* Answers snmpd's GETNEXT requests for SICP-MIB as they arrive. For the SNMP thread.
 *
 * Net-SNMP passes each AgentX request through a pipe to its own agent, and the answer back through
 * another: three turns of the loop for each value of a walk. What the shortcut cannot answer in
 * full still goes that way. It leaves four system calls of ten for each value.
 */
#ifndef AGENT_SNMP_SHORTCUT_H
#define AGENT_SNMP_SHORTCUT_H

#include "agent/snmp/subtree.h"

/* For each new session with snmpd. The tree must outlive it. */
void shortcut_attach(netsnmp_session *master, struct subtree *tree);

#endif
