#include "agent/snmp/standalone/dial.h"

#include <errno.h>
#include <netdb.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/un.h>
#include <unistd.h>

#define CONNECT_SECONDS 10
#define DATAGRAM_MAX 65507

/* A transport's data. A datagram socket is not connected, since a receiver with several addresses
 * may answer from any. */
struct peer {
    struct sockaddr_storage address;
    socklen_t length; /* zero on a stream */
    netsnmp_session **session;
};

struct dial {
    struct dial_target target;
    atomic_int holders; /* the caller, and the thread until it is done */
    int fd;
    struct peer peer;
    int error, lookup_error;
};

static struct addrinfo *look_up(struct dial *dial, const char *host, uint16_t port, int family)
{
    char service[8];
    snprintf(service, sizeof(service), "%u", port);
    struct addrinfo hints = {.ai_family = family, .ai_socktype = dial->target.type}, *found = NULL;
    dial->lookup_error = getaddrinfo(host, service, &hints, &found);
    return dial->lookup_error ? NULL : found;
}

static bool bind_source(struct dial *dial, int fd, int family)
{
    if (!*dial->target.source || family == AF_UNIX)
        return true;
    struct addrinfo *own = look_up(dial, dial->target.source, dial->target.source_port, family);
    if (!own)
        return false;
    bool bound = bind(fd, own->ai_addr, own->ai_addrlen) == 0;
    freeaddrinfo(own);
    return bound;
}

static bool reach(struct dial *dial, int fd, const struct sockaddr *address, socklen_t length)
{
    if (dial->target.type == SOCK_STREAM) {
        struct timeval limit = {.tv_sec = CONNECT_SECONDS};
        setsockopt(fd, SOL_SOCKET, SO_SNDTIMEO, &limit, sizeof(limit));
        return connect(fd, address, length) == 0;
    }
    memcpy(&dial->peer.address, address, length);
    dial->peer.length = length;
    return true;
}

static void try_address(struct dial *dial, const struct sockaddr *address, socklen_t length)
{
    int fd = socket(address->sa_family, dial->target.type | SOCK_CLOEXEC, 0);
    if (fd >= 0 && bind_source(dial, fd, address->sa_family) && reach(dial, fd, address, length)) {
        dial->fd = fd;
        return;
    }
    dial->error = errno == EINPROGRESS ? ETIMEDOUT : errno;
    if (fd >= 0)
        close(fd);
}

static void try_family(struct dial *dial, const struct addrinfo *found, int family)
{
    for (; found && dial->fd < 0; found = found->ai_next)
        if (found->ai_family == family)
            try_address(dial, found->ai_addr, found->ai_addrlen);
}

static void *run(void *argument)
{
    struct dial *dial = argument;
    const struct dial_target *target = &dial->target;
    struct addrinfo *found;
    if (target->family == AF_UNIX) {
        struct sockaddr_un address = {.sun_family = AF_UNIX};
        sicp_append(address.sun_path, sizeof(address.sun_path), "%s", target->host);
        try_address(dial, (struct sockaddr *)&address, sizeof(address));
    } else if ((found = look_up(dial, target->host, target->port, target->family))) {
        try_family(dial, found, AF_INET);
        try_family(dial, found, AF_INET6);
        freeaddrinfo(found);
    }
    dial_free(dial);
    return NULL;
}

struct dial *dial_start(const struct dial_target *target)
{
    struct dial *dial = sicp_alloc(1, sizeof(*dial));
    dial->target = *target;
    dial->fd = -1;
    dial->holders = 2;
    pthread_t thread;
    int error = pthread_create(&thread, NULL, run, dial);
    if (error) {
        dial->error = error;
        dial->holders = 1;
    } else {
        pthread_detach(thread);
    }
    return dial;
}

bool dial_is_done(const struct dial *dial)
{
    return dial->holders == 1;
}

void dial_free(struct dial *dial)
{
    if (!dial || --dial->holders > 0)
        return;
    if (dial->fd >= 0)
        close(dial->fd);
    free(dial);
}

/* NOLINTBEGIN(readability-non-const-parameter): the library gives these their types. */
static int on_receive(netsnmp_transport *transport, void *bytes, int size, void **sender,
                      int *sender_length)
{
    *sender = NULL;
    *sender_length = 0;
    return (int)recv(transport->sock, bytes, (size_t)size, MSG_DONTWAIT);
}

/* Part of a message is a failure, after which the caller closes the stream. */
static int on_send(netsnmp_transport *transport, const void *bytes, int size, void **to,
                   int *to_length)
{
    (void)to, (void)to_length;
    const struct peer *peer = transport->data;
    ssize_t sent =
        sendto(transport->sock, bytes, (size_t)size, MSG_DONTWAIT | MSG_NOSIGNAL,
               peer->length ? (const struct sockaddr *)&peer->address : NULL, peer->length);
    if (sent >= 0 && sent < size)
        errno = EAGAIN;
    return sent == size ? size : -1;
}
/* NOLINTEND(readability-non-const-parameter) */

static int on_close(netsnmp_transport *transport)
{
    if (transport->sock < 0)
        return 0;
    const struct peer *peer = transport->data;
    *peer->session = NULL;
    close(transport->sock);
    transport->sock = -1;
    return 0;
}

netsnmp_transport *dial_take(struct dial *dial, netsnmp_session **session, const char **error)
{
    if (dial->fd < 0) {
        *error = dial->lookup_error ? gai_strerror(dial->lookup_error) : strerror(dial->error);
        return NULL;
    }
    struct peer *peer = sicp_alloc(1, sizeof(*peer));
    *peer = dial->peer;
    peer->session = session;
    netsnmp_transport *transport = sicp_alloc(1, sizeof(*transport));
    *transport = (netsnmp_transport){
        .sock = dial->fd,
        .flags = peer->length ? 0 : NETSNMP_TRANSPORT_FLAG_STREAM,
        .data = peer,
        .data_length = sizeof(*peer),
        .msgMaxSize = DATAGRAM_MAX,
        .f_recv = on_receive,
        .f_send = on_send,
        .f_close = on_close,
    };
    dial->fd = -1;
    return transport;
}
