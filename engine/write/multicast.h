/* Sends one frame to all of a group's members on a chain, if that reaches them and no other
 * display. Otherwise the members are written to one by one. */
#ifndef ENGINE_WRITE_MULTICAST_H
#define ENGINE_WRITE_MULTICAST_H

#include "engine/write/write.h"

/* Turns the write's Set into a multicast if it can be one, and marks the other members' writes as
 * on the link. */
void multicast_gather(struct write *write, struct sicp_exchange *exchange);

#endif
