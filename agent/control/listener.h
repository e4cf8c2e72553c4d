/* The listening control socket: creates and removes its file, and decides which users may
 * connect. */
#ifndef AGENT_CONTROL_LISTENER_H
#define AGENT_CONTROL_LISTENER_H

#include "protocol/base.h"

#include <sys/types.h>

struct listener {
    int fd; /* listening, and not blocking */
    char *path;
    dev_t device;
    ino_t inode;
};

/* Listens at `path`. A stale socket there is replaced; a live one, or any other file, is an error.
 * Returns NULL, or the reason for the failure, which the caller frees. */
char *listener_open(struct listener *listener, const char *path);
/* Also removes the socket's file, unless another file has taken its place. */
void listener_close(struct listener *listener);

/* Whether the peer of the connection `fd` is root, our own user or in the socket's group. If so,
 * `who` gets its user and pid, for the log. */
bool listener_admits(const struct listener *listener, int fd, char *who, size_t size);

#endif
