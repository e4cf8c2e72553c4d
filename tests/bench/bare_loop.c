/* The floor for CPU per exchange: write, epoll, read, and nothing else.
 *
 *     bare_loop PERIOD_MS PORT...
 *
 * Each port on 127.0.0.1 gets the Gets of one health round in each period, one after another's
 * reply, with the rounds spread evenly. Prints "ready", and on SIGTERM the number of exchanges.
 */
#include "protocol/base.h"

#include <err.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/epoll.h>
#include <unistd.h>

static const uint8_t requests[][6] = {
    {5, 1, 0, 0x19, 0x1D}, {5, 1, 0, 0xAD, 0xA9}, {6, 1, 0, 0x0F, 0x02, 0x0A},
    {5, 1, 0, 0x2F, 0x2B}, {5, 1, 0, 0x62, 0x66}, {5, 1, 0, 0x15, 0x11},
    {5, 1, 0, 0x59, 0x5D}, {5, 1, 0, 0x71, 0x75}, {5, 1, 0, 0x76, 0x72},
    {5, 1, 0, 0x6C, 0x68},
};

struct display {
    int fd;
    size_t asked;
};

static volatile sig_atomic_t stopped;

static void stop(int number)
{
    stopped = number;
}

static void join(struct display *display, int epoll, const char *port)
{
    struct sockaddr_in address = {.sin_family = AF_INET,
                                  .sin_port = htons((uint16_t)strtoul(port, NULL, 10)),
                                  .sin_addr = {htonl(INADDR_LOOPBACK)}};
    struct epoll_event event = {EPOLLIN, {.ptr = display}};
    int yes = 1;
    display->fd = socket(AF_INET, SOCK_STREAM, 0);
    if (connect(display->fd, (struct sockaddr *)&address, sizeof(address)) != 0 ||
        setsockopt(display->fd, IPPROTO_TCP, TCP_NODELAY, &yes, sizeof(yes)) != 0 ||
        epoll_ctl(epoll, EPOLL_CTL_ADD, display->fd, &event) != 0)
        err(1, "port %s", port);
}

static void ask(struct display *display)
{
    if (display->asked == SICP_COUNT(requests))
        return;
    const uint8_t *request = requests[display->asked++];
    if (send(display->fd, request, request[0], 0) < 0)
        err(1, "send");
}

int main(int argc, char **argv)
{
    if (argc < 3)
        errx(2, "usage: bare_loop PERIOD_MS PORT...");
    sicp_time count = argc - 2, period = strtol(argv[1], NULL, 10) * SICP_MS;
    struct display *displays = sicp_alloc((size_t)count, sizeof(*displays));
    int epoll = epoll_create1(0);
    for (sicp_time i = 0; i < count; i++)
        join(&displays[i], epoll, argv[i + 2]);
    signal(SIGTERM, stop);
    puts("ready");
    fflush(stdout);

    unsigned long exchanges = 0;
    for (sicp_time start = sicp_now(), turn = 0; !stopped;) {
        sicp_time now = sicp_now() - start;
        for (; turn * period / count <= now; turn++) {
            displays[turn % count].asked = 0;
            ask(&displays[turn % count]);
        }
        struct epoll_event events[256];
        int wait_ms = (int)((turn * period / count - now + SICP_MS - 1) / SICP_MS);
        int ready = epoll_wait(epoll, events, SICP_COUNT(events), wait_ms);
        for (int i = 0; i < ready; i++, exchanges++) {
            struct display *display = events[i].data.ptr;
            uint8_t reply[64];
            if (read(display->fd, reply, sizeof(reply)) <= 0)
                err(1, "read");
            ask(display);
        }
    }
    printf("%lu\n", exchanges);
    free(displays);
    return 0;
}
