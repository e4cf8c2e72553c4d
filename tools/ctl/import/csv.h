/* Splits CSV text, already decoded to UTF-8, into rows of cells. Empty cells and rows are left out.
 * No I/O. */
#ifndef CTL_IMPORT_CSV_H
#define CTL_IMPORT_CSV_H

#include "protocol/base.h"

struct import_cell {
    uint32_t row;    /* from 1, as a spreadsheet program numbers it */
    uint32_t column; /* from 0 */
    char *text;      /* without blanks around it */
};

struct import_row {
    const struct import_cell *cells;
    size_t count;   /* at least one */
    uint32_t width; /* the number of columns, counting empty cells */
};

struct import_table {
    struct import_row *rows; /* those that are not empty */
    size_t row_count;
    uint32_t bad_row; /* where a quote opens that is not properly closed; or zero */

    struct import_cell *cells;
    char *texts;
};

/* Cuts off the blanks around a text, in place. */
char *import_trim(char *text);

/* Stops after `rows_max` rows that are not empty. */
struct import_table import_table_parse(const char *text, char delimiter, size_t rows_max);
void import_table_free(struct import_table *table);

#endif
