/* A batch: the writes of one request, their common verdict, and their undoing. */
#ifndef ENGINE_WRITE_BATCH_H
#define ENGINE_WRITE_BATCH_H

#include "engine/common/request.h"

struct batch;

/* Call it once the batch is answered. `culprit` gets the place of the target at fault. */
enum fleet_verdict batch_verdict(const struct batch *batch, size_t *culprit);
/* The outcome of one target of the request, which must be one display, unless the request
 * was refused. */
struct fleet_outcome batch_outcome(const struct batch *batch, size_t target);

/* Takes back a FLEET_PROMPT batch whose verdict was FLEET_DONE, because another subagent's part
 * of the same SET has failed. The batch is answered again, with FLEET_NOT_DONE or
 * FLEET_PARTLY_DONE, so this can be done only once. */
void batch_undo(struct batch *batch, sicp_time asked_at);

/* Writes that are under way go on, and a batch that was not answered never is. Takes NULL too. */
void batch_free(struct batch *batch);

/* The rest is for engine.c alone. */
struct core;
struct batch *batch_new(struct core *core, const struct fleet_request *request);
/* Answers every batch that still waits. All writes must have ended. */
void batch_answer_all(struct core *core);

#endif
