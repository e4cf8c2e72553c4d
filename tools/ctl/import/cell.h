/* One cell of a sheet, as people and spreadsheets write it, to one setting of a display. */
#ifndef CTL_IMPORT_CELL_H
#define CTL_IMPORT_CELL_H

#include "tools/ctl/import/sheet.h"

/* Whether it only says that there is no value, as "-" and "n/a" do. */
bool import_is_placeholder(const char *text);

/* Reads "7", "007" and "7.0". */
bool import_number(const char *text, long long *number);

/* Sets the key in `display`, or adds a fault. Notes a value that it replaces. May change the cell's
 * text. Ranges are left to config_validate. */
void import_cell(struct import *import, config_setting_t *display, const struct config_key *key,
                 const struct import_cell *cell);

/* Adds a setting that comes from this row of the sheet, in place of any other of that name. */
config_setting_t *import_add(struct import *import, config_setting_t *parent, const char *name,
                             int type, uint32_t row);

#endif
