/* Reading a file whole, within a limit. Any thread. */
#ifndef CONFIG_FILE_H
#define CONFIG_FILE_H

#include "protocol/base.h"

#include <sys/types.h>

struct config_file {
    char *bytes; /* followed by a NUL; the caller frees them */
    size_t length;
    dev_t device; /* these two tell one file under two names */
    ino_t inode;
};

/* Reads a regular file of at most `limit` bytes; a FIFO or device is refused unopened, as it could
 * block. Returns NULL, or in words why not. */
const char *config_file_read(const char *path, size_t limit, struct config_file *file);
#define CONFIG_TOO_LARGE "it is too large" /* one of those reasons */

#endif
