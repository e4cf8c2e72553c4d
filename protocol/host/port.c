#include "protocol/host/port.h"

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
#include <unistd.h>

void sicp_port_release(const struct sicp_port *port)
{
    if (port->fd < 0)
        return;
    flock(port->fd, LOCK_UN);
    int fd;
    if (!port->handle || sp_get_port_handle(port->handle, &fd) != SP_OK || fd < 0)
        return;
    /* close() waits until the output has drained, which a stuck adapter never does. */
    tcflush(fd, TCOFLUSH);
    /* libserialport 0.1.2 leaves the port exclusive for as long as anyone has it open. */
    ioctl(fd, TIOCNXCL);
    flock(fd, LOCK_UN);
}

void sicp_port_close(struct sicp_port *port)
{
    if (port->handle) {
        sp_close(port->handle);
        sp_free_port(port->handle);
    }
    if (port->fd >= 0)
        close(port->fd);
    port->handle = NULL;
    port->fd = -1;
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
static bool configure_port(struct sicp_port *port)
{
    struct sp_port *handle = port->handle;
    int fd;
    return flock(port->fd, LOCK_UN) == 0 && sp_open(handle, SP_MODE_READ_WRITE) == SP_OK &&
           sp_get_port_handle(handle, &fd) == SP_OK && flock(fd, LOCK_EX | LOCK_NB) == 0 &&
           fcntl(fd, F_SETFD, FD_CLOEXEC) == 0 &&
           sp_set_baudrate(handle, (int)port->baud) == SP_OK && sp_set_bits(handle, 8) == SP_OK &&
           sp_set_parity(handle, SP_PARITY_NONE) == SP_OK && sp_set_stopbits(handle, 1) == SP_OK &&
           sp_set_flowcontrol(handle, SP_FLOWCONTROL_NONE) == SP_OK && ignore_cts(fd);
}

static bool configure_pty(struct sicp_port *port)
{
    struct termios settings;
    if (tcgetattr(port->fd, &settings) != 0)
        return false;
    cfmakeraw(&settings);
    settings.c_cflag |= CLOCAL | CREAD;
    settings.c_cflag &= ~(tcflag_t)(CSTOPB | CRTSCTS);
    settings.c_iflag &= ~(tcflag_t)IXOFF;
    const struct sicp_baud *baud = sicp_baud_find(port->baud);
    if (baud)
        cfsetspeed(&settings, baud->speed);
    return tcsetattr(port->fd, TCSANOW, &settings) == 0;
}

/* libserialport knows ports by their kernel names only, and does not know pseudo-terminals. */
static bool configure(struct sicp_port *port)
{
    char path[PATH_MAX];
    if (!realpath(port->device, path))
        return false;
    if (sp_get_port_by_name(path, &port->handle) == SP_OK)
        return configure_port(port);
    port->handle = NULL;
    return configure_pty(port);
}

/* The lock is tried on a descriptor of our own before libserialport opens the port, because that
 * changes its settings under whoever is using it. */
void sicp_port_open(struct sicp_port *port)
{
    const char *device = port->device;
    char *text = port->error;
    text[0] = '\0';

    port->fd = open(device, O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
    if (port->fd >= 0 && !isatty(port->fd))
        sicp_append(text, SICP_ERROR_SIZE, "%s is not a serial port", device);
    else if (port->fd >= 0 && flock(port->fd, LOCK_EX | LOCK_NB) == 0 && configure(port) &&
             tcgetattr(port->fd, &port->settings) == 0)
        tcflush(port->fd, TCIOFLUSH);
    else if ((port->busy = errno == EBUSY || errno == EWOULDBLOCK))
        explain_lock(text, device);
    else if (port->fd < 0)
        explain_open(text, device, errno);
    else
        sicp_append(text, SICP_ERROR_SIZE, "cannot set %s to %u baud, 8N1: %s", device, port->baud,
                    strerror(errno));
    if (*text) {
        sicp_port_release(port);
        sicp_port_close(port);
    }
}

static bool same_settings(const struct termios *a, const struct termios *b)
{
    return a->c_iflag == b->c_iflag && a->c_oflag == b->c_oflag && a->c_cflag == b->c_cflag &&
           a->c_lflag == b->c_lflag && cfgetospeed(a) == cfgetospeed(b) &&
           a->c_cc[VMIN] == b->c_cc[VMIN] && a->c_cc[VTIME] == b->c_cc[VTIME];
}

/* No lock keeps stty from changing a port that we hold, and its displays would then seem silent. */
ssize_t sicp_port_write(struct sicp_port *port, const uint8_t *bytes, size_t length)
{
    struct termios settings;
    if (tcgetattr(port->fd, &settings) == 0 && !same_settings(&settings, &port->settings) &&
        tcsetattr(port->fd, TCSANOW, &port->settings) != 0)
        return -1;
    return write(port->fd, bytes, length);
}
