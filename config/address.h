/* Network addresses as people type them. Nothing is looked up. Any thread. */
#ifndef CONFIG_ADDRESS_H
#define CONFIG_ADDRESS_H

#include "protocol/base.h"

#define CONFIG_HOST_SIZE 256

/* Gives a host its one spelling: a name in lower case, or an IP address in canonical form without
 * brackets. Leading zeros are decimal. Returns NULL, or in words what is wrong. */
const char *config_host_parse(const char *text, char host[CONFIG_HOST_SIZE]);

/* The same for "host", "host:port" or "[v6]:port". Leaves `*port` alone if there is none. */
const char *config_host_port_parse(const char *text, char host[CONFIG_HOST_SIZE], uint16_t *port);

/* Twelve hex digits, in pairs or fours between colons, hyphens, dots or spaces, or all together. */
bool config_mac_parse(const char *text, uint8_t mac[6]);

#endif
