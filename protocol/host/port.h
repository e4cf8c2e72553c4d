/* An RS-232 port, or a pseudo-terminal that stands for one. Private to protocol/host.
 *
 * libserialport configures real ports. We read and write a descriptor of our own, since
 * its calls cannot tell "nothing yet" from "gone".
 */
#ifndef SICP_PORT_H
#define SICP_PORT_H

#include "protocol/world.h"

#include <sys/types.h>
#include <termios.h>

struct sicp_port {
    char *device;
    unsigned baud;
    int fd; /* non-blocking; -1 while closed */
    struct sp_port *handle;
    struct termios settings; /* as we made them */

    char error[SICP_ERROR_SIZE]; /* why it would not open, with the cure */
    bool busy;                   /* another process holds it */
};

/* These two wait for the driver, which waits for the adapter. Release a port before closing it. */
void sicp_port_open(struct sicp_port *port);
void sicp_port_close(struct sicp_port *port);

/* Discards what has not gone out, and lets others have the port. */
void sicp_port_release(const struct sicp_port *port);
ssize_t sicp_port_write(struct sicp_port *port, const uint8_t *bytes, size_t length);

#endif
