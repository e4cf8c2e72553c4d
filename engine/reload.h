/* Makes the lines, displays and groups match a configuration, keeping those that have not changed.
 */
#ifndef ENGINE_RELOAD_H
#define ENGINE_RELOAD_H

#include "engine/common/core.h"

void reload_apply(struct core *core, const struct config *config);

/* Frees them all, and announces nothing. */
void reload_clear(struct core *core);

#endif
