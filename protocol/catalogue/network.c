/* The display's own network parameters. protocol/network.h has their layout. */
#include "protocol/catalogue/rows.h"

/* clang-format off */
static const struct sicp_label modes[] = {{"dhcp", SICP_DHCP, 0x00}, {"static", SICP_STATIC, 0x01}};

#define ITEM(item) SINCE(210), SELECT(item), BLANK("\xFF\1\0" "\0\0\0\0\0\0\0\0\0\0\0\0")
#define PARAMETER(item) ITEM(item), GET_SET(0x82, 0x81), .settle = 10,                             \
    .flags = SICP_ITEMIZED | SICP_DANGEROUS | SICP_TRANSIENT | SICP_UPSETS | SICP_KEEPS
#define ADDRESS(item) PARAMETER(item), .codec = SICP_ADDRESS, .at = SICP_NETWORK_VALUE
#define MAC(item) ITEM(item), GET(0x82), .codec = SICP_MAC, .at = SICP_NETWORK_VALUE,              \
    .poll = SICP_POLL_IDENTITY, .flags = SICP_ITEMIZED | SICP_LASTING

static const struct sicp_row rows[] = {
    {"ip-address", ADDRESS(1)},
    {"ip-mode", PARAMETER(1), .at = 0, LABELS(modes)},
    {"ip-netmask", ADDRESS(2)},
    {"ip-gateway", ADDRESS(3)},
    {"ip-dns1", ADDRESS(4)},
    {"ip-dns2", ADDRESS(5)},
    {"ethernet-mac", MAC(6)},
    {"wifi-mac", MAC(7)},
};
/* clang-format on */

TOPIC(network);
