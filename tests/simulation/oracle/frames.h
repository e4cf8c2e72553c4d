/* The promises about what goes out: each Set was asked for, or undoes one that was; it is not sent
 * again blindly; and it reaches the right unit and input, at the right time. */
#ifndef ORACLE_FRAMES_H
#define ORACLE_FRAMES_H

#include "tests/simulation/oracle/ledger.h"

/* As the calls of struct wire_tap. */
void frames_sent(struct ledger *ledger, const struct witness *witness, const struct order *order);
void frames_served(struct ledger *ledger, const struct witness *witness, const struct order *order,
                   const struct answer *answer, int32_t input);
void frames_woken(struct ledger *ledger, const struct witness *witness);

#endif
