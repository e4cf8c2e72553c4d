/* Carries control lines: from a unix socket and a terminal to the simulator, and from --send. */
#ifndef SIM_CONTROL_H
#define SIM_CONTROL_H

#include "tools/sim/sim.h"

struct sim_control;

/* `path` may be NULL, for the terminal alone. Returns NULL with the reason in `error`. */
struct sim_control *sim_control_open(struct sim *sim, const char *path, char *error);
void sim_control_close(struct sim_control *control);

/* Sends one line to a running simulator and prints its answer. True if that is "ok". */
bool sim_control_send(const char *path, const char *line, char *error);

#endif
