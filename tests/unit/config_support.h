/* For the tests and fuzz targets of config/ and sicpctl import: files in memory, and a loaded
 * configuration as text that can be compared. */
#ifndef TESTS_CONFIG_SUPPORT_H
#define TESTS_CONFIG_SUPPORT_H

#include "config/config.h"

/* A list of them ends with one that has no path. A length of zero stands for the string's. */
struct memory_file {
    const char *path;
    const char *bytes;
    size_t length;
};

/* Loads the first file. */
struct config *load_memory(const struct memory_file *files, char **errors);

struct import_options;

/* Imports the first file, onto the second if there is one. The caller frees both texts. */
bool import_memory(const struct memory_file *files, const struct import_options *options,
                   char **out, char **messages);

/* Every field, with a line for each section, link, display and group. The caller frees it. */
char *describe_config(const struct config *config);

#endif
