/* The addresses of snmp.listen, and what a manager that connects to one may cost.
 *
 * Net-SNMP takes any number of connections, buffers a request of up to 2 GB, and waits for a
 * manager to read its answer. Here no socket blocks, and a connection that oversteps is closed.
 * Belongs to the SNMP thread, once that runs.
 */
#ifndef AGENT_SNMP_STANDALONE_PORTS_H
#define AGENT_SNMP_STANDALONE_PORTS_H

#include <stdbool.h>
#include <stddef.h>

/* After init_snmp. `addresses` are joined by commas. False if any cannot be listened on. */
bool ports_open(const char *addresses);

/* How many descriptors the connections to these addresses may take. Any thread. */
size_t ports_descriptors(const char *addresses);

#endif
