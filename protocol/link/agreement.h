/* The search for two readings of one report that agree. Pure logic, for link.c to call.
 *
 * A gateway may copy each reply to all its clients, and some reports do not name their selector.
 * Such a report may answer another client, so it counts only once it has been read twice.
 */
#ifndef SICP_AGREEMENT_H
#define SICP_AGREEMENT_H

#include "protocol/reply.h"

/* Zeroed for each exchange. */
struct sicp_agreement {
    uint32_t last; /* the digest of the last reading that was not disputed, or zero */
    uint8_t readings;
};

/* Takes the report that the reader has heard. True if an earlier reading had the same. A reading in
 * which two different reports came agrees with none. */
bool sicp_agreement_take(struct sicp_agreement *agreement, const struct sicp_reader *reader);

/* Whether so many readings have failed to agree that no more are worth making. */
bool sicp_agreement_is_hopeless(const struct sicp_agreement *agreement);

#endif
