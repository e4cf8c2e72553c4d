#include "agent/snmp/netsnmp.h"

#include "agent/snmp/standalone/ports.h"

#include "agent/log.h"

#include <net-snmp/agent/mib_modules.h>

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>

/* One more closes the one that has been quiet for longest, so idle ones shut nobody out. */
#define CONNECTIONS_MAX 64
#define UNREAD_MAX (128 * 1024)             /* of answers; the kernel doubles it */
#define UNANSWERED_MAX ((size_t)256 * 1024) /* of requests, since the last answer */
#define DOMAINS_MAX 8

struct connection {
    int fd;
    sicp_time active_at;
    size_t unanswered;
};

/* The library copies a listener's functions to each connection, and has no place for a context. */
static netsnmp_transport originals[DOMAINS_MAX]; /* a listener of each domain, as it was made */
static struct connection connections[CONNECTIONS_MAX];
static size_t connection_count;
static struct log_tally deaf, endless, crowded_out;

/* The first free one, if the domain is new. */
static netsnmp_transport *original_of(const netsnmp_transport *transport)
{
    netsnmp_transport *original = originals;
    while (original->domain && original->domain != transport->domain)
        original++;
    return original;
}

/* NULL once it has been cut off. */
static struct connection *connection_of(const netsnmp_transport *transport)
{
    for (size_t i = 0; i < connection_count; i++)
        if (connections[i].fd == transport->sock)
            return &connections[i];
    return NULL;
}

static void forget(struct connection *connection)
{
    *connection = connections[--connection_count];
}

/* The library may be at work on the session. It closes it when it next reads, and finds the end. */
static void cut_off(struct connection *connection, struct log_tally *tally, const char *text)
{
    struct linger discard = {.l_onoff = 1, .l_linger = 0};
    setsockopt(connection->fd, SOL_SOCKET, SO_LINGER, &discard, sizeof(discard));
    shutdown(connection->fd, SHUT_RDWR);
    forget(connection);
    log_tally(tally, text);
}

static void never_block(int fd)
{
    fcntl(fd, F_SETFL, fcntl(fd, F_GETFL) | O_NONBLOCK);
}

static struct connection *quietest(void)
{
    struct connection *found = connections;
    for (size_t i = 1; i < connection_count; i++)
        if (connections[i].active_at < found->active_at)
            found = &connections[i];
    return found;
}

static int on_accept(netsnmp_transport *listener)
{
    int fd = original_of(listener)->f_accept(listener);
    if (fd < 0)
        return fd;
    never_block(fd);
    setsockopt(fd, SOL_SOCKET, SO_SNDBUF, &(int){UNREAD_MAX}, sizeof(int));
    if (connection_count == CONNECTIONS_MAX)
        cut_off(quietest(), &crowded_out,
                "snmp: closed the quietest manager's connection, to make room for another");
    connections[connection_count++] = (struct connection){.fd = fd, .active_at = sicp_now()};
    return fd;
}

static int on_receive(netsnmp_transport *transport, void *bytes, int size, void **sender,
                      int *sender_length)
{
    struct connection *connection = connection_of(transport);
    if (!connection)
        return 0;
    if (connection->unanswered > UNANSWERED_MAX) {
        cut_off(connection, &endless,
                "snmp: closed the connection of a manager that has sent 256 KiB with no answer");
        return 0;
    }
    int length = original_of(transport)->f_recv(transport, bytes, size, sender, sender_length);
    connection->unanswered += length > 0 ? (size_t)length : 0;
    return length;
}

/* An answer that is dropped counts as sent, or the library would log each of its variables. */
static int on_send(netsnmp_transport *transport, const void *bytes, int size, void **to,
                   int *to_length)
{
    struct connection *connection = connection_of(transport);
    if (!connection)
        return size;
    int sent = original_of(transport)->f_send(transport, bytes, size, to, to_length);
    connection->active_at = sicp_now();
    connection->unanswered = 0;
    if (sent < 0 ? errno == EAGAIN : sent < size)
        cut_off(connection, &deaf,
                "snmp: closed the connection of a manager that does not read its answers");
    return size;
}

static int on_close(netsnmp_transport *transport)
{
    struct connection *connection = connection_of(transport);
    if (connection)
        forget(connection);
    return original_of(transport)->f_close(transport);
}

static void guard(netsnmp_transport *listener)
{
    *original_of(listener) = *listener;
    listener->f_accept = on_accept;
    listener->f_recv = on_receive;
    listener->f_send = on_send;
    listener->f_close = on_close;
}

static bool open_one(const char *address)
{
    netsnmp_transport *transport = netsnmp_transport_open_server("snmp", address);
    if (!transport)
        return false;
    if (transport->sock >= 0)
        never_block(transport->sock);
    if (transport->flags & NETSNMP_TRANSPORT_FLAG_LISTEN)
        guard(transport);
    return netsnmp_register_agent_nsap(transport) > 0;
}

bool ports_open(const char *addresses)
{
    netsnmp_ds_set_string(NETSNMP_DS_APPLICATION_ID, NETSNMP_DS_AGENT_PORTS, "none");
    netsnmp_ds_set_boolean(NETSNMP_DS_APPLICATION_ID,
                           NETSNMP_DS_AGENT_DONT_LOG_TCPWRAPPERS_CONNECTS, 1);
    /* Otherwise the library also listens for SMUX peers, on port 199 of every address. */
    char without_smux[] = "-smux";
    add_to_init_list(without_smux);
    bool opened = init_master_agent() == 0;
    char *copy = sicp_copy(addresses), *rest = copy;
    /* As in snmpd, "none" ends the list. */
    for (const char *address;
         opened && (address = strsep(&rest, ",")) && strncasecmp(address, "none", 4) != 0;)
        opened = open_one(address);
    free(copy);
    return opened;
}

/* The library takes a bare path for a Unix socket. One that is cut off stays for one more turn. */
size_t ports_descriptors(const char *addresses)
{
    bool has_streams =
        strcasestr(addresses, "tcp") || strcasestr(addresses, "unix:") || strchr(addresses, '/');
    return has_streams ? CONNECTIONS_MAX + 2 : 0;
}
