#include "tools/sim/wol.h"

#include <string.h>
#include <unistd.h>

#define MAC_REPEATS 16

static bool is_magic(const uint8_t *packet, ssize_t length)
{
    const uint8_t *macs = packet + SIM_MAC_SIZE;
    return length >= (ssize_t)(MAC_REPEATS + 1) * SIM_MAC_SIZE &&
           memcmp(packet, "\xFF\xFF\xFF\xFF\xFF\xFF", SIM_MAC_SIZE) == 0 &&
           memcmp(macs, macs + SIM_MAC_SIZE, (size_t)(MAC_REPEATS - 1) * SIM_MAC_SIZE) == 0;
}

static void wake(struct sim_display *display)
{
    sim_log_note(display->link, display, "wake", NULL);
    sim_display_switch_on(display, "wake");
    sim_link_review(display->link);
}

static void on_packet(evutil_socket_t fd, short what, void *context)
{
    (void)what;
    const struct sim *sim = context;
    uint8_t packet[128];
    if (!is_magic(packet, recv(fd, packet, sizeof(packet), 0)))
        return;
    for (size_t i = 0; i < sim->display_count; i++)
        if (memcmp(sim->displays[i]->state.mac, packet + SIM_MAC_SIZE, SIM_MAC_SIZE) == 0)
            wake(sim->displays[i]);
}

struct event *sim_wol_open(struct sim *sim, struct sim_address *address, char *error)
{
    int fd = sim_address_bind(address, SOCK_DGRAM, error);
    if (fd < 0)
        return NULL;
    struct event *listener =
        sicp_must(event_new(sim->base, fd, EV_READ | EV_PERSIST, on_packet, sim));
    event_add(listener, NULL);
    return listener;
}

void sim_wol_close(struct event *listener)
{
    if (!listener)
        return;
    int fd = event_get_fd(listener);
    event_free(listener);
    close(fd);
}
