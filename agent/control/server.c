#include "agent/control/server.h"

#include "agent/control/connection.h"
#include "agent/control/listener.h"
#include "agent/descriptors.h"
#include "agent/log.h"
#include "control/control.h"
#include "control/reply.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

struct control_server {
    struct connections connections;
    struct listener listener;
    struct event *accept_event, *heartbeat;
    struct log_tally refused;
};

static void reject(int fd, json_t *reply)
{
    char *text = sicp_must(json_dumps(reply, JSON_COMPACT));
    char *line = sicp_printf("%s\n", text);
    send(fd, line, strlen(line), MSG_NOSIGNAL);
    close(fd);
    free(line);
    free(text);
    json_decref(reply);
}

static size_t client_limit(const struct control_server *server)
{
    const struct fleet_view *view = engine_view(fleet_engine(server->connections.fleet));
    size_t descriptors = descriptors_for_control(view->config);
    return descriptors < CONTROL_CLIENTS_MAX ? descriptors : CONTROL_CLIENTS_MAX;
}

static void reject_as_full(struct control_server *server, int fd, size_t limit)
{
    char *text = sicp_printf("sicpd has %zu clients already, which is %s", limit,
                             limit == CONTROL_CLIENTS_MAX
                                 ? "its limit"
                                 : "all that its file descriptors allow; raise their limit with "
                                   "ulimit -n, or LimitNOFILE= in the unit");
    char *line = sicp_printf("control: refused a client: %s", text);
    log_tally(&server->refused, line);
    reject(fd, reply_error("%s", text));
    free(line);
    free(text);
}

static void admit(struct control_server *server, int fd)
{
    char who[FLEET_TEXT_SIZE];
    size_t limit = client_limit(server);
    if (!listener_admits(&server->listener, fd, who, sizeof(who)))
        reject(fd, json_pack("{ss sb}", "error",
                             "sicpd admits only root, its own user and the socket's group",
                             "barred", true));
    else if (dispatch_client_count(server->connections.dispatch) >= limit)
        reject_as_full(server, fd, limit);
    else
        connections_add(&server->connections, fd, who);
}

/* When accept fails for lack of descriptors, the socket stays readable and the loop would spin. So
 * its event is removed, and the periodic timer adds it again. */
static void on_connect(evutil_socket_t listening_fd, short what, void *context)
{
    (void)what;
    struct control_server *server = context;
    int fd = accept4(listening_fd, NULL, NULL, SOCK_CLOEXEC | SOCK_NONBLOCK);
    if (fd < 0) {
        if (errno != EAGAIN && errno != EINTR && errno != ECONNABORTED)
            event_del(server->accept_event);
        return;
    }
    fleet_lock(server->connections.fleet);
    admit(server, fd);
    fleet_unlock(server->connections.fleet);
}

static void on_heartbeat(evutil_socket_t fd, short what, void *context)
{
    (void)fd;
    (void)what;
    struct control_server *server = context;
    event_add(server->accept_event, NULL);
    fleet_lock(server->connections.fleet);
    connections_heartbeat(&server->connections);
    fleet_unlock(server->connections.fleet);
}

static void on_review(evutil_socket_t fd, short what, void *context)
{
    (void)fd;
    (void)what;
    struct control_server *server = context;
    fleet_lock(server->connections.fleet);
    connections_trim(&server->connections, client_limit(server));
    fleet_unlock(server->connections.fleet);
}

static void on_happened(void *context)
{
    connections_note_event(context);
}

static void on_frame(void *context, const struct fleet_frame *frame)
{
    connections_take_frame(context, frame);
}

/* The review comes after the reload, and ahead of the timers that open any new link. */
static void on_pausing(void *context)
{
    const struct connections *connections = context;
    dispatch_dismiss_guests(connections->dispatch);
    event_active(connections->review, EV_TIMEOUT, 0);
}

static void attach(struct control_server *server, struct fleet *fleet, const char *config_path)
{
    struct sicp_host *host = fleet_host(fleet);
    char *real = realpath(config_path, NULL);
    server->connections = (struct connections){
        .fleet = fleet,
        .dispatch = dispatch_new(fleet_engine(fleet), sicp_host_world(host), fleet_hooks(fleet)),
        .review = sicp_must(evtimer_new(sicp_host_base(host), on_review, server)),
        .config_path = real ? real : sicp_full_path(config_path)};
    fleet_attach(fleet,
                 &(struct fleet_front){on_happened, on_frame, on_pausing, &server->connections});
    server->accept_event = sicp_must(event_new(sicp_host_base(host), server->listener.fd,
                                               EV_READ | EV_PERSIST, on_connect, server));
    server->heartbeat =
        sicp_must(event_new(sicp_host_base(host), -1, EV_PERSIST, on_heartbeat, server));
    event_add(server->accept_event, NULL);
    event_add(server->heartbeat, &(struct timeval){.tv_sec = CONTROL_ALIVE_SECONDS});
}

struct control_server *control_server_start(struct fleet *fleet, const struct config *config,
                                            const char *config_path, bool *failed)
{
    const char *path = control_socket_of(config);
    *failed = false;
    if (!*path)
        return NULL;
    struct control_server *server = sicp_alloc(1, sizeof(*server));
    char *problem = listener_open(&server->listener, path);
    if (!problem) {
        attach(server, fleet, config_path);
        return server;
    }
    *failed = config->control_socket != NULL;
    log_line("%scannot make the control socket %s: %s; %s", *failed ? "" : "warning: ", path,
             problem,
             *failed ? "change control.socket"
                     : "sicpctl cannot reach this agent unless control.socket names another");
    free(problem);
    free(server);
    return NULL;
}

void control_server_stop(struct control_server *server)
{
    if (!server)
        return;
    fleet_attach(server->connections.fleet, &(struct fleet_front){0});
    listener_close(&server->listener);
    connections_clear(&server->connections);
    dispatch_free(server->connections.dispatch);
    event_free(server->accept_event);
    event_free(server->heartbeat);
    event_free(server->connections.review);
    free(server->connections.config_path);
    free(server);
}
