#include "protocol/host/wake.h"

#include <errno.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

static int send_to(const struct addrinfo *address, const uint8_t *packet, size_t size)
{
    int fd = socket(address->ai_family, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (fd < 0)
        return errno;
    int yes = 1;
    setsockopt(fd, SOL_SOCKET, SO_BROADCAST, &yes, sizeof(yes));
    int error = sendto(fd, packet, size, 0, address->ai_addr, address->ai_addrlen) < 0 ? errno : 0;
    close(fd);
    return error;
}

int sicp_wake_send(const uint8_t mac[6], const struct addrinfo *addresses)
{
    uint8_t packet[17 * 6];
    memset(packet, 0xFF, 6);
    for (size_t at = 6; at < sizeof(packet); at += 6)
        memcpy(packet + at, mac, 6);
    int error = EDESTADDRREQ;
    for (; addresses && error; addresses = addresses->ai_next)
        error = send_to(addresses, packet, sizeof(packet));
    return error;
}
