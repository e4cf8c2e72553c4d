/* Reads a sheet of displays, and finds its header row. */
#ifndef CTL_IMPORT_SHEET_H
#define CTL_IMPORT_SHEET_H

#include "tools/ctl/import/context.h"

/* Parses the sheet, and prints notes on how its columns are read. Returns false after recording a
 * fault. */
bool import_read(struct import *import, const char *text);

#endif
