/* Results go to standard output, as a table, JSON or CSV; messages go to standard error. */
#ifndef CTL_OUTPUT_H
#define CTL_OUTPUT_H

#include "protocol/base.h"

#include <jansson.h>
#include <stdio.h>

#define CTL_ERROR_SIZE 2048
#define CTL_CELL_SIZE 2048

/* As fprintf, for text that may hold a name. A character that would turn the text around it is
 * spelt as in JSON, \u202E. All the functions here do that. */
void ctl_print(FILE *stream, const char *format, ...) SICP_PRINTF(2, 3);

/* Prints "sicpctl: " and a line. Returns false, for callers that fail with it. */
bool ctl_error(const char *format, ...) SICP_PRINTF(1, 2);

/* These four take over the reference to their JSON argument. */
void ctl_print_json(json_t *value);
void ctl_print_json_line(json_t *value);
/* `rows` is an array of objects, and `columns` lists their keys up to a NULL. A missing or null
 * cell is left blank. On a terminal, a column "health" is coloured, unless NO_COLOR is set. */
void ctl_print_table(json_t *rows, const char *const *columns, bool heading);
/* Prints a heading line, then the rows. A text that a spreadsheet would take for a formula gets a '
 * before it. */
void ctl_print_csv(json_t *rows, const char *const *columns);

/* A table whose cells are asked for as it is printed, which spares a large one its JSON. */
struct ctl_table {
    const char *const *columns; /* ended by NULL */
    const void *rows;
    size_t row_count;
    /* Returns the cell's text, which it may put in `text`. */
    const char *(*cell)(const struct ctl_table *table, size_t row, size_t column,
                        char text[CTL_CELL_SIZE]);
};
/* Copies `whole` to `text`, and frees it. Where it has to be cut, it ends in dots. */
const char *ctl_fit_cell(char *whole, char text[CTL_CELL_SIZE]);
/* Prints it as ctl_print_table would. */
void ctl_print_cells(const struct ctl_table *table, bool heading);

/* The strings of an array as one text, which the caller frees. */
char *ctl_join(const json_t *texts, const char *separator);

/* The keys of all rows in the order of first appearance, ended by NULL. The caller frees the array;
 * its strings belong to `rows`. */
const char **ctl_columns_of(json_t *rows);

#endif
