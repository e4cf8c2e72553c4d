/* The world: all that links and the engine know of time, chance and the outside.
 *
 * The programs use the real one of protocol/host/host.h. The simulation has one of its own, with
 * virtual time and displays in the same process. A world calls back from its loop only, one call
 * at a time, and never from inside one of these functions unless that says so.
 */
#ifndef SICP_WORLD_H
#define SICP_WORLD_H

#include "protocol/base.h"

#define SICP_NEVER INT64_MAX
#define SICP_ERROR_SIZE 256
#define SICP_READ_MAX 512 /* bytes that a stream receives at once */

enum sicp_gateway_kind { SICP_GATEWAY_AUTO, SICP_GATEWAY_RAW, SICP_GATEWAY_TELNET };

struct sicp_endpoint {
    char *device;  /* NULL for TCP */
    unsigned baud; /* for TCP, zero leaves a gateway's port as it is */
    char *host;    /* a name, or an IPv4 or IPv6 address without brackets */
    uint16_t port;
    enum sicp_gateway_kind gateway; /* for TCP */
};

/* In the next three, the owner fills in all but `handle`, which is the world's and starts NULL. */
struct sicp_timer {
    void (*fire)(void *context); /* may drop the timer */
    void *context;
    void *handle;
};

/* Why a stream would not open. */
struct sicp_fault {
    const char *text; /* the cause and the cure */
    bool ours;        /* it lies with this machine, and so says nothing about a display */
    bool busy;        /* another process holds the port */
};

/* A serial port or a TCP connection. The callbacks may close or drop it. */
struct sicp_stream {
    struct sicp_endpoint endpoint;
    char *name;
    void (*opened)(struct sicp_stream *stream, const struct sicp_fault *fault); /* NULL: it is */
    void (*received)(struct sicp_stream *stream, const uint8_t *bytes, size_t length);
    void (*broken)(struct sicp_stream *stream, int error); /* an errno, or 0 for a hang-up */
    void *handle;
};

/* One Wake-on-LAN packet, which may have to wait for a name to be resolved. */
struct sicp_wake {
    uint8_t mac[6];
    void (*failed)(struct sicp_wake *wake, const char *error); /* perhaps from inside `wake` */
    void *handle;
};

struct sicp_world {
    sicp_time (*now)(struct sicp_world *world);  /* never zero, and never goes back */
    sicp_date (*date)(struct sicp_world *world); /* never zero */
    uint32_t (*random)(struct sicp_world *world);

    /* Fires once, not before `when`, in place of any earlier setting. SICP_NEVER only cancels. */
    void (*set_timer)(struct sicp_world *world, struct sicp_timer *timer, sicp_time when);
    void (*drop_timer)(struct sicp_world *world, struct sicp_timer *timer);

    /* Ends in `opened`, perhaps from inside this call. */
    void (*open)(struct sicp_world *world, struct sicp_stream *stream);
    /* Returns 0 or an errno. After a failure, bytes that wait to be read are received ahead of any
     * timer that is set from then on. */
    int (*write)(struct sicp_world *world, struct sicp_stream *stream, const uint8_t *bytes,
                 size_t length);
    /* In any state, and due after `broken`. Discards what has not arrived; nothing calls back. */
    void (*close)(struct sicp_world *world, struct sicp_stream *stream);
    void (*drop_stream)(struct sicp_world *world, struct sicp_stream *stream); /* once closed */
    /* Whether it is an open serial port whose path now leads to another device. May be NULL. */
    bool (*is_misplaced)(struct sicp_world *world, const struct sicp_stream *stream);

    void (*wake)(struct sicp_world *world, struct sicp_wake *wake, const char *host, uint16_t port);
    void (*drop_wake)(struct sicp_world *world, struct sicp_wake *wake); /* if it still waits */
};

#endif
