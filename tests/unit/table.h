/* Reads the files in data/: lines of fields between bars, where # starts a comment line and an
 * indented line continues the one above. "list | NAME | TEXT" makes $NAME stand for the text. */
#ifndef TESTS_TABLE_H
#define TESTS_TABLE_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#define TABLE_FIELDS_MAX 8

struct table_line {
    const char *file;
    unsigned number;
    const char *fields[TABLE_FIELDS_MAX]; /* trimmed; NULL past the last */
};

/* Returns the number of lines visited. */
unsigned table_read(const char *file, void (*visit)(const struct table_line *line, void *context),
                    void *context);

/* Reads hex bytes with blanks between them; "xx" stands for `blank`. Returns how many. */
size_t table_bytes(const char *text, uint8_t blank, uint8_t *bytes, size_t size);

/* Copies the next word and moves `*text` past it. Returns 0 when there is none. */
int table_word(const char **text, char *word, size_t size);

#endif
