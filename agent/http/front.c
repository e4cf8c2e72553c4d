#include "agent/http/front.h"

#include "agent/http/routes.h"
#include "agent/log.h"

#include <errno.h>
#include <event2/event.h>
#include <event2/listener.h>
#include <netdb.h>
#include <netinet/tcp.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>
#include <time.h>
#include <unistd.h>

#define SAMPLE_SECONDS 3 /* less than half of the trend's shortest step */
#define SAMPLES_FOR_A_LOCK 256
#define UNSENT_MAX 65536

/* While the thread runs, all that follows `thread` is its own. */
struct http_front {
    struct http_address address;
    int pause_fd;
    pthread_t thread;
    struct event_base *base; /* NULL unless it listens */
    struct evhttp *http;
    struct event *pause, *sampler;
    struct http_routes routes;
};

static void on_sample(evutil_socket_t fd, short what, void *argument)
{
    (void)fd, (void)what;
    const struct http_routes *routes = argument;
    trend_advance(routes->trend, sicp_now());
    size_t done = 0;
    for (bool more = true; more;) {
        const struct fleet_view *view = fleet_lock(routes->fleet);
        for (size_t i = 0; i < SAMPLES_FOR_A_LOCK && done < view->config->display_count; i++)
            trend_note(routes->trend, view->displays[done++]);
        more = done < view->config->display_count;
        fleet_unlock(routes->fleet);
    }
}

static void on_pause(evutil_socket_t fd, short what, void *base)
{
    (void)what;
    eventfd_t count;
    eventfd_read(fd, &count);
    event_base_loopbreak(base);
}

static void *run(void *base)
{
    event_base_dispatch(base);
    return NULL;
}

/* Connections outlast a pause. */
static void pause_thread(struct http_front *front)
{
    eventfd_write(front->pause_fd, 1);
    pthread_join(front->thread, NULL);
}

static void resume_thread(struct http_front *front)
{
    trend_follow(front->routes.trend, fleet_lock(front->routes.fleet)->config);
    fleet_unlock(front->routes.fleet);
    sicp_must(pthread_create(&front->thread, NULL, run, front->base) == 0 ? front : NULL);
    pthread_setname_np(front->thread, "sicpd-http");
}

static void on_rested(evutil_socket_t fd, short what, void *listener)
{
    (void)fd, (void)what;
    evconnlistener_enable(listener);
}

/* Out of descriptors, the loop would otherwise spin on the connection that it cannot take. */
static void on_accept_error(struct evconnlistener *listener, void *argument)
{
    (void)argument;
    log_line("http: cannot accept a connection: %s", strerror(errno));
    evconnlistener_disable(listener);
    event_base_once(evconnlistener_get_base(listener), -1, EV_TIMEOUT, on_rested, listener,
                    &(struct timeval){.tv_sec = HTTP_PATIENCE_SECONDS});
}

/* NULL, with the cause in `why`, if it fails. */
static struct evconnlistener *bind_listener(struct event_base *base,
                                            const struct http_address *address, const char **why)
{
    if (address->lookup_error) {
        *why = gai_strerror(address->lookup_error);
        return NULL;
    }
    struct evconnlistener *listener = evconnlistener_new_bind(
        base, NULL, NULL, LEV_OPT_CLOSE_ON_FREE | LEV_OPT_CLOSE_ON_EXEC | LEV_OPT_REUSEABLE,
        2 * HTTP_CLIENTS_MAX, (const struct sockaddr *)&address->socket, (int)address->length);
    *why = errno == EACCES ? "a port below 1024 needs privileges" : strerror(errno);
    if (!listener)
        return NULL;
    /* Connections inherit it. Without it, the last piece of an answer waits for an ACK. */
    setsockopt(evconnlistener_get_fd(listener), IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
    /* Likewise. Without it, the kernel keeps megabytes for each client that does not read. */
    setsockopt(evconnlistener_get_fd(listener), IPPROTO_TCP, TCP_NOTSENT_LOWAT, &(int){UNSENT_MAX},
               sizeof(int));
    evconnlistener_set_error_cb(listener, on_accept_error);
    return listener;
}

static void set_up(struct http_front *front, struct event_base *base,
                   struct evconnlistener *listener)
{
    front->base = base;
    front->http = sicp_must(evhttp_new(base));
    sicp_must(evhttp_bind_listener(front->http, listener));
    front->routes.clients = http_clients_new(base, front->http);
    http_routes_attach(&front->routes, front->http);
    if (!front->routes.trend)
        front->routes.trend = trend_new(sicp_now());
    front->sampler = sicp_must(event_new(base, -1, EV_PERSIST, on_sample, &front->routes));
    event_add(front->sampler, &(struct timeval){.tv_sec = SAMPLE_SECONDS});
    front->pause =
        sicp_must(event_new(base, front->pause_fd, EV_READ | EV_PERSIST, on_pause, base));
    event_add(front->pause, NULL);
}

static void stop_listening(struct http_front *front)
{
    if (!front->base)
        return;
    evhttp_free(front->http);
    http_clients_free(front->routes.clients);
    event_free(front->sampler);
    event_free(front->pause);
    event_base_free(front->base);
    front->base = NULL;
    front->address = (struct http_address){0};
}

/* Returns NULL, also if the address is none; or an error, which the caller frees. */
static char *listen_on(struct http_front *front, const struct http_address *address)
{
    if (!*address->host)
        return NULL;
    char shown[CONFIG_HOST_SIZE + 8] = "";
    sicp_append(shown, sizeof(shown), strchr(address->host, ':') ? "[%s]:%u" : "%s:%u",
                address->host, address->port);
    struct event_base *base = sicp_must(event_base_new());
    const char *why;
    struct evconnlistener *listener = bind_listener(base, address, &why);
    if (!listener) {
        char *error = sicp_printf("http: cannot listen on %s: %s; check http.listen", shown, why);
        log_line("%s", error);
        event_base_free(base);
        return error;
    }
    set_up(front, base, listener);
    front->address = *address;
    log_line("the status page is at http://%s/", shown);
    return NULL;
}

static bool is_same(const struct http_address *a, const struct http_address *b)
{
    return a->port == b->port && strcmp(a->host, b->host) == 0;
}

static void look_up(struct http_address *address)
{
    char port[8];
    snprintf(port, sizeof(port), "%u", address->port);
    struct addrinfo *found, hints = {.ai_socktype = SOCK_STREAM};
    address->lookup_error = getaddrinfo(address->host, port, &hints, &found);
    if (address->lookup_error)
        return;
    memcpy(&address->socket, found->ai_addr, found->ai_addrlen);
    address->length = found->ai_addrlen;
    freeaddrinfo(found);
}

void http_address_follow(struct http_address *address, const struct config *config)
{
    struct http_address wanted = {.port = config->http.port};
    sicp_append(wanted.host, sizeof(wanted.host), "%s", config->http.host ? config->http.host : "");
    if (is_same(address, &wanted))
        return;
    *address = wanted;
    if (*address->host)
        look_up(address);
}

/* The old address is given up first, since the new one may overlap it. Returns as listen_on. */
static char *follow_config(struct http_front *front, const struct http_address *new)
{
    struct http_address old = front->address;
    char *error = NULL;
    if (front->base)
        pause_thread(front);
    if (!is_same(&old, new)) {
        stop_listening(front);
        error = listen_on(front, new);
        if (error)
            free(listen_on(front, &old));
    }
    if (front->base) {
        resume_thread(front);
    } else {
        trend_free(front->routes.trend);
        front->routes.trend = NULL;
    }
    return error;
}

struct http_front *http_front_start(struct fleet *fleet, const struct http_address *address)
{
    struct http_front *front = sicp_alloc(1, sizeof(*front));
    front->routes = (struct http_routes){.fleet = fleet, .started = time(NULL)};
    front->pause_fd = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
    char *error = follow_config(front, address);
    if (!error)
        return front;
    free(error);
    http_front_stop(front);
    return NULL;
}

const struct http_address *http_front_address(const struct http_front *front)
{
    return &front->address;
}

void http_front_reload(struct http_front *front, const struct http_address *address)
{
    char *error = follow_config(front, address);
    if (!error)
        return;
    /* Monitoring systems get only the text, so it has to say what was refused. */
    char *text = sicp_printf("only http.listen was refused, and the rest is applied: %s", error);
    fleet_note_config_error(front->routes.fleet, FLEET_RELOAD_PARTLY_APPLIED, text);
    free(text);
    free(error);
}

void http_front_stop(struct http_front *front)
{
    if (!front)
        return;
    if (front->base)
        pause_thread(front);
    stop_listening(front);
    trend_free(front->routes.trend);
    close(front->pause_fd);
    free(front);
}
