/* The ini files of --extra-opts, parsed from memory. No I/O.
 *
 *   [section]
 *   # comment, or ; comment
 *   community = s3 ;cret     becomes  --community=s3 ;cret
 *   C = secret               becomes  -Csecret
 *   all =                    becomes  --all
 *
 * inih does not fit this format: it cuts a value at " ;", joins an indented line to the one
 * before, and splits long lines, each of which would silently change a password.
 */
#ifndef NAGIOS_INI_H
#define NAGIOS_INI_H

#include <stdbool.h>
#include <stddef.h>

#define INI_WORDS_MAX 1000

/* A command line in the making. It starts zeroed, and owns its words. */
struct ini_words {
    char *word[INI_WORDS_MAX + 1]; /* ends with NULL */
    int count;
};

/* Appends a copy. False if the list is full or memory is short. */
bool ini_words_add(struct ini_words *words, const char *word);
void ini_words_free(struct ini_words *words);

/* Appends the options of every section of that name. `text` may hold any bytes.
 * Returns NULL, or what is wrong, with its line in `*line`; 0 there means the file as a whole.
 * The message never quotes the file, which holds secrets. */
const char *ini_parse_section(const char *text, size_t length, const char *section,
                              struct ini_words *words, unsigned *line);

#endif
