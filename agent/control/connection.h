/* One connection to the control socket: it reads requests, and sends what the desk or a feed gives.
 *
 * It runs on the fleet's thread and never waits. It takes one request at a time, and the next only
 * when all of the last answer has gone, so a client that does not read costs a bounded buffer.
 * All calls are with the fleet's lock held, or after its thread has ended.
 */
#ifndef AGENT_CONTROL_CONNECTION_H
#define AGENT_CONTROL_CONNECTION_H

#include "agent/fleet.h"
#include "control/dispatch.h"

#include <sys/queue.h>

struct connection;

struct connections {
    struct fleet *fleet;
    struct dispatch *dispatch;
    char *config_path;
    LIST_HEAD(, connection) list;
};

/* Takes over the descriptor. The client frees itself when its connection ends. */
void connections_add(struct connections *connections, int fd, const char *who);
/* Sends what it can without waiting, and hangs up. */
void connections_clear(struct connections *connections);

/* The history has grown. */
void connections_note_event(const struct connections *connections);
void connections_take_frame(const struct connections *connections, const struct fleet_frame *frame);
/* Every CONTROL_ALIVE_SECONDS: assures those who wait, and drops those who have stalled. */
void connections_beat(const struct connections *connections);

#endif
