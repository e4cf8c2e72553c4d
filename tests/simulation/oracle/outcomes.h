/* The promises about what is said of a write: confirmed means done, failed means not done, a failed
 * SET is undone, and every write ends. */
#ifndef ORACLE_OUTCOMES_H
#define ORACLE_OUTCOMES_H

#include "tests/simulation/oracle/ledger.h"

void outcomes_take(struct expected_write *expected, struct ledger *ledger,
                   const struct witness *witness, const struct fleet_outcome *outcome);
/* For each expected write of a request, when its verdict is in. */
void outcomes_answered(struct expected_write *expected, struct ledger *ledger,
                       const struct witness *witness);
/* Now and then. `view` is NULL for a display that is not configured. */
void outcomes_judge(struct ledger *ledger, const struct witness *witness,
                    const struct display_view *view);

/* Looks for values that have left the cache while their writes waited. */
void outcomes_note_lapses(struct ledger *ledger, const struct witness *witness,
                          const struct display_view *view);

const char *outcomes_state_name(enum fleet_write_state state);
/* Managers are told that a write to the display has failed. */
void outcomes_announced(const struct ledger *ledger, const struct witness *witness);

#endif
