/* Opens and reads the state file at the start, but does not wait long for its disk: an agent that
 * remembers nothing is better than none. */
#ifndef AGENT_STATE_RECALL_H
#define AGENT_STATE_RECALL_H

#include "agent/state/file.h"

/* NULL if there is to be no state file, if it is another's, or if it is not read in time. Otherwise
 * `memory` is as from state_file_load. */
struct state_file *recall_state(const struct config *config, const char *config_path,
                                struct memory **memory);

#endif
