/* Makes libserialport take a pseudo-terminal for a real port.
 *
 * The library looks a port up in /sys/class/tty and reads its modem lines, and a pty has neither.
 * With SHIM_EXCLUSIVE set, it also locks a port as it does from version 0.1.2 on.
 *
 * $SHIM_ADAPTER is a symlink. While its target is "sp_open" or "sp_close", that call waits, as for
 * an adapter that has hung, and makes the folder $SHIM_ADAPTER.waits.
 */
#include <dlfcn.h>
#include <fcntl.h>
#include <libserialport.h>
#include <limits.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

static bool is_pty_entry(const char *path)
{
    static const char prefix[] = "/sys/class/tty/pts/";
    return strncmp(path, prefix, strlen(prefix)) == 0;
}

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): libc's names are reserved. */
int lstat(const char *restrict path, struct stat *restrict status)
{
    if (!is_pty_entry(path))
        return fstatat(AT_FDCWD, path, status, AT_SYMLINK_NOFOLLOW);
    *status = (struct stat){.st_mode = S_IFLNK | 0777};
    return 0;
}

/* What lstat is called in a library built before glibc 2.33. */
int old_lstat(int version, const char *path, struct stat *status) __asm__("__lxstat");

int old_lstat(int version, const char *path, struct stat *status)
{
    (void)version;
    return lstat(path, status);
}

ssize_t readlink(const char *restrict path, char *restrict target, size_t size)
{
    static const char device[] = "../../devices/platform/serial/tty/ttyS0";
    if (!is_pty_entry(path))
        return readlinkat(AT_FDCWD, path, target, size);
    size_t length = size < sizeof(device) - 1 ? size : sizeof(device) - 1;
    memcpy(target, device, length);
    return (ssize_t)length;
}

int ioctl(int fd, unsigned long request, ...)
{
    va_list args;
    va_start(args, request);
    void *argument = va_arg(args, void *);
    va_end(args);
    if (request == TIOCMGET)
        *(int *)argument = TIOCM_DTR | TIOCM_RTS;
    if (request == TIOCMGET || request == TIOCMBIS || request == TIOCMBIC)
        return 0;
    return (int)syscall(SYS_ioctl, fd, request, argument);
}
/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */

static bool hangs_in(const char *call)
{
    const char *path = getenv("SHIM_ADAPTER");
    char text[16] = "";
    return path && readlink(path, text, sizeof(text) - 1) > 0 && strcmp(text, call) == 0;
}

static void wait_for_adapter(const char *call)
{
    while (hangs_in(call)) {
        char sign[PATH_MAX];
        snprintf(sign, sizeof(sign), "%s.waits", getenv("SHIM_ADAPTER"));
        mkdir(sign, 0700);
        usleep(20000);
    }
}

enum sp_return sp_close(struct sp_port *port)
{
    wait_for_adapter("sp_close");
    __typeof__(sp_close) *close_port = dlsym(RTLD_NEXT, "sp_close");
    return close_port(port);
}

enum sp_return sp_open(struct sp_port *port, enum sp_mode flags)
{
    wait_for_adapter("sp_open");
    __typeof__(sp_open) *open_port = dlsym(RTLD_NEXT, "sp_open");
    __typeof__(sp_get_port_handle) *get_handle = dlsym(RTLD_NEXT, "sp_get_port_handle");
    enum sp_return result = open_port(port, flags);
    int fd;
    if (result != SP_OK || !getenv("SHIM_EXCLUSIVE") || get_handle(port, &fd) != SP_OK)
        return result;
    return flock(fd, LOCK_EX | LOCK_NB) == 0 && ioctl(fd, TIOCEXCL) == 0 ? SP_OK : SP_ERR_FAIL;
}
