/* The HTTP front: the status page, its JSON and /metrics. It only reads.
 *
 * While http.listen is set it runs on a thread of its own, so that no client delays a poll or an
 * SNMP answer. These calls are for the main thread, and they log what goes wrong.
 */
#ifndef HTTP_FRONT_H
#define HTTP_FRONT_H

#include "agent/fleet.h"
#include "agent/http/clients.h"

/* That it may need while it listens. */
#define HTTP_DESCRIPTORS (HTTP_CLIENTS_MAX + 8)

struct http_front;

/* Follows the fleet's configuration. NULL if that has an address that cannot be listened on. */
struct http_front *http_front_start(struct fleet *fleet);

/* After fleet_reload. If a new address cannot be listened on, the old one stays. */
void http_front_reload(struct http_front *front);

/* Before fleet_stop, so that no value is served that is no longer polled. Takes NULL too. */
void http_front_stop(struct http_front *front);

#endif
