/* The control socket in the file system, and who may come through it. */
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

/* Replaces a socket that nothing listens on, and nothing else. Returns NULL, or why it cannot, for
 * the caller to free. */
char *listener_open(struct listener *listener, const char *path);
/* Removes the socket, unless it has been replaced. */
void listener_close(struct listener *listener);

/* Whether the peer of a connection is root, our own user or in the socket's group. If so, says who
 * it is. */
bool listener_admits(const struct listener *listener, int fd, char *who, size_t size);

#endif
