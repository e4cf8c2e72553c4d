/* One connection to the control socket: it reads requests, and sends what the desk or a feed gives.
 *
 * It runs on the fleet's thread and never waits. It takes one request at a time, and the next only
 * when all of the last answer has gone, so a client that does not read costs a bounded buffer.
 * All calls are with the fleet's lock held, or after its thread has ended.
 */
#ifndef AGENT_CONTROL_CLIENT_H
#define AGENT_CONTROL_CLIENT_H

#include "agent/fleet.h"
#include "control/desk.h"

#include <sys/queue.h>

struct client;

struct clients {
    struct fleet *fleet;
    struct desk *desk;
    char *config_path;
    LIST_HEAD(, client) list;
};

/* Takes over the descriptor. The client frees itself when its connection ends. */
void clients_add(struct clients *clients, int fd, const char *who);
/* Sends what it can without waiting, and hangs up. */
void clients_clear(struct clients *clients);

/* The history has grown. */
void clients_note_event(const struct clients *clients);
void clients_take_frame(const struct clients *clients, const struct fleet_frame *frame);
/* Every CONTROL_ALIVE_SECONDS: assures those who wait, and drops those who have stalled. */
void clients_beat(const struct clients *clients);

#endif
