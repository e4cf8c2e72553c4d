/* The server of the control socket, through which sicpctl talks to the agent. It joins the
 * listener, the connections and the dispatch to the fleet, and runs on the fleet's thread. */
#ifndef AGENT_CONTROL_SERVER_H
#define AGENT_CONTROL_SERVER_H

#include "agent/fleet.h"

struct control_server;

/* Call this before fleet_start. Returns NULL if the socket is turned off, or if it cannot be made,
 * which is logged. `failed` is set only if the configuration names that socket: the agent can run
 * without the default one. */
struct control_server *control_server_start(struct fleet *fleet, const struct config *config,
                                            const char *config_path, bool *failed);
/* Call this after fleet_stop. Takes NULL too. */
void control_server_stop(struct control_server *server);

#endif
