/* The real world: the monotonic clock, libevent, serial ports and sockets.
 *
 * Everything here, and all that is given this world, belongs to the thread that runs its loop.
 */
#ifndef SICP_HOST_H
#define SICP_HOST_H

#include "protocol/world.h"

#include <event2/event.h>
#include <pthread.h>

struct sicp_host;

/* `lock`, unless NULL, is held during each call back. Returns NULL, with errno set, if no
 * descriptor is left. */
struct sicp_host *sicp_host_new(pthread_mutex_t *lock);
/* Takes NULL too. All timers and streams must have been dropped. */
void sicp_host_free(struct sicp_host *host);

struct sicp_world *sicp_host_world(struct sicp_host *host);
struct event_base *sicp_host_base(const struct sicp_host *host);

#endif
