/* The HTTP front: the status page, its JSON and /metrics. It only reads.
 *
 * While http.listen is set it runs on a thread of its own, so that no client delays a poll or an
 * SNMP answer. These calls are for one thread at a time, and they log what goes wrong.
 */
#ifndef HTTP_FRONT_H
#define HTTP_FRONT_H

#include "agent/fleet.h"
#include "agent/http/clients.h"
#include "config/address.h"

#include <sys/socket.h>

/* That it may need while it listens. */
#define HTTP_DESCRIPTORS (HTTP_CLIENTS_MAX + 8)

struct http_front;

/* http.listen, looked up. All zero for none. */
struct http_address {
    char host[CONFIG_HOST_SIZE];
    uint16_t port;
    int lookup_error; /* as from getaddrinfo */
    struct sockaddr_storage socket;
    socklen_t length;
};

/* Makes it the configuration's, unless it is that already. This may wait for the resolver, and
 * touches no front. */
void http_address_follow(struct http_address *address, const struct config *config);

/* NULL if the address cannot be listened on. */
struct http_front *http_front_start(struct fleet *fleet, const struct http_address *address);
const struct http_address *http_front_address(const struct http_front *front);

/* After fleet_reload. If a new address cannot be listened on, the old one stays. */
void http_front_reload(struct http_front *front, const struct http_address *address);

/* Before fleet_stop, so that no value is served that is no longer polled. Takes NULL too. */
void http_front_stop(struct http_front *front);

#endif
