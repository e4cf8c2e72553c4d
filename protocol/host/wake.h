/* Wake-on-LAN, for displays whose network is off in standby. */
#ifndef SICP_WAKE_H
#define SICP_WAKE_H

#include <netdb.h>
#include <stdint.h>

/* Sends one magic packet by UDP to the first of `addresses` that takes it. Returns 0 or an errno.
 */
int sicp_wake_send(const uint8_t mac[6], const struct addrinfo *addresses);

#endif
