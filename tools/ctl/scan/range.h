/* A range of IP addresses: "10.0.0.0/24", "10.0.0.5-10.0.0.40", "10.0.0.5-40", or one address. Only
 * numeric addresses are taken, so there are no DNS lookups. */
#ifndef CTL_RANGE_H
#define CTL_RANGE_H

#include "protocol/base.h"

#include <netinet/in.h>

#define CTL_RANGE_MAX 65536

struct ctl_range {
    int family;
    uint8_t first[16]; /* an IPv4 address takes the last four bytes */
    uint32_t count;
};

/* Returns NULL, or a message that says what is wrong. An IPv4 prefix leaves out the network's
 * address and its broadcast address. */
const char *ctl_range_parse(const char *text, struct ctl_range *range);

/* Formats the address at `place` in the range, counting from 0. */
void ctl_range_address(const struct ctl_range *range, uint32_t place, char text[INET6_ADDRSTRLEN]);

#endif
