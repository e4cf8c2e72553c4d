#include "protocol/host/resolver.h"

#include "protocol/base.h"

#include <stdio.h>
#include <stdlib.h>

#define LANE_WIDTH 32 /* look-ups at a time, while they make progress */
#define WIDEST_LANE 512
#define HANG_TIME SICP_SECOND
static const struct timeval stuck_time = {.tv_usec = 100 * SICP_MS};

struct sicp_lookup {
    struct sicp_job job; /* first */
    struct sicp_resolver *resolver;
    struct lane *lane;
    TAILQ_ENTRY(sicp_lookup) queue;
    sicp_time begun_at; /* zero while it waits in its lane */
    enum sicp_name_record *record;
    sicp_resolved_fn *done; /* NULL once cancelled */
    void *context;

    /* The worker's, while it runs. */
    char *host;
    uint16_t port;
    struct addrinfo *addresses;
    int error;
};

struct lane {
    TAILQ_HEAD(, sicp_lookup) waiting;
    unsigned running;
};

struct sicp_resolver {
    struct sicp_workers *workers;
    struct lane quick, slow;
    struct event *stuck; /* the quick lane has names waiting, and none has begun for a while */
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

static void run(struct sicp_job *job)
{
    struct sicp_lookup *lookup = (struct sicp_lookup *)job;
    lookup->error = look_up(lookup->host, lookup->port, 0, &lookup->addresses);
}

static void discard(struct sicp_job *job)
{
    struct sicp_lookup *lookup = (struct sicp_lookup *)job;
    if (lookup->addresses)
        freeaddrinfo(lookup->addresses);
    free(lookup->host);
    free(lookup);
}

static void begin_up_to(struct sicp_resolver *resolver, struct lane *lane, unsigned width)
{
    for (struct sicp_lookup *lookup;
         lane->running < width && (lookup = TAILQ_FIRST(&lane->waiting));) {
        TAILQ_REMOVE(&lane->waiting, lookup, queue);
        lane->running++;
        lookup->begun_at = sicp_now();
        sicp_job_start(resolver->workers, &lookup->job);
        if (lane == &resolver->quick)
            event_del(resolver->stuck);
    }
    if (!TAILQ_EMPTY(&resolver->quick.waiting) && !evtimer_pending(resolver->stuck, NULL))
        evtimer_add(resolver->stuck, &stuck_time);
}

static void on_stuck(evutil_socket_t fd, short what, void *argument)
{
    (void)fd, (void)what;
    struct sicp_resolver *resolver = argument;
    unsigned wider = resolver->quick.running + LANE_WIDTH;
    begin_up_to(resolver, &resolver->quick, wider < WIDEST_LANE ? wider : WIDEST_LANE);
}

static enum sicp_name_record judge(const struct sicp_lookup *lookup)
{
    if (!lookup->error)
        return SICP_NAME_RESOLVES;
    return sicp_now() - lookup->begun_at > HANG_TIME ? SICP_NAME_HANGS : SICP_NAME_UNKNOWN;
}

/* A look-up that was prompt passes its place on, however many hang beside it. A slow one does
 * not, so a lane that was widened narrows again. */
static void deliver(struct sicp_job *job)
{
    struct sicp_lookup *lookup = (struct sicp_lookup *)job;
    struct lane *lane = lookup->lane;
    bool was_prompt = sicp_now() - lookup->begun_at < stuck_time.tv_usec;
    unsigned width = was_prompt && lane->running > LANE_WIDTH ? lane->running : LANE_WIDTH;
    lane->running--;
    begin_up_to(lookup->resolver, lane, width);
    if (lookup->done) {
        *lookup->record = judge(lookup);
        lookup->done(lookup->context, lookup->addresses,
                     lookup->error ? gai_strerror(lookup->error) : NULL);
        lookup->addresses = NULL;
    }
    discard(job);
}

struct sicp_resolver *sicp_resolver_new(struct event_base *base, struct sicp_workers *workers)
{
    struct sicp_resolver *resolver = sicp_alloc(1, sizeof(*resolver));
    resolver->workers = workers;
    TAILQ_INIT(&resolver->quick.waiting);
    TAILQ_INIT(&resolver->slow.waiting);
    resolver->stuck = sicp_must(evtimer_new(base, on_stuck, resolver));
    return resolver;
}

/* No look-up waits by now: all have been cancelled with their streams. */
void sicp_resolver_free(struct sicp_resolver *resolver)
{
    if (!resolver)
        return;
    event_free(resolver->stuck);
    free(resolver);
}

struct sicp_lookup *sicp_resolve(struct sicp_resolver *resolver, const char *host, uint16_t port,
                                 enum sicp_name_record *record, sicp_resolved_fn *done,
                                 void *context)
{
    struct lane *lane = *record == SICP_NAME_HANGS ? &resolver->slow : &resolver->quick;
    struct sicp_lookup *lookup = sicp_alloc(1, sizeof(*lookup));
    *lookup = (struct sicp_lookup){
        .job = {.run = run, .done = deliver, .discard = discard},
        .resolver = resolver,
        .lane = lane,
        .done = done,
        .context = context,
        .host = sicp_copy(host),
        .port = port,
        .error = EAI_AGAIN, /* unless it gets a thread */
    };
    lookup->record = record;
    if (*record == SICP_NAME_RESOLVES)
        TAILQ_INSERT_HEAD(&lane->waiting, lookup, queue);
    else
        TAILQ_INSERT_TAIL(&lane->waiting, lookup, queue);
    begin_up_to(resolver, lane, LANE_WIDTH);
    return lookup;
}

void sicp_lookup_cancel(struct sicp_lookup *lookup)
{
    lookup->done = NULL;
    if (lookup->begun_at)
        return;
    TAILQ_REMOVE(&lookup->lane->waiting, lookup, queue);
    discard(&lookup->job);
}

bool sicp_lookup_is_held_up(const struct sicp_lookup *lookup)
{
    return !lookup->begun_at && lookup->lane == &lookup->resolver->quick;
}
