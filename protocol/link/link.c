#include "protocol/link/link.h"

#include "protocol/codec.h"

#include <stdlib.h>
#include <string.h>

/* Displays need a moment to act on a frame that they do not answer. */
#define MULTICAST_PAUSE (50 * SICP_MS)

/* A hang-up this soon after a connection's only reply, this often in a row, is a habit. */
#define HANG_UP_WITHIN SICP_SECOND
#define HANG_UP_HABIT 2

enum stage {
    IDLE,
    WAITING,   /* for the link to open, or for the time to send */
    LISTENING, /* for the reply to a fence or to the request */
    BROKEN,    /* the write failed; the timer tells the caller */
};

enum connection { CLOSED, OPENING, OPEN };

struct sicp_link {
    struct sicp_stream stream; /* first, so that its callbacks find the link */
    struct sicp_world *world;
    struct sicp_timer timer;

    enum connection connection;
    uint32_t openings, session;
    unsigned replies;          /* on this connection */
    unsigned hang_ups;         /* in a row, each after one reply */
    sicp_time resumable_until; /* a connection that opens by then continues the session */

    enum stage stage;
    struct sicp_exchange exchange;
    bool fencing, fenced, sent, retried;
    bool chatter; /* bytes came on a connection that has brought no reply */
    uint8_t written;
    int write_error;
    sicp_time sent_at, heard_at, deadline;
    struct sicp_reader reader;

    sicp_trace_fn *trace;
    void *trace_context;
};

static sicp_time now_of(const struct sicp_link *link)
{
    return link->world->now(link->world);
}

static void wake_at(struct sicp_link *link, sicp_time when)
{
    link->world->set_timer(link->world, &link->timer, when);
}

static void close_link(struct sicp_link *link)
{
    link->world->close(link->world, &link->stream);
    link->connection = CLOSED;
    link->replies = 0;
    link->resumable_until = 0;
}

static bool hangs_up_by_habit(const struct sicp_link *link)
{
    return link->hang_ups >= HANG_UP_HABIT && link->replies == 1;
}

static void close_after_reply(struct sicp_link *link, sicp_time now)
{
    bool habitual = hangs_up_by_habit(link);
    close_link(link);
    if (habitual)
        link->resumable_until = now + HANG_UP_WITHIN;
}

static void finish(struct sicp_link *link, struct sicp_result *result)
{
    wake_at(link, SICP_NEVER);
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

    link->write_error = link->world->write(link->world, &link->stream, bytes, length);
    if (link->write_error) {
        link->stage = BROKEN;
        wake_at(link, 0);
        return;
    }
    sicp_reader_start(&link->reader, &frame, &request);
    unsigned timeout_ms = exchange->timeout_ms ? exchange->timeout_ms : exchange->peer->timeout_ms;
    link->stage = LISTENING;
    link->written++;
    link->sent |= !link->fencing;
    link->sent_at = now;
    link->deadline = now + (exchange->multicast ? MULTICAST_PAUSE : timeout_ms * SICP_MS);
    wake_at(link, link->deadline);
}

static bool is_in_session(const struct sicp_link *link)
{
    return !link->exchange.session || link->exchange.session == link->session;
}

/* Sends what is next if it can go now, and otherwise sets the timer. Never calls back. */
static void proceed(struct sicp_link *link)
{
    const struct sicp_exchange *exchange = &link->exchange;
    sicp_time now = now_of(link),
              expiry = exchange->not_after ? exchange->not_after + 1 : SICP_NEVER;
    sicp_time ready = sicp_peer_ready_at(exchange->peer, &exchange->request);
    link->stage = WAITING;
    link->fencing = !link->fenced && !exchange->unfenced && !exchange->multicast &&
                    sicp_peer_needs_fence(exchange->peer, &exchange->request);
    /* A Get that crosses the hang-up is asked again, but a Set would be lost. */
    if (exchange->request.is_set && !link->fencing && hangs_up_by_habit(link))
        close_after_reply(link, now);

    if (link->connection == OPENING)
        wake_at(link, expiry);
    else if (link->connection == CLOSED || !is_in_session(link))
        wake_at(link, 0);
    else if (now >= ready && now < expiry)
        transmit(link, now);
    else
        wake_at(link, ready < expiry ? ready : expiry);
}

static void conclude(struct sicp_link *link, sicp_time now)
{
    struct sicp_peer *peer = link->exchange.peer;
    struct sicp_request request = current_request(link);
    const struct sicp_reader *reader = &link->reader;
    struct sicp_result result = {.outcome = reader->outcome,
                                 .garbled = reader->junk > 0,
                                 .misframed = reader->plain_status,
                                 .stray = reader->stray};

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
        proceed(link);
        return;
    }
    finish(link, &result);
}

static void fail(struct sicp_link *link, const char *cause)
{
    char text[SICP_ERROR_SIZE] = "";
    sicp_append(text, sizeof(text), "lost %s: %s", link->stream.name, cause);
    finish(link, &(struct sicp_result){.outcome = SICP_DOWN,
                                       .garbled = link->chatter,
                                       .fault = {text, .ours = link->stream.endpoint.device}});
}

static void on_broken(struct sicp_stream *stream, int error)
{
    struct sicp_link *link = (struct sicp_link *)stream;
    bool listening = link->stage == LISTENING;
    sicp_time now = now_of(link);
    bool prompt = !stream->endpoint.device && now - link->heard_at <= HANG_UP_WITHIN;
    link->hang_ups += prompt && link->replies == 1 && link->hang_ups < HANG_UP_HABIT;
    if (prompt)
        close_after_reply(link, now);
    else
        close_link(link);
    if (link->stage == IDLE)
        return;
    if (listening && link->reader.outcome != SICP_SILENCE) {
        conclude(link, now);
        return;
    }
    /* Some displays hang up after each reply, or when idle, and our request crossed with that. */
    if (!link->retried && !(link->sent && link->exchange.request.is_set)) {
        link->retried = true;
        proceed(link);
        return;
    }
    if (listening) {
        struct sicp_request request = current_request(link);
        sicp_peer_note_outcome(link->exchange.peer, &request, SICP_DOWN, now);
    }
    fail(link, error ? strerror(error) : "closed by the other end");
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

    sicp_time now = now_of(link);
    if (reader->outcome == SICP_SILENCE && reader->plain_status && link->exchange.probe) {
        conclude(link, now);
        return;
    }
    if (reader->strays > strays)
        sicp_peer_note_stray(peer);
    if (reader->outcome == SICP_SILENCE || (had_reply && reader->strays == strays))
        return;
    link->heard_at = now;
    link->replies += !had_reply;
    link->chatter = false;
    if (link->replies > 1)
        link->hang_ups = 0;
    struct sicp_request request = current_request(link);
    sicp_time until = sicp_peer_listen_until(peer, &request, reader->outcome, now);
    if (until <= now)
        conclude(link, now);
    else
        wake_at(link, until < link->deadline ? until : link->deadline);
}

static void on_received(struct sicp_stream *stream, const uint8_t *bytes, size_t length)
{
    struct sicp_link *link = (struct sicp_link *)stream;
    if (link->trace)
        link->trace(link->trace_context, SICP_FROM_DISPLAY, link->reader.sent.framing, bytes,
                    length);
    link->chatter |= link->replies == 0;
    if (link->stage == LISTENING)
        hear(link, bytes, length);
}

static void on_opened(struct sicp_stream *stream, const struct sicp_fault *fault)
{
    struct sicp_link *link = (struct sicp_link *)stream;
    link->connection = fault ? CLOSED : OPEN;
    link->openings += !fault;
    link->session += !fault && now_of(link) > link->resumable_until;
    link->resumable_until = 0;
    if (link->stage != WAITING)
        return;
    link->retried = true;
    if (fault)
        finish(link, &(struct sicp_result){.outcome = SICP_DOWN, .fault = *fault});
    else
        proceed(link);
}

static void on_timer(void *context)
{
    struct sicp_link *link = context;
    sicp_time now = now_of(link);
    if (link->stage == LISTENING) {
        bool had_reply = link->reader.outcome != SICP_SILENCE;
        sicp_reader_finish(&link->reader);
        if (!had_reply && link->reader.outcome != SICP_SILENCE)
            link->heard_at = now;
        conclude(link, now);
    } else if (link->stage == BROKEN) {
        on_broken(&link->stream, link->write_error);
    } else if (link->exchange.not_after && now > link->exchange.not_after) {
        finish(link, &(struct sicp_result){.outcome = SICP_EXPIRED});
    } else if (link->connection == CLOSED) {
        link->connection = OPENING;
        proceed(link);
        link->world->open(link->world, &link->stream);
    } else if (link->connection == OPEN && !is_in_session(link)) {
        fail(link, "the connection keeps breaking");
    } else {
        proceed(link);
    }
}

static char *name_of(const struct sicp_endpoint *endpoint)
{
    if (endpoint->device)
        return sicp_copy(endpoint->device);
    if (strchr(endpoint->host, ':'))
        return sicp_printf("[%s]:%u", endpoint->host, endpoint->port);
    return sicp_printf("%s:%u", endpoint->host, endpoint->port);
}

struct sicp_link *sicp_link_new(struct sicp_world *world, const struct sicp_endpoint *endpoint)
{
    struct sicp_link *link = sicp_alloc(1, sizeof(*link));
    link->world = world;
    link->timer = (struct sicp_timer){.fire = on_timer, .context = link};
    link->stream = (struct sicp_stream){
        .endpoint = {sicp_copy(endpoint->device), endpoint->baud, sicp_copy(endpoint->host),
                     endpoint->port},
        .name = name_of(endpoint),
        .opened = on_opened,
        .received = on_received,
        .broken = on_broken,
    };
    return link;
}

void sicp_link_free(struct sicp_link *link)
{
    if (!link)
        return;
    link->world->drop_timer(link->world, &link->timer);
    close_link(link);
    link->world->drop_stream(link->world, &link->stream);
    free(link->stream.endpoint.device);
    free(link->stream.endpoint.host);
    free(link->stream.name);
    free(link);
}

void sicp_link_start(struct sicp_link *link, const struct sicp_exchange *exchange)
{
    link->exchange = *exchange;
    link->fenced = link->sent = link->retried = link->chatter = false;
    link->written = 0;
    proceed(link);
}

bool sicp_link_cancel(struct sicp_link *link, bool force)
{
    if (link->stage == LISTENING) {
        if (!force)
            return false;
        struct sicp_request request = current_request(link);
        sicp_peer_note_outcome(link->exchange.peer, &request, SICP_SILENCE, now_of(link));
    }
    wake_at(link, SICP_NEVER);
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
    if (link->stage == WAITING)
        wake_at(link, 0);
}

void sicp_link_reset(struct sicp_link *link)
{
    if (!link->stream.endpoint.device)
        close_link(link);
}

uint32_t sicp_link_session(const struct sicp_link *link)
{
    return link->connection == OPEN || now_of(link) <= link->resumable_until ? link->session : 0;
}

bool sicp_link_is_open(const struct sicp_link *link)
{
    return link->connection == OPEN;
}

uint32_t sicp_link_openings(const struct sicp_link *link)
{
    return link->openings;
}

const struct sicp_endpoint *sicp_link_endpoint(const struct sicp_link *link)
{
    return &link->stream.endpoint;
}

const char *sicp_link_name(const struct sicp_link *link)
{
    return link->stream.name;
}

void sicp_link_trace(struct sicp_link *link, sicp_trace_fn *trace, void *context)
{
    link->trace = trace;
    link->trace_context = context;
}
