/* The records of the engine's memory as JSON objects, each of which names its `kind`. Pure logic.
 *
 * The names and labels here are version 1 of the state file, so none may change.
 */
#ifndef AGENT_STATE_RECORDS_H
#define AGENT_STATE_RECORDS_H

#include "engine/common/memory.h"

#include <jansson.h>

size_t records_count(const struct memory *memory);
/* A new reference to one of that many: the displays, the alarms, and then the notifications. */
json_t *records_json(const struct memory *memory, size_t place);

/* Adds a record to the memory, or passes over one that only a later release knows. Returns NULL,
 * or the name of a field that is missing or wrong, and then adds nothing. */
const char *records_add(struct memory *memory, const json_t *object);

#endif
