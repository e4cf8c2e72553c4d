/* Puts the cells of one row into its display. */
#ifndef CTL_IMPORT_ROW_H
#define CTL_IMPORT_ROW_H

#include "tools/ctl/import/context.h"

/* Whether the row stands for a display. If not, it may get a note or a fault. */
bool import_row_is_display(const struct import *import, const struct import_row *row);

/* The cell that gives this key a value, or NULL. */
const struct import_cell *import_row_cell(const struct import *import, const struct import_row *row,
                                          const char *name);

/* The cell that names the display, or NULL. */
const struct import_cell *import_row_name(const struct import *import,
                                          const struct import_row *row);

/* Takes all but the name, the site and the groups. */
void import_row_take(struct import *import, const struct import_display *display);

#endif
