/* Reads the file of a capture, as it comes out of an editor or a mail. */
#ifndef CAPTURE_READER_H
#define CAPTURE_READER_H

#include "tools/capture/capture.h"

#define CAPTURE_FILE_MAX ((size_t)1 << 20)

/* Both return NULL, or a printable message that the caller frees; `capture` is then empty. */

/* The message starts with the number of the line, as in "12: ". */
char *capture_parse(const void *bytes, size_t length, struct capture *capture);
/* The message starts with the path. */
char *capture_load(const char *path, struct capture *capture);

#endif
