#include "agent/http/clients.h"

#include "agent/log.h"

#include <event2/bufferevent.h>
#include <event2/event.h>
#include <stdlib.h>
#include <sys/socket.h>

#define PIECE_SIZE 16384
#define UNREAD_MAX ((size_t)4 * HTTP_REQUEST_MAX)

/* libevent 2.1 closes a connection's socket itself, and at once, which keeps a burst of them within
 * the limit. Its successor leaves that to the bufferevent. */
#define CLOSING (LIBEVENT_VERSION_NUMBER < 0x02020000 ? 0 : BEV_OPT_CLOSE_ON_FREE)

struct client {
    struct http_clients *clients;
    struct evhttp_connection *connection; /* NULL while the place is free */
    struct event *deadline, *answering;
    sicp_time active_at;
    struct evbuffer_cb_entry *input_watch;
    struct evhttp_request *request; /* that `stream` answers */
    struct http_stream *stream;
};

struct http_clients {
    struct client places[HTTP_CLIENTS_MAX];
    struct bufferevent *newcomer;
    struct event *admission;
    struct log_tally cut_short;
};

static void note_activity(struct client *client)
{
    client->active_at = sicp_now();
    evtimer_add(client->deadline, &(struct timeval){.tv_sec = HTTP_PATIENCE_SECONDS});
}

/* Before each write. */
static void note_answering(struct client *client)
{
    note_activity(client);
    event_active(client->answering, EV_TIMEOUT, 0);
}

static struct evhttp_request *end_stream(struct client *client)
{
    struct evhttp_request *request = client->request;
    client->stream->free(client->stream);
    client->stream = NULL;
    client->request = NULL;
    return request;
}

static struct evbuffer *input_of(const struct client *client)
{
    return bufferevent_get_input(evhttp_connection_get_bufferevent(client->connection));
}

/* In HTTP/1.0, which proxies speak, an orderly close says that the answer is whole. SO_LINGER would
 * not do, since libevent shuts the socket down before it closes it. */
static void reset(struct bufferevent *socket)
{
    const struct sockaddr nobody = {.sa_family = AF_UNSPEC};
    (void)connect(bufferevent_getfd(socket), &nobody, sizeof(nobody));
}

static bool is_being_answered(const struct client *client)
{
    struct bufferevent *socket = evhttp_connection_get_bufferevent(client->connection);
    return client->stream || evbuffer_get_length(bufferevent_get_output(socket)) > 0;
}

static void on_closed(struct evhttp_connection *connection, void *argument)
{
    struct client *client = argument;
    if (is_being_answered(client))
        reset(evhttp_connection_get_bufferevent(connection));
    struct evhttp_request *request = client->stream ? end_stream(client) : NULL;
    /* When a connection fails, libevent parts an unfinished request from it and leaves it to us. */
    if (request && !evhttp_request_get_connection(request))
        evhttp_request_free(request);
    evbuffer_remove_cb_entry(input_of(client), client->input_watch);
    event_del(client->deadline);
    event_del(client->answering);
    client->connection = NULL;
}

/* With each write libevent starts to read, and would take a client's half-close for its end. It
 * reads again after the answer, and a client that has really gone makes a write fail. */
static void on_answering(evutil_socket_t fd, short what, void *argument)
{
    (void)fd, (void)what;
    struct client *client = argument;
    if (is_being_answered(client))
        bufferevent_disable(evhttp_connection_get_bufferevent(client->connection), EV_READ);
}

static void dismiss(struct client *client)
{
    if (is_being_answered(client))
        log_tally(&client->clients->cut_short,
                  "http: closed the connection of a client that does not read its answer");
    evhttp_connection_free(client->connection);
}

static void on_deadline(evutil_socket_t fd, short what, void *argument)
{
    (void)fd, (void)what;
    dismiss(argument);
}

/* libevent would keep all that comes while a chunk's size line lasts. */
static void on_input(struct evbuffer *input, const struct evbuffer_cb_info *change, void *argument)
{
    (void)change;
    struct client *client = argument;
    if (evbuffer_get_length(input) > UNREAD_MAX)
        event_active(client->deadline, EV_TIMEOUT, 0);
}

static struct client *make_room(struct http_clients *clients)
{
    struct client *quietest = clients->places;
    for (struct client *client = quietest; client < clients->places + HTTP_CLIENTS_MAX; client++) {
        if (!client->connection)
            return client;
        if (client->active_at < quietest->active_at)
            quietest = client;
    }
    dismiss(quietest);
    return quietest;
}

/* libevent 2.1 does not announce a connection. It asks for a bufferevent, and afterwards makes the
 * connection the argument of its callbacks. */
static void admit_newcomer(struct http_clients *clients)
{
    if (!clients->newcomer)
        return;
    void *connection = NULL;
    bufferevent_getcb(clients->newcomer, NULL, NULL, NULL, &connection);
    bufferevent_decref(clients->newcomer);
    clients->newcomer = NULL;
    if (!connection)
        return;
    struct client *client = make_room(clients);
    client->connection = connection;
    client->input_watch = sicp_must(evbuffer_add_cb(input_of(client), on_input, client));
    evhttp_connection_set_closecb(connection, on_closed, client);
    note_activity(client);
}

static void on_admission(evutil_socket_t fd, short what, void *argument)
{
    (void)fd, (void)what;
    admit_newcomer(argument);
}

static struct bufferevent *on_accepted(struct event_base *base, void *argument)
{
    struct http_clients *clients = argument;
    admit_newcomer(clients);
    clients->newcomer = sicp_must(bufferevent_socket_new(base, -1, CLOSING));
    bufferevent_incref(clients->newcomer);
    event_active(clients->admission, EV_TIMEOUT, 0);
    return clients->newcomer;
}

struct http_clients *http_clients_new(struct event_base *base, struct evhttp *http)
{
    struct http_clients *clients = sicp_alloc(1, sizeof(*clients));
    for (size_t i = 0; i < HTTP_CLIENTS_MAX; i++) {
        struct client *client = &clients->places[i];
        client->clients = clients;
        client->deadline = sicp_must(evtimer_new(base, on_deadline, client));
        client->answering = sicp_must(evtimer_new(base, on_answering, client));
    }
    clients->admission = sicp_must(evtimer_new(base, on_admission, clients));
    evhttp_set_bevcb(http, on_accepted, clients);
    evhttp_set_max_headers_size(http, HTTP_REQUEST_MAX);
    evhttp_set_max_body_size(http, HTTP_REQUEST_MAX);
    return clients;
}

void http_clients_free(struct http_clients *clients)
{
    if (clients->newcomer)
        bufferevent_decref(clients->newcomer);
    for (size_t i = 0; i < HTTP_CLIENTS_MAX; i++) {
        event_free(clients->places[i].deadline);
        event_free(clients->places[i].answering);
    }
    event_free(clients->admission);
    free(clients);
}

/* A connection is admitted before the loop next reads, so each request has a client. */
static struct client *client_of(struct http_clients *clients, struct evhttp_request *request)
{
    for (size_t i = 0; i < HTTP_CLIENTS_MAX; i++)
        if (clients->places[i].connection == evhttp_request_get_connection(request))
            return &clients->places[i];
    abort();
}

void http_clients_note(struct http_clients *clients, struct evhttp_request *request)
{
    note_answering(client_of(clients, request));
}

static void send_piece(struct evhttp_connection *connection, void *argument)
{
    (void)connection;
    struct client *client = argument;
    note_answering(client);
    struct evbuffer *piece = sicp_must(evbuffer_new());
    bool more = true;
    while (more && evbuffer_get_length(piece) < PIECE_SIZE)
        more = client->stream->more(client->stream, piece);
    evhttp_send_reply_chunk_with_cb(client->request, piece, more ? send_piece : NULL, client);
    evbuffer_free(piece);
    if (!more)
        evhttp_send_reply_end(end_stream(client));
}

void http_clients_stream(struct http_clients *clients, struct evhttp_request *request,
                         struct http_stream *stream)
{
    struct client *client = client_of(clients, request);
    client->request = request;
    client->stream = stream;
    evhttp_send_reply_start(request, HTTP_OK, "OK");
    send_piece(client->connection, client);
}
