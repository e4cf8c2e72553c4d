/* Puts a sheet's rows into a configuration's tree, and validates the result. */
#ifndef CTL_IMPORT_MERGE_H
#define CTL_IMPORT_MERGE_H

#include "tools/ctl/import/context.h"

/* `existing` is the validated configuration that import->source held before the import, or NULL if
 * there was none. A row changes the display of its name, or adds one. No display, site or group is
 * ever removed. */
void import_merge(struct import *import, struct config *existing);

#endif
