/* A dump of a wall's panel holds its tile. Restored to a neighbour, it puts two panels on one. */
#ifndef CTL_TILE_H
#define CTL_TILE_H

#include "tools/ctl/dump/dumpfile.h"
#include "tools/ctl/session/session.h"

/* Prints a warning if restoring the dump would give the session's display another unit's tile. The
 * session must hold its unit. */
void ctl_tile_warn(const struct ctl_session *session, const struct ctl_dump *dump);

#endif
