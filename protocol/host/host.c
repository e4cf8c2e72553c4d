#include "protocol/host/host.h"

#include "protocol/host/transport.h"
#include "protocol/host/wake.h"
#include "protocol/prefetch.h"

#include <errno.h>
#include <event2/event_struct.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

/* A little less than the usual timeout of a reply. */
#define NAP (400 * SICP_MS)

struct sicp_host {
    struct sicp_world world; /* first */
    struct event_base *base;
    struct sicp_workers *workers;
    struct sicp_resolver *resolver;
    pthread_mutex_t *lock;
    unsigned depth; /* of calls back, since an open may end from inside one */
    unsigned seed;
    /* While bytes are handed on, the time at which they came; else zero. A reply makes the engine
     * ask for the time a dozen times, within microseconds. A write ends this, so that no timeout
     * counts from before its request. */
    sicp_time received_at;
    const struct timeval *nap; /* NAP, as one of libevent's common timeouts */
};

static void enter(struct sicp_host *host)
{
    if (host->depth++ == 0 && host->lock)
        pthread_mutex_lock(host->lock);
}

static void leave(struct sicp_host *host)
{
    if (--host->depth == 0 && host->lock)
        pthread_mutex_unlock(host->lock);
}

static sicp_time now(struct sicp_world *world)
{
    const struct sicp_host *host = (struct sicp_host *)world;
    return host->received_at ? host->received_at : sicp_now();
}

static sicp_date date(struct sicp_world *world)
{
    (void)world;
    time_t seconds = time(NULL);
    return seconds > 0 ? seconds : 1;
}

static uint32_t draw(struct sicp_world *world)
{
    return (uint32_t)rand_r(&((struct sicp_host *)world)->seed);
}

/* A reply's timeout is set and cancelled for every exchange. So libevent hears only of a time that
 * is earlier than the one it has, and a timer that rings too soon is set again. */
struct alarm {
    sicp_time due, rings_at; /* first, since most settings touch nothing else */
    struct sicp_host *host;
    struct event event;
};

static void wind_up(struct alarm *alarm)
{
    sicp_time wait = alarm->due - sicp_now();
    alarm->rings_at = alarm->due;
    if (wait <= 0) {
        event_del(&alarm->event);
        event_active(&alarm->event, EV_TIMEOUT, 0);
        return;
    }
    /* libevent counts from the time at which its loop last woke. */
    event_base_update_cache_time(alarm->host->base);
    /* Timers of one common length share a queue, which costs far less than libevent's heap. A
     * reply's timeout has nearly always been cancelled by the end of that. */
    if (wait > NAP && wait < 2 * NAP && alarm->host->nap) {
        alarm->rings_at -= wait - NAP;
        event_add(&alarm->event, alarm->host->nap);
    } else {
        event_add(&alarm->event, &(struct timeval){wait / SICP_SECOND, wait % SICP_SECOND});
    }
}

static void on_alarm(evutil_socket_t fd, short what, void *argument)
{
    (void)fd, (void)what;
    struct sicp_timer *timer = argument;
    struct alarm *alarm = timer->handle;
    struct sicp_host *host = alarm->host;
    alarm->rings_at = SICP_NEVER;
    if (alarm->due == SICP_NEVER)
        return;
    if (alarm->due > sicp_now()) {
        wind_up(alarm);
        return;
    }
    alarm->due = SICP_NEVER;
    enter(host);
    timer->fire(timer->context);
    leave(host);
}

static void set_timer(struct sicp_world *world, struct sicp_timer *timer, sicp_time when)
{
    struct alarm *alarm = timer->handle;
    if (!alarm) {
        alarm = timer->handle = sicp_alloc(1, sizeof(*alarm));
        alarm->host = (struct sicp_host *)world;
        alarm->rings_at = SICP_NEVER;
        event_assign(&alarm->event, alarm->host->base, -1, 0, on_alarm, timer);
    }
    alarm->due = when;
    if (when < alarm->rings_at)
        wind_up(alarm);
}

static void drop_timer(struct sicp_world *world, struct sicp_timer *timer)
{
    (void)world;
    struct alarm *alarm = timer->handle;
    if (alarm)
        event_del(&alarm->event);
    free(alarm);
    timer->handle = NULL;
}

struct channel {
    struct sicp_transport transport; /* first, so that its callback finds the channel */
    struct sicp_host *host;
    struct sicp_stream *stream;
    struct event readable;
    bool reading;
};

static void on_readable(evutil_socket_t fd, short what, void *argument)
{
    (void)what;
    struct channel *channel = argument;
    struct sicp_host *host = channel->host;
    uint8_t bytes[SICP_READ_MAX];
    sicp_prefetch(channel, offsetof(struct channel, readable));
    sicp_prefetch(channel->stream, sizeof(*channel->stream));
    ssize_t length = channel->transport.ops->read(fd, bytes, sizeof(bytes));
    int error = length < 0 ? errno : 0;
    if (error == EAGAIN || error == EINTR)
        return;
    enter(host);
    host->received_at = sicp_now();
    if (length > 0)
        channel->stream->received(channel->stream, bytes, (size_t)length);
    else
        channel->stream->broken(channel->stream, error);
    host->received_at = 0;
    leave(host);
}

static void on_opened(struct sicp_transport *transport, const struct sicp_fault *fault)
{
    struct channel *channel = (struct channel *)transport;
    struct sicp_host *host = channel->host;
    if (!fault) {
        event_assign(&channel->readable, host->base, transport->fd, EV_READ | EV_PERSIST,
                     on_readable, channel);
        event_add(&channel->readable, NULL);
        channel->reading = true;
    }
    enter(host);
    channel->stream->opened(channel->stream, fault);
    leave(host);
}

static void open_stream(struct sicp_world *world, struct sicp_stream *stream)
{
    struct sicp_host *host = (struct sicp_host *)world;
    struct channel *channel = stream->handle;
    if (!channel) {
        channel = stream->handle = sicp_alloc(1, sizeof(*channel));
        channel->host = host;
        channel->stream = stream;
        channel->transport = (struct sicp_transport){
            .ops = stream->endpoint.device ? &sicp_serial_transport : &sicp_tcp_transport,
            .base = host->base,
            .workers = host->workers,
            .resolver = host->resolver,
            .endpoint = &stream->endpoint,
            .name = stream->name,
            .fd = -1,
            .opened = on_opened,
        };
    }
    channel->transport.ops->open(&channel->transport);
}

/* A gateway that hangs up may have said why, and the write can fail before the loop has seen that.
 * libevent calls back in the order in which events became active. */
static void receive_next(struct channel *channel)
{
    int unread = 0;
    if (channel->reading && ioctl(channel->transport.fd, FIONREAD, &unread) == 0 && unread > 0)
        event_active(&channel->readable, EV_READ, 0);
}

static int write_stream(struct sicp_world *world, struct sicp_stream *stream, const uint8_t *bytes,
                        size_t length)
{
    ((struct sicp_host *)world)->received_at = 0;
    struct channel *channel = stream->handle;
    ssize_t written = channel->transport.ops->write(&channel->transport, bytes, length);
    if (written == (ssize_t)length)
        return 0;
    int error = written < 0 ? errno : ENOBUFS;
    receive_next(channel);
    return error;
}

static void close_stream(struct sicp_world *world, struct sicp_stream *stream)
{
    (void)world;
    struct channel *channel = stream->handle;
    if (!channel)
        return;
    if (channel->reading)
        event_del(&channel->readable);
    channel->reading = false;
    channel->transport.ops->close(&channel->transport);
}

static void drop_stream(struct sicp_world *world, struct sicp_stream *stream)
{
    (void)world;
    free(stream->handle);
    stream->handle = NULL;
}

static bool is_misplaced(struct sicp_world *world, const struct sicp_stream *stream)
{
    (void)world;
    const struct channel *channel = stream->handle;
    struct stat opened, named;
    return stream->endpoint.device && channel && fstat(channel->transport.fd, &opened) == 0 &&
           (stat(stream->endpoint.device, &named) != 0 || named.st_rdev != opened.st_rdev);
}

struct waking {
    struct sicp_host *host;
    struct sicp_lookup *lookup;
    enum sicp_name_record name_record;
};

static void send_wake(struct sicp_wake *wake, struct addrinfo *addresses)
{
    int error = sicp_wake_send(wake->mac, addresses);
    freeaddrinfo(addresses);
    if (error)
        wake->failed(wake, strerror(error));
}

static void on_wake_resolved(void *context, struct addrinfo *addresses, const char *error)
{
    struct sicp_wake *wake = context;
    struct sicp_host *host = ((struct waking *)wake->handle)->host;
    enter(host);
    free(wake->handle);
    wake->handle = NULL;
    if (addresses)
        send_wake(wake, addresses);
    else
        wake->failed(wake, error);
    leave(host);
}

static void start_wake(struct sicp_world *world, struct sicp_wake *wake, const char *name,
                       uint16_t port)
{
    struct sicp_host *host = (struct sicp_host *)world;
    if (wake->handle)
        return;
    struct addrinfo *numeric = sicp_resolve_numeric(name, port);
    if (numeric) {
        send_wake(wake, numeric);
        return;
    }
    struct waking *waking = wake->handle = sicp_alloc(1, sizeof(*waking));
    waking->host = host;
    waking->lookup =
        sicp_resolve(host->resolver, name, port, &waking->name_record, on_wake_resolved, wake);
}

static void drop_wake(struct sicp_world *world, struct sicp_wake *wake)
{
    (void)world;
    struct waking *waking = wake->handle;
    if (waking)
        sicp_lookup_cancel(waking->lookup);
    free(waking);
    wake->handle = NULL;
}

struct sicp_host *sicp_host_new(pthread_mutex_t *lock)
{
    struct sicp_host *host = sicp_alloc(1, sizeof(*host));
    host->world = (struct sicp_world){
        .now = now,
        .date = date,
        .random = draw,
        .set_timer = set_timer,
        .drop_timer = drop_timer,
        .open = open_stream,
        .write = write_stream,
        .close = close_stream,
        .drop_stream = drop_stream,
        .is_misplaced = is_misplaced,
        .wake = start_wake,
        .drop_wake = drop_wake,
    };
    host->lock = lock;
    host->seed = (unsigned)sicp_now();
    host->base = event_base_new();
    host->workers = host->base ? sicp_workers_new(host->base) : NULL;
    if (host->workers) {
        host->nap = event_base_init_common_timeout(host->base, &(struct timeval){0, NAP});
        host->resolver = sicp_resolver_new(host->base, host->workers);
        return host;
    }
    int error = errno;
    sicp_host_free(host);
    errno = error;
    return NULL;
}

void sicp_host_free(struct sicp_host *host)
{
    if (!host)
        return;
    sicp_resolver_free(host->resolver);
    sicp_workers_free(host->workers);
    if (host->base)
        event_base_free(host->base);
    free(host);
}

struct sicp_world *sicp_host_world(struct sicp_host *host)
{
    return &host->world;
}

struct event_base *sicp_host_base(const struct sicp_host *host)
{
    return host->base;
}
