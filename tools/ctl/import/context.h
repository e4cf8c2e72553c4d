/* What the parts of one import share: the sheet, the configuration that is being built, and the
 * notes for the user. */
#ifndef CTL_IMPORT_CONTEXT_H
#define CTL_IMPORT_CONTEXT_H

#include "config/sections.h"
#include "tools/ctl/import/csv.h"

#include <stdio.h>

struct import_options {
    bool sites;
    const char *const *columns; /* each HEADING=KEY, as import_check_choice takes it */
    size_t column_count;
};

enum import_use {
    IMPORT_STRICT,  /* a cell that cannot be read is a fault */
    IMPORT_LENIENT, /* it is a warning: sheets have always been free to use this heading */
    IMPORT_SPARE,   /* read only where a better column for the key gives nothing */
};

struct import_column {
    const struct config_key *key; /* NULL if it is ignored */
    size_t rank;                  /* among the headings for that key; the lowest wins */
    enum import_use use;
    const char *heading;
};

/* The caller fills in the first four, and zeroes the rest. */
struct import {
    struct config_source *source; /* the configuration being built; collects the faults */
    uint32_t file;                /* the sheet's number among the files of `source` */
    FILE *notes;
    struct import_options options;

    struct import_table table;
    const struct import_row *header;
    struct import_column *columns;          /* for each of the header's */
    const struct import_column *host_names; /* names the displays, if no column is for that */
    struct config *zones;                   /* holds those that were looked up */
    size_t warning_count;
};

/* A row, and the entry in `displays` that it changes. */
struct import_display {
    const struct import_row *row;
    config_setting_t *entry;
    config_setting_t *site; /* its entry in `sites`, or NULL */
    bool is_new;
};

void import_free(struct import *import);

/* Prints something about a row that the user should know, but that does not stop the import. A
 * warning is for what the sheet asks for and does not get. */
void import_note(const struct import *import, uint32_t row, const char *format, ...)
    SICP_PRINTF(3, 4);
void import_warn(struct import *import, uint32_t row, const char *format, ...) SICP_PRINTF(3, 4);

/* Adds a setting that comes from this row of the sheet, in place of any other of that name. */
config_setting_t *import_add(struct import *import, config_setting_t *parent, const char *name,
                             int type, uint32_t row);
void import_add_text(struct import *import, config_setting_t *parent, const char *name,
                     const char *text, uint32_t row);

/* The display's setting of this name, or else its site's, or else that of `defaults`; or NULL. */
const config_setting_t *import_in_force(const struct import *import,
                                        const struct import_display *display, const char *name);

#endif
