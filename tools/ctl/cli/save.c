#include "tools/ctl/cli/save.h"

#include "tools/ctl/cli/output.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define LINKS_MAX 40 /* as many as the kernel follows */

static bool write_and_close(FILE *file, const char *text, bool sync)
{
    if (!file)
        return false;
    bool written = fputs(text, file) >= 0 && fflush(file) == 0 && (!sync || !fsync(fileno(file)));
    return fclose(file) == 0 && written;
}

/* Only root can keep another's ownership. If the group cannot be kept either, ours gets none of its
 * rights. */
static void inherit(int fd, const struct stat *old)
{
    bool same_group =
        fchown(fd, old->st_uid, old->st_gid) == 0 || fchown(fd, (uid_t)-1, old->st_gid) == 0;
    fchmod(fd, old->st_mode & (S_IRWXU | S_IRWXO | (same_group ? S_IRWXG : 0)));
}

/* At no time is it more open than `like`, whose mode and owner it gets unless that is NULL. */
static FILE *create_draft(const char *draft, const struct stat *like)
{
    int fd = open(draft, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, like ? 0600 : 0666);
    if (fd < 0)
        return NULL;
    if (like)
        inherit(fd, like);
    return sicp_must(fdopen(fd, "w"));
}

static bool write_and_move(const char *path, const char *text, const struct stat *like,
                           int (*move)(const char *from, const char *to))
{
    char *temporary = sicp_printf("%s.%ld.new", path, (long)getpid());
    FILE *file = create_draft(temporary, like);
    bool created = file != NULL;
    bool moved = write_and_close(file, text, true) && move(temporary, path) == 0;
    int error = errno;
    if (created && !moved)
        unlink(temporary);
    free(temporary);
    errno = error;
    return moved;
}

static bool complain(const char *path)
{
    if (errno == EEXIST)
        return ctl_error("%s exists already; give another name, or remove it", path);
    return ctl_error("cannot write %s: %s", path, strerror(errno));
}

static bool is_descriptor_folder(const char *folder)
{
    char real[PATH_MAX], ours[PATH_MAX];
    return realpath(folder, real) && realpath("/proc/self/fd", ours) && strcmp(real, ours) == 0;
}

/* The descriptor that a path such as /dev/stdout or /dev/fd/3 stands for, or -1. */
static int descriptor_named(const char *path)
{
    char link[PATH_MAX] = "", target[PATH_MAX];
    sicp_append(link, sizeof(link), "%s%s", *path == '/' ? "" : "./", path);
    ssize_t length;
    for (int i = 0; i < LINKS_MAX && (length = readlink(link, target, sizeof(target))) > 0; i++) {
        char *name = strrchr(link, '/') + 1;
        int number = (int)strtol(name, NULL, 10);
        *name = '\0';
        if (is_descriptor_folder(link))
            return number;
        if (*target == '/')
            link[0] = '\0';
        sicp_append(link, sizeof(link), "%.*s", (int)length, target);
    }
    return -1;
}

bool ctl_save(const char *path, const char *text)
{
    /* To open it anew would lose its position, and the shell's >>. */
    int fd = descriptor_named(path);
    if (fd >= 0)
        return (fflush(stdout) == 0 && dprintf(fd, "%s", text) >= 0) || complain(path);
    struct stat status;
    const struct stat *old = stat(path, &status) == 0 ? &status : NULL;
    bool special = old && !S_ISREG(old->st_mode);
    char *target = realpath(path, NULL);
    bool saved = special ? write_and_close(fopen(path, "we"), text, false)
                         : write_and_move(target ? target : path, text, old, rename);
    if (!saved)
        complain(path);
    free(target);
    return saved;
}

bool ctl_save_with(const char *path, const char *text, mode_t mode, gid_t group)
{
    struct stat like = {.st_mode = mode, .st_uid = (uid_t)-1, .st_gid = group};
    return write_and_move(path, text, &like, rename) || complain(path);
}

bool ctl_is_standard_output(const char *path)
{
    struct stat file, output;
    return stat(path, &file) == 0 && fstat(STDOUT_FILENO, &output) == 0 &&
           file.st_dev == output.st_dev && file.st_ino == output.st_ino;
}

/* A rename that fails if `to` exists. An empty file claims the name first; link(2) would do the
 * same, but not every file system has hard links. */
static int rename_to_new(const char *from, const char *to)
{
    int claim = open(to, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (claim < 0)
        return -1;
    close(claim);
    if (rename(from, to) == 0)
        return 0;
    int error = errno;
    unlink(to);
    errno = error;
    return -1;
}

bool ctl_save_new(const char *path, const char *text)
{
    return write_and_move(path, text, NULL, rename_to_new) || complain(path);
}

bool ctl_can_save_new(const char *path)
{
    struct stat status;
    if (lstat(path, &status) == 0)
        errno = EEXIST;
    if (errno != ENOENT || !*path)
        return complain(path);
    char *copy = sicp_copy(path);
    bool writable = access(dirname(copy), W_OK | X_OK) == 0 || complain(path);
    free(copy);
    return writable;
}
