/* The control language: one line in, one line out. */
#ifndef SIM_COMMAND_H
#define SIM_COMMAND_H

#include "tools/sim/sim.h"

/* Cuts `line` up. Returns the answer, "ok [value]" or "error ...", for the caller to free. */
char *sim_command_run(struct sim *sim, char *line);

#endif
