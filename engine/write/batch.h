/* A batch: the writes of one request, their common verdict, and their undoing. */
#ifndef ENGINE_WRITE_BATCH_H
#define ENGINE_WRITE_BATCH_H

#include "engine/common/request.h"

struct batch;

/* Once answered. `culprit` is the target at fault. */
enum fleet_verdict batch_verdict(const struct batch *batch, size_t *culprit);
/* For a target that is no group. */
struct fleet_outcome batch_outcome(const struct batch *batch, size_t target);

/* Takes back a prompt batch whose verdict was FLEET_DONE, since something beside it has failed.
 * It is answered again, with FLEET_NOT_DONE or FLEET_PARTLY_DONE. */
void batch_undo(struct batch *batch, sicp_time asked_at);

/* Once answered. Writes that were accepted go on. Takes NULL too. */
void batch_free(struct batch *batch);

/* For engine.c. */
struct core;
struct batch *batch_new(struct core *core, const struct fleet_request *request);
/* Once all writes have ended. */
void batch_answer_all(struct core *core);

#endif
