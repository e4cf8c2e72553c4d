/* The control socket: the front that sicpctl talks to. It runs on the fleet's thread. */
#ifndef AGENT_CONTROL_SERVER_H
#define AGENT_CONTROL_SERVER_H

#include "agent/fleet.h"

struct control_server;

/* Before fleet_start. Returns NULL if there is to be no socket, or with the reason logged. `failed`
 * is set if the configuration names one that cannot be made; the default is done without. */
struct control_server *control_server_start(struct fleet *fleet, const struct config *config,
                                            const char *config_path, bool *failed);
/* After fleet_stop. Takes NULL too. */
void control_server_stop(struct control_server *server);

#endif
