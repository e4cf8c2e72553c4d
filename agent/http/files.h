/* The files in page/, which embed.py builds into the agent. */
#ifndef HTTP_FILES_H
#define HTTP_FILES_H

#include <stddef.h>

struct http_file {
    const char *path, *type;
    const unsigned char *bytes;
    size_t length;
};

/* Ends with one that has no path. */
extern const struct http_file http_files[];

#endif
