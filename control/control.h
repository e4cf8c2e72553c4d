/* What both ends of the control socket agree on. docs/control.md has the rules for its users.
 *
 * A client sends one request, a line of JSON, and then reads lines of JSON. Those with a "notice"
 * field carry progress or data; the first without one is the reply, and ends the request.
 *
 * The first request is {"op": "hello", "protocol": 1}. request.h, reply.h, bulk.h and override.h
 * define the rest. One that is too long or not understood gets an error, and the connection ends.
 * Requests that name settings also need the same catalogue on both sides.
 */
#ifndef CONTROL_CONTROL_H
#define CONTROL_CONTROL_H

#include "config/loaded.h"

/* Raise this number when a request or a reply changes its meaning. A new field does not need
 * that. */
#define CONTROL_PROTOCOL 1

#define CONTROL_DEFAULT_SOCKET "/run/sicpd/control"
#define CONTROL_SOCKET_VARIABLE "SICP_CONTROL_SOCKET"

#define CONTROL_REQUEST_MAX 32768 /* bytes in a line */
#define CONTROL_CLIENTS_MAX 512
#define CONTROL_CELLS_MAX 200000 /* displays times settings, in one write to many */
#define CONTROL_ALIVE_SECONDS 2  /* between "alive" notices to a client that waits */

/* The path of the control socket: from the configuration, or else the environment, or else the
 * default. An empty path means no socket. `config` may be NULL. */
const char *control_socket_of(const struct config *config);

/* A digest of this build's settings, dialects, platforms and causes. Requests and replies about a
 * display depend on how those are numbered, so sicpctl and sicpd can work on a display together
 * only if their digests are equal. */
uint32_t control_vocabulary(void);

#endif
