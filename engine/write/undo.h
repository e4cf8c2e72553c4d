/* Putting back what a failed SET has changed. */
#ifndef ENGINE_WRITE_UNDO_H
#define ENGINE_WRITE_UNDO_H

#include "engine/write/plan.h"

/* Whether the write is known to have changed something, even if it has failed. */
bool undo_is_needed(const struct write *write);

/* Plans the writes that put back what `done` has changed, last first. False if they leave anything
 * out. A group's members are always left out: to put back the quick ones would split a video
 * wall. */
bool undo_plan(struct plan *plan, struct core *core, const struct plan *done);

#endif
