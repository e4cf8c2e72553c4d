#include "protocol/host/resolver.h"

#include "protocol/base.h"

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <sys/queue.h>
#include <unistd.h>

/* Enough that a few names which hang do not hold up the others. */
#define WORKERS_MAX 32

struct sicp_lookup {
    STAILQ_ENTRY(sicp_lookup) queue;
    char *host;
    uint16_t port;
    sicp_resolved_fn *done; /* NULL once cancelled; only the event loop touches it */
    void *context;
    struct addrinfo *addresses;
    int error;
};

STAILQ_HEAD(lookups, sicp_lookup);

/* Workers cannot be interrupted, so whoever leaves last frees this. */
struct sicp_resolver {
    pthread_mutex_t lock;
    struct lookups waiting, finished;
    unsigned workers;
    bool closed;
    int wake_fd;
    struct event *wake;
};

static int look_up(const char *host, uint16_t port, int flags, struct addrinfo **addresses)
{
    struct addrinfo hints = {.ai_socktype = SOCK_STREAM, .ai_flags = flags | AI_NUMERICSERV};
    char service[8];
    snprintf(service, sizeof(service), "%u", port);
    int error = getaddrinfo(host, service, &hints, addresses);
    if (error)
        *addresses = NULL;
    return error;
}

struct addrinfo *sicp_resolve_numeric(const char *host, uint16_t port)
{
    struct addrinfo *addresses;
    look_up(host, port, AI_NUMERICHOST, &addresses);
    return addresses;
}

static struct sicp_lookup *take(struct lookups *lookups)
{
    struct sicp_lookup *lookup = STAILQ_FIRST(lookups);
    if (lookup)
        STAILQ_REMOVE_HEAD(lookups, queue);
    return lookup;
}

static void discard(struct sicp_lookup *lookup)
{
    if (lookup->addresses)
        freeaddrinfo(lookup->addresses);
    free(lookup->host);
    free(lookup);
}

static void unlock_and_leave(struct sicp_resolver *resolver)
{
    bool last = resolver->closed && resolver->workers == 0;
    pthread_mutex_unlock(&resolver->lock);
    if (!last)
        return;
    STAILQ_CONCAT(&resolver->finished, &resolver->waiting);
    for (struct sicp_lookup *lookup; (lookup = take(&resolver->finished));)
        discard(lookup);
    close(resolver->wake_fd);
    pthread_mutex_destroy(&resolver->lock);
    free(resolver);
}

static void finish(struct sicp_resolver *resolver, struct sicp_lookup *lookup)
{
    STAILQ_INSERT_TAIL(&resolver->finished, lookup, queue);
    eventfd_write(resolver->wake_fd, 1);
}

static void *work(void *argument)
{
    struct sicp_resolver *resolver = argument;
    pthread_mutex_lock(&resolver->lock);
    for (struct sicp_lookup *lookup; !resolver->closed && (lookup = take(&resolver->waiting));) {
        pthread_mutex_unlock(&resolver->lock);
        lookup->error = look_up(lookup->host, lookup->port, 0, &lookup->addresses);
        pthread_mutex_lock(&resolver->lock);
        finish(resolver, lookup);
    }
    resolver->workers--;
    unlock_and_leave(resolver);
    return NULL;
}

static void deliver(evutil_socket_t fd, short what, void *argument)
{
    (void)what;
    struct sicp_resolver *resolver = argument;
    struct lookups finished = STAILQ_HEAD_INITIALIZER(finished);
    eventfd_t count;
    eventfd_read(fd, &count);
    pthread_mutex_lock(&resolver->lock);
    STAILQ_CONCAT(&finished, &resolver->finished);
    pthread_mutex_unlock(&resolver->lock);

    for (struct sicp_lookup *lookup; (lookup = take(&finished));) {
        if (lookup->done) {
            lookup->done(lookup->context, lookup->addresses,
                         lookup->error ? gai_strerror(lookup->error) : NULL);
            lookup->addresses = NULL;
        }
        discard(lookup);
    }
}

struct sicp_resolver *sicp_resolver_new(struct event_base *base)
{
    int wake_fd = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
    if (wake_fd < 0)
        return NULL;
    struct sicp_resolver *resolver = sicp_alloc(1, sizeof(*resolver));
    pthread_mutex_init(&resolver->lock, NULL);
    STAILQ_INIT(&resolver->waiting);
    STAILQ_INIT(&resolver->finished);
    resolver->wake_fd = wake_fd;
    resolver->wake = sicp_must(event_new(base, wake_fd, EV_READ | EV_PERSIST, deliver, resolver));
    event_add(resolver->wake, NULL);
    return resolver;
}

void sicp_resolver_free(struct sicp_resolver *resolver)
{
    if (!resolver)
        return;
    event_free(resolver->wake);
    pthread_mutex_lock(&resolver->lock);
    resolver->closed = true;
    unlock_and_leave(resolver);
}

struct sicp_lookup *sicp_resolve(struct sicp_resolver *resolver, const char *host, uint16_t port,
                                 sicp_resolved_fn *done, void *context)
{
    struct sicp_lookup *lookup = sicp_alloc(1, sizeof(*lookup));
    *lookup = (struct sicp_lookup){
        .host = sicp_copy(host), .port = port, .done = done, .context = context};

    pthread_t worker;
    pthread_mutex_lock(&resolver->lock);
    if (resolver->workers < WORKERS_MAX && pthread_create(&worker, NULL, work, resolver) == 0) {
        pthread_detach(worker);
        resolver->workers++;
    }
    if (resolver->workers > 0) {
        STAILQ_INSERT_TAIL(&resolver->waiting, lookup, queue);
    } else {
        lookup->error = EAI_AGAIN;
        finish(resolver, lookup);
    }
    pthread_mutex_unlock(&resolver->lock);
    return lookup;
}

void sicp_lookup_cancel(struct sicp_lookup *lookup)
{
    lookup->done = NULL;
}
