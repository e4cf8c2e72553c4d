/* Puts displays into the groups that their rows name. */
#ifndef CTL_IMPORT_GROUPS_H
#define CTL_IMPORT_GROUPS_H

#include "tools/ctl/import/entries.h"

/* Makes the groups that are new. No display leaves a group: that may have been made by hand. */
void import_groups_join(struct import_entries *groups, const struct import_entries *sites,
                        const struct import_display *displays, size_t count);

#endif
