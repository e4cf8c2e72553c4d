/* What an agent of its own needs that snmpd would otherwise provide: access rules, the system
 * group, and an SNMPv3 engine that is the same after a restart.
 * service_start calls these before the SNMP thread exists. */
#ifndef AGENT_SNMP_STANDALONE_H
#define AGENT_SNMP_STANDALONE_H

#include "config/config.h"

/* Between init_agent and init_snmp. */
void standalone_configure(const struct config *config);

/* After init_snmp. Logs the cause and returns false if it cannot listen. */
bool standalone_listen(const struct config *config);

#endif
