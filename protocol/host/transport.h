/* Opening and closing the byte stream under a link. Private to protocol/host. */
#ifndef SICP_TRANSPORT_H
#define SICP_TRANSPORT_H

#include "protocol/host/resolver.h"
#include "protocol/world.h"

#include <sys/types.h>

struct sicp_transport {
    const struct sicp_transport_ops *ops;
    struct event_base *base;
    struct sicp_workers *workers;
    struct sicp_resolver *resolver;
    const struct sicp_endpoint *endpoint;
    const char *name;
    int fd; /* non-blocking; -1 while closed */
    /* Ends an open, perhaps from inside it. `fault` is NULL on success. */
    void (*opened)(struct sicp_transport *transport, const struct sicp_fault *fault);

    struct event *opening; /* the limit on an open in progress; for TCP, also its socket */

    union {
        struct serial_job *serial; /* a port that is open, or on its way */
        struct {                   /* of a TCP connection */
            struct sicp_lookup *lookup;
            enum sicp_name_record name_record;
            struct addrinfo *addresses, *address;
        };
    };
};

struct sicp_transport_ops {
    void (*open)(struct sicp_transport *transport);
    /* Also abandons an open in progress. Discards what has not gone out yet. */
    void (*close)(struct sicp_transport *transport);
    ssize_t (*write)(struct sicp_transport *transport, const uint8_t *bytes, size_t length);
    ssize_t (*read)(int fd, void *bytes, size_t size);
};

extern const struct sicp_transport_ops sicp_tcp_transport, sicp_serial_transport;

#endif
