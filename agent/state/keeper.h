/* The keeper: a thread that stores the engine's memory in the state file, so that no poll and no
 * request waits for a disk. One thread at a time calls these, in this order. */
#ifndef AGENT_STATE_KEEPER_H
#define AGENT_STATE_KEEPER_H

#include "agent/fleet.h"

struct keeper;

/* Reads the state file. NULL if there is none to be had. The others take that too. */
struct keeper *keeper_new(const struct config *config, const char *config_path);
/* A new fleet, which takes over `config` and has what the file remembers. */
struct fleet *keeper_make_fleet(struct keeper *keeper, struct config *config);
/* Nothing is written before this, so an agent that fails to start leaves the file as it was. */
void keeper_start(struct keeper *keeper);
/* After the fleet has stopped: writes once more, if it was started. False if the disk has stalled;
 * the thread then still uses the fleet, and the process must end without freeing either. */
bool keeper_stop(struct keeper *keeper);
/* After the fleet has been freed. */
void keeper_free(struct keeper *keeper);

#endif
