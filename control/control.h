/* What both ends of the control socket agree on. docs/control.md describes the protocol.
 *
 * A client sends one request, a line of JSON, and reads lines until one has no "notice".
 */
#ifndef CONTROL_CONTROL_H
#define CONTROL_CONTROL_H

#include "config/loaded.h"

/* Goes up when a request or a reply changes its meaning. A field may be added without that. */
#define CONTROL_PROTOCOL 1

#define CONTROL_DEFAULT_SOCKET "/run/sicpd/control"
#define CONTROL_SOCKET_VARIABLE "SICP_CONTROL_SOCKET"

#define CONTROL_REQUEST_MAX 32768 /* bytes in a line */
#define CONTROL_CLIENTS_MAX 128
#define CONTROL_ALIVE_SECONDS 2 /* between notices to a client that waits */

/* The configuration's, or else the environment's, or else the default. Empty for none. `config`
 * may be NULL. */
const char *control_socket_of(const struct config *config);

/* A digest of the numbers that requests about one display carry: settings, profiles and causes.
 * Two programs can work on a display together only if theirs are the same. */
uint32_t control_vocabulary(void);

#endif
