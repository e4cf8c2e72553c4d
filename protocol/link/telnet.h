/* The client's side of one telnet connection: negotiation, escaping, and the settings of a serial
 * port by RFC 2217. It asks for binary mode, since frames may hold any byte. */
#ifndef SICP_TELNET_H
#define SICP_TELNET_H

#include "protocol/world.h"

struct sicp_telnet;

enum sicp_port_state {
    SICP_PORT_LEFT,    /* no speed is wanted, or the gateway does not offer RFC 2217 */
    SICP_PORT_ASKED,   /* an answer is missing */
    SICP_PORT_SET,     /* the gateway has confirmed the speed, and 8N1 */
    SICP_PORT_REFUSED, /* it has named other settings */
};

/* On an open stream, whose endpoint gives the speed. Sends our offers. */
struct sicp_telnet *sicp_telnet_new(struct sicp_world *world, struct sicp_stream *stream);
void sicp_telnet_free(struct sicp_telnet *telnet); /* takes NULL too */

/* Takes bytes split anywhere, and acts on the commands among them. Leaves the rest at the start of
 * `bytes`, and returns how many those are. */
size_t sicp_telnet_read(struct sicp_telnet *telnet, uint8_t *bytes, size_t length);
/* Sends the answers to those commands, unless a write has taken them along. */
void sicp_telnet_answer(struct sicp_telnet *telnet);
/* Returns 0 or an errno. */
int sicp_telnet_write(struct sicp_telnet *telnet, const uint8_t *bytes, size_t length);

/* Whether it is not known yet how the gateway wants a carriage return. */
bool sicp_telnet_awaits_mode(const struct sicp_telnet *telnet);

enum sicp_port_state sicp_telnet_port(const struct sicp_telnet *telnet);
/* For SICP_PORT_REFUSED: adds "its speed is 9600" to the string in `text`. */
void sicp_telnet_refusal_append(char *text, size_t size, const struct sicp_telnet *telnet);

/* Whether this byte can stand at this place, from 0 to 2, of a command that a gateway opens with.
 */
bool sicp_telnet_fits_opening(size_t place, uint8_t byte);
#define SICP_TELNET_COMMAND_SIZE 3

/* Whether a gateway offers RFC 2217 in these bytes. */
bool sicp_telnet_offers_port(const uint8_t *bytes, size_t length);

/* Whether telnet, in one mode or another, would not pass this byte as it is. */
bool sicp_telnet_escapes(uint8_t byte);

#endif
