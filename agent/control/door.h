/* The control socket in the file system, and who may come through it. */
#ifndef AGENT_CONTROL_DOOR_H
#define AGENT_CONTROL_DOOR_H

#include "protocol/base.h"

#include <sys/types.h>

struct door {
    int fd; /* listening, and not blocking */
    char *path;
    dev_t device;
    ino_t inode;
};

/* Replaces a socket that nothing listens on, and nothing else. Returns NULL, or why it cannot, for
 * the caller to free. */
char *door_open(struct door *door, const char *path);
/* Removes the socket, unless it has been replaced. */
void door_close(struct door *door);

/* Whether the peer of a connection is root, our own user or in the socket's group. If so, says who
 * it is. */
bool door_admits(const struct door *door, int fd, char *who, size_t size);

#endif
