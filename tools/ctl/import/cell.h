/* Converts one cell of a sheet, as people and spreadsheets write it, to one key of a display's
 * configuration. */
#ifndef CTL_IMPORT_CELL_H
#define CTL_IMPORT_CELL_H

#include "tools/ctl/import/sheet.h"

/* Whether a cell's text only says that there is no value, as "-" and "n/a" do. */
bool import_is_placeholder(const char *text);

/* Reads a whole number, written as "7", "007" or "7.0". False for any other text. */
bool import_number(const char *text, long long *number);

/* Sets the key in `display`, or records a fault. Prints a note if that changes an existing value.
 * May change the cell's text. Ranges are left to config_validate. */
void import_cell(struct import *import, config_setting_t *display, const struct config_key *key,
                 const struct import_cell *cell);

/* Adds a setting that comes from this row of the sheet, in place of any other of that name. */
config_setting_t *import_add(struct import *import, config_setting_t *parent, const char *name,
                             int type, uint32_t row);

#endif
