/* Opens a Net-SNMP session from the options: address, version and credentials.
 * It reads no MIB and no snmp.conf, and writes no file and nothing to stderr.
 */
#ifndef NAGIOS_SESSION_H
#define NAGIOS_SESSION_H

#include "nagios/options.h"

/* Returns a handle for the snmp_sess_ functions, or reports why not and returns NULL.
 * Nothing is sent yet. Once per process.
 * An agent that takes no TCP connection gets the state `silence`. */
void *session_open(const struct options *options, enum state silence, struct report *report);

#endif
