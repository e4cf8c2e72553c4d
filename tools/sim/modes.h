/* The keys that make a display misbehave, as one table: names, values and help. */
#ifndef SIM_MODES_H
#define SIM_MODES_H

#include <stdio.h>

#include "tools/sim/words.h"

struct sim_mode;

const struct sim_mode *sim_mode_find(const char *name);
bool sim_mode_set(const struct sim_mode *mode, struct sim_modes *modes, const char *value,
                  char *error);
void sim_mode_append(const struct sim_mode *mode, const struct sim_modes *modes, char *text,
                     size_t size);
void sim_modes_help(FILE *out);

bool sim_selects(const struct sim_selection *selection, const struct sicp_command *command);

#endif
