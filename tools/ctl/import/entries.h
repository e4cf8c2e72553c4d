/* The sites or the groups of the configuration, by name. */
#ifndef CTL_IMPORT_ENTRIES_H
#define CTL_IMPORT_ENTRIES_H

#include "tools/ctl/import/context.h"

#include <glib.h>

struct import_entries {
    struct import *import;
    config_setting_t *list;
    GHashTable *by_name, *by_folded_name;
    unsigned added;
};

/* Adds the list with this name if the configuration has none. */
struct import_entries import_entries_open(struct import *import, const char *name);
/* Removes the list if it is empty. */
void import_entries_close(struct import_entries *entries);

/* NULL if there is none. A name that only differs in case and the like will do, unless there is an
 * exact one. */
config_setting_t *import_entries_find(const struct import_entries *entries, const char *name);
/* Its index is zero until import_number_entries. */
config_setting_t *import_entries_add(struct import_entries *entries, const char *name,
                                     uint32_t row);

/* NULL, or why the text cannot be an entry's name. */
const char *import_check_name(const char *name);
const char *import_name_of(const config_setting_t *entry);

/* Gives an index to each entry that lacks one, in lists that share their indexes. */
void import_number_entries(config_setting_t *const *lists, size_t count);

#endif
