#include "config/address.h"

#include <arpa/inet.h>
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define DIGITS "0123456789"
#define NAME_CHARACTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ" DIGITS "-_."
#define NOT_A_HOST "is not a host name or IP address"

/* The resolver would read 010 as 8. */
static const char *parse_ipv4(char host[CONFIG_HOST_SIZE])
{
    uint8_t bytes[4];
    char *at = host;
    for (size_t i = 0; i < sizeof bytes; i++) {
        bool has_digit = isdigit((unsigned char)*at);
        unsigned long number = strtoul(at, &at, 10);
        if (!has_digit || number > 255 || *at++ != (i < 3 ? '.' : '\0'))
            return "is not an IPv4 address, which has four numbers from 0 to 255";
        bytes[i] = (uint8_t)number;
    }
    inet_ntop(AF_INET, bytes, host, CONFIG_HOST_SIZE);
    return NULL;
}

static const char *parse_ipv6(char host[CONFIG_HOST_SIZE])
{
    char zone[32] = "";
    char *percent = strchr(host, '%');
    if (percent) {
        size_t length = strspn(percent + 1, NAME_CHARACTERS);
        if (!length || percent[1 + length] || length + 2 > sizeof zone)
            return "has no valid interface name after the %";
        memcpy(zone, percent, length + 2);
        *percent = '\0';
    }
    struct in6_addr address;
    if (inet_pton(AF_INET6, host, &address) != 1)
        return NOT_A_HOST;
    if (IN6_IS_ADDR_V4MAPPED(&address)) {
        inet_ntop(AF_INET, &address.s6_addr[12], host, CONFIG_HOST_SIZE);
        return NULL;
    }
    inet_ntop(AF_INET6, &address, host, CONFIG_HOST_SIZE);
    sicp_append(host, CONFIG_HOST_SIZE, "%s", zone);
    return NULL;
}

static const char *parse_name(char host[CONFIG_HOST_SIZE])
{
    if (!*host || *host == '.' || *host == '-' || host[strspn(host, NAME_CHARACTERS)] ||
        strstr(host, ".."))
        return NOT_A_HOST;
    /* The resolver also takes "10.1" and "0x7f.1" for addresses, and none that was meant. */
    struct in_addr address;
    if (!host[strspn(host, DIGITS ".")] || inet_aton(host, &address))
        return parse_ipv4(host);
    for (char *at = host; *at; at++)
        *at = (char)tolower((unsigned char)*at);
    return NULL;
}

static const char *parse_host(const char *text, size_t length, char host[CONFIG_HOST_SIZE])
{
    bool bracketed = length >= 2 && text[0] == '[' && text[length - 1] == ']';
    if (bracketed) {
        text++;
        length -= 2;
    }
    if (length >= CONFIG_HOST_SIZE)
        return "is too long for a host name";
    memcpy(host, text, length);
    host[length] = '\0';
    return bracketed || strchr(host, ':') ? parse_ipv6(host) : parse_name(host);
}

/* NULL if there is no port. */
static const char *port_colon(const char *text)
{
    const char *colon = strrchr(text, ':');
    if (!colon || colon == text || !colon[1] || colon[1 + strspn(colon + 1, DIGITS)])
        return NULL;
    return colon[-1] == ']' || colon == strchr(text, ':') ? colon : NULL;
}

const char *config_host_parse(const char *text, char host[CONFIG_HOST_SIZE])
{
    if (port_colon(text))
        return "includes a port; give that on its own, as in port = 5000;";
    return parse_host(text, strlen(text), host);
}

const char *config_host_port_parse(const char *text, char host[CONFIG_HOST_SIZE], uint16_t *port)
{
    const char *colon = port_colon(text);
    if (!colon)
        return parse_host(text, strlen(text), host);
    unsigned long number = strtoul(colon + 1, NULL, 10);
    if (number < 1 || number > UINT16_MAX)
        return "has a port that is not from 1 to 65535";
    *port = (uint16_t)number;
    return parse_host(text, (size_t)(colon - text), host);
}

bool config_mac_parse(const char *text, uint8_t mac[6])
{
    for (size_t i = 0; i < 6; i++, text += 2) {
        if (i && *text && strchr(":-. ", *text))
            text++;
        if (!isxdigit((unsigned char)text[0]) || !isxdigit((unsigned char)text[1]))
            return false;
        mac[i] = (uint8_t)strtoul((char[]){text[0], text[1], '\0'}, NULL, 16);
    }
    return !*text;
}
