/* A display that plays a capture. Its state starts with the values that the capture shows, and a
 * command is answered from the capture for as long as its values stay so. */
#ifndef SIM_REPLAY_H
#define SIM_REPLAY_H

#include "tools/sim/words.h"

/* Makes it the unit of this file, which the factory keeps. Its modes stay, and its id if it has
 * one. */
bool sim_replay_start(struct sim_state *state, struct sim_factory *factory, const char *path,
                      char *error);
void sim_replays_free(struct sim_factory *factory);

/* The rest are for a state that has a replay. */

/* How long the display takes for a reply that is not in the capture. */
sicp_time sim_replay_delay(const struct sim_state *state);

/* Whether the capture has this request. */
bool sim_replay_has(const struct sim_state *state, const uint8_t *request, size_t length);
/* Its next exchange, or NULL. */
const struct capture_exchange *sim_replay_next(struct sim_state *state, const uint8_t *request,
                                               size_t length);
/* One piece of that, as from the state's monitor id. */
struct capture_bytes sim_replay_bytes(const struct sim_state *state,
                                      const struct capture_piece *piece);

/* Whether `report`, made of the state, is still what the capture's values make. */
bool sim_replay_holds(const struct sim_state *state, const struct sicp_command *command,
                      const struct sicp_message *report);

/* How the command's Get last ended in the capture; `otherwise` if it is not in it. */
enum sicp_outcome sim_replay_outcome(const struct sim_state *state,
                                     const struct sicp_command *command,
                                     enum sicp_outcome otherwise);

#endif
