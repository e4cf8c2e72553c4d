/* Turns host names into addresses without blocking the event loop.
 *
 * It runs getaddrinfo on a few threads of its own. libevent's resolver would miss mDNS and the rest
 * of nsswitch.conf, and reads /etc/hosts and resolv.conf only once.
 */
#ifndef SICP_RESOLVER_H
#define SICP_RESOLVER_H

#include <event2/event.h>
#include <netdb.h>
#include <stdint.h>

struct sicp_resolver;
struct sicp_lookup;

/* Either `addresses`, which the callee frees with freeaddrinfo, or an error. */
typedef void sicp_resolved_fn(void *context, struct addrinfo *addresses, const char *error);

/* NULL, with errno set, if no descriptor is left. */
struct sicp_resolver *sicp_resolver_new(struct event_base *base);
/* Does not wait for look-ups in progress, and none of them calls back. */
void sicp_resolver_free(struct sicp_resolver *resolver);

/* The answer for a numeric address, which needs no look-up; NULL for a name. */
struct addrinfo *sicp_resolve_numeric(const char *host, uint16_t port);

/* Calls back once, from the event loop, unless cancelled before. */
struct sicp_lookup *sicp_resolve(struct sicp_resolver *resolver, const char *host, uint16_t port,
                                 sicp_resolved_fn *done, void *context);
void sicp_lookup_cancel(struct sicp_lookup *lookup);

#endif
