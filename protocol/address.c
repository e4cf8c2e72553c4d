#include "protocol/address.h"

#include <arpa/inet.h>
#include <ctype.h>
#include <string.h>

int32_t sicp_address_read(const uint8_t digits[SICP_NETWORK_DIGITS])
{
    uint32_t address = 0;
    for (const uint8_t *at = digits; at < digits + SICP_NETWORK_DIGITS; at += 3) {
        int byte = (at[0] - '0') * 100 + (at[1] - '0') * 10 + at[2] - '0';
        if (!isdigit(at[0]) || !isdigit(at[1]) || !isdigit(at[2]) || byte > UINT8_MAX)
            return SICP_ABSENT;
        address = address << 8 | (uint32_t)byte;
    }
    return (int32_t)address;
}

static unsigned byte_of(int32_t address, unsigned place)
{
    return (uint32_t)address >> (24 - 8 * place) & UINT8_MAX;
}

void sicp_address_write(uint8_t digits[SICP_NETWORK_DIGITS], int32_t address)
{
    char text[SICP_NETWORK_DIGITS + 1] = "";
    for (unsigned i = 0; i < 4 && address != SICP_ABSENT; i++)
        sicp_append(text, sizeof(text), "%03u", byte_of(address, i));
    memcpy(digits, text, SICP_NETWORK_DIGITS);
}

void sicp_address_append(char *text, size_t size, int32_t address)
{
    for (unsigned i = 0; i < 4; i++)
        sicp_append(text, size, "%s%u", i ? "." : "", byte_of(address, i));
}

bool sicp_address_parse(const char *text, int32_t *address)
{
    struct in_addr parsed;
    if (inet_pton(AF_INET, text, &parsed) != 1)
        return false;
    *address = (int32_t)ntohl(parsed.s_addr);
    return true;
}

bool sicp_address_allowed(uint8_t item, int32_t address)
{
    uint32_t host_bits = ~(uint32_t)address;
    unsigned first = byte_of(address, 0);
    if (address == SICP_ABSENT)
        return false;
    if (item == SICP_ITEM_NETMASK)
        return address != 0 && (host_bits & (host_bits + 1)) == 0;
    return (first > 0 && first != 127 && first < 224) ||
           (address == 0 && item != SICP_ITEM_ADDRESS);
}

const char *sicp_address_kind(uint8_t item)
{
    return item == SICP_ITEM_NETMASK   ? "a netmask, such as 255.255.255.0"
           : item == SICP_ITEM_ADDRESS ? "a host's IPv4 address"
                                       : "a host's IPv4 address, or 0.0.0.0";
}

void sicp_mac_read(const uint8_t digits[SICP_NETWORK_DIGITS], char text[SICP_TEXT_SIZE])
{
    text[0] = '\0';
    bool valid = true;
    for (size_t i = 0; i < SICP_NETWORK_DIGITS; i++) {
        valid &= isxdigit(digits[i]) != 0;
        sicp_append(text, SICP_TEXT_SIZE, "%s%c", i && i % 2 == 0 ? ":" : "", toupper(digits[i]));
    }
    if (!valid)
        text[0] = '\0';
}

void sicp_mac_write(uint8_t digits[SICP_NETWORK_DIGITS], const char *text)
{
    for (size_t used = 0; *text && used < SICP_NETWORK_DIGITS; text++)
        if (*text != ':')
            digits[used++] = (uint8_t)*text;
}
