#include "agent/control/client.h"

#include "agent/control/feed.h"
#include "control/control.h"
#include "control/reply.h"

#include <event2/buffer.h>
#include <event2/bufferevent.h>
#include <stdlib.h>
#include <string.h>

#define PIECE 16384       /* of a feed, between two turns of the loop */
#define BACKLOG_MAX 65536 /* beyond which frames are dropped */
#define HELLO_LIMIT (10 * SICP_SECOND)
#define STALL_LIMIT (600 * SICP_SECOND)

enum stage { STRANGER, IDLE, BUSY, LEAVING };

struct client {
    struct clients *clients;
    LIST_ENTRY(client) entry;
    struct bufferevent *stream;
    struct visit *visit;
    struct feed *feed;
    enum stage stage;
    sicp_time active_at; /* when it came, or had last taken all that it was sent */
    uint64_t frames_dropped;
};

static size_t backlog(const struct client *client)
{
    return evbuffer_get_length(bufferevent_get_output(client->stream));
}

/* Takes over the line. */
static void put(struct client *client, json_t *line)
{
    char *text = json_dumps(line, JSON_COMPACT);
    const char *sent = text ? text : "{\"error\":\"the answer is not UTF-8\"}";
    bufferevent_write(client->stream, sent, strlen(sent));
    bufferevent_write(client->stream, "\n", 1);
    if (client->stage == BUSY && (!text || !json_object_get(line, "notice"))) {
        client->stage = IDLE;
        feed_free(client->feed);
        client->feed = NULL;
    }
    free(text);
    json_decref(line);
}

static void on_line(void *context, json_t *line)
{
    struct client *client = context;
    if (backlog(client) > BACKLOG_MAX && json_object_get(line, "notice"))
        json_decref(line);
    else
        put(client, line);
}

static void dismiss(struct client *client, json_t *reply)
{
    client->stage = LEAVING;
    put(client, reply);
}

static void drop(struct client *client)
{
    visit_end(client->visit);
    feed_free(client->feed);
    bufferevent_free(client->stream);
    LIST_REMOVE(client, entry);
    free(client);
}

static void greet(struct client *client, const struct control_request *request)
{
    if (request->op != CONTROL_HELLO) {
        dismiss(client, reply_error("the first request has to be hello"));
    } else if (request->protocol != CONTROL_PROTOCOL) {
        dismiss(client, reply_error("sicpd " PACKAGE_VERSION " speaks control protocol %d, and "
                                    "this client %u; use the sicpctl of that release, or restart "
                                    "sicpd if it has been upgraded",
                                    CONTROL_PROTOCOL, request->protocol));
    } else {
        json_t *path = json_string(client->clients->config_path);
        client->stage = BUSY;
        put(client, json_pack("{si sI ss so}", "protocol", CONTROL_PROTOCOL, "vocabulary",
                              (json_int_t)control_vocabulary(), "release", PACKAGE_VERSION,
                              "config", path ? path : json_string("")));
    }
}

static void dispatch(struct client *client, const struct control_request *request)
{
    if (client->stage == STRANGER || request->op == CONTROL_HELLO) {
        greet(client, request);
        return;
    }
    client->stage = BUSY;
    if (request->op >= CONTROL_OPEN)
        visit_request(client->visit, request);
    else
        client->feed = feed_new(request, engine_view(fleet_engine(client->clients->fleet)));
}

/* What has no line end within the limit is handed on as it is, and refused for its length. */
static void take_request(struct client *client)
{
    struct evbuffer *input = bufferevent_get_input(client->stream);
    ssize_t end = evbuffer_search_eol(input, NULL, NULL, EVBUFFER_EOL_LF).pos;
    size_t length = end >= 0 ? (size_t)end : evbuffer_get_length(input);
    if (end < 0 && length <= CONTROL_REQUEST_MAX)
        return;
    struct control_request request;
    char problem[CONTROL_PROBLEM_SIZE];
    if (control_request_parse((char *)evbuffer_pullup(input, -1), length, &request, problem))
        dispatch(client, &request);
    else
        dismiss(client, reply_error("%s", problem));
    control_request_clear(&request);
    evbuffer_drain(input, length + 1);
}

static void pour(struct client *client)
{
    const struct fleet *fleet = client->clients->fleet;
    json_t *line;
    while (client->feed && backlog(client) < PIECE &&
           (line = feed_next(client->feed, engine_view(fleet_engine(fleet)), fleet_history(fleet))))
        put(client, line);
}

/* Not by a high-water mark: libevent calls back without pause while the input is above one. */
static void pace(struct bufferevent *stream)
{
    if (evbuffer_get_length(bufferevent_get_input(stream)) > CONTROL_REQUEST_MAX)
        bufferevent_disable(stream, EV_READ);
    else
        bufferevent_enable(stream, EV_READ);
}

static void on_ready(struct bufferevent *stream, void *context)
{
    struct client *client = context;
    struct fleet *fleet = client->clients->fleet;
    fleet_lock(fleet);
    if (backlog(client) == 0 && client->stage == LEAVING) {
        drop(client);
    } else {
        if (backlog(client) == 0 && client->stage != BUSY)
            take_request(client);
        pour(client);
        pace(stream);
    }
    fleet_unlock(fleet);
}

static void on_drained(struct bufferevent *stream, void *context)
{
    struct client *client = context;
    client->active_at = sicp_now();
    on_ready(stream, context);
}

static void on_end(struct bufferevent *stream, short what, void *context)
{
    (void)stream;
    (void)what;
    struct client *client = context;
    struct fleet *fleet = client->clients->fleet;
    fleet_lock(fleet);
    drop(client);
    fleet_unlock(fleet);
}

void clients_add(struct clients *clients, int fd, const char *who)
{
    struct client *client = sicp_alloc(1, sizeof(*client));
    *client = (struct client){
        .clients = clients,
        .stream = sicp_must(bufferevent_socket_new(sicp_host_base(fleet_host(clients->fleet)), fd,
                                                   BEV_OPT_CLOSE_ON_FREE)),
        .visit = visit_begin(clients->desk, who, on_line, client),
        .active_at = sicp_now(),
    };
    bufferevent_setcb(client->stream, on_ready, on_drained, on_end, client);
    bufferevent_enable(client->stream, EV_READ);
    LIST_INSERT_HEAD(&clients->list, client, entry);
}

void clients_clear(struct clients *clients)
{
    for (struct client *client = LIST_FIRST(&clients->list), *next; client; client = next) {
        next = LIST_NEXT(client, entry);
        struct evbuffer *output = bufferevent_get_output(client->stream);
        evbuffer_unfreeze(output, 1);
        evbuffer_write(output, bufferevent_getfd(client->stream));
        drop(client);
    }
}

/* From inside the engine, perhaps in a reload, so only a watch goes on: it does not read the view.
 */
void clients_note_event(const struct clients *clients)
{
    struct client *client;
    LIST_FOREACH (client, &clients->list, entry)
        if (feed_is_watch(client->feed))
            pour(client);
}

void clients_take_frame(const struct clients *clients, const struct fleet_frame *frame)
{
    struct client *client;
    desk_take_frame(clients->desk, frame);
    LIST_FOREACH (client, &clients->list, entry) {
        if (!feed_wants_frames(client->feed))
            continue;
        if (backlog(client) > BACKLOG_MAX) {
            client->frames_dropped++;
            continue;
        }
        json_t *line = reply_frame_json(frame);
        json_object_set_new(line, "missed", json_integer((json_int_t)client->frames_dropped));
        client->frames_dropped = 0;
        put(client, line);
    }
}

void clients_beat(const struct clients *clients)
{
    sicp_time now = sicp_now();
    for (struct client *client = LIST_FIRST(&clients->list), *next; client; client = next) {
        next = LIST_NEXT(client, entry);
        if (now - client->active_at > (client->stage == STRANGER ? HELLO_LIMIT : STALL_LIMIT))
            drop(client);
        else if (client->stage == BUSY && backlog(client) == 0)
            put(client, json_pack("{ss}", "notice", "alive"));
    }
}
