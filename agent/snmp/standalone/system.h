/* The objects that every SNMP agent has: the system group, the counters and the engine. */
#ifndef AGENT_SNMP_STANDALONE_SYSTEM_H
#define AGENT_SNMP_STANDALONE_SYSTEM_H

#include "agent/snmp/netsnmp.h"

#include <stdbool.h>

/* After init_agent. */
void system_register(void);

/* False unless it is a sysName, sysLocation or sysContact line. */
bool system_take_line(const char *text);

/* Gives a standard notification, such as coldStart, our sysObjectID as its enterprise. */
void system_sign(netsnmp_pdu *notification);

#endif
