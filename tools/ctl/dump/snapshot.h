/* Fills a struct ctl_dump, by reading a display's settings or by loading a file. */
#ifndef CTL_SNAPSHOT_H
#define CTL_SNAPSHOT_H

#include "tools/ctl/dump/dumpfile.h"
#include "tools/ctl/cli/item.h"
#include "tools/ctl/session/session.h"

/* Both print the reason if they fail. Clear the dump either way. */
bool ctl_snapshot_take(struct ctl_session *session, struct ctl_dump *dump);
bool ctl_snapshot_load(const char *path, struct ctl_dump *dump);

/* The entry's label or number as JSON; JSON null if `entry` is NULL. */
json_t *ctl_entry_json(const struct ctl_dump_entry *entry);

#endif
