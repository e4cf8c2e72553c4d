/* Converts one cell of a sheet, as people and spreadsheets write it, to one key of a display's
 * configuration. */
#ifndef CTL_IMPORT_CELL_H
#define CTL_IMPORT_CELL_H

#include "tools/ctl/import/context.h"

/* Whether a cell's text only says that there is no value, as "-" and "n/a" do. */
bool import_is_placeholder(const char *text);

/* Whether it is one of the words for no. */
bool import_is_no(const char *text);

/* Reads a whole number, written as "7", "007" or "7.0". False for any other text. */
bool import_number(const char *text, long long *number);

/* Inventories give an address with its network, as in 192.0.2.10/24. This leaves the address. */
void import_cut_network(char *text);

/* Sets the key in the display, with a note if that changes a value that it had. May change the
 * cell's text. Returns false after import_refuse_cell. In a strict column, most checks are left to
 * config_validate. */
bool import_cell(struct import *import, const struct import_display *display,
                 const struct config_key *key, const struct import_cell *cell);

/* Records a fault, or prints a warning if the column is lenient. `problem` follows the text. */
void import_refuse_cell(struct import *import, const struct import_display *display,
                        const struct import_cell *cell, const char *text, const char *problem);

#endif
