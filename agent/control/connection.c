#include "agent/control/connection.h"

#include "agent/control/feed.h"
#include "control/control.h"
#include "control/reply.h"

#include <event2/buffer.h>
#include <event2/bufferevent.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>

#define FEED_CHUNK 16384  /* bytes of a feed to queue in one turn of the event loop */
#define BACKLOG_MAX 65536 /* unsent bytes beyond which frames are dropped */
/* Of the backlogs beyond that together, without the longest. An answer about the whole fleet is
 * queued at once, and a single one must get through whatever its size. */
#define BACKLOGS_MAX ((size_t)16 * 1024 * 1024)
#define HELLO_LIMIT (10 * SICP_SECOND)
#define STALL_LIMIT (600 * SICP_SECOND)

enum stage { AWAITING_HELLO, IDLE, BUSY, CLOSING };

struct connection {
    struct connections *connections;
    LIST_ENTRY(connection) entry;
    struct bufferevent *stream;
    struct dispatch_client *client;
    struct feed *feed;
    enum stage stage;
    sicp_time active_at; /* when the client connected, or its output last drained */
    uint64_t frames_dropped;
};

static size_t backlog(const struct connection *connection)
{
    return evbuffer_get_length(bufferevent_get_output(connection->stream));
}

/* Sends as much of the pending output as goes without blocking. */
static void flush(const struct connection *connection)
{
    struct evbuffer *output = bufferevent_get_output(connection->stream);
    evbuffer_unfreeze(output, 1);
    evbuffer_write(output, bufferevent_getfd(connection->stream));
    evbuffer_freeze(output, 1);
}

/* Queues a line for the client, and takes over the reference. A reply ends the current request. */
static void queue_line(struct connection *connection, json_t *line)
{
    char *text = json_dumps(line, JSON_COMPACT);
    const char *sent = text ? text : "{\"error\":\"the answer is not UTF-8\"}";
    bufferevent_write(connection->stream, sent, strlen(sent));
    bufferevent_write(connection->stream, "\n", 1);
    if (connection->stage == BUSY && (!text || !json_object_get(line, "notice"))) {
        connection->stage = IDLE;
        feed_free(connection->feed);
        connection->feed = NULL;
        /* With a large fleet at work, the loop's next turn may be a tenth of a second away. */
        flush(connection);
    }
    if (backlog(connection) > BACKLOG_MAX)
        event_active(connection->connections->review, EV_TIMEOUT, 0);
    free(text);
    json_decref(line);
}

static void on_line(void *context, json_t *line)
{
    struct connection *connection = context;
    const char *notice = json_string_value(json_object_get(line, "notice"));
    if (backlog(connection) > BACKLOG_MAX && notice && strcmp(notice, "frame") == 0)
        json_decref(line);
    else
        queue_line(connection, line);
}

static void reply_and_close(struct connection *connection, json_t *reply)
{
    connection->stage = CLOSING;
    queue_line(connection, reply);
}

static void drop(struct connection *connection)
{
    dispatch_client_end(connection->client);
    feed_free(connection->feed);
    bufferevent_free(connection->stream);
    LIST_REMOVE(connection, entry);
    free(connection);
}

static void handle_hello(struct connection *connection, const struct control_request *request)
{
    if (request->op != CONTROL_HELLO) {
        reply_and_close(connection, reply_error("the first request has to be hello"));
    } else if (request->protocol != CONTROL_PROTOCOL) {
        reply_and_close(connection,
                        reply_error("sicpd " PACKAGE_VERSION " speaks control protocol %d, and "
                                    "this client %u; use the sicpctl of that release, or restart "
                                    "sicpd if it has been upgraded",
                                    CONTROL_PROTOCOL, request->protocol));
    } else {
        json_t *path = json_string(connection->connections->config_path);
        connection->stage = BUSY;
        queue_line(connection,
                   json_pack("{si sb sI ss so}", "protocol", CONTROL_PROTOCOL, "bulk", true,
                             "vocabulary", (json_int_t)control_vocabulary(), "release",
                             PACKAGE_VERSION, "config", path ? path : json_string("")));
    }
}

static void handle_request(struct connection *connection, const struct control_request *request)
{
    if (connection->stage == AWAITING_HELLO || request->op == CONTROL_HELLO) {
        handle_hello(connection, request);
        return;
    }
    connection->stage = BUSY;
    if (request->op >= CONTROL_OPEN)
        dispatch_client_request(connection->client, request);
    else
        connection->feed =
            feed_new(request, engine_view(fleet_engine(connection->connections->fleet)));
}

/* Input that passes the length limit without a newline goes to the parser as it is, which refuses
 * it as too long. */
static void take_request(struct connection *connection)
{
    struct evbuffer *input = bufferevent_get_input(connection->stream);
    ssize_t end = evbuffer_search_eol(input, NULL, NULL, EVBUFFER_EOL_LF).pos;
    size_t length = end >= 0 ? (size_t)end : evbuffer_get_length(input);
    if (end < 0 && length <= CONTROL_REQUEST_MAX)
        return;
    struct control_request request;
    char problem[CONTROL_PROBLEM_SIZE];
    if (control_request_parse((char *)evbuffer_pullup(input, -1), length, &request, problem))
        handle_request(connection, &request);
    else
        reply_and_close(connection, reply_error("%s", problem));
    control_request_clear(&request);
    evbuffer_drain(input, length + 1);
}

static void advance_feed(struct connection *connection)
{
    const struct fleet *fleet = connection->connections->fleet;
    json_t *line;
    while (connection->feed && backlog(connection) < FEED_CHUNK &&
           (line = feed_next(connection->feed, engine_view(fleet_engine(fleet)),
                             fleet_history(fleet))))
        queue_line(connection, line);
}

/* Stops reading while more than the longest request is buffered. A read watermark would not do:
 * libevent calls back without pause while the input is above one. */
static void throttle_input(struct bufferevent *stream)
{
    if (evbuffer_get_length(bufferevent_get_input(stream)) > CONTROL_REQUEST_MAX)
        bufferevent_disable(stream, EV_READ);
    else
        bufferevent_enable(stream, EV_READ);
}

static void on_ready(struct bufferevent *stream, void *context)
{
    struct connection *connection = context;
    struct fleet *fleet = connection->connections->fleet;
    fleet_lock(fleet);
    if (backlog(connection) == 0 && connection->stage == CLOSING) {
        drop(connection);
    } else {
        if (backlog(connection) == 0 && connection->stage != BUSY)
            take_request(connection);
        advance_feed(connection);
        throttle_input(stream);
    }
    fleet_unlock(fleet);
}

static void on_drained(struct bufferevent *stream, void *context)
{
    struct connection *connection = context;
    connection->active_at = sicp_now();
    on_ready(stream, context);
}

static bool is_owed_an_answer(const struct connection *connection)
{
    struct evbuffer *input = bufferevent_get_input(connection->stream);
    return connection->stage == BUSY || backlog(connection) > 0 ||
           evbuffer_search_eol(input, NULL, NULL, EVBUFFER_EOL_LF).pos >= 0;
}

/* Whether the client has only shut down its own direction. */
static bool still_reads(struct bufferevent *stream, short what)
{
    struct pollfd hang_up = {.fd = bufferevent_getfd(stream)};
    return what == (BEV_EVENT_EOF | BEV_EVENT_READING) && poll(&hang_up, 1, 0) == 0;
}

/* on_ready reads again after each answer, so the end of input comes here again. If the client goes
 * meanwhile, the next "alive" notice fails. */
static void on_end(struct bufferevent *stream, short what, void *context)
{
    struct connection *connection = context;
    struct fleet *fleet = connection->connections->fleet;
    fleet_lock(fleet);
    if (!still_reads(stream, what) || !is_owed_an_answer(connection))
        drop(connection);
    fleet_unlock(fleet);
}

void connections_add(struct connections *connections, int fd, const char *who)
{
    struct connection *connection = sicp_alloc(1, sizeof(*connection));
    *connection = (struct connection){
        .connections = connections,
        .stream = sicp_must(bufferevent_socket_new(sicp_host_base(fleet_host(connections->fleet)),
                                                   fd, BEV_OPT_CLOSE_ON_FREE)),
        .client = dispatch_client_begin(connections->dispatch, who, on_line, connection),
        .active_at = sicp_now(),
    };
    bufferevent_setcb(connection->stream, on_ready, on_drained, on_end, connection);
    bufferevent_enable(connection->stream, EV_READ);
    LIST_INSERT_HEAD(&connections->list, connection, entry);
}

void connections_clear(struct connections *connections)
{
    for (struct connection *connection = LIST_FIRST(&connections->list), *next; connection;
         connection = next) {
        next = LIST_NEXT(connection, entry);
        flush(connection);
        drop(connection);
    }
}

static void drop_deaf(struct connections *connections, struct connection *connection)
{
    log_tally(&connections->deaf,
              "control: closed the connection of a client that does not read its answer");
    drop(connection);
}

/* NULL while the backlogs are within their limit. Else the one with a long backlog that has gone
 * without reading for longest. */
static struct connection *find_hoarder(const struct connections *connections)
{
    size_t total = 0, most = 0;
    struct connection *connection, *stalest = NULL;
    LIST_FOREACH (connection, &connections->list, entry) {
        size_t unsent = backlog(connection);
        if (unsent <= BACKLOG_MAX)
            continue;
        total += unsent;
        most = unsent > most ? unsent : most;
        if (!stalest || connection->active_at < stalest->active_at)
            stalest = connection;
    }
    return total - most > BACKLOGS_MAX ? stalest : NULL;
}

void connections_trim(struct connections *connections, size_t most)
{
    for (struct connection *connection = LIST_FIRST(&connections->list), *next;
         connection && dispatch_client_count(connections->dispatch) > most; connection = next) {
        next = LIST_NEXT(connection, entry);
        log_tally(&connections->crowded_out,
                  "control: closed a client's connection, since a link needs its file descriptor; "
                  "raise the limit with ulimit -n, or LimitNOFILE= in the unit");
        drop(connection);
    }
    for (struct connection *connection; (connection = find_hoarder(connections));)
        drop_deaf(connections, connection);
}

/* The engine calls this, perhaps in the middle of a reload, when its view must not be read. So only
 * watch feeds are advanced: they read nothing but the history. */
void connections_note_event(const struct connections *connections)
{
    struct connection *connection;
    LIST_FOREACH (connection, &connections->list, entry)
        if (feed_is_watch(connection->feed))
            advance_feed(connection);
}

void connections_take_frame(const struct connections *connections, const struct fleet_frame *frame)
{
    struct connection *connection;
    dispatch_take_frame(connections->dispatch, frame);
    LIST_FOREACH (connection, &connections->list, entry) {
        if (!feed_wants_frames(connection->feed))
            continue;
        if (backlog(connection) > BACKLOG_MAX) {
            connection->frames_dropped++;
            continue;
        }
        json_t *line = reply_frame_json(frame);
        json_object_set_new(line, "missed", json_integer((json_int_t)connection->frames_dropped));
        connection->frames_dropped = 0;
        queue_line(connection, line);
    }
}

void connections_heartbeat(struct connections *connections)
{
    sicp_time now = sicp_now();
    for (struct connection *connection = LIST_FIRST(&connections->list), *next; connection;
         connection = next) {
        next = LIST_NEXT(connection, entry);
        sicp_time limit = connection->stage == AWAITING_HELLO ? HELLO_LIMIT : STALL_LIMIT;
        bool overdue = now - connection->active_at > limit;
        if (overdue && backlog(connection) > 0)
            drop_deaf(connections, connection);
        else if (overdue)
            drop(connection);
        else if (connection->stage == BUSY && backlog(connection) == 0)
            queue_line(connection, json_pack("{ss}", "notice", "alive"));
    }
}
