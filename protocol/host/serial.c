/* A serial port under a link. A USB adapter that has hung holds each open and close for many
 * seconds, so workers make those calls, one at a time for each device. */
#include "protocol/host/port.h"
#include "protocol/host/transport.h"

#include <stdlib.h>
#include <unistd.h>

static const struct timeval open_timeout = {.tv_sec = 2};

struct serial_job {
    struct sicp_job job;              /* first */
    struct sicp_transport *transport; /* NULL once that has let go of the port */
    struct sicp_port port;
};

static void run_open(struct sicp_job *job)
{
    sicp_port_open(&((struct serial_job *)job)->port);
}

static void run_close(struct sicp_job *job)
{
    sicp_port_close(&((struct serial_job *)job)->port);
}

static void discard(struct sicp_job *job)
{
    struct serial_job *serial = (struct serial_job *)job;
    sicp_port_release(&serial->port);
    sicp_port_close(&serial->port);
    free(serial->port.device);
    free(serial);
}

static void start_closing(struct serial_job *serial)
{
    sicp_port_release(&serial->port);
    serial->job.run = run_close;
    serial->job.done = discard;
    sicp_job_start(serial->job.workers, &serial->job);
}

static void stop_waiting(struct sicp_transport *transport)
{
    if (transport->opening)
        event_free(transport->opening);
    transport->opening = NULL;
}

static void on_open_done(struct sicp_job *job)
{
    struct serial_job *serial = (struct serial_job *)job;
    struct sicp_transport *transport = serial->transport;
    const struct sicp_port *port = &serial->port;
    if (!transport) {
        start_closing(serial);
        return;
    }
    stop_waiting(transport);
    transport->fd = port->fd;
    if (port->fd >= 0) {
        transport->opened(transport, NULL);
        return;
    }
    transport->serial = NULL;
    transport->opened(transport,
                      &(struct sicp_fault){port->error, .ours = true, .busy = port->busy});
    discard(job);
}

/* The open goes on, so that a slow adapter still comes up, and workers do not pile up. */
static void on_open_timeout(evutil_socket_t fd, short what, void *argument)
{
    (void)fd, (void)what;
    struct sicp_transport *transport = argument;
    char text[SICP_ERROR_SIZE] = "";
    sicp_append(
        text, sizeof(text),
        "cannot open %s: its driver does not answer; unplug the adapter and plug it in again",
        transport->endpoint->device);
    stop_waiting(transport);
    transport->opened(transport, &(struct sicp_fault){text, .ours = true});
}

static void start_opening(struct sicp_transport *transport)
{
    struct serial_job *serial = transport->serial = sicp_alloc(1, sizeof(*serial));
    char *device = sicp_copy(transport->endpoint->device);
    *serial = (struct serial_job){
        .job = {.run = run_open, .done = on_open_done, .discard = discard, .subject = device},
        .transport = transport,
        .port = {.device = device, .baud = transport->endpoint->baud, .fd = -1},
    };
    /* This stands unless the job runs. */
    sicp_append(serial->port.error, SICP_ERROR_SIZE,
                "cannot open %s: no thread is left; raise the limit on tasks", device);
    sicp_job_start(transport->workers, &serial->job);
}

static void serial_open(struct sicp_transport *transport)
{
    if (transport->opening)
        return;
    if (!transport->serial)
        start_opening(transport);
    transport->opening = sicp_must(evtimer_new(transport->base, on_open_timeout, transport));
    evtimer_add(transport->opening, &open_timeout);
}

static void serial_close(struct sicp_transport *transport)
{
    struct serial_job *serial = transport->serial;
    stop_waiting(transport);
    if (!serial)
        return;
    serial->transport = NULL;
    if (transport->fd >= 0)
        start_closing(serial);
    else if (sicp_job_withdraw(&serial->job))
        discard(&serial->job);
    transport->serial = NULL;
    transport->fd = -1;
}

static ssize_t serial_write(struct sicp_transport *transport, const uint8_t *bytes, size_t length)
{
    return sicp_port_write(&transport->serial->port, bytes, length);
}

const struct sicp_transport_ops sicp_serial_transport = {serial_open, serial_close, serial_write,
                                                         read};
