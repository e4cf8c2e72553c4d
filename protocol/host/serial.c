/* An RS-232 port, or a pseudo-terminal that stands for one.
 *
 * libserialport configures real ports. We read and write a descriptor of our own, since
 * its calls cannot tell "nothing yet" from "gone".
 */
#include "protocol/host/transport.h"
#include "protocol/link/baud.h"

#include <errno.h>
#include <fcntl.h>
#include <libserialport.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <termios.h>
#include <unistd.h>

static void serial_close(struct sicp_transport *serial)
{
    /* close() waits until the output has drained, which a stuck adapter never does. */
    if (serial->port) {
        tcflush(serial->fd, TCOFLUSH);
        /* libserialport 0.1.2 leaves the port exclusive for as long as anyone has it open. */
        ioctl(serial->fd, TIOCNXCL);
        sp_close(serial->port);
        sp_free_port(serial->port);
    }
    if (serial->fd >= 0)
        close(serial->fd);
    serial->port = NULL;
    serial->fd = -1;
}

static void explain_open(char *text, const char *device, int error)
{
    struct stat status;
    sicp_append(text, SICP_ERROR_SIZE, "cannot open %s: %s", device, strerror(error));
    if (error == ENOENT)
        sicp_append(text, SICP_ERROR_SIZE, "; check the name, and that the adapter is plugged in");
    else if (error == EACCES && stat(device, &status) == 0)
        sicp_append(text, SICP_ERROR_SIZE,
                    "; it has owner %u, group %u and mode %03o, and we are user %u: add the user "
                    "to that group (usually dialout)",
                    status.st_uid, status.st_gid, status.st_mode & 0777, geteuid());
}

/* The process that holds the lock on the device, or 0 if the kernel will not say. */
static long lock_holder(const char *device)
{
    struct stat status;
    FILE *locks = stat(device, &status) == 0 ? fopen("/proc/locks", "re") : NULL;
    if (!locks)
        return 0;
    char file[64], line[256];
    snprintf(file, sizeof(file), " %02x:%02x:%ju ", major(status.st_dev), minor(status.st_dev),
             (uintmax_t)status.st_ino);
    long holder = 0;
    while (!holder && fgets(line, sizeof(line), locks)) {
        const char *mode = strstr(line, "WRITE ");
        if (mode && strstr(line, file))
            holder = strtol(mode + strlen("WRITE "), NULL, 10);
    }
    fclose(locks);
    return holder;
}

static void explain_lock(char *text, const char *device)
{
    char path[40], name[32] = "";
    long holder = lock_holder(device);
    snprintf(path, sizeof(path), "/proc/%ld/comm", holder);
    FILE *comm = fopen(path, "re");
    if (comm && fgets(name, sizeof(name), comm))
        name[strcspn(name, "\n")] = '\0';
    if (comm)
        fclose(comm);
    if (*name)
        sicp_append(text, SICP_ERROR_SIZE, "%s is in use by %s (pid %ld)", device, name, holder);
    else
        sicp_append(text, SICP_ERROR_SIZE, "%s is in use by another process, such as sicpd",
                    device);
}

/* libserialport 0.1.1 leaves RTS/CTS on if an earlier user of the port set it, and then nothing
 * goes out on a three-wire cable. */
static bool ignore_cts(int fd)
{
    struct termios settings;
    if (tcgetattr(fd, &settings) != 0)
        return false;
    settings.c_cflag &= ~(tcflag_t)CRTSCTS;
    return tcsetattr(fd, TCSANOW, &settings) == 0;
}

/* From 0.1.2 on, sp_open locks the port itself and fails if we have. So the lock passes to the
 * library's descriptor, whichever of us takes it there. */
static bool configure_port(struct sicp_transport *serial)
{
    struct sp_port *port = serial->port;
    int fd;
    return flock(serial->fd, LOCK_UN) == 0 && sp_open(port, SP_MODE_READ_WRITE) == SP_OK &&
           sp_get_port_handle(port, &fd) == SP_OK && flock(fd, LOCK_EX | LOCK_NB) == 0 &&
           fcntl(fd, F_SETFD, FD_CLOEXEC) == 0 &&
           sp_set_baudrate(port, (int)serial->endpoint->baud) == SP_OK &&
           sp_set_bits(port, 8) == SP_OK && sp_set_parity(port, SP_PARITY_NONE) == SP_OK &&
           sp_set_stopbits(port, 1) == SP_OK &&
           sp_set_flowcontrol(port, SP_FLOWCONTROL_NONE) == SP_OK && ignore_cts(fd);
}

static bool configure_pty(struct sicp_transport *serial)
{
    struct termios settings;
    if (tcgetattr(serial->fd, &settings) != 0)
        return false;
    cfmakeraw(&settings);
    settings.c_cflag |= CLOCAL | CREAD;
    settings.c_cflag &= ~(tcflag_t)(CSTOPB | CRTSCTS);
    settings.c_iflag &= ~(tcflag_t)IXOFF;
    const struct sicp_baud *baud = sicp_baud_find(serial->endpoint->baud);
    if (baud)
        cfsetspeed(&settings, baud->speed);
    return tcsetattr(serial->fd, TCSANOW, &settings) == 0;
}

/* libserialport knows ports by their kernel names only, and does not know pseudo-terminals. */
static bool configure(struct sicp_transport *serial)
{
    char path[PATH_MAX];
    if (!realpath(serial->endpoint->device, path))
        return false;
    if (sp_get_port_by_name(path, &serial->port) == SP_OK)
        return configure_port(serial);
    serial->port = NULL;
    return configure_pty(serial);
}

/* The lock is tried on a descriptor of our own before libserialport opens the port, because that
 * changes its settings under whoever is using it. */
static void serial_open(struct sicp_transport *serial)
{
    const char *device = serial->endpoint->device;
    char text[SICP_ERROR_SIZE] = "";
    bool busy = false;

    serial->fd = open(device, O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
    if (serial->fd >= 0 && !isatty(serial->fd))
        sicp_append(text, sizeof(text), "%s is not a serial port", device);
    else if (serial->fd >= 0 && flock(serial->fd, LOCK_EX | LOCK_NB) == 0 && configure(serial) &&
             tcgetattr(serial->fd, &serial->settings) == 0)
        tcflush(serial->fd, TCIOFLUSH);
    else if ((busy = errno == EBUSY || errno == EWOULDBLOCK))
        explain_lock(text, device);
    else if (serial->fd < 0)
        explain_open(text, device, errno);
    else
        sicp_append(text, sizeof(text), "cannot set %s to %u baud, 8N1: %s", device,
                    serial->endpoint->baud, strerror(errno));
    if (*text)
        serial_close(serial);
    serial->opened(serial, *text ? &(struct sicp_fault){text, .ours = true, .busy = busy} : NULL);
}

static bool same_settings(const struct termios *a, const struct termios *b)
{
    return a->c_iflag == b->c_iflag && a->c_oflag == b->c_oflag && a->c_cflag == b->c_cflag &&
           a->c_lflag == b->c_lflag && cfgetospeed(a) == cfgetospeed(b) &&
           a->c_cc[VMIN] == b->c_cc[VMIN] && a->c_cc[VTIME] == b->c_cc[VTIME];
}

/* No lock keeps stty from changing a port that we hold, and its displays would then seem silent. */
static ssize_t serial_write(struct sicp_transport *serial, const uint8_t *bytes, size_t length)
{
    struct termios settings;
    if (tcgetattr(serial->fd, &settings) == 0 && !same_settings(&settings, &serial->settings) &&
        tcsetattr(serial->fd, TCSANOW, &serial->settings) != 0)
        return -1;
    return write(serial->fd, bytes, length);
}

const struct sicp_transport_ops sicp_serial_transport = {serial_open, serial_close, serial_write};
