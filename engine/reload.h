/* Makes the engine's links, displays and groups match a configuration, at the start and at each
 * reload. Those that have not changed keep their connections and values. */
#ifndef ENGINE_RELOAD_H
#define ENGINE_RELOAD_H

#include "engine/common/core.h"

void reload_apply(struct core *core, const struct config *config);

/* Frees all links, displays and groups, and announces nothing. */
void reload_clear(struct core *core);

#endif
