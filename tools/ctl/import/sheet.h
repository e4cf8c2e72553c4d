/* A sheet of displays: its header row found, and its columns matched to a display's keys. */
#ifndef CTL_IMPORT_SHEET_H
#define CTL_IMPORT_SHEET_H

#include "config/sections.h"
#include "tools/ctl/import/csv.h"

#include <stdio.h>

/* The caller fills in the first part, and zeroes the rest. */
struct import {
    struct config_source *source; /* takes the faults */
    uint32_t file;                /* the sheet's number in it */
    FILE *notes;

    struct import_table table;
    const struct import_row *header;
    const struct config_key **keys; /* for each of the header's columns; NULL if it is ignored */
};

/* Returns false after adding a fault. Notes how each column is taken. */
bool import_read(struct import *import, const char *text);
void import_free(struct import *import);

/* Something that the user should know, and that does not stop the import. */
void import_note(const struct import *import, uint32_t row, const char *format, ...)
    SICP_PRINTF(3, 4);

#endif
