/* Puts a sheet's rows into a configuration's tree, and validates the result. */
#ifndef CTL_IMPORT_MERGE_H
#define CTL_IMPORT_MERGE_H

#include "tools/ctl/import/sheet.h"

/* `existing` is what the source held when it was validated, or NULL if it is empty. A row changes
 * the display of its name, or adds one. No display is ever removed. */
void import_merge(struct import *import, struct config *existing);

#endif
