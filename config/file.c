#include "config/file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static const char *read_all(int fd, size_t expected, size_t limit, struct config_file *file)
{
    size_t room = expected + 1;
    file->bytes = sicp_resize(NULL, room + 1, 1);
    for (;;) {
        ssize_t got = read(fd, file->bytes + file->length, room - file->length);
        if (got < 0 && errno == EINTR)
            continue;
        if (got < 0)
            return strerror(errno);
        file->length += (size_t)got;
        file->bytes[file->length] = '\0';
        if (got == 0)
            return NULL;
        if (file->length > limit)
            return CONFIG_TOO_LARGE;
        if (file->length == room) {
            room *= 2;
            file->bytes = sicp_resize(file->bytes, room + 1, 1);
        }
    }
}

const char *config_file_read(const char *path, size_t limit, struct config_file *file)
{
    *file = (struct config_file){0};
    struct stat status;
    if (stat(path, &status) != 0)
        return strerror(errno);
    if (S_ISDIR(status.st_mode))
        return "it is a directory (folder), not a file";
    if (!S_ISREG(status.st_mode))
        return "it is a pipe, socket or device, not a regular file";
    if ((uintmax_t)status.st_size > limit)
        return CONFIG_TOO_LARGE;

    int fd = open(path, O_RDONLY | O_NONBLOCK | O_NOCTTY | O_CLOEXEC);
    if (fd < 0)
        return strerror(errno);
    file->device = status.st_dev;
    file->inode = status.st_ino;
    const char *problem = read_all(fd, (size_t)status.st_size, limit, file);
    close(fd);
    if (problem) {
        free(file->bytes);
        *file = (struct config_file){0};
    }
    return problem;
}
