/* What lies between a link's frames and its stream: nothing, or telnet.
 *
 * With SICP_GATEWAY_AUTO each connection is raw until it shows otherwise, and nothing but frames is
 * sent on it until then. It is telnet if it begins, perhaps after a greeting in text, with two
 * commands of negotiation, or with one before we have sent anything. One that comes later may be a
 * display's junk, so the link connects again and listens first.
 *
 * It does that too if a frame has gone ahead of an offer of RFC 2217. ser2net 4.6 waits for the
 * answer to its offer, does not find it behind data, and holds that data back for 4 s.
 */
#ifndef SICP_GATEWAY_H
#define SICP_GATEWAY_H

#include "protocol/frame.h"
#include "protocol/link/telnet.h"

/* By enum sicp_gateway_kind, up to a NULL. */
extern const char *const sicp_gateway_names[];
/* By sicp_same_name. False if it is none of them. */
bool sicp_gateway_parse(const char *name, enum sicp_gateway_kind *kind);

/* The owner zeroes it. Every link has one, so it is kept small. */
struct sicp_gateway {
    struct sicp_telnet *telnet; /* NULL unless this connection speaks it */
    sicp_time opened_at;
    uint8_t opening[2 * SICP_TELNET_COMMAND_SIZE]; /* what may be the start of a negotiation */
    unsigned opening_length : 3;
    bool undecided : 1; /* this connection may yet turn out to be telnet */
    bool written : 1;   /* to this connection */
    bool heard : 1;     /* from it */
    bool speed_set : 1; /* on the latest connection that was written to */
    unsigned past : 3;  /* what the connections so far have shown */
};

void sicp_gateway_open(struct sicp_gateway *gateway, struct sicp_world *world,
                       struct sicp_stream *stream);
void sicp_gateway_close(struct sicp_gateway *gateway); /* in any state */

/* Leaves what the display has sent at the start of `bytes`, and returns its length. */
size_t sicp_gateway_read(struct sicp_gateway *gateway, struct sicp_world *world,
                         struct sicp_stream *stream, uint8_t *bytes, size_t length);
/* Follows each read. A frame that is ready goes first and takes the answers along: a gateway that
 * turns us away with a frame unread resets the connection, and its reason is lost. */
void sicp_gateway_answer(struct sicp_gateway *gateway);
/* Returns 0 or an errno. */
int sicp_gateway_write(struct sicp_gateway *gateway, struct sicp_world *world,
                       struct sicp_stream *stream, const uint8_t *bytes, size_t length);

/* A display has answered on this connection. */
void sicp_gateway_note_reply(struct sicp_gateway *gateway);

/* Whether a frame has gone ahead of what may be a negotiation, so that the next one needs a new
 * connection. If the read that showed this left no data, no reply will come on this one either. */
bool sicp_gateway_needs_reopening(const struct sicp_gateway *gateway);

/* Until when the frame has to wait for the negotiation. Each read may bring that forward. */
sicp_time sicp_gateway_ready_at(const struct sicp_gateway *gateway,
                                const struct sicp_stream *stream, const struct sicp_frame *frame);

/* Whether it has refused the port's settings. If that stands once it is ready, it is final. */
bool sicp_gateway_refuses(const struct sicp_gateway *gateway);
void sicp_gateway_explain_refusal(const struct sicp_gateway *gateway,
                                  const struct sicp_stream *stream, char text[SICP_ERROR_SIZE]);

#endif
