/* Makes the lines, displays and groups match a configuration, keeping those that have not changed.
 */
#ifndef ENGINE_ROSTER_H
#define ENGINE_ROSTER_H

#include "engine/common/core.h"

void roster_apply(struct core *core, const struct config *config);

/* Frees them all, and announces nothing. */
void roster_clear(struct core *core);

#endif
