/* The engine: detection, polling, health and writes for the displays of one configuration.
 *
 * It has no thread, clock or descriptor of its own: it runs when its world calls back, or a front
 * calls one of these. Whoever uses it from two threads must keep those apart with a lock.
 */
#ifndef ENGINE_ENGINE_H
#define ENGINE_ENGINE_H

#include "engine/write/batch.h"
#include "engine/common/memory.h"
#include "protocol/world.h"

struct engine;

/* `config` must last until the next one is in force. With a poll_health of zero, a display is
 * detected once, and then asked only what a write or a raw Get needs. */
struct engine *engine_new(struct sicp_world *world, const struct config *config,
                          const struct engine_hooks *hooks);
/* For an agent's engine, once, before its world runs: takes back what was remembered, announces
 * the start, and lets it switch by the hours. `memory` may be NULL, and stays the caller's. */
void engine_resume(struct engine *engine, const struct memory *memory);
/* What has to outlast a restart, as of now. The caller frees it. It also works after engine_stop.
 * Neither this nor the next touches the world's timers or streams, so any thread may call them. */
struct memory *engine_remember(struct engine *engine);
/* The memory of this revision has been stored, or could not be. */
void engine_memory_saved(struct engine *engine, uint64_t revision);
/* Displays whose address and dialect are unchanged keep their links and values. */
void engine_reload(struct engine *engine, const struct config *config);
/* Ends all writes, answers all batches from inside this call, and sends nothing more. */
void engine_stop(struct engine *engine);
/* Stops a guest engine, whose host is about to be reloaded or stopped. */
void engine_dismiss(struct engine *guest);
/* Free all batches first. */
void engine_free(struct engine *engine);

const struct fleet_view *engine_view(const struct engine *engine);

/* The next notification to send, which the caller frees; NULL if there is none. The call also says
 * that the one before has gone out. Until then that one is remembered, and a restart repeats it. */
struct fleet_event *engine_take_event(struct engine *engine);

/* Whether the request would be refused. Logs why, sets `culprit` to the place of the target at
 * fault, and sends nothing. */
enum fleet_verdict engine_check(struct engine *engine, const struct fleet_request *request,
                                size_t *culprit);

/* Starts the writes of a request, which it copies. `request->answered` is called when the batch has
 * its verdict. A write that has been called failed is never sent afterwards. */
struct batch *engine_write(struct engine *engine, const struct fleet_request *request);

/* Why the display cannot be given this override, or NO_OBJECTION. One that is asked for `alone`
 * must not be known to lack the source. Among several, it gets the override and fails to show it.
 */
enum fleet_cause engine_override_objection(const struct display_view *display, int32_t source,
                                           bool alone);
/* Whether the override would be refused. A group's is if no member can take it. Sets the last
 * refusal of each display, and nothing else. */
enum fleet_verdict engine_check_override(struct engine *engine, const struct fleet_override *asked);
/* Puts it in force, also for displays that do not answer now. Their `override` in the view, and
 * fleet_override_state, tell the rest. FLEET_PARTLY_DONE if some members cannot take it. */
enum fleet_verdict engine_override(struct engine *engine, const struct fleet_override *asked);

/* For a SET that a front has refused itself: makes `text` the last refusal of this display, or of
 * this group's members, if there are any. */
void engine_note_refusal(struct engine *engine, uint32_t index, bool is_group, const char *text);

/* Why the configuration of a display forbids this write, or NO_OBJECTION. */
enum fleet_cause engine_permits(const struct config_display *config,
                                const struct fleet_target *target);

/* Queues a copy of the Get, which lasts until its answer. NULL, with no answer to come, if a
 * display might take it for a Set. */
struct raw_get *engine_raw_get(struct engine *engine, const struct fleet_raw_get *get);
/* Sends nothing more for the Get. Its answer still comes: from inside this call, unless the link
 * has to wait out a reply. */
void engine_withdraw_raw_get(struct raw_get *get);

/* If the display is lost or asleep, probes it now instead of at its next turn. */
void engine_probe_now(struct engine *engine, uint32_t index);
/* Whether the display is ready for raw Gets, is starting, or has been found absent since
 * `since`. */
bool engine_has_probed(const struct engine *engine, uint32_t index, sicp_time since);

/* A guest: a second engine for one monitor id that is not configured, which borrows the link of the
 * host's display `index`. `config` has that one display and does not poll. NULL if a display or
 * another guest has the id. Free it before the host is reloaded or stopped. */
struct engine *engine_new_guest(struct engine *host, uint32_t index, const struct config *config,
                                const struct engine_hooks *hooks);

#endif
