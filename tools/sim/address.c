#include "tools/sim/address.h"

#include <arpa/inet.h>
#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "tools/sim/words.h"

union socket_address {
    struct sockaddr any;
    struct sockaddr_in v4;
    struct sockaddr_in6 v6;
};

/* Returns its length, or zero if the host is no address. */
static socklen_t socket_address(const struct sim_address *address, union socket_address *out)
{
    uint16_t port = htons((uint16_t)address->port);
    out->v6 = (struct sockaddr_in6){.sin6_family = AF_INET6, .sin6_port = port};
    if (inet_pton(AF_INET6, address->host, &out->v6.sin6_addr) == 1)
        return sizeof(out->v6);
    out->v4 = (struct sockaddr_in){.sin_family = AF_INET, .sin_port = port};
    return inet_pton(AF_INET, address->host, &out->v4.sin_addr) == 1 ? sizeof(out->v4) : 0;
}

bool sim_address_parse(struct sim_address *address, const char *text, char *error)
{
    const char *colon = strrchr(text, ':');
    bool bracketed = colon && text[0] == '[' && colon[-1] == ']';
    *address = (struct sim_address){.host = "127.0.0.1"};
    if (colon && strncmp(text, "localhost:", strlen("localhost:")) != 0)
        snprintf(address->host, sizeof(address->host), "%.*s", (int)(colon - text) - 2 * bracketed,
                 text + bracketed);
    union socket_address parsed;
    if (!socket_address(address, &parsed) || bracketed != (parsed.any.sa_family == AF_INET6) ||
        !sim_parse_number(colon ? colon + 1 : text, 0, UINT16_MAX, &address->port))
        return sim_fail(
            error, "\"%s\" is no port or address; write 5000, 127.0.0.1:5000 or [::1]:5000", text);
    return true;
}

static void describe(struct sim_address *address)
{
    snprintf(address->text, sizeof(address->text), strchr(address->host, ':') ? "[%s]:%d" : "%s:%d",
             address->host, address->port);
}

int sim_address_bind(struct sim_address *address, int type, char *error)
{
    union socket_address bound;
    socklen_t length = socket_address(address, &bound);
    int reuse = type == SOCK_STREAM;
    int fd = socket(bound.any.sa_family, type | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    describe(address);
    if (fd >= 0 && setsockopt(fd, SOL_SOCKET, SO_REUSEADDR, &reuse, sizeof(reuse)) == 0 &&
        bind(fd, &bound.any, length) == 0 && getsockname(fd, &bound.any, &length) == 0) {
        address->port = ntohs(bound.v4.sin_port);
        describe(address);
        return fd;
    }
    const char *cure = errno == EMFILE ? "raise the limit (ulimit -n), or run several simulators"
                                       : "choose another, or port 0 for a free one";
    sim_fail(error, "cannot listen on %s: %s; %s", address->text, strerror(errno), cure);
    if (fd >= 0)
        close(fd);
    return -1;
}
