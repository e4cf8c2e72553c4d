/* One TCP connection, or the master side of a pty. An exchange costs a read, a timer and a write:
 * nothing is allocated, and the descriptor stays registered as it is. */
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "tools/sim/sim.h"

#define BITS_PER_BYTE 10             /* with its start and stop bits */
#define SHORTEST_SLEEP (SICP_MS / 2) /* at high baud rates, bytes leave a few at a time */
#define QUEUE_MAX 4096               /* a client that floods us loses replies, as on a real line */

void sim_timer_at(struct event *timer, sicp_time when)
{
    sicp_time wait = when - sicp_now();
    wait = wait > 0 ? wait : 0;
    evtimer_add(timer, (&(struct timeval){wait / SICP_SECOND, wait % SICP_SECOND}));
}

static sicp_time later(sicp_time a, sicp_time b)
{
    return a > b ? a : b;
}

sicp_time sim_line_time(const struct sim_link *link, size_t bytes)
{
    return link->baud ? (sicp_time)bytes * BITS_PER_BYTE * SICP_SECOND / link->baud : 0;
}

/* When the first `count` bytes of the first chunk have left. It is reckoned from the chunk's start,
 * so a timer that fires late does not slow the line. */
static sicp_time time_sent(const struct sim_wire *wire, size_t count)
{
    const struct sim_chunk *chunk = wire->queue;
    return later(chunk->due, wire->output_done) +
           later(sim_line_time(wire->link, count), (sicp_time)(count - 1) * chunk->spacing);
}

/* Moves the first chunk's bytes that are due to `out`. True if that was the last of them. */
static bool take_due(struct sim_wire *wire, sicp_time now, uint8_t *out, size_t *length)
{
    const struct sim_chunk *chunk = wire->queue;
    while (wire->sent < chunk->length && time_sent(wire, wire->sent + 1) <= now)
        out[(*length)++] = chunk->bytes[wire->sent++];
    if (wire->sent < chunk->length)
        return false;
    sim_log_bytes(wire->link, chunk->display, chunk->is_reply ? "tx" : "noise", chunk->bytes,
                  chunk->length);
    wire->output_done = time_sent(wire, chunk->length);
    wire->sent = 0;
    memmove(wire->queue, wire->queue + 1, --wire->queued * sizeof(*chunk));
    return true;
}

void sim_wire_flush(struct sim_wire *wire)
{
    uint8_t out[SIM_BURST_MAX];
    size_t length = 0;
    sicp_time now = sicp_now();
    if (wire->wedged || wire->forgotten)
        wire->queued = wire->sent = 0;
    for (bool more = wire->queued > 0; more;) {
        bool held = wire->queue->held;
        more = take_due(wire, now, out, &length) && wire->queued > 0;
        if (length == 0 || (more && held && length + SICP_FRAME_MAX <= sizeof(out)))
            continue;
        /* What the peer has no room for is lost. If it has gone, the reader will find out. */
        if (write(wire->fd, out, length) != (ssize_t)length)
            sim_log_bytes(wire->link, NULL, "lost", out, length);
        length = 0;
    }
    if (wire->queued == 0) {
        if (wire->hanging_up)
            sim_wire_close(wire, false);
        return;
    }
    sicp_time next = later(time_sent(wire, wire->sent + 1), now + SHORTEST_SLEEP);
    sicp_time last = time_sent(wire, wire->queue->length);
    sim_timer_at(wire->timer, next < last ? next : last);
}

static void on_timer(evutil_socket_t fd, short what, void *wire)
{
    (void)fd;
    (void)what;
    sim_wire_flush(wire);
}

void sim_wire_send(struct sim_wire *wire, const struct sim_chunk *chunk)
{
    if (wire->queued == QUEUE_MAX)
        return;
    if (wire->queued == wire->room) {
        wire->room = wire->room * 2 + 1;
        wire->queue = sicp_resize(wire->queue, wire->room, sizeof(*chunk));
    }
    size_t at = wire->queued++;
    size_t started = wire->sent > 0;
    for (; at > started && wire->queue[at - 1].due > chunk->due; at--)
        wire->queue[at] = wire->queue[at - 1];
    wire->queue[at] = *chunk;
}

void sim_wire_hold(struct sim_wire *wire, const struct sim_display *display, sicp_time due)
{
    for (size_t i = wire->sent > 0; i < wire->queued; i++) {
        struct sim_chunk *chunk = &wire->queue[i];
        if (chunk->display == display && chunk->due <= due) {
            chunk->due = due;
            chunk->held = true;
        }
    }
}

struct sim_wire *sim_wire_open(struct sim_link *link, int fd)
{
    struct sim_wire *wire = sicp_alloc(1, sizeof(*wire));
    *wire = (struct sim_wire){
        .link = link,
        .next = link->wires,
        .fd = fd,
        .wedged = link->wedge_next,
        .forgotten = link->fault == SIM_HALF_OPEN,
        .timer = sicp_must(evtimer_new(link->sim->base, on_timer, wire)),
    };
    link->wires = wire;
    link->wedge_next = false;
    sim_log_note(link, NULL, "connection", "opened");
    return wire;
}

void sim_wire_close(struct sim_wire *wire, bool reset)
{
    struct sim_wire **place = &wire->link->wires;
    while (*place != wire)
        place = &(*place)->next;
    *place = wire->next;
    if (reset && !wire->link->path)
        setsockopt(wire->fd, SOL_SOCKET, SO_LINGER, &(struct linger){1, 0}, sizeof(struct linger));
    sim_log_note(wire->link, NULL, "connection", reset ? "reset" : "closed");
    event_free(wire->reader);
    event_free(wire->timer);
    close(wire->fd);
    free(wire->queue);
    free(wire);
}
