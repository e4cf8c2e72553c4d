#include "agent/state/file.h"

#include "agent/log.h"
#include "agent/state/format.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

/* Beside the values of errno. */
enum { NOT_REGULAR = -1, LOCKED = -2 };

struct state_file {
    char *path, *folder, *draft, *lock, *aside;
    int lock_fd;
    bool replaceable; /* what is at `path` has been read whole, or is our own */
    int error;        /* why it cannot be written, as it was last logged; or zero */
};

char *state_file_path(const struct config *config)
{
    const char *folders = getenv("STATE_DIRECTORY");
    if (config->state_file)
        return sicp_copy(config->state_file);
    int length = folders ? (int)strcspn(folders, ":") : 0;
    return length ? sicp_printf("%.*s/state", length, folders) : sicp_copy("");
}

static bool is_same_file(const char *a, const char *b)
{
    struct stat first, second;
    return stat(a, &first) == 0 && stat(b, &second) == 0 && first.st_dev == second.st_dev &&
           first.st_ino == second.st_ino;
}

/* By name, since the SNMPv3 state may have yet to be written. */
static bool is_snmp_state(const struct state_file *file, const char *state_dir)
{
    const char *slash = strrchr(file->path, '/'), *name = slash ? slash + 1 : file->path;
    return state_dir && is_same_file(file->folder, state_dir) &&
           (strcmp(name, "engine") == 0 || strcmp(name, "engine.new") == 0);
}

/* False if another agent has the lock. A disk that can hold none is left for the write to tell of.
 */
static bool take_lock(struct state_file *file)
{
    if (file->lock_fd < 0)
        file->lock_fd =
            open(file->lock, O_RDONLY | O_CREAT | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC, 0600);
    return file->lock_fd < 0 || flock(file->lock_fd, LOCK_EX | LOCK_NB) == 0 ||
           errno != EWOULDBLOCK;
}

/* To rename over a folder or /dev/null, or to move it aside, would harm what is not ours. */
static bool is_irregular(const struct state_file *file)
{
    struct stat status;
    return lstat(file->path, &status) == 0 && !S_ISREG(status.st_mode);
}

/* A symbolic link is followed, since a rename would replace the link itself. */
static struct state_file *file_at(const char *path)
{
    struct state_file *file = sicp_alloc(1, sizeof(*file));
    struct stat status;
    if (lstat(path, &status) == 0 && S_ISLNK(status.st_mode))
        file->path = realpath(path, NULL);
    if (!file->path)
        file->path = sicp_full_path(path);
    char *copy = sicp_copy(file->path);
    file->folder = sicp_copy(dirname(copy));
    free(copy);
    file->draft = sicp_printf("%s.new", file->path);
    file->lock = sicp_printf("%s.lock", file->path);
    file->aside = sicp_printf("%s.unread", file->path);
    file->lock_fd = -1;
    return file;
}

/* NULL if the file is free for us. */
static const char *find_owner(struct state_file *file, const char *config_path,
                              const char *state_dir)
{
    if (is_same_file(file->path, config_path))
        return "is the configuration";
    if (is_snmp_state(file, state_dir))
        return "is where snmp.state_dir keeps the SNMPv3 engine";
    if (!is_irregular(file) && !take_lock(file))
        return "is in use by another sicpd";
    return NULL;
}

struct state_file *state_file_open(const char *path, const char *config_path, const char *state_dir)
{
    struct state_file *file = file_at(path);
    const char *owner = find_owner(file, config_path, state_dir);
    if (!owner)
        return file;
    log_line("warning: the state file %s %s, so this agent remembers nothing; name another in "
             "state.file",
             file->path, owner);
    state_file_close(file);
    return NULL;
}

void state_file_close(struct state_file *file)
{
    if (file->lock_fd >= 0)
        close(file->lock_fd);
    free(file->path);
    free(file->folder);
    free(file->draft);
    free(file->lock);
    free(file->aside);
    free(file);
}

const char *state_file_name(const struct state_file *file)
{
    return file->path;
}

static const char *cause_of(int error)
{
    if (error == NOT_REGULAR)
        return "it is not a regular file";
    return error == LOCKED ? "another sicpd uses it" : strerror(error);
}

static const char *cure_for(int error)
{
    switch (error) {
    case NOT_REGULAR:
        return "move it away";
    case LOCKED:
        return "stop that one";
    case ENOSPC:
    case EDQUOT:
        return "make room on that disk";
    case EFBIG:
        return "raise the limit on the size of files";
    case EROFS:
        return "make that disk writable (under systemd, also by ReadWritePaths=)";
    case EACCES:
    case EPERM:
        return "let the agent's user write to its folder";
    case ENOENT:
    case ENOTDIR:
        return "make its folder";
    default:
        return "check that disk";
    }
}

static void note_error(struct state_file *file, int error)
{
    if (error && error != file->error)
        log_line("warning: cannot write the state file %s: %s; a restart would forget what happens "
                 "from now on, so %s, or change state.file",
                 file->path, cause_of(error), cure_for(error));
    else if (!error && file->error)
        log_line("the state file %s can be written again", file->path);
    file->error = error;
}

static const char *plural(size_t count)
{
    return count == 1 ? "" : "s";
}

static void log_reading(const struct state_file *file, const struct state_reading *reading)
{
    static const char *const cures[] = {
        [STATE_DAMAGED] = "check the disk if this happens again",
        [STATE_NEWER] = "move it back if you return to that release",
        [STATE_UNREADABLE] = "check its owner, its mode and the disk"};
    size_t displays = reading->memory->display_count, alarms = reading->memory->alarm_count;
    if (reading->fault == STATE_WHOLE)
        log_line("remembered %zu display%s and %zu alarm%s from %s", displays, plural(displays),
                 alarms, plural(alarms), file->path);
    else
        log_line("warning: the state file %s %s; %zu display%s and %zu alarm%s are remembered from "
                 "it; it will be kept as %s, so %s",
                 file->path, reading->problem, displays, plural(displays), alarms, plural(alarms),
                 file->aside, cures[reading->fault]);
}

static struct state_reading unreadable(int error)
{
    struct state_reading reading = {.memory = memory_new(), .fault = STATE_UNREADABLE};
    sicp_append(reading.problem, sizeof(reading.problem), "cannot be read: %s", strerror(error));
    return reading;
}

struct memory *state_file_load(struct state_file *file)
{
    if (is_irregular(file)) {
        note_error(file, NOT_REGULAR);
        return NULL;
    }
    FILE *stream = fopen(file->path, "re");
    if (!stream && (errno == ENOENT || errno == ENOTDIR)) {
        log_line("there is no state file %s, so nothing is remembered; that is normal at the first "
                 "start",
                 file->path);
        return NULL;
    }
    struct state_reading reading = stream ? state_read(stream) : unreadable(errno);
    if (stream)
        fclose(stream);
    log_reading(file, &reading);
    file->replaceable = reading.fault == STATE_WHOLE;
    return reading.memory;
}

/* These return an errno. The draft is made anew, so that no link in its place is followed. */
static int write_draft(const struct state_file *file, const struct memory *memory)
{
    unlink(file->draft);
    int fd = open(file->draft, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0640);
    if (fd < 0)
        return errno;
    FILE *stream = sicp_must(fdopen(fd, "w"));
    int error = state_write(stream, memory) && fflush(stream) == 0 && fsync(fd) == 0 ? 0 : errno;
    return fclose(stream) != 0 && !error ? errno : error;
}

/* Or a power cut could bring the old file back. */
static int sync_folder(const struct state_file *file)
{
    int fd = open(file->folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (fd < 0)
        return errno;
    int error = fsync(fd) == 0 || errno == EINVAL ? 0 : errno;
    close(fd);
    return error;
}

/* A damaged file is moved aside only now, since its sound records are better than none. */
static int put_in_place(struct state_file *file)
{
    bool moved = !file->replaceable && rename(file->path, file->aside) == 0;
    if (!file->replaceable && !moved && errno != ENOENT)
        return errno;
    file->replaceable = true;
    if (rename(file->draft, file->path) != 0)
        return errno;
    if (moved)
        log_line("the state file %s is whole again; the old one is %s", file->path, file->aside);
    return sync_folder(file);
}

static int replace(struct state_file *file, const struct memory *memory)
{
    if (is_irregular(file))
        return NOT_REGULAR;
    if (!take_lock(file))
        return LOCKED;
    int error = write_draft(file, memory);
    if (!error)
        error = put_in_place(file);
    if (error)
        unlink(file->draft);
    return error;
}

bool state_file_save(struct state_file *file, const struct memory *memory)
{
    note_error(file, replace(file, memory));
    return !file->error;
}
