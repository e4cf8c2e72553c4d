#include "tests/simulation/world.h"

#include <stdlib.h>

static struct site *site_of(struct sicp_world *calls)
{
    return ((struct world *)calls)->site;
}

static sicp_time now(struct sicp_world *calls)
{
    return stage_now(&site_of(calls)->stage);
}

static sicp_date date(struct sicp_world *calls)
{
    return site_date(site_of(calls));
}

static uint32_t draw(struct sicp_world *calls)
{
    return chance_next(&((struct world *)calls)->chance);
}

static void fire(void *context)
{
    struct sicp_timer *timer = context;
    timer->fire(timer->context);
}

static void set_timer(struct sicp_world *calls, struct sicp_timer *timer, sicp_time when)
{
    if (!timer->handle) {
        struct task *task = timer->handle = sicp_alloc(1, sizeof(*task));
        *task = (struct task){.run = fire, .context = timer};
    }
    agenda_set(&site_of(calls)->stage.agenda, timer->handle, when);
}

static void drop_timer(struct sicp_world *calls, struct sicp_timer *timer)
{
    if (timer->handle)
        agenda_set(&site_of(calls)->stage.agenda, timer->handle, SICP_NEVER);
    free(timer->handle);
    timer->handle = NULL;
}

static void open_stream(struct sicp_world *calls, struct sicp_stream *stream)
{
    struct wire *wire = stream->handle = site_wire_at(site_of(calls), &stream->endpoint);
    if (wire->stream && wire->stream != stream)
        stream->opened(stream, &(struct sicp_fault){"in use", .ours = true, .busy = true});
    else
        wire_open(wire, stream);
}

static int write_stream(struct sicp_world *calls, struct sicp_stream *stream, const uint8_t *bytes,
                        size_t length)
{
    (void)calls;
    return wire_write(stream->handle, bytes, length);
}

static void close_stream(struct sicp_world *calls, struct sicp_stream *stream)
{
    (void)calls;
    struct wire *wire = stream->handle;
    if (wire && wire->stream == stream)
        wire_close(wire);
}

static void drop_stream(struct sicp_world *calls, struct sicp_stream *stream)
{
    (void)calls;
    stream->handle = NULL;
}

static void send_wake(struct sicp_world *calls, struct sicp_wake *wake, const char *host,
                      uint16_t port)
{
    struct site *site = site_of(calls);
    struct screen *screen = site_screen_at(site, wake->mac);
    if (!screen || screen->wire->fault == WIRE_UNPLUGGED) {
        wake->failed(wake, "no route");
        return;
    }
    TRACE(&site->stage, screen->wire->number, "d%u -> Wake-on-LAN by %s:%u", screen->unit.index,
          host, port);
    if (site->tap.woken)
        site->tap.woken(site->tap.context, &screen->unit);
    if (!screen->wire->fault)
        unit_wake(&screen->unit);
}

/* A packet goes or fails inside the call, so none ever waits. */
static void drop_wake(struct sicp_world *calls, struct sicp_wake *wake)
{
    (void)calls;
    wake->handle = NULL;
}

void world_init(struct world *world, struct site *site)
{
    world->site = site;
    world->chance.state = ~site->stage.chance.state;
    world->calls = (struct sicp_world){
        .now = now,
        .date = date,
        .random = draw,
        .set_timer = set_timer,
        .drop_timer = drop_timer,
        .open = open_stream,
        .write = write_stream,
        .close = close_stream,
        .drop_stream = drop_stream,
        .wake = send_wake,
        .drop_wake = drop_wake,
    };
}
