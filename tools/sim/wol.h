/* Listens for Wake-on-LAN packets, and switches on the displays that they name. */
#ifndef SIM_WOL_H
#define SIM_WOL_H

#include "tools/sim/sim.h"

/* Returns NULL with the reason in `error`. */
struct event *sim_wol_open(struct sim *sim, struct sim_address *address, char *error);
void sim_wol_close(struct event *listener);

#endif
