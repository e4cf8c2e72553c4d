/* The dispatch carries out, on an engine, the control requests that concern one display or link
 * (open, look, ask and write), and makes their replies. It hands those that concern many displays
 * to choice.c, bulk.c and override.c.
 *
 * The agent has a dispatch behind its control socket. sicpctl has one of its own for a display that
 * it reaches directly, so both ways give the same answers. Only the engine's thread may call it.
 *
 * A client may open a monitor id that is not configured, on a link that is. The dispatch then
 * starts a guest: a second engine for that id alone, which shares the link.
 */
#ifndef CONTROL_DISPATCH_H
#define CONTROL_DISPATCH_H

#include "control/request.h"
#include "engine/engine.h"

struct dispatch;
/* The dispatch's state for one client: the display that it has opened, and its current request. */
struct dispatch_client;

/* Pass the hooks that the engine was given. Their `frame` hook has to call dispatch_take_frame. */
struct dispatch *dispatch_new(struct engine *engine, struct sicp_world *world,
                              const struct engine_hooks *hooks);
/* Ends the work of all guests. Call it before the engine is reloaded or stopped, since they borrow
 * its links. */
void dispatch_dismiss_guests(struct dispatch *dispatch);
/* Frees the remaining clients too. Stop the engine first. */
void dispatch_free(struct dispatch *dispatch);

/* A client that has been ended still counts until the dispatch has finished its last request. */
size_t dispatch_client_count(const struct dispatch *dispatch);
/* Sends the frame as a notice to the client whose request caused it, if that client traces. */
void dispatch_take_frame(const struct dispatch *dispatch, const struct fleet_frame *frame);

/* `send` takes over the reference to each notice and reply, and must not call the dispatch. `by`
 * names the client in the log of its writes; it is copied, and may be NULL. */
struct dispatch_client *dispatch_client_begin(struct dispatch *dispatch, const char *by,
                                              void (*send)(void *context, json_t *line),
                                              void *context);
/* The number that the engine puts in `asker` of the frames that this client causes. */
uint64_t dispatch_client_number(const struct dispatch_client *client);
/* Takes a request from CONTROL_OPEN on. The client's previous request must have had its reply. */
void dispatch_client_request(struct dispatch_client *client, const struct control_request *request);
/* Ends the client: `send` is not called again, and the dispatch frees the client. Its reads are
 * dropped, but a write that has begun still runs to its end. */
void dispatch_client_end(struct dispatch_client *client);

#endif
