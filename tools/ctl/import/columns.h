/* Decides what each column of a sheet is, by its heading and the user's choices. */
#ifndef CTL_IMPORT_COLUMNS_H
#define CTL_IMPORT_COLUMNS_H

#include "tools/ctl/import/context.h"

/* Whether this is the key of that name. Beside a display's keys, a column can have "group" and
 * "opening_hours". Takes NULL too. */
bool import_is_key(const struct config_key *key, const char *name);

/* Checks the last of the options' choices. NULL, or what is wrong, which the caller frees. */
char *import_check_choice(const struct import_options *options);

/* How well a row would do as the header; zero for not at all. */
size_t import_header_score(const struct import_options *options, const struct import_row *row);

/* Sets import->columns from import->header, and prints how each is read. May record faults. */
void import_match_columns(struct import *import);

/* Whether any column is read for this key. */
bool import_has_column(const struct import *import, const char *name);

#endif
