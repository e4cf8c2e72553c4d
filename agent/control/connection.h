/* The connections to the control socket. Each reads a client's requests, and sends back what the
 * dispatch or a feed gives.
 *
 * Connections run on the fleet's thread and never block. Each takes one request at a time, and the
 * next only when all of the last answer has been sent, so a client that does not read costs a
 * bounded buffer. Call these functions with the fleet's lock held, or after its thread has ended.
 */
#ifndef AGENT_CONTROL_CONNECTION_H
#define AGENT_CONTROL_CONNECTION_H

#include "agent/fleet.h"
#include "agent/log.h"
#include "control/dispatch.h"

#include <sys/queue.h>

struct connection;

struct connections {
    struct fleet *fleet;
    struct dispatch *dispatch;
    char *config_path;
    LIST_HEAD(, connection) list; /* the newest first */
    struct event *review;         /* is made active when connections_trim is due */
    struct log_tally deaf, crowded_out;
};

/* Takes over the descriptor. The connection frees itself when it ends. `who` names the client in
 * the log. */
void connections_add(struct connections *connections, int fd, const char *who);
/* Closes every connection, after sending as much of its pending output as goes without blocking. */
void connections_clear(struct connections *connections);

/* Closes the newest beyond `most`, and some that do not read if their answers take
 * too much memory. Not from inside the engine or the dispatch. */
void connections_trim(struct connections *connections, size_t most);

/* Call this when the history has a new event, to send it to the clients that watch. */
void connections_note_event(const struct connections *connections);
void connections_take_frame(const struct connections *connections, const struct fleet_frame *frame);
/* Call this every CONTROL_ALIVE_SECONDS. It sends an "alive" notice to each client that waits for a
 * reply, and drops those that have been inactive or have not said hello for too long. */
void connections_heartbeat(struct connections *connections);

#endif
