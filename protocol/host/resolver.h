/* Turns host names into addresses without blocking the event loop.
 *
 * It runs getaddrinfo on worker threads. libevent's resolver would miss mDNS and the rest of
 * nsswitch.conf, and reads /etc/hosts and resolv.conf only once.
 *
 * A name that hangs holds its thread. So those that are known to hang wait among themselves, those
 * that are known to resolve go first, and more threads are added while all that run are stuck.
 */
#ifndef SICP_RESOLVER_H
#define SICP_RESOLVER_H

#include "protocol/host/workers.h"

#include <netdb.h>
#include <stdint.h>

struct sicp_resolver;
struct sicp_lookup;

/* How the last look-up of a name went. One that fails at once leaves it unknown. */
enum sicp_name_record { SICP_NAME_UNKNOWN, SICP_NAME_RESOLVES, SICP_NAME_HANGS };

/* Either `addresses`, which the callee frees with freeaddrinfo, or an error. */
typedef void sicp_resolved_fn(void *context, struct addrinfo *addresses, const char *error);

struct sicp_resolver *sicp_resolver_new(struct event_base *base, struct sicp_workers *workers);
/* Together with the workers. Does not wait for look-ups in progress, and none calls back. */
void sicp_resolver_free(struct sicp_resolver *resolver);

/* The answer for a numeric address, which needs no look-up; NULL for a name. */
struct addrinfo *sicp_resolve_numeric(const char *host, uint16_t port);

/* Calls back once, from the event loop, unless cancelled before. Just before, it updates `record`,
 * which the caller keeps from one look-up of the name to the next. */
struct sicp_lookup *sicp_resolve(struct sicp_resolver *resolver, const char *host, uint16_t port,
                                 enum sicp_name_record *record, sicp_resolved_fn *done,
                                 void *context);
void sicp_lookup_cancel(struct sicp_lookup *lookup);

/* Whether it still waits behind other names, with nothing known against its own. */
bool sicp_lookup_is_held_up(const struct sicp_lookup *lookup);

#endif
