/* The desk: takes the requests about one display or link to an engine, and gives the replies.
 *
 * The agent has one behind its control socket. sicpctl has one of its own for a display that it
 * reaches directly, so both ways give the same answers. It belongs to the engine's thread.
 */
#ifndef CONTROL_DESK_H
#define CONTROL_DESK_H

#include "control/request.h"
#include "engine/engine.h"

struct desk;
/* One client's dealings with it. */
struct visit;

/* `hooks` are the engine's. Their `frame` has to call desk_take_frame. */
struct desk *desk_new(struct engine *engine, struct sicp_world *world,
                      const struct engine_hooks *hooks);
/* Before the engine is reloaded or stopped: ends the work on ids that are not configured. */
void desk_dismiss_guests(struct desk *desk);
/* Once the engine has been stopped. It ends the visits that are left. */
void desk_free(struct desk *desk);

/* Those that have been ended count until their requests are over. */
size_t desk_visit_count(const struct desk *desk);
void desk_take_frame(const struct desk *desk, const struct fleet_frame *frame);

/* `send` takes over each notice and reply, and must not call the desk. `by` is copied. */
struct visit *visit_begin(struct desk *desk, const char *by,
                          void (*send)(void *context, json_t *line), void *context);
/* The `asker` of its frames. */
uint64_t visit_number(const struct visit *visit);
/* An open, a look, an ask or a write. The reply to the last must have come. */
void visit_request(struct visit *visit, const struct control_request *request);
/* Nothing more is sent. A write that has begun goes on to its end. */
void visit_end(struct visit *visit);

#endif
