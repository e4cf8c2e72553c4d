/* A TCP port or a pty, open or closed as its fault and its displays' standby have it. */
#include <errno.h>
#include <netinet/tcp.h>
#include <string.h>
#include <unistd.h>

#include "tools/sim/sim.h"

static void review_later(struct sim_link *link, sicp_time when);

static void on_readable(evutil_socket_t fd, short what, void *context)
{
    (void)what;
    struct sim_wire *wire = context;
    struct sim_link *link = wire->link;
    uint8_t bytes[sizeof(wire->input) - SICP_FRAME_MAX];
    ssize_t length = read(fd, bytes, sizeof(bytes));
    if (length < 0 && (errno == EAGAIN || errno == EINTR))
        return;
    /* A client that has shut down its own direction still wants the replies. */
    if (length == 0 && wire->queued > 0) {
        event_del(wire->reader);
        wire->hanging_up = true;
        return;
    }
    if (length <= 0 || link->fault == SIM_RESET) {
        sim_wire_close(wire, length > 0);
        return;
    }
    if (wire->forgotten)
        return;
    if (link->strict_baud && !sim_pty_speed_matches(link)) {
        sim_log_bytes(link, NULL, "junk", bytes, (size_t)length);
        return;
    }
    sicp_time review_at = sim_input_take(wire, bytes, (size_t)length);
    if (review_at)
        review_later(link, review_at);
    struct sim_wire *newest = link->wires;
    bool is_newest = wire == newest;
    sim_wire_flush(wire);
    if (!is_newest)
        sim_wire_flush(newest);
}

static void attach(struct sim_link *link, int fd)
{
    struct sim_wire *wire = sim_wire_open(link, fd);
    wire->reader =
        sicp_must(event_new(link->sim->base, fd, EV_READ | EV_PERSIST, on_readable, wire));
    event_add(wire->reader, NULL);
}

static void on_connection(evutil_socket_t listener, short what, void *context)
{
    (void)what;
    struct sim_link *link = context;
    int fd = accept4(listener, NULL, NULL, SOCK_NONBLOCK | SOCK_CLOEXEC);
    if (fd >= 0) {
        attach(link, fd);
    } else if (errno == EMFILE || errno == ENFILE) {
        fprintf(stderr, "sicp-sim: %s: out of descriptors; raise the limit (ulimit -n)\n",
                link->address.text);
        event_del(link->acceptor);
        review_later(link, sicp_now() + SICP_SECOND);
    }
}

static bool port_open(struct sim_link *link, char *error)
{
    if (link->path) {
        int master = sim_pty_open(link, error);
        if (master >= 0)
            attach(link, master);
        return master >= 0;
    }
    if (link->fd < 0)
        link->fd = sim_address_bind(&link->address, SOCK_STREAM, error);
    if (link->fd < 0)
        return false;
    int on = 1; /* connections inherit it, and without it split replies would be joined again */
    if (setsockopt(link->fd, IPPROTO_TCP, TCP_NODELAY, &on, sizeof(on)) != 0 ||
        listen(link->fd, SOMAXCONN) != 0)
        return sim_fail(error, "cannot listen on %s: %s", link->address.text, strerror(errno));
    link->acceptor =
        sicp_must(event_new(link->sim->base, link->fd, EV_READ | EV_PERSIST, on_connection, link));
    event_add(link->acceptor, NULL);
    return true;
}

static void drop_wires(struct sim_link *link, bool only_forgotten)
{
    for (struct sim_wire *wire = link->wires, *next; wire; wire = next) {
        next = wire->next;
        if (wire->forgotten || !only_forgotten)
            sim_wire_close(wire, true);
    }
}

static void port_close(struct sim_link *link)
{
    if (link->path && link->fd >= 0)
        sim_pty_close(link);
    if (link->acceptor)
        event_free(link->acceptor);
    if (link->fd >= 0)
        close(link->fd);
    drop_wires(link, false);
    link->acceptor = NULL;
    link->fd = -1;
    link->open = false;
}

static bool should_be_open(const struct sim_link *link)
{
    if (link->fault == SIM_REFUSE || link->fault == SIM_UNPLUGGED)
        return false;
    if (link->path)
        return link->fault != SIM_RESET;
    for (size_t i = 0; i < link->count; i++) {
        const struct sim_state *state = &link->sim->displays[link->first + i]->state;
        if (state->modes.standby != SIM_OFFLINE || sim_is_on(state))
            return true;
    }
    return false;
}

static bool review(struct sim_link *link, char *error)
{
    bool was_open = link->open;
    if (!link->open && should_be_open(link)) {
        link->open = port_open(link, error);
        if (!link->open)
            return false;
    } else if (link->open && !should_be_open(link)) {
        port_close(link);
    }
    if (link->open != was_open)
        sim_log_note(link, NULL, "port", link->open ? "open" : "closed");
    if (link->acceptor)
        event_add(link->acceptor, NULL);
    /* A socket that is bound but does not listen refuses connections, and keeps the port ours. */
    if (!link->path && link->fd < 0)
        link->fd = sim_address_bind(&link->address, SOCK_STREAM, error);
    return link->path || link->fd >= 0;
}

void sim_link_review(struct sim_link *link)
{
    char error[SIM_ERROR_SIZE];
    if (review(link, error))
        return;
    fprintf(stderr, "sicp-sim: %s (trying again)\n", error);
    review_later(link, sicp_now() + SICP_SECOND);
}

static void on_review(evutil_socket_t fd, short what, void *link)
{
    (void)fd;
    (void)what;
    sim_link_review(link);
}

/* From the event loop, so that it is safe while one of the link's wires is at work. */
static void review_later(struct sim_link *link, sicp_time when)
{
    if (!link->review)
        link->review = sicp_must(evtimer_new(link->sim->base, on_review, link));
    sim_timer_at(link->review, when);
}

bool sim_link_start(struct sim_link *link, char *error)
{
    for (size_t i = 0; i < link->count; i++) {
        struct sim_modes *modes = &link->sim->displays[link->first + i]->state.modes;
        if (modes->link != SIM_UP && modes->link < SIM_DROP)
            link->fault = (enum sim_fault)modes->link;
    }
    return review(link, error);
}

void sim_link_stop(struct sim_link *link)
{
    port_close(link);
    if (link->review)
        event_free(link->review);
}

static void set_fault(struct sim_link *link, enum sim_fault fault)
{
    if (fault == link->fault)
        return;
    bool passing = fault == SIM_DROP || fault == SIM_REPLUG;
    link->fault = passing ? SIM_UP : fault;
    if (link->path && passing)
        port_close(link);
    /* A peer that comes back has forgotten its half-open connections, and resets them. */
    if (!link->path)
        drop_wires(link, !passing && fault != SIM_RESET);
    for (struct sim_wire *wire = link->wires; wire; wire = wire->next)
        wire->forgotten = fault == SIM_HALF_OPEN;
    sim_link_review(link);
}

void sim_link_wedge(struct sim_link *link, bool wedged)
{
    link->wedge_next = wedged && !link->wires;
    for (struct sim_wire *wire = link->wires; wire; wire = wire->next)
        wire->wedged = wedged;
}

static void take_wedge(struct sim_display *display)
{
    if (display->state.modes.wedge != SIM_NOW)
        return;
    display->state.modes.wedge = SIM_NEVER;
    sim_link_wedge(display->link, true);
}

/* A fault is the whole link's, so each display on it shows the same one. */
static void share_fault(const struct sim_link *link)
{
    for (size_t i = 0; i < link->count; i++)
        link->sim->displays[link->first + i]->state.modes.link = (int)link->fault;
}

void sim_link_admit(struct sim_display *display)
{
    take_wedge(display);
    share_fault(display->link);
}

void sim_link_follow(struct sim_display *display)
{
    take_wedge(display);
    set_fault(display->link, (enum sim_fault)display->state.modes.link);
    share_fault(display->link);
    sim_link_review(display->link);
}
