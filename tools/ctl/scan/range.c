#include "tools/ctl/scan/range.h"

#include <arpa/inet.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define NOT_A_RANGE "write it as ADDRESS/BITS or FIRST-LAST, with numeric addresses"
#define TOO_LARGE "it has more than 65536 addresses; scan it in parts"

enum { LOW = 12 }; /* where the last 32 bits start */

static int parse_address(const char *text, uint8_t bytes[16])
{
    memset(bytes, 0, 16);
    if (inet_pton(AF_INET, text, bytes + LOW) == 1)
        return AF_INET;
    return inet_pton(AF_INET6, text, bytes) == 1 ? AF_INET6 : AF_UNSPEC;
}

static uint32_t low_bits(const uint8_t bytes[16])
{
    uint32_t bits;
    memcpy(&bits, bytes + LOW, sizeof(bits));
    return ntohl(bits);
}

static void put_low_bits(uint8_t bytes[16], uint32_t value)
{
    uint32_t bits = htonl(value);
    memcpy(bytes + LOW, &bits, sizeof(bits));
}

static bool parse_small(const char *text, unsigned long max, unsigned long *number)
{
    *number = strtoul(text, NULL, 10);
    return *text && !text[strspn(text, "0123456789")] && *number <= max;
}

static const char *parse_prefix(const char *text, struct ctl_range *range)
{
    unsigned long width = range->family == AF_INET ? 32 : 128, bits;
    if (!parse_small(text, width, &bits))
        return NOT_A_RANGE;
    if (width - bits > 16)
        return TOO_LARGE;
    range->count = 1U << (width - bits);
    uint32_t first = low_bits(range->first) & ~(range->count - 1);
    if (range->family == AF_INET && range->count > 2) {
        first++;
        range->count -= 2;
    }
    put_low_bits(range->first, first);
    return NULL;
}

static const char *parse_last(const char *text, struct ctl_range *range)
{
    uint8_t last[16];
    unsigned long octet;
    if (range->family == AF_INET && parse_small(text, 255, &octet)) {
        memcpy(last, range->first, sizeof(last));
        last[15] = (uint8_t)octet;
    } else if (parse_address(text, last) != range->family) {
        return NOT_A_RANGE;
    }
    if (memcmp(last, range->first, sizeof(last)) < 0)
        return "its last address comes before its first";
    uint32_t span = low_bits(last) - low_bits(range->first);
    if (memcmp(last, range->first, LOW) != 0 || span >= CTL_RANGE_MAX)
        return TOO_LARGE;
    range->count = span + 1;
    return NULL;
}

const char *ctl_range_parse(const char *text, struct ctl_range *range)
{
    size_t length = strcspn(text, "/-");
    char first[INET6_ADDRSTRLEN];
    if (length >= sizeof(first))
        return NOT_A_RANGE;
    snprintf(first, sizeof(first), "%.*s", (int)length, text);
    range->count = 1;
    range->family = parse_address(first, range->first);
    if (range->family == AF_UNSPEC)
        return NOT_A_RANGE;
    if (text[length] == '/')
        return parse_prefix(text + length + 1, range);
    return text[length] ? parse_last(text + length + 1, range) : NULL;
}

void ctl_range_address(const struct ctl_range *range, uint32_t place, char text[INET6_ADDRSTRLEN])
{
    uint8_t bytes[16];
    memcpy(bytes, range->first, sizeof(bytes));
    put_low_bits(bytes, low_bits(bytes) + place);
    inet_ntop(range->family, range->family == AF_INET ? bytes + LOW : bytes, text,
              INET6_ADDRSTRLEN);
}
