/* IPv4 and MAC addresses, as a display's twelve ASCII characters and as people write them. */
#ifndef SICP_ADDRESS_H
#define SICP_ADDRESS_H

#include "protocol/row.h"

#define SICP_NETWORK_DIGITS 12
enum { SICP_ITEM_ADDRESS = 1, SICP_ITEM_NETMASK = 2 };

/* 128.0.0.0 has the number of SICP_ABSENT, and so cannot be read or written. */
int32_t sicp_address_read(const uint8_t digits[SICP_NETWORK_DIGITS]);
void sicp_address_write(uint8_t digits[SICP_NETWORK_DIGITS], int32_t address);
void sicp_address_append(char *text, size_t size, int32_t address);
bool sicp_address_parse(const char *text, int32_t *address);
/* Whether an item can be set to it, and in words what that item can be. */
bool sicp_address_allowed(uint8_t item, int32_t address);
const char *sicp_address_kind(uint8_t item);

/* The text is "08:5B:D6:08:61:B9", or empty if the digits are not hex. */
void sicp_mac_read(const uint8_t digits[SICP_NETWORK_DIGITS], char text[SICP_TEXT_SIZE]);
void sicp_mac_write(uint8_t digits[SICP_NETWORK_DIGITS], const char *text);

#endif
