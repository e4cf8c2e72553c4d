/* A link: one serial port or TCP connection, and one exchange on it at a time.
 *
 * It opens when an exchange needs it, and again after it breaks. It sees to it that a reply is
 * never taken for another request's: a status names no command, and many reports do not name their
 * selector, so wherever a late or repeated reply could pass for the next one, the link first asks
 * for the power state as a fence. Callers decide about retries.
 *
 * A gateway needs a moment to free its port. So for half a second after the link has closed a
 * connection itself, it answers a refusal or a hang-up by connecting again, and tells no caller.
 *
 * Everything here belongs to the thread that runs its world.
 */
#ifndef SICP_LINK_H
#define SICP_LINK_H

#include "protocol/link/peer.h"
#include "protocol/world.h"

struct sicp_result {
    enum sicp_outcome outcome;
    struct sicp_message report;
    struct sicp_message stray; /* the last from the display that answered nothing; or opcode 0 */
    bool sent;                 /* the request went out, so the display may have acted on it */
    uint8_t exchanges;         /* requests that went out for it, a fence included */
    bool fenced;               /* the display answered a Get that went ahead of the request */
    bool doubtful;             /* this status could be the late answer to an earlier Set */
    bool multicast;            /* so silence is all that could be expected */
    bool garbled;              /* bytes came that were no frame */
    bool misframed;            /* the display refused it in another framing */
    uint8_t overheard; /* a monitor id that has replied unasked since the last result, or zero */
    struct sicp_fault
        fault; /* for SICP_DOWN, and readings that do not agree; its text lasts for the callback */
};

struct sicp_exchange {
    struct sicp_peer *peer;
    struct sicp_request request;
    sicp_time not_after; /* if not zero, the request is never sent later than this */
    unsigned timeout_ms; /* if not zero, in place of the peer's */
    bool probe;          /* the framing is a guess: give up at once on an answer in another */
    bool unfenced;       /* send it even to a display that does not answer Gets */
    /* On TCP, a report that does not name its selector could answer another client. With this, it
     * counts only once a second reading agrees. If none does, the outcome is SICP_EXPIRED. */
    bool twice;
    bool shared;      /* another client has shown. This implies `twice` */
    uint32_t session; /* if not zero, it is sent in this one or not at all */
    bool multicast;   /* to every display in `group`, or all for 0. Ends in SICP_SILENCE, sent. */
    uint8_t group;
    /* Called once, never from inside sicp_link_start. It may start the next exchange, or free the
     * link. */
    void (*done)(void *context, const struct sicp_result *result);
    void *context;
};

struct sicp_link;

/* Copies `endpoint`. */
struct sicp_link *sicp_link_new(struct sicp_world *world, const struct sicp_endpoint *endpoint);
/* Drops an exchange in progress without calling back. */
void sicp_link_free(struct sicp_link *link);

/* Copies `exchange`. No other may be in progress. */
void sicp_link_start(struct sicp_link *link, const struct sicp_exchange *exchange);

/* Ends the exchange in progress without calling back, and says whether it did. Without `force`, it
 * does so only while no reply is awaited. With it, the display is left alone for as long as it may
 * still answer. */
bool sicp_link_cancel(struct sicp_link *link, bool force);

/* Whether the request of the exchange in progress has gone out. */
bool sicp_link_has_sent(const struct sicp_link *link);

/* Lets the exchange in progress wait out the reply that is due, but send nothing more. */
void sicp_link_withdraw(struct sicp_link *link);

/* Between exchanges: closes a TCP connection that may be wedged, discarding what it has not yet
 * delivered. The next exchange opens a new one. A serial port stays open. */
void sicp_link_reset(struct sicp_link *link);
/* Between exchanges: closes any link, so that another program can have its port. */
void sicp_link_close(struct sicp_link *link);

/* A number that stays the same while the same equipment must be at the other end; zero if the next
 * exchange will start another. A session is one connection. Where the other end hangs up after each
 * reply, it is a run of connections with no pause between them. */
uint32_t sicp_link_session(const struct sicp_link *link);

/* Whether the display has lately been heard to reply after its timeout. */
bool sicp_link_hears_late(const struct sicp_link *link, uint8_t id);
/* Whether the endpoint has a speed for a gateway, and the gateway has not confirmed it. */
bool sicp_link_lacks_speed(const struct sicp_link *link);

bool sicp_link_is_open(const struct sicp_link *link);
/* Whether it has a serial port open, and the port's path now leads to another device or to none. */
bool sicp_link_is_misplaced(const struct sicp_link *link);
uint32_t sicp_link_openings(const struct sicp_link *link);
const struct sicp_endpoint *sicp_link_endpoint(const struct sicp_link *link);
/* "/dev/ttyUSB0", "192.0.2.10:5000", "[2001:db8::1]:5000" */
const char *sicp_link_name(const struct sicp_link *link);

/* Shows all bytes, fences and junk too, as they are written and read; but none of telnet's own. */
typedef void sicp_trace_fn(void *context, enum sicp_direction direction, enum sicp_framing framing,
                           const uint8_t *bytes, size_t length);
void sicp_link_trace(struct sicp_link *link, sicp_trace_fn *trace, void *context);

#endif
