/* The desk: takes the requests about one display or link to an engine, and gives the replies.
 *
 * The agent has one behind its control socket. sicpctl has one of its own for a display that it
 * reaches directly, so both ways give the same answers. It belongs to the engine's thread.
 */
#ifndef CONTROL_DISPATCH_H
#define CONTROL_DISPATCH_H

#include "control/request.h"
#include "engine/engine.h"

struct dispatch;
/* One client's dealings with it. */
struct dispatch_client;

/* `hooks` are the engine's. Their `frame` has to call dispatch_take_frame. */
struct dispatch *dispatch_new(struct engine *engine, struct sicp_world *world,
                              const struct engine_hooks *hooks);
/* Before the engine is reloaded or stopped: ends the work on ids that are not configured. */
void dispatch_dismiss_guests(struct dispatch *dispatch);
/* Once the engine has been stopped. It ends the visits that are left. */
void dispatch_free(struct dispatch *dispatch);

/* Those that have been ended count until their requests are over. */
size_t dispatch_client_count(const struct dispatch *dispatch);
void dispatch_take_frame(const struct dispatch *dispatch, const struct fleet_frame *frame);

/* `send` takes over each notice and reply, and must not call the desk. `by` is copied. */
struct dispatch_client *dispatch_client_begin(struct dispatch *dispatch, const char *by,
                                              void (*send)(void *context, json_t *line),
                                              void *context);
/* The `asker` of its frames. */
uint64_t dispatch_client_number(const struct dispatch_client *client);
/* An open, a look, an ask or a write. The reply to the last must have come. */
void dispatch_client_request(struct dispatch_client *client, const struct control_request *request);
/* Nothing more is sent. A write that has begun goes on to its end. */
void dispatch_client_end(struct dispatch_client *client);

#endif
