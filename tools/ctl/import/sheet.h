/* Reads a sheet of displays: finds its header row, and matches its columns to a display's
 * configuration keys. */
#ifndef CTL_IMPORT_SHEET_H
#define CTL_IMPORT_SHEET_H

#include "config/sections.h"
#include "tools/ctl/import/csv.h"

#include <stdio.h>

/* The state of one import. The caller fills in `source`, `file` and `notes`, and zeroes the
 * rest. */
struct import {
    struct config_source *source; /* the configuration being built; collects the faults */
    uint32_t file;                /* the sheet's number among the files of `source` */
    FILE *notes;

    struct import_table table;
    const struct import_row *header;
    const struct config_key **keys; /* for each of the header's columns; NULL if it is ignored */
};

/* Parses the sheet, and prints notes on how its columns are read. Returns false after recording a
 * fault. */
bool import_read(struct import *import, const char *text);
void import_free(struct import *import);

/* Prints a note about a row: something that the user should know, but that does not stop the
 * import. */
void import_note(const struct import *import, uint32_t row, const char *format, ...)
    SICP_PRINTF(3, 4);

#endif
