/* A TCP connection to a display, or to a gateway in front of a chain. */
#include "protocol/host/transport.h"

#include <errno.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

/* Long enough for one lost SYN, which Linux resends after a second. */
static const struct timeval connect_timeout = {.tv_sec = 2};
static const struct timeval lookup_timeout = {.tv_sec = 5};

static void stop_connecting(struct sicp_transport *tcp)
{
    if (tcp->opening)
        event_free(tcp->opening);
    tcp->opening = NULL;
}

static void drop_addresses(struct sicp_transport *tcp)
{
    if (tcp->addresses)
        freeaddrinfo(tcp->addresses);
    tcp->addresses = tcp->address = NULL;
}

static void close_socket(struct sicp_transport *tcp)
{
    stop_connecting(tcp);
    if (tcp->fd < 0)
        return;
    /* After a plain close the kernel goes on resending, and a Set could arrive minutes late. */
    struct linger discard = {.l_onoff = 1, .l_linger = 0};
    setsockopt(tcp->fd, SOL_SOCKET, SO_LINGER, &discard, sizeof(discard));
    close(tcp->fd);
    tcp->fd = -1;
}

static void tcp_close(struct sicp_transport *tcp)
{
    if (tcp->lookup)
        sicp_lookup_cancel(tcp->lookup);
    tcp->lookup = NULL;
    close_socket(tcp);
    drop_addresses(tcp);
}

static const char *cure_for(int error)
{
    if (error == ECONNREFUSED)
        return "check the port, and that network control is enabled on the display";
    if (error == EMFILE || error == ENFILE)
        return "raise the limit on open files";
    return "check the address, the network and the display's power";
}

/* What a display with its network off can cause is a refusal, or no answer to SYN or ARP. */
static bool is_our_fault(int error)
{
    return error != ECONNREFUSED && error != ECONNRESET && error != ETIMEDOUT &&
           error != EHOSTUNREACH && error != EHOSTDOWN;
}

static void fail(struct sicp_transport *tcp, int error)
{
    char text[SICP_ERROR_SIZE] = "";
    sicp_append(text, sizeof(text), "cannot connect to %s: %s; %s", tcp->name, strerror(error),
                cure_for(error));
    tcp_close(tcp);
    tcp->opened(tcp, &(struct sicp_fault){text, .ours = is_our_fault(error)});
}

static void on_connect(evutil_socket_t fd, short what, void *argument);

static void connect_next(struct sicp_transport *tcp, int error)
{
    for (; tcp->address; tcp->address = tcp->address->ai_next) {
        const struct addrinfo *address = tcp->address;
        close_socket(tcp);
        tcp->fd = socket(address->ai_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
        if (tcp->fd >= 0 && (connect(tcp->fd, address->ai_addr, address->ai_addrlen) == 0 ||
                             errno == EINPROGRESS)) {
            tcp->opening = sicp_must(event_new(tcp->base, tcp->fd, EV_WRITE, on_connect, tcp));
            event_add(tcp->opening, &connect_timeout);
            return;
        }
        error = errno;
    }
    fail(tcp, error);
}

static void on_connect(evutil_socket_t fd, short what, void *argument)
{
    struct sicp_transport *tcp = argument;
    int error = ETIMEDOUT;
    socklen_t size = sizeof(error);
    if (what & EV_WRITE)
        getsockopt(fd, SOL_SOCKET, SO_ERROR, &error, &size);
    if (error) {
        tcp->address = tcp->address->ai_next;
        connect_next(tcp, error);
        return;
    }
    int yes = 1;
    setsockopt(fd, IPPROTO_TCP, TCP_NODELAY, &yes, sizeof(yes));
    stop_connecting(tcp);
    drop_addresses(tcp);
    tcp->opened(tcp, NULL);
}

static void fail_to_resolve(struct sicp_transport *tcp, const char *error, const char *suspects)
{
    char text[SICP_ERROR_SIZE] = "";
    sicp_append(text, sizeof(text), "cannot resolve %s: %s; check %s", tcp->endpoint->host, error,
                suspects);
    stop_connecting(tcp);
    tcp->opened(tcp, &(struct sicp_fault){text, .ours = true});
}

static void on_resolved(void *context, struct addrinfo *addresses, const char *error)
{
    struct sicp_transport *tcp = context;
    tcp->lookup = NULL;
    tcp->addresses = tcp->address = addresses;
    if (addresses)
        connect_next(tcp, EHOSTUNREACH);
    else
        fail_to_resolve(tcp, error, "the name and the DNS");
}

/* The look-up goes on, so that a slow DNS still leads to a connection, and workers do not pile up.
 */
static void on_lookup_timeout(evutil_socket_t fd, short what, void *argument)
{
    (void)fd, (void)what;
    struct sicp_transport *tcp = argument;
    if (sicp_lookup_is_held_up(tcp->lookup))
        fail_to_resolve(tcp, "it waits behind the look-ups of other names", "the DNS");
    else
        fail_to_resolve(tcp, "no answer in time", "the name and the DNS");
}

/* A name is looked up for each connection, since its address may have changed. */
static void tcp_open(struct sicp_transport *tcp)
{
    const struct sicp_endpoint *endpoint = tcp->endpoint;
    if (tcp->opening)
        return;
    struct addrinfo *numeric = sicp_resolve_numeric(endpoint->host, endpoint->port);
    if (numeric) {
        on_resolved(tcp, numeric, NULL);
        return;
    }
    if (!tcp->lookup)
        tcp->lookup = sicp_resolve(tcp->resolver, endpoint->host, endpoint->port, &tcp->name_record,
                                   on_resolved, tcp);
    tcp->opening = sicp_must(evtimer_new(tcp->base, on_lookup_timeout, tcp));
    evtimer_add(tcp->opening, &lookup_timeout);
}

static ssize_t tcp_write(struct sicp_transport *tcp, const uint8_t *bytes, size_t length)
{
    return send(tcp->fd, bytes, length, MSG_NOSIGNAL);
}

static ssize_t tcp_read(int fd, void *bytes, size_t size)
{
    return recv(fd, bytes, size, 0);
}

const struct sicp_transport_ops sicp_tcp_transport = {tcp_open, tcp_close, tcp_write, tcp_read};
