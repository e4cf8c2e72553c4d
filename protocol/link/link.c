#include "protocol/link/link.h"

#include "protocol/codec.h"
#include "protocol/link/peer.h"
#include "protocol/link/transport.h"

#include <errno.h>
#include <event2/event_struct.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Displays need a moment to act on a frame that they do not answer. */
#define MULTICAST_PAUSE (50 * SICP_MS)

enum stage {
    IDLE,
    WAITING,   /* for the link to open, or for the time to send */
    LISTENING, /* for the reply to a fence or to the request */
    BROKEN,    /* the write failed; the timer tells the caller */
};

struct sicp_link {
    struct sicp_transport transport; /* first, so that its callback finds the link */
    bool opening, open;
    uint32_t openings;
    struct event readable, timer;

    enum stage stage;
    struct sicp_exchange exchange;
    bool fencing, fenced, sent, retried;
    uint8_t written;
    int write_error;
    sicp_time sent_at, heard_at, deadline;
    struct sicp_reader reader;

    sicp_trace_fn *trace;
    void *trace_context;
    void (*hung_up)(void *context);
    void *hung_up_context;
};

void sicp_timer_at(struct event *timer, sicp_time when)
{
    sicp_time wait = when - sicp_now();
    if (wait <= 0) {
        event_del(timer);
        event_active(timer, EV_TIMEOUT, 0);
        return;
    }
    /* libevent counts from the time at which its loop last woke. */
    event_base_update_cache_time(event_get_base(timer));
    struct timeval delay = {wait / SICP_SECOND, wait % SICP_SECOND};
    event_add(timer, &delay);
}

/* A reply's timeout is set and cancelled for every exchange. libevent keeps timers of one length
 * in a list, which spares it the heap, but it has room for only 256 lengths. */
static void start_timeout(struct event *timer, sicp_time wait)
{
    struct event_base *base = event_get_base(timer);
    struct timeval delay = {wait / SICP_SECOND, wait % SICP_SECOND};
    bool is_round = wait % (50 * SICP_MS) == 0 && wait <= 10 * SICP_SECOND;
    event_base_update_cache_time(base);
    event_add(timer,
              is_round ? sicp_must((void *)event_base_init_common_timeout(base, &delay)) : &delay);
}

static void close_link(struct sicp_link *link)
{
    if (link->open)
        event_del(&link->readable);
    link->transport.ops->close(&link->transport);
    link->open = link->opening = false;
}

static void finish(struct sicp_link *link, struct sicp_result *result)
{
    event_del(&link->timer);
    link->stage = IDLE;
    result->sent = link->sent;
    result->exchanges = link->written;
    link->exchange.done(link->exchange.context, result);
}

static struct sicp_request current_request(const struct sicp_link *link)
{
    return link->fencing ? sicp_power_request() : link->exchange.request;
}

static void transmit(struct sicp_link *link, sicp_time now)
{
    const struct sicp_exchange *exchange = &link->exchange;
    struct sicp_request request = current_request(link);
    struct sicp_frame frame = {exchange->peer->framing, exchange->peer->id, 0, request.message};
    if (exchange->multicast) {
        frame.id = SICP_BROADCAST_ID;
        frame.group = exchange->group;
    }
    uint8_t bytes[SICP_FRAME_MAX];
    size_t length = sicp_frame_encode(&frame, SICP_TO_DISPLAY, bytes);
    if (link->trace)
        link->trace(link->trace_context, SICP_TO_DISPLAY, frame.framing, bytes, length);

    ssize_t written = link->transport.ops->write(&link->transport, bytes, length);
    if (written != (ssize_t)length) {
        link->write_error = written < 0 ? errno : ENOBUFS;
        link->stage = BROKEN;
        sicp_timer_at(&link->timer, 0);
        return;
    }
    sicp_reader_start(&link->reader, &frame, &request);
    unsigned timeout_ms = exchange->timeout_ms ? exchange->timeout_ms : exchange->peer->timeout_ms;
    link->stage = LISTENING;
    link->written++;
    link->sent |= !link->fencing;
    link->sent_at = now;
    link->deadline = now + (exchange->multicast ? MULTICAST_PAUSE : timeout_ms * SICP_MS);
    start_timeout(&link->timer, link->deadline - now);
}

/* Sends what is next if it can go now, and otherwise sets the timer. Never calls back. */
static void proceed(struct sicp_link *link)
{
    const struct sicp_exchange *exchange = &link->exchange;
    sicp_time now = sicp_now(), limit = exchange->not_after ? exchange->not_after : INT64_MAX;
    sicp_time ready = sicp_peer_ready_at(exchange->peer, &exchange->request);
    link->stage = WAITING;
    link->fencing = !link->fenced && !exchange->unfenced && !exchange->multicast &&
                    sicp_peer_needs_fence(exchange->peer, &exchange->request);

    if (link->open && now >= ready && now <= limit)
        transmit(link, now);
    else if (!link->opening)
        sicp_timer_at(&link->timer, !link->open ? 0 : ready < limit ? ready : limit + 1);
    else if (exchange->not_after)
        sicp_timer_at(&link->timer, limit + 1);
}

static void conclude(struct sicp_link *link, sicp_time now)
{
    struct sicp_peer *peer = link->exchange.peer;
    struct sicp_request request = current_request(link);
    const struct sicp_reader *reader = &link->reader;
    struct sicp_result result = {.outcome = reader->outcome, .garbled = reader->junk > 0};

    if (link->exchange.multicast) {
        peer->quiet_until = now + peer->gap_ms * SICP_MS;
        result.outcome = SICP_SILENCE;
        result.multicast = true;
        finish(link, &result);
        return;
    }
    if (result.outcome != SICP_SILENCE) {
        result.report = reader->reply;
        peer->group = reader->group;
        result.doubtful = request.is_set && sicp_peer_owes_status(peer, now);
        peer->reply_time = link->heard_at - link->sent_at;
    }
    sicp_peer_note_outcome(peer, &request, result.outcome, now);
    if (link->fencing && result.outcome != SICP_SILENCE) {
        link->fenced = true;
        link->retried = false;
        event_del(&link->timer);
        proceed(link);
        return;
    }
    finish(link, &result);
}

static void lose(struct sicp_link *link, int error)
{
    bool listening = link->stage == LISTENING;
    close_link(link);
    if (link->stage == IDLE) {
        if (link->hung_up)
            link->hung_up(link->hung_up_context);
        return;
    }
    if (listening && link->reader.outcome != SICP_SILENCE) {
        conclude(link, sicp_now());
        return;
    }
    /* Some displays hang up after each reply, or when idle, and our request crossed with that. */
    if (!link->retried && !link->exchange.same_connection &&
        !(link->sent && link->exchange.request.is_set)) {
        link->retried = true;
        event_del(&link->timer);
        proceed(link);
        return;
    }
    if (listening) {
        struct sicp_request request = current_request(link);
        sicp_peer_note_outcome(link->exchange.peer, &request, SICP_DOWN, sicp_now());
    }
    char text[SICP_ERROR_SIZE] = "";
    sicp_append(text, sizeof(text), "lost %s: %s", link->transport.name,
                error ? strerror(error) : "closed by the other end");
    finish(link, &(struct sicp_result){.outcome = SICP_DOWN, .error = text});
}

static void hear(struct sicp_link *link, const uint8_t *bytes, size_t length)
{
    struct sicp_reader *reader = &link->reader;
    struct sicp_peer *peer = link->exchange.peer;
    unsigned strays = reader->strays;
    bool had_reply = reader->outcome != SICP_SILENCE;
    sicp_reader_feed(reader, bytes, length);
    if (link->exchange.multicast)
        return;

    sicp_time now = sicp_now();
    if (reader->outcome == SICP_SILENCE && reader->plain_status && link->exchange.probe) {
        conclude(link, now);
        return;
    }
    if (reader->strays > strays)
        sicp_peer_note_stray(peer);
    if (reader->outcome == SICP_SILENCE || (had_reply && reader->strays == strays))
        return;
    link->heard_at = now;
    struct sicp_request request = current_request(link);
    sicp_time until = sicp_peer_listen_until(peer, &request, reader->outcome, now);
    if (until <= now)
        conclude(link, now);
    else
        sicp_timer_at(&link->timer, until < link->deadline ? until : link->deadline);
}

static void on_readable(evutil_socket_t fd, short what, void *argument)
{
    (void)what;
    struct sicp_link *link = argument;
    uint8_t bytes[512];
    ssize_t length = read(fd, bytes, sizeof(bytes));
    if (length < 0 && (errno == EAGAIN || errno == EINTR))
        return;
    if (length <= 0) {
        lose(link, length < 0 ? errno : 0);
        return;
    }
    if (link->trace)
        link->trace(link->trace_context, SICP_FROM_DISPLAY, link->reader.sent.framing, bytes,
                    (size_t)length);
    if (link->stage == LISTENING)
        hear(link, bytes, (size_t)length);
}

static void on_opened(struct sicp_transport *transport, const char *error, bool busy)
{
    struct sicp_link *link = (struct sicp_link *)transport;
    link->opening = false;
    if (!error) {
        link->open = true;
        link->openings++;
        event_assign(&link->readable, transport->base, transport->fd, EV_READ | EV_PERSIST,
                     on_readable, link);
        event_add(&link->readable, NULL);
    }
    if (link->stage != WAITING)
        return;
    link->retried = true;
    if (error) {
        finish(link, &(struct sicp_result){.outcome = SICP_DOWN, .error = error, .busy = busy});
        return;
    }
    event_del(&link->timer);
    proceed(link);
}

static void on_timer(evutil_socket_t fd, short what, void *argument)
{
    (void)fd, (void)what;
    struct sicp_link *link = argument;
    sicp_time now = sicp_now();
    if (link->stage == LISTENING) {
        if (link->reader.outcome == SICP_SILENCE)
            link->heard_at = now;
        sicp_reader_finish(&link->reader);
        conclude(link, now);
    } else if (link->stage == BROKEN) {
        lose(link, link->write_error);
    } else if (link->exchange.not_after && now > link->exchange.not_after) {
        finish(link, &(struct sicp_result){.outcome = SICP_EXPIRED});
    } else if (link->open || link->opening) {
        proceed(link);
    } else {
        link->opening = true;
        proceed(link);
        link->transport.ops->open(&link->transport);
    }
}

struct sicp_link *sicp_link_new(struct event_base *base, struct sicp_resolver *resolver,
                                const struct sicp_endpoint *endpoint)
{
    struct sicp_link *link = sicp_alloc(1, sizeof(*link));
    link->transport = (struct sicp_transport){
        .ops = endpoint->device ? &sicp_serial_transport : &sicp_tcp_transport,
        .base = base,
        .resolver = resolver,
        .endpoint = {sicp_copy(endpoint->device), endpoint->baud, sicp_copy(endpoint->host),
                     endpoint->port},
        .fd = -1,
        .opened = on_opened,
    };
    if (endpoint->device)
        link->transport.name = sicp_copy(endpoint->device);
    else if (strchr(endpoint->host, ':'))
        link->transport.name = sicp_printf("[%s]:%u", endpoint->host, endpoint->port);
    else
        link->transport.name = sicp_printf("%s:%u", endpoint->host, endpoint->port);
    event_assign(&link->timer, base, -1, 0, on_timer, link);
    return link;
}

void sicp_link_free(struct sicp_link *link)
{
    if (!link)
        return;
    event_del(&link->timer);
    close_link(link);
    free(link->transport.endpoint.device);
    free(link->transport.endpoint.host);
    free(link->transport.name);
    free(link);
}

void sicp_link_start(struct sicp_link *link, const struct sicp_exchange *exchange)
{
    link->exchange = *exchange;
    link->fenced = link->sent = link->retried = false;
    link->written = 0;
    proceed(link);
}

bool sicp_link_cancel(struct sicp_link *link, bool force)
{
    if (link->stage == LISTENING) {
        if (!force)
            return false;
        struct sicp_request request = current_request(link);
        sicp_peer_note_outcome(link->exchange.peer, &request, SICP_SILENCE, sicp_now());
    }
    event_del(&link->timer);
    link->stage = IDLE;
    return true;
}

bool sicp_link_has_sent(const struct sicp_link *link)
{
    return link->sent;
}

void sicp_link_withdraw(struct sicp_link *link)
{
    link->exchange.not_after = 1;
}

void sicp_link_reset(struct sicp_link *link)
{
    if (!link->transport.endpoint.device)
        close_link(link);
}

bool sicp_link_is_open(const struct sicp_link *link)
{
    return link->open;
}

uint32_t sicp_link_openings(const struct sicp_link *link)
{
    return link->openings;
}

const struct sicp_endpoint *sicp_link_endpoint(const struct sicp_link *link)
{
    return &link->transport.endpoint;
}

const char *sicp_link_name(const struct sicp_link *link)
{
    return link->transport.name;
}

void sicp_link_on_hang_up(struct sicp_link *link, void (*hung_up)(void *context), void *context)
{
    link->hung_up = hung_up;
    link->hung_up_context = context;
}

void sicp_link_trace(struct sicp_link *link, sicp_trace_fn *trace, void *context)
{
    link->trace = trace;
    link->trace_context = context;
}
