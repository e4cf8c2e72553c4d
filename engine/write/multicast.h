/* One frame for all of a group's members on a chain, where that reaches them and nobody else.
 * Wherever it would not, the members are written to one by one. */
#ifndef ENGINE_WRITE_MULTICAST_H
#define ENGINE_WRITE_MULTICAST_H

#include "engine/write/write.h"

/* Turns the write's Set into a multicast if it can be one, and marks the other members' writes as
 * on the link. */
void multicast_gather(struct write *write, struct sicp_exchange *exchange);

#endif
