/* Text files as people save them, turned into UTF-8. Any thread. */
#ifndef CONFIG_ENCODING_H
#define CONFIG_ENCODING_H

#include "config/file.h"

/* Turns UTF-8, UTF-16 or UTF-32 with or without a byte-order mark, or Windows-1252, into a UTF-8
 * string whose lines end in "\n". The caller frees it. Returns NULL for anything else, with the
 * cause in `*problem` and its line in `*line`. */
char *config_decode(const void *bytes, size_t length, const char **problem, unsigned *line);

/* If not, config_decode has to assume the code page. */
bool config_is_unicode(const struct config_file *file);

#endif
