/* A disk that fails as a file is synced.
 *
 * $SHIM_DISK is a symlink, so that a test can replace it at one stroke. With the target "full",
 * fsync fails for lack of room; with "stalled", it waits for another target.
 */
#include <errno.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

static bool disk_is(const char *state)
{
    const char *path = getenv("SHIM_DISK");
    char text[16] = "";
    return path && readlink(path, text, sizeof(text) - 1) > 0 && strcmp(text, state) == 0;
}

int fsync(int fd)
{
    while (disk_is("stalled"))
        usleep(20000);
    if (!disk_is("full"))
        return (int)syscall(SYS_fsync, fd);
    errno = ENOSPC;
    return -1;
}
