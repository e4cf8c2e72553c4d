/* The objects that every SNMP agent has: the system group, the snmp counters and the engine. */
#ifndef AGENT_SNMP_STANDALONE_SYSTEM_H
#define AGENT_SNMP_STANDALONE_SYSTEM_H

#include <stdbool.h>

/* After init_agent. */
void system_register(void);

/* False unless it is a sysName, sysLocation or sysContact line. */
bool system_take_line(const char *text);

#endif
