#include "protocol/link/link.h"

#include "protocol/codec.h"
#include "protocol/link/agreement.h"
#include "protocol/link/connection.h"
#include "protocol/link/gateway.h"
#include "protocol/link/unsolicited.h"
#include "protocol/prefetch.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

/* Displays need a moment to act on a frame that they do not answer. */
#define MULTICAST_PAUSE (50 * SICP_MS)

#define RECONNECT_PAUSE (50 * SICP_MS)

enum stage {
    IDLE,
    WAITING,   /* for the link to open, or for the time to send */
    LISTENING, /* for the reply to a fence or to the request */
    BROKEN,    /* the write failed; the timer tells the caller */
};

struct sicp_link {
    struct sicp_stream stream; /* first, so that its callbacks find the link */
    struct sicp_world *world;
    struct sicp_timer timer;
    struct sicp_gateway gateway;
    struct sicp_unsolicited *unsolicited;
    struct sicp_connection connection;

    enum stage stage;
    struct sicp_exchange exchange;
    bool fencing, fenced, sent, retried;
    bool chatter; /* bytes came on a connection that has brought no reply */
    uint8_t written;
    uint8_t overheard;
    uint8_t doubled_id; /* has answered again after its exchange, and not been asked since */
    struct sicp_agreement agreement;
    int write_error;
    sicp_time sent_at, deadline;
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

/* The caller tells `link->connection` how it has ended. */
static void close_stream(struct sicp_link *link)
{
    link->world->close(link->world, &link->stream);
    sicp_gateway_close(&link->gateway);
    sicp_unsolicited_clear(&link->unsolicited, 0);
}

/* Goes before each close that is our own choice. */
static void expect_port_taken(struct sicp_link *link)
{
    if (!link->stream.endpoint.device && link->connection.state != SICP_CLOSED)
        sicp_connection_expect_port_taken(&link->connection, now_of(link));
}

static void leave(struct sicp_link *link)
{
    expect_port_taken(link);
    close_stream(link);
    sicp_connection_closed(&link->connection);
}

static void finish(struct sicp_link *link, struct sicp_result *result)
{
    wake_at(link, SICP_NEVER);
    link->stage = IDLE;
    result->sent = link->sent;
    result->fenced = link->fenced;
    result->exchanges = link->written;
    result->overheard = link->overheard;
    link->overheard = 0;
    link->exchange.done(link->exchange.context, result);
}

static struct sicp_request current_request(const struct sicp_link *link)
{
    return link->fencing ? sicp_power_request() : link->exchange.request;
}

static struct sicp_frame current_frame(const struct sicp_link *link)
{
    const struct sicp_exchange *exchange = &link->exchange;
    return (struct sicp_frame){.framing = exchange->peer->framing,
                               .id = exchange->multicast ? SICP_BROADCAST_ID : exchange->peer->id,
                               .group = exchange->multicast ? exchange->group : 0,
                               .message = current_request(link).message};
}

static void transmit(struct sicp_link *link)
{
    const struct sicp_exchange *exchange = &link->exchange;
    struct sicp_request request = current_request(link);
    struct sicp_frame frame = current_frame(link);
    uint8_t bytes[SICP_FRAME_MAX];
    size_t length = sicp_frame_encode(&frame, SICP_TO_DISPLAY, bytes);
    if (link->trace)
        link->trace(link->trace_context, SICP_TO_DISPLAY, frame.framing, bytes, length);

    link->write_error =
        sicp_gateway_write(&link->gateway, link->world, &link->stream, bytes, length);
    if (link->write_error) {
        link->stage = BROKEN;
        wake_at(link, 0);
        return;
    }
    if (link->doubled_id && link->doubled_id == frame.id) {
        link->doubled_id = 0;
        if (!exchange->shared)
            sicp_peer_note_stray(exchange->peer);
    }
    sicp_reader_start(&link->reader, &frame, &request);
    unsigned timeout_ms = exchange->timeout_ms ? exchange->timeout_ms : exchange->peer->timeout_ms;
    link->stage = LISTENING;
    link->written++;
    link->sent |= !link->fencing;
    link->sent_at = now_of(link);
    link->deadline = link->sent_at + (exchange->multicast ? MULTICAST_PAUSE : timeout_ms * SICP_MS);
    wake_at(link, link->deadline);
}

static bool is_in_session(const struct sicp_link *link)
{
    return !link->exchange.session || link->exchange.session == link->connection.session;
}

static sicp_time ready_at(const struct sicp_link *link)
{
    struct sicp_frame frame = current_frame(link);
    sicp_time gateway = sicp_gateway_ready_at(&link->gateway, &link->stream, &frame);
    sicp_time peer = sicp_peer_ready_at(link->exchange.peer, &link->exchange.request);
    /* A write has a deadline, and so takes its chance with a display that may be busy. */
    if (!link->exchange.not_after && peer < link->exchange.peer->busy_until)
        peer = link->exchange.peer->busy_until;
    sicp_time set = current_request(link).is_set
                        ? sicp_connection_set_ready_at(&link->connection, link->gateway.opened_at)
                        : 0;
    sicp_time both = gateway > peer ? gateway : peer;
    return both > set ? both : set;
}

static sicp_time expiry_of(const struct sicp_exchange *exchange)
{
    return exchange->not_after ? exchange->not_after + 1 : SICP_NEVER;
}

/* For a connection that was refused, or has ended. While our own last one may be the cause, that is
 * no fault of a display's: this sets the timer to connect again, and returns true. */
static bool await_port(struct sicp_link *link)
{
    sicp_time now = now_of(link), expiry = expiry_of(&link->exchange);
    if (now >= link->connection.port_freed_by)
        return false;
    link->stage = WAITING;
    wake_at(link, now + RECONNECT_PAUSE < expiry ? now + RECONNECT_PAUSE : expiry);
    return true;
}

/* Sends what is next if it can go now, and otherwise sets the timer. Never calls back. */
static void proceed(struct sicp_link *link)
{
    const struct sicp_exchange *exchange = &link->exchange;
    sicp_time now = now_of(link), expiry = expiry_of(exchange);
    link->stage = WAITING;
    link->fencing = !link->fenced && !exchange->unfenced && !exchange->multicast &&
                    sicp_peer_needs_fence(exchange->peer, &exchange->request);
    /* A Get that crosses the hang-up is asked again, but a Set would be lost. */
    if (exchange->request.is_set && !link->fencing && sicp_connection_is_spent(&link->connection)) {
        expect_port_taken(link);
        close_stream(link);
        sicp_connection_closed_after_reply(&link->connection, now);
    }
    if (sicp_gateway_needs_reopening(&link->gateway))
        leave(link);

    sicp_time ready = ready_at(link);
    if (link->connection.state == SICP_OPENING)
        wake_at(link, expiry);
    else if (link->connection.state == SICP_CLOSED || !is_in_session(link))
        wake_at(link, 0);
    else if (now >= ready && now < expiry && !sicp_gateway_refuses(&link->gateway))
        transmit(link);
    else
        wake_at(link, ready < expiry ? ready : expiry);
}

/* Takes note of the report that has been heard, and says whether it needs another reading. */
static bool lacks_agreement(struct sicp_link *link)
{
    return (link->exchange.twice || link->exchange.shared) && !link->stream.endpoint.device &&
           sicp_hides_selector(&link->exchange.request) &&
           !sicp_agreement_take(&link->agreement, &link->reader);
}

static void fail_to_agree(struct sicp_link *link)
{
    char text[SICP_ERROR_SIZE] = "";
    sicp_append(text, sizeof(text),
                "no two readings agree, since another client's replies are mixed with ours on %s",
                link->stream.name);
    finish(link, &(struct sicp_result){.outcome = SICP_EXPIRED, .fault = {text, .ours = true}});
}

static void overhear(struct sicp_link *link, uint8_t id)
{
    if (id && !link->stream.endpoint.device)
        link->overheard = id;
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
        if (reader->followed)
            overhear(link, peer->id);
        result.report = reader->reply;
        peer->group = reader->group;
        sicp_peer_note_report(peer, &reader->reply);
        result.doubtful = request.is_set && sicp_peer_may_owe(peer, result.outcome, now);
        /* The last frame that was heard may have been for another client. */
        if (!link->exchange.shared || !reader->strays)
            peer->reply_time = link->connection.heard_at - link->sent_at;
    }
    sicp_peer_note_outcome(peer, &request, result.outcome, now);
    bool goes_on = link->fencing ? result.outcome != SICP_SILENCE
                                 : result.outcome == SICP_REPORT && lacks_agreement(link);
    if (!goes_on) {
        finish(link, &result);
    } else if (sicp_agreement_is_hopeless(&link->agreement)) {
        fail_to_agree(link);
    } else {
        /* A fence between two readings shows that our own requests get through. */
        link->fenced = link->fencing || !link->exchange.shared;
        link->retried = false;
        proceed(link);
    }
}

static void fail(struct sicp_link *link, const char *cause)
{
    char text[SICP_ERROR_SIZE] = "";
    sicp_append(text, sizeof(text), "lost %s: %s", link->stream.name, cause);
    finish(link, &(struct sicp_result){.outcome = SICP_DOWN,
                                       .garbled = link->chatter,
                                       .fault = {text, .ours = link->stream.endpoint.device}});
}

static void fail_refused(struct sicp_link *link)
{
    char text[SICP_ERROR_SIZE] = "";
    sicp_gateway_explain_refusal(&link->gateway, &link->stream, text);
    leave(link);
    finish(link, &(struct sicp_result){.outcome = SICP_DOWN, .fault = {text, .ours = true}});
}

/* A gateway that turns us away says why. How the connection then ends is a matter of timing. */
static void explain_break(const struct sicp_link *link, int error, char cause[SICP_ERROR_SIZE])
{
    const char *words = sicp_unsolicited_words(link->unsolicited);
    /* If we closed the last connection while the network was down, the gateway never heard. */
    bool left_unheard = link->connection.heard_at && link->connection.port_freed_by;
    const char *hint = "; if no other client has the port, it still holds our last connection: "
                       "give it an idle timeout";
    if (words && link->connection.replies == 0 && !link->stream.endpoint.device)
        sicp_append(cause, SICP_ERROR_SIZE, "it said \"%s\" and hung up%s", words,
                    left_unheard ? hint : "");
    else
        sicp_append(cause, SICP_ERROR_SIZE, "%s",
                    error ? strerror(error) : "closed by the other end");
}

static void note_unanswered(struct sicp_link *link, sicp_time now)
{
    struct sicp_request request = current_request(link);
    sicp_peer_note_outcome(link->exchange.peer, &request, SICP_DOWN, now);
}

static void on_broken(struct sicp_stream *stream, int error)
{
    struct sicp_link *link = (struct sicp_link *)stream;
    char cause[SICP_ERROR_SIZE] = "";
    explain_break(link, error, cause);
    bool listening = link->stage == LISTENING;
    sicp_time now = now_of(link);
    /* A gateway may have passed the request on, and its reply would come on the next connection.
     * One that turns us away, or hangs up after each reply, has not. */
    bool may_be_answered = listening && link->connection.replies > 1;
    close_stream(link);
    if (stream->endpoint.device)
        sicp_connection_closed(&link->connection);
    else
        sicp_connection_hung_up(&link->connection, now);
    if (link->stage == IDLE)
        return;
    if (listening && link->reader.outcome != SICP_SILENCE) {
        conclude(link, now);
        return;
    }
    bool repeatable = !(link->sent && link->exchange.request.is_set);
    if (repeatable && may_be_answered)
        note_unanswered(link, now);
    if (repeatable && await_port(link))
        return;
    /* Some displays hang up after each reply, or when idle, and our request crossed with that. */
    if (repeatable && !link->retried) {
        link->retried = true;
        proceed(link);
        return;
    }
    if (listening)
        note_unanswered(link, now);
    fail(link, cause);
}

static void note_reply(struct sicp_link *link, bool first, sicp_time now)
{
    sicp_connection_replied(&link->connection, first, now);
    link->chatter = false;
    sicp_gateway_note_reply(&link->gateway);
    /* The power state is asked so often that a late report of it can pass for a punctual one. */
    bool punctual = link->reader.sent.message.opcode != sicp_power_request().message.opcode;
    sicp_unsolicited_clear(&link->unsolicited, punctual ? link->exchange.peer->id : 0);
}

/* A display repeats old replies only ahead of a new one, so a frame between exchanges is late or
 * another client's. But an old report of the power state can pass for the answer, which then
 * follows. */
static void hear_unasked(struct sicp_link *link, const uint8_t *bytes, size_t length)
{
    struct sicp_reader *reader = &link->reader;
    sicp_time now = now_of(link);
    unsigned strays = reader->strays;
    sicp_unsolicited_take(&link->unsolicited, bytes, length, now);
    reader->other_id = 0;
    sicp_reader_feed(reader, bytes, length);
    /* A second unit on the id may answer between exchanges, when no peer is at hand to be told. */
    if (reader->strays > strays && now < link->deadline)
        link->doubled_id = reader->sent.id;
    bool may_be_ours =
        now < link->deadline && reader->sent.message.opcode == sicp_power_request().message.opcode;
    overhear(link, reader->strays > strays && !may_be_ours ? reader->sent.id : reader->other_id);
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

    overhear(link, reader->other_id);
    sicp_time now = now_of(link);
    if (reader->outcome == SICP_SILENCE)
        sicp_unsolicited_take(&link->unsolicited, bytes, length, now);
    if (reader->outcome == SICP_SILENCE && reader->plain_status && link->exchange.probe) {
        conclude(link, now);
        return;
    }
    if (reader->strays > strays)
        sicp_peer_note_stray(peer);
    if (reader->outcome == SICP_SILENCE || (had_reply && reader->strays == strays))
        return;
    note_reply(link, !had_reply, now);
    struct sicp_request request = current_request(link);
    sicp_time until = sicp_peer_listen_until(peer, &request, reader->outcome, now);
    if (sicp_peer_may_be_two(peer, &reader->reply))
        until = INT64_MAX;
    /* A fence between two readings has only to be answered, and a SET has little time. */
    if (until <= now || (link->fencing && link->agreement.readings))
        conclude(link, now);
    else
        wake_at(link, until < link->deadline ? until : link->deadline);
}

static void take_data(struct sicp_link *link, const uint8_t *bytes, size_t length)
{
    if (length == 0)
        return;
    if (link->trace)
        link->trace(link->trace_context, SICP_FROM_DISPLAY, link->reader.sent.framing, bytes,
                    length);
    link->chatter |= link->connection.replies == 0;
    if (link->stage == LISTENING)
        hear(link, bytes, length);
    else
        hear_unasked(link, bytes, length);
}

static void on_received(struct sicp_stream *stream, const uint8_t *bytes, size_t length)
{
    struct sicp_link *link = (struct sicp_link *)stream;
    uint8_t data[SICP_READ_MAX];
    sicp_prefetch(link, sizeof(*link));
    __builtin_prefetch(link->timer.handle);
    __builtin_prefetch(link->exchange.context);
    __builtin_prefetch(link->exchange.peer);
    memcpy(data, bytes, length);
    length = sicp_gateway_read(&link->gateway, link->world, stream, data, length);
    if (length == 0 && sicp_gateway_needs_reopening(&link->gateway)) {
        expect_port_taken(link);
        on_broken(stream, EPROTO);
    } else if (link->stage == WAITING) { /* perhaps for this */
        take_data(link, data, length);
        proceed(link);
        sicp_gateway_answer(&link->gateway);
    } else {
        sicp_gateway_answer(&link->gateway);
        take_data(link, data, length); /* which may free the link */
    }
}

static void on_opened(struct sicp_stream *stream, const struct sicp_fault *fault)
{
    struct sicp_link *link = (struct sicp_link *)stream;
    sicp_connection_opened(&link->connection, !fault, now_of(link));
    if (!fault)
        sicp_gateway_open(&link->gateway, link->world, stream);
    if (link->stage != WAITING)
        return;
    link->retried = true;
    /* A link that has never been open is refused at once, which keeps a scan of a network quick. */
    if (fault && !fault->ours && link->connection.openings > 0 && await_port(link))
        return;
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
            link->connection.heard_at = now;
        conclude(link, now);
    } else if (link->stage == BROKEN) {
        on_broken(&link->stream, link->write_error);
    } else if (link->exchange.not_after && now > link->exchange.not_after) {
        finish(link, &(struct sicp_result){.outcome = SICP_EXPIRED});
    } else if (link->connection.state == SICP_CLOSED) {
        link->connection.state = SICP_OPENING;
        proceed(link);
        link->world->open(link->world, &link->stream);
    } else if (link->connection.state == SICP_OPEN && !is_in_session(link)) {
        fail(link, "the connection keeps breaking");
    } else if (sicp_gateway_refuses(&link->gateway) && now >= ready_at(link)) {
        fail_refused(link);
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
                     endpoint->port, endpoint->gateway},
        .name = name_of(endpoint),
        .opened = on_opened,
        .received = on_received,
        .broken = on_broken,
    };
    /* It may follow another link to the same gateway: from before a reload, or an earlier run. */
    if (!endpoint->device)
        sicp_connection_expect_port_taken(&link->connection, now_of(link));
    return link;
}

void sicp_link_free(struct sicp_link *link)
{
    if (!link)
        return;
    link->world->drop_timer(link->world, &link->timer);
    close_stream(link);
    link->world->drop_stream(link->world, &link->stream);
    sicp_unsolicited_free(link->unsolicited);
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
    link->agreement = (struct sicp_agreement){0};
    proceed(link);
}

bool sicp_link_cancel(struct sicp_link *link, bool force)
{
    if (link->stage == LISTENING) {
        if (!force)
            return false;
        struct sicp_request request = current_request(link);
        sicp_peer_note_outcome(link->exchange.peer, &request, SICP_SILENCE, now_of(link));
        link->exchange.peer->quiet_until += link->deadline - now_of(link);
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

void sicp_link_close(struct sicp_link *link)
{
    leave(link);
}

void sicp_link_reset(struct sicp_link *link)
{
    if (!link->stream.endpoint.device)
        leave(link);
}

uint32_t sicp_link_session(const struct sicp_link *link)
{
    return sicp_connection_session(&link->connection, now_of(link));
}

bool sicp_link_hears_late(const struct sicp_link *link, uint8_t id)
{
    return sicp_unsolicited_late(link->unsolicited, id, now_of(link));
}

bool sicp_link_lacks_speed(const struct sicp_link *link)
{
    const struct sicp_endpoint *endpoint = &link->stream.endpoint;
    return !endpoint->device && endpoint->baud && !link->gateway.speed_set;
}

bool sicp_link_is_open(const struct sicp_link *link)
{
    return link->connection.state == SICP_OPEN;
}

uint32_t sicp_link_openings(const struct sicp_link *link)
{
    return link->connection.openings;
}

bool sicp_link_is_misplaced(const struct sicp_link *link)
{
    return link->world->is_misplaced && link->world->is_misplaced(link->world, &link->stream);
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
