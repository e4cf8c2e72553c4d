/* A range of IP addresses: "10.0.0.0/24", "10.0.0.5-10.0.0.40", "10.0.0.5-40", or one address.
 * Nothing is looked up. */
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

/* Returns NULL, or in words what is wrong. An IPv4 network leaves out its own and its broadcast
 * address. */
const char *ctl_range_parse(const char *text, struct ctl_range *range);

/* `place` counts from 0. */
void ctl_range_address(const struct ctl_range *range, uint32_t place, char text[INET6_ADDRSTRLEN]);

#endif
