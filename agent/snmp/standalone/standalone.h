/* An agent of its own: all that snmpd would otherwise provide. That is the access rules, the
 * standard objects, an SNMPv3 engine that is the same after a restart, and the trap receivers.
 * A process can have one, since the library's state is global.
 */
#ifndef AGENT_SNMP_STANDALONE_STANDALONE_H
#define AGENT_SNMP_STANDALONE_STANDALONE_H

#include "config/config.h"

/* Logs each fault in snmp.access. It binds, contacts and writes nothing, and leaves the library
 * unfit for further use. */
bool standalone_check(const struct config *config);

/* How many descriptors its managers and trap receivers may take. Any thread. */
size_t standalone_descriptors(const struct config *config);

/* Starts the library, after library_isolate and before the SNMP thread exists. After any fault it
 * logs the cause and returns false, and then no request may be read. */
bool standalone_start(const struct config *config);

/* Serves the receivers. Call it when the time that it returns has passed, and after any input. */
sicp_time standalone_run(sicp_time now);

/* After library_stop, which may still call back. */
void standalone_clear(void);

#endif
