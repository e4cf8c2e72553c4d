#include "agent/control/listener.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <pwd.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#define SOCKET_MODE 0660
#define BACKLOG 1024
#define LOCK_TRIES 100
#define LOCK_PAUSE_US 10000

static int new_socket(void)
{
    return socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
}

/* Removes a stale socket. Returns NULL if the path is then free, or else the reason why it is
 * not. */
static const char *remove_stale_socket(const struct sockaddr_un *address)
{
    struct stat status;
    if (lstat(address->sun_path, &status) != 0)
        return NULL;
    if (!S_ISSOCK(status.st_mode))
        return "something that is no socket is there";
    int fd = new_socket();
    int error =
        fd < 0 || connect(fd, (const struct sockaddr *)address, sizeof(*address)) ? errno : 0;
    if (fd >= 0)
        close(fd);
    if (error == 0 || error == EAGAIN)
        return "another agent answers on it";
    if (error != ECONNREFUSED)
        return strerror(error);
    return unlink(address->sun_path) == 0 ? NULL : strerror(errno);
}

/* The mode is set twice. fchmod makes sure that the file is never more open than SOCKET_MODE, even
 * just after bind; chmod then restores the bits that the umask took away. */
static const char *listen_at(struct listener *listener, const struct sockaddr_un *address)
{
    struct stat status;
    listener->fd = new_socket();
    if (listener->fd < 0 || fchmod(listener->fd, SOCKET_MODE) != 0 ||
        bind(listener->fd, (const struct sockaddr *)address, sizeof(*address)) != 0 ||
        chmod(address->sun_path, SOCKET_MODE) != 0 || stat(address->sun_path, &status) != 0 ||
        listen(listener->fd, BACKLOG) != 0)
        return strerror(errno);
    listener->device = status.st_dev;
    listener->inode = status.st_ino;
    return NULL;
}

/* Locks the socket's folder, so that two agents that start together do not both find the socket
 * stale and replace it. Any user can hold such a lock, so after a second we go on without it. */
static int lock_folder(const char *path)
{
    char *copy = sicp_copy(path);
    const char *folder = dirname(copy);
    if (mkdir(folder, 0755) != 0 && errno != EEXIST) {
        free(copy);
        return -1;
    }
    int fd = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    for (int i = 0; fd >= 0 && i < LOCK_TRIES && flock(fd, LOCK_EX | LOCK_NB) != 0; i++)
        usleep(LOCK_PAUSE_US);
    free(copy);
    return fd;
}

char *listener_open(struct listener *listener, const char *path)
{
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    *listener = (struct listener){.fd = -1};
    if (strlen(path) >= sizeof(address.sun_path))
        return sicp_printf("its path is longer than %zu bytes", sizeof(address.sun_path) - 1);
    memcpy(address.sun_path, path, strlen(path));
    int folder = lock_folder(path);
    if (folder < 0)
        return sicp_printf("its folder: %s", strerror(errno));
    const char *problem = remove_stale_socket(&address);
    if (!problem)
        problem = listen_at(listener, &address);
    char *text = sicp_copy(problem);
    close(folder);
    if (!text)
        listener->path = sicp_full_path(path);
    else if (listener->fd >= 0)
        close(listener->fd);
    return text;
}

static bool is_in_place(const struct listener *listener, struct stat *status)
{
    return stat(listener->path, status) == 0 && status->st_dev == listener->device &&
           status->st_ino == listener->inode;
}

void listener_close(struct listener *listener)
{
    struct stat status;
    if (is_in_place(listener, &status))
        unlink(listener->path);
    close(listener->fd);
    free(listener->path);
}

static bool has_group(int fd, gid_t wanted)
{
    socklen_t size = 0;
    getsockopt(fd, SOL_SOCKET, SO_PEERGROUPS, NULL, &size);
    gid_t *groups = sicp_alloc(size / sizeof(*groups) + 1, sizeof(*groups));
    bool found = false;
    if (getsockopt(fd, SOL_SOCKET, SO_PEERGROUPS, groups, &size) == 0)
        for (size_t i = 0; i < size / sizeof(*groups); i++)
            found |= groups[i] == wanted;
    free(groups);
    return found;
}

/* Reads /etc/passwd instead of calling getpwuid. This runs on the fleet's thread, where a slow
 * directory server would hold up the polls. */
static void name_user(uid_t uid, char *text, size_t size)
{
    char strings[1024];
    struct passwd entry, *found = NULL;
    FILE *file = fopen("/etc/passwd", "re");
    while (file && fgetpwent_r(file, &entry, strings, sizeof(strings), &found) == 0 &&
           found->pw_uid != uid)
        found = NULL;
    if (found)
        sicp_append(text, size, "user %s", found->pw_name);
    else
        sicp_append(text, size, "uid %ju", (uintmax_t)uid);
    if (file)
        fclose(file);
}

bool listener_admits(const struct listener *listener, int fd, char *who, size_t size)
{
    struct ucred peer;
    struct stat status;
    if (getsockopt(fd, SOL_SOCKET, SO_PEERCRED, &peer, &(socklen_t){sizeof(peer)}) != 0)
        return false;
    if (peer.uid != 0 && peer.uid != geteuid() &&
        !(is_in_place(listener, &status) &&
          (peer.gid == status.st_gid || has_group(fd, status.st_gid))))
        return false;
    who[0] = '\0';
    name_user(peer.uid, who, size);
    sicp_append(who, size, ", pid %jd, on the control socket", (intmax_t)peer.pid);
    return true;
}
