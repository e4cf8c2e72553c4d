/* Puts what has to outlast a restart into a memory (common/memory.h), and takes it back. */
#ifndef ENGINE_REMEMBER_H
#define ENGINE_REMEMBER_H

#include "engine/common/core.h"
#include "engine/common/memory.h"

void remember_all(const struct core *core, struct memory *memory);
/* For an engine that has not run yet. */
void remember_recall(struct core *core, const struct memory *memory);

#endif
