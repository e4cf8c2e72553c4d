/* Text files as people save them, and strings as sicpd.conf spells them. Any thread. */
#ifndef CONFIG_TEXT_H
#define CONFIG_TEXT_H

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

/* Turns UTF-8, UTF-16 or UTF-32 with or without a byte-order mark, or Windows-1252, into a UTF-8
 * string whose lines end in "\n". The caller frees it. Returns NULL for anything else, with the
 * cause in `*problem` and its line in `*line`. */
char *config_decode(const void *bytes, size_t length, const char **problem, unsigned *line);

/* If not, config_decode has to assume the code page. */
bool config_is_unicode(const struct config_file *file);

/* The length of the UTF-8 character that the string starts with; zero if it is not valid. */
size_t config_character(const char *text, uint32_t *code);

/* The length of the blank that the string starts with, or zero. Line ends count, and so do the
 * no-break and zero-width spaces that come along when text is pasted. */
size_t config_blank_length(const char *text);

/* Whether the string is valid UTF-8 without control characters. */
bool config_is_printable(const char *text);

/* The string in double quotes, as sicpd.conf spells it. The result is printable whatever the
 * string holds, so it suits messages too. The caller frees it. */
char *config_quote(const char *text);

/* The same into a buffer, for messages: a long string is cut short. */
struct config_excerpt {
    char text[320];
};
struct config_excerpt config_excerpt(const char *text);

#endif
