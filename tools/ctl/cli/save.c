#include "tools/ctl/cli/save.h"

#include "tools/ctl/cli/output.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static bool write_and_close(FILE *file, const char *text, bool sync)
{
    if (!file)
        return false;
    bool written = fputs(text, file) >= 0 && fflush(file) == 0 && (!sync || !fsync(fileno(file)));
    return fclose(file) == 0 && written;
}

static bool write_and_move(const char *path, const char *text,
                           int (*move)(const char *from, const char *to))
{
    char *temporary = sicp_printf("%s.%ld.new", path, (long)getpid());
    FILE *file = fopen(temporary, "wxe");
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

bool ctl_save(const char *path, const char *text)
{
    struct stat status;
    bool special = stat(path, &status) == 0 && !S_ISREG(status.st_mode);
    char *target = realpath(path, NULL);
    bool saved = special ? write_and_close(fopen(path, "we"), text, false)
                         : write_and_move(target ? target : path, text, rename);
    if (!saved)
        complain(path);
    free(target);
    return saved;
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
    return write_and_move(path, text, rename_to_new) || complain(path);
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
