#include "agent/control/server.h"

#include "agent/control/client.h"
#include "agent/control/door.h"
#include "agent/log.h"
#include "control/control.h"
#include "control/reply.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

struct control_server {
    struct clients clients;
    struct door door;
    struct event *knock, *beat;
};

static void turn_away(int fd, json_t *reply)
{
    char *text = sicp_must(json_dumps(reply, JSON_COMPACT));
    char *line = sicp_printf("%s\n", text);
    send(fd, line, strlen(line), MSG_NOSIGNAL);
    close(fd);
    free(line);
    free(text);
    json_decref(reply);
}

static void admit(struct control_server *server, int fd)
{
    char who[FLEET_TEXT_SIZE];
    if (!door_admits(&server->door, fd, who, sizeof(who)))
        turn_away(fd, json_pack("{ss sb}", "error",
                                "sicpd admits only root, its own user and the socket's group",
                                "barred", true));
    else if (desk_visit_count(server->clients.desk) >= CONTROL_CLIENTS_MAX)
        turn_away(fd, reply_error("sicpd has %d clients already, which is its limit",
                                  CONTROL_CLIENTS_MAX));
    else
        clients_add(&server->clients, fd, who);
}

/* Out of descriptors, the socket stays readable, so it is left alone until the next beat. */
static void on_knock(evutil_socket_t listener, short what, void *context)
{
    (void)what;
    struct control_server *server = context;
    int fd = accept4(listener, NULL, NULL, SOCK_CLOEXEC | SOCK_NONBLOCK);
    if (fd < 0) {
        if (errno != EAGAIN && errno != EINTR && errno != ECONNABORTED)
            event_del(server->knock);
        return;
    }
    fleet_lock(server->clients.fleet);
    admit(server, fd);
    fleet_unlock(server->clients.fleet);
}

static void on_beat(evutil_socket_t fd, short what, void *context)
{
    (void)fd;
    (void)what;
    struct control_server *server = context;
    event_add(server->knock, NULL);
    fleet_lock(server->clients.fleet);
    clients_beat(&server->clients);
    fleet_unlock(server->clients.fleet);
}

static void on_happened(void *context)
{
    clients_note_event(context);
}

static void on_frame(void *context, const struct fleet_frame *frame)
{
    clients_take_frame(context, frame);
}

static void on_pausing(void *context)
{
    const struct clients *clients = context;
    desk_dismiss_guests(clients->desk);
}

static void attach(struct control_server *server, struct fleet *fleet, const char *config_path)
{
    struct sicp_host *host = fleet_host(fleet);
    char *real = realpath(config_path, NULL);
    server->clients = (struct clients){
        .fleet = fleet,
        .desk = desk_new(fleet_engine(fleet), sicp_host_world(host), fleet_hooks(fleet)),
        .config_path = real ? real : sicp_full_path(config_path)};
    fleet_attach(fleet, &(struct fleet_front){on_happened, on_frame, on_pausing, &server->clients});
    server->knock = sicp_must(
        event_new(sicp_host_base(host), server->door.fd, EV_READ | EV_PERSIST, on_knock, server));
    server->beat = sicp_must(event_new(sicp_host_base(host), -1, EV_PERSIST, on_beat, server));
    event_add(server->knock, NULL);
    event_add(server->beat, &(struct timeval){.tv_sec = CONTROL_ALIVE_SECONDS});
}

struct control_server *control_server_start(struct fleet *fleet, const struct config *config,
                                            const char *config_path, bool *failed)
{
    const char *path = control_socket_of(config);
    *failed = false;
    if (!*path)
        return NULL;
    struct control_server *server = sicp_alloc(1, sizeof(*server));
    char *problem = door_open(&server->door, path);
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
    fleet_attach(server->clients.fleet, &(struct fleet_front){0});
    door_close(&server->door);
    clients_clear(&server->clients);
    desk_free(server->clients.desk);
    event_free(server->knock);
    event_free(server->beat);
    free(server->clients.config_path);
    free(server);
}
