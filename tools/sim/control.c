#include "tools/sim/control.h"

#include <errno.h>
#include <event2/buffer.h>
#include <event2/bufferevent.h>
#include <event2/listener.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/queue.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#include "tools/sim/command.h"

#define LINE_LIMIT 65536
#define ANSWER_SECONDS 30

struct client {
    struct sim_control *control;
    struct bufferevent *stream;
    bool is_terminal;
    LIST_ENTRY(client) peers;
};

struct sim_control {
    struct sim *sim;
    const char *path;
    struct evconnlistener *listener;
    LIST_HEAD(, client) clients;
};

static void client_free(struct client *client)
{
    LIST_REMOVE(client, peers);
    bufferevent_free(client->stream);
    free(client);
}

static void on_drained(struct bufferevent *stream, void *client)
{
    (void)stream;
    client_free(client);
}

static void on_error(struct bufferevent *stream, short what, void *client)
{
    (void)what;
    on_drained(stream, client);
}

static void close_when_answered(struct bufferevent *stream, struct client *client)
{
    if (evbuffer_get_length(bufferevent_get_output(stream)) == 0) {
        client_free(client);
        return;
    }
    bufferevent_disable(stream, EV_READ);
    bufferevent_setcb(stream, NULL, on_drained, on_error, client);
}

static void say(const struct client *client, const char *answer)
{
    if (!client->is_terminal) {
        evbuffer_add_printf(bufferevent_get_output(client->stream), "%s\n", answer);
        return;
    }
    puts(answer);
    fflush(stdout);
}

static void obey(const struct client *client, char *line)
{
    char *answer = sim_command_run(client->control->sim, line);
    say(client, answer);
    free(answer);
}

static void on_lines(struct bufferevent *stream, void *context)
{
    struct client *client = context;
    struct evbuffer *input = bufferevent_get_input(stream);
    for (char *line; (line = evbuffer_readln(input, NULL, EVBUFFER_EOL_CRLF)); free(line))
        obey(client, line);
    if (evbuffer_get_length(input) > LINE_LIMIT) {
        say(client, "error the line is too long");
        close_when_answered(stream, client);
    }
}

/* A client may shut its side down after its last line, even without a newline, and still wants the
 * answers. */
static void on_end(struct bufferevent *stream, short what, void *context)
{
    struct client *client = context;
    if (what & BEV_EVENT_ERROR) {
        client_free(client);
        return;
    }
    struct evbuffer *input = bufferevent_get_input(stream);
    size_t length = evbuffer_get_length(input);
    if (length > 0) {
        char *line = sicp_alloc(length + 1, 1);
        evbuffer_remove(input, line, length);
        obey(client, line);
        free(line);
    }
    close_when_answered(stream, client);
}

static void client_add(struct sim_control *control, int fd, bool is_terminal)
{
    struct client *client = sicp_alloc(1, sizeof(*client));
    client->control = control;
    client->is_terminal = is_terminal;
    client->stream = sicp_must(
        bufferevent_socket_new(control->sim->base, fd, is_terminal ? 0 : BEV_OPT_CLOSE_ON_FREE));
    LIST_INSERT_HEAD(&control->clients, client, peers);
    bufferevent_setcb(client->stream, on_lines, NULL, on_end, client);
    bufferevent_enable(client->stream, EV_READ);
}

static void on_client(struct evconnlistener *listener, evutil_socket_t fd, struct sockaddr *peer,
                      int length, void *control)
{
    (void)listener;
    (void)peer;
    (void)length;
    client_add(control, fd, false);
}

static bool unix_address(const char *path, struct sockaddr_un *address, char *error)
{
    *address = (struct sockaddr_un){.sun_family = AF_UNIX};
    if (!*path || strlen(path) >= sizeof(address->sun_path))
        return sim_fail(error, "--control \"%s\": a socket's path has 1 to %zu characters", path,
                        sizeof(address->sun_path) - 1);
    memcpy(address->sun_path, path, strlen(path));
    return true;
}

static int connect_to(const struct sockaddr_un *address)
{
    int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (fd < 0 || connect(fd, (const struct sockaddr *)address, sizeof(*address)) == 0)
        return fd;
    int cause = errno;
    close(fd);
    errno = cause;
    return -1;
}

static void remove_if_stale(const struct sockaddr_un *address)
{
    struct stat status;
    if (lstat(address->sun_path, &status) != 0 || !S_ISSOCK(status.st_mode))
        return;
    int fd = connect_to(address);
    if (fd >= 0)
        close(fd);
    else if (errno == ECONNREFUSED)
        unlink(address->sun_path);
}

static bool listen_at(struct sim_control *control, const char *path, char *error)
{
    struct sockaddr_un address;
    if (!unix_address(path, &address, error))
        return false;
    remove_if_stale(&address);
    mode_t mask = umask(S_IRWXG | S_IRWXO);
    control->listener = evconnlistener_new_bind(control->sim->base, on_client, control,
                                                LEV_OPT_CLOSE_ON_FREE | LEV_OPT_CLOSE_ON_EXEC, -1,
                                                (struct sockaddr *)&address, sizeof(address));
    umask(mask);
    control->path = path;
    return control->listener ||
           sim_fail(error, "cannot listen on %s: %s; choose another path", path, strerror(errno));
}

struct sim_control *sim_control_open(struct sim *sim, const char *path, char *error)
{
    struct sim_control *control = sicp_alloc(1, sizeof(*control));
    control->sim = sim;
    if (path && !listen_at(control, path, error)) {
        free(control);
        return NULL;
    }
    /* In the background a read then fails, where it would stop every display. */
    signal(SIGTTIN, SIG_IGN);
    if (isatty(STDIN_FILENO) && tcgetpgrp(STDIN_FILENO) == getpgrp())
        client_add(control, STDIN_FILENO, true);
    return control;
}

void sim_control_close(struct sim_control *control)
{
    if (!control)
        return;
    for (struct client *client = LIST_FIRST(&control->clients), *next; client; client = next) {
        next = LIST_NEXT(client, peers);
        client_free(client);
    }
    if (control->listener) {
        evconnlistener_free(control->listener);
        unlink(control->path);
    }
    free(control);
}

bool sim_control_send(const char *path, const char *line, char *error)
{
    struct sockaddr_un address;
    if (strchr(line, '\n'))
        return sim_fail(error, "--send takes one line");
    if (!unix_address(path, &address, error))
        return false;
    int fd = connect_to(&address);
    if (fd < 0)
        return sim_fail(error, "cannot connect to %s: %s; is a simulator running with --control?",
                        path, strerror(errno));
    struct timeval patience = {.tv_sec = ANSWER_SECONDS};
    setsockopt(fd, SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof(patience));
    FILE *in = sicp_must(fdopen(fd, "r"));
    char *answer = NULL;
    size_t size = 0;
    bool answered = dprintf(fd, "%s\n", line) > 0 && getline(&answer, &size, in) > 0;
    bool ok = answered && strncmp(answer, "ok", 2) == 0;
    if (answered)
        fputs(answer, ok ? stdout : stderr);
    sim_fail(error, answered ? "" : "no answer from %s", path);
    free(answer);
    fclose(in);
    return ok;
}
