/* A disk that fails as a file is synced, or that no longer answers.
 *
 * $SHIM_DISK is a symlink, so that a test can replace it at one stroke. With the target "full",
 * fsync fails for lack of room; with "stalled", it waits for another target. With "dead", so
 * does a look at any path that starts with $SHIM_DISK_PATH. A call that waits makes the folder
 * $SHIM_DISK.waits.
 */
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

static bool disk_is(const char *state)
{
    const char *path = getenv("SHIM_DISK");
    char text[16] = "";
    return path && readlink(path, text, sizeof(text) - 1) > 0 && strcmp(text, state) == 0;
}

static void wait_while(const char *state)
{
    while (disk_is(state)) {
        char sign[PATH_MAX];
        snprintf(sign, sizeof(sign), "%s.waits", getenv("SHIM_DISK"));
        mkdir(sign, 0700);
        usleep(20000);
    }
}

static int look_at(const char *path, struct stat *status, int flags)
{
    const char *start = getenv("SHIM_DISK_PATH");
    if (start && strncmp(path, start, strlen(start)) == 0)
        wait_while("dead");
    return fstatat(AT_FDCWD, path, status, flags);
}

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): libc's names are reserved. */
int stat(const char *restrict path, struct stat *restrict status)
{
    return look_at(path, status, 0);
}

int lstat(const char *restrict path, struct stat *restrict status)
{
    return look_at(path, status, AT_SYMLINK_NOFOLLOW);
}
/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */

int fsync(int fd)
{
    wait_while("stalled");
    if (!disk_is("full"))
        return (int)syscall(SYS_fsync, fd);
    errno = ENOSPC;
    return -1;
}
