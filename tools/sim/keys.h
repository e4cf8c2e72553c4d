/* The key=value words that describe a display, read into its state and back out. No I/O. */
#ifndef SIM_KEYS_H
#define SIM_KEYS_H

#include "tools/sim/words.h"

/* Keys that say what the display is go first, whatever their place. After a failure, with the
 * reason in `error`, the state is good for nothing. */
bool sim_keys_apply(struct sim_state *state, struct sim_factory *factory, char *const *words,
                    size_t count, char *error);

/* Writes the key's value, or the reason for failing, to `text` of SIM_ERROR_SIZE. */
bool sim_key_get(const struct sim_state *state, const char *key, char *text);

bool sim_dialect_parse(const char *name, enum sicp_dialect *dialect, char *error);

#endif
