/* What a display's earlier replies mean for its next one. Pure logic, private to protocol/link. */
#ifndef SICP_PEER_H
#define SICP_PEER_H

#include "protocol/link/link.h"

/* Whether a late or repeated reply could pass for this request's, unless a fence goes first. */
bool sicp_peer_needs_fence(const struct sicp_peer *peer, const struct sicp_request *request);

/* The earliest time at which the request may be sent. */
sicp_time sicp_peer_ready_at(const struct sicp_peer *peer, const struct sicp_request *request);

/* Until when to go on listening for a better reply than `outcome`, which came at `now`. */
sicp_time sicp_peer_listen_until(const struct sicp_peer *peer, const struct sicp_request *request,
                                 enum sicp_outcome outcome, sicp_time now);

/* Whether a status that comes now may be the late answer to an earlier Set. */
bool sicp_peer_owes_status(const struct sicp_peer *peer, sicp_time now);

/* Takes note of a frame from the display that answered nothing. */
void sicp_peer_note_stray(struct sicp_peer *peer);

void sicp_peer_note_outcome(struct sicp_peer *peer, const struct sicp_request *request,
                            enum sicp_outcome outcome, sicp_time now);

#endif
