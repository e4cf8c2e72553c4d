/* The fleet: the engine on a thread of its own, in the real world. It knows nothing of SNMP. Any
 * other thread may call what is declared here.
 */
#ifndef AGENT_FLEET_H
#define AGENT_FLEET_H

#include "agent/diaries.h"
#include "agent/history.h"
#include "engine/common/memory.h"
#include "engine/common/request.h"
#include "protocol/host/host.h"

struct fleet;

/* Where the engine's memory is kept; all NULL if it is not. */
struct fleet_store {
    const struct memory *memory;    /* what is remembered, or NULL; it stays the caller's */
    void (*changed)(void *context); /* as the engine's `memory_changed`, with the lock held */
    void *context;
};

/* Takes over `config`. Nothing is sent to a display or a manager before fleet_start. */
struct fleet *fleet_new(struct config *config, const struct fleet_store *store);
void fleet_start(struct fleet *fleet);
/* Ends all polling and writing. Reads still work, and writes fail. */
void fleet_stop(struct fleet *fleet);
void fleet_free(struct fleet *fleet);

/* Takes over `config`, and returns once it is in force. */
void fleet_reload(struct fleet *fleet, struct config *config);
enum fleet_reload { FLEET_RELOAD_APPLIED, FLEET_RELOAD_PARTLY_APPLIED, FLEET_RELOAD_REFUSED };
void fleet_note_config_error(struct fleet *fleet, enum fleet_reload outcome, const char *error);
/* How the latest reload went, and the first line of its error or "". Only with the lock held. */
enum fleet_reload fleet_reload_outcome(const struct fleet *fleet);
const char *fleet_config_error(const struct fleet *fleet);

/* A front that lives on the fleet's thread, and calls the engine itself with the lock held. These
 * are called that way too. The first two come from inside the engine, and must not call it. */
struct fleet_front {
    void (*happened)(void *context); /* the history has grown */
    void (*frame)(void *context, const struct fleet_frame *frame);
    void (*pausing)(void *context); /* the engine is about to be reloaded or stopped */
    void *context;
};
/* While the fleet's thread does not run. */
void fleet_attach(struct fleet *fleet, const struct fleet_front *front);
struct engine *fleet_engine(const struct fleet *fleet);
/* For guests, so without `memory_changed`. */
const struct engine_hooks *fleet_hooks(const struct fleet *fleet);
struct sicp_host *fleet_host(const struct fleet *fleet);

/* Whether the fleet thread has come round its loop since the last call. */
bool fleet_is_alive(struct fleet *fleet);

const struct fleet_view *fleet_lock(struct fleet *fleet);
void fleet_unlock(struct fleet *fleet);
/* Only with the lock held. */
const struct history *fleet_history(const struct fleet *fleet);
const struct diaries *fleet_diaries(const struct fleet *fleet);

/* An eventfd that is signalled when there are events to take. */
int fleet_event_fd(const struct fleet *fleet);
/* The next event, which the caller frees; NULL if there is none. */
struct fleet_event *fleet_take_event(struct fleet *fleet);

/* As engine_remember and engine_memory_saved. */
struct memory *fleet_remember(struct fleet *fleet);
void fleet_memory_saved(struct fleet *fleet, uint64_t revision);

/* As engine_note_refusal. */
void fleet_note_refusal(struct fleet *fleet, uint32_t index, bool is_group, const char *text);
/* Both take the request's targets, count and `by`, and set `culprit` to the target at fault.
 * fleet_write returns within 800 ms. One thread at a time may write. */
enum fleet_verdict fleet_check(struct fleet *fleet, const struct fleet_request *request,
                               size_t *culprit);
enum fleet_verdict fleet_write(struct fleet *fleet, const struct fleet_request *request,
                               size_t *culprit);

/* As engine_check_override and engine_override, and under the same rule as fleet_write. */
enum fleet_verdict fleet_check_override(struct fleet *fleet, const struct fleet_override *asked);
enum fleet_verdict fleet_override(struct fleet *fleet, const struct fleet_override *asked);

/* Takes back the latest write, which must have been done. False if any of it stays, or may. */
bool fleet_undo(struct fleet *fleet);

#endif
