/* Opens a socket to a receiver on a thread of its own, and makes a Net-SNMP transport of it that
 * never blocks. The library's own transports wait for the resolver, for connect, and for a
 * receiver that has stopped reading. Belongs to the SNMP thread.
 */
#ifndef AGENT_SNMP_STANDALONE_DIAL_H
#define AGENT_SNMP_STANDALONE_DIAL_H

#include "agent/snmp/netsnmp.h"

#include "config/address.h"

#define DIAL_PATH_SIZE 108

struct dial_target {
    int family, type;            /* as for socket(); AF_UNSPEC prefers IPv4 */
    char host[CONFIG_HOST_SIZE]; /* with AF_UNIX, the path */
    uint16_t port;
    char source[CONFIG_HOST_SIZE]; /* empty for any */
    uint16_t source_port;
};

struct dial;

struct dial *dial_start(const struct dial_target *target);
bool dial_is_done(const struct dial *dial);

/* Once it is done: the transport, for snmp_add; or NULL, with the cause in `*error`. When the
 * library closes the transport, it sets `*session` to NULL. */
netsnmp_transport *dial_take(struct dial *dial, netsnmp_session **session, const char **error);

/* At any time, and without waiting. Takes NULL too. */
void dial_free(struct dial *dial);

#endif
