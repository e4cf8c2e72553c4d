/* Net-SNMP's global state: what it may read, and where its complaints go. One thread at a time. */
#ifndef AGENT_SNMP_LIBRARY_H
#define AGENT_SNMP_LIBRARY_H

#include <stdbool.h>

/* Also the name under which hosts.allow and hosts.deny know an agent of its own. */
#define LIBRARY_APPLICATION "sicpd"

/* Call first, and before any other thread reads the environment. From then on no file of the
 * system's Net-SNMP can change what the agent does, or whom it answers. */
void library_isolate(void);
void library_stop(void);

/* The library reports most failures only in its log. This sends its warnings and errors to
 * `listener`, or with NULL nowhere, and returns the one before. */
typedef void library_listener(const char *message);
library_listener *library_listen(library_listener *listener);

/* Whether the message says that snmpd has refused a registration. The library does no more. */
bool library_is_refusal(const char *message);

/* Whether a test message reaches a listener. Releases differ in how that is set up. */
bool library_is_heard(void);

/* After init_snmp: applies a line of snmpd.conf. Returns NULL, or until the next call the library's
 * first complaint. */
const char *library_configure(char *line);

#endif
