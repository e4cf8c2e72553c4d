/* What a display's earlier replies mean for its next one. Pure logic, for link.c to call.
 *
 * - Where a late or repeated reply could pass for the next one, a fence goes first (link.h).
 * - A display that has sent a stray frame is listened to a little longer, and its last reply
 *   counts.
 * - While a report that does not name its selector may still come, no other selector of that
 *   opcode is asked.
 * - An ACK that could belong to an earlier, unanswered Set confirms nothing. That doubt passes on
 *   to the next three Sets at most.
 * - A refusal that could belong to an unanswered Get is listened past, and counts as no answer.
 */
#ifndef SICP_PEER_H
#define SICP_PEER_H

#include "protocol/reply.h"

/* An unanswered Get whose report may yet come, and would not name its selector. */
struct sicp_owed {
    sicp_time until;
    uint8_t opcode, selector;
};
#define SICP_OWED_MAX 6 /* each takes a timeout, so no more can be owed at once */

/* One display on a link. The caller zeroes it, fills in the first part and keeps it. */
struct sicp_peer {
    uint8_t id;
    enum sicp_framing framing;
    unsigned timeout_ms, gap_ms;

    sicp_time reply_time; /* of its latest reply */
    uint8_t group;        /* that its latest reply carried; zero if none */
    bool owes_label;      /* the last request was for a label, and went unanswered */
    uint32_t unit;        /* a digest of the serial code that it last gave; zero if in doubt */
    sicp_time quiet_until;
    sicp_time busy_until; /* it may be at work on a label, and so answer nothing else */
    bool unsettled;       /* a request went unanswered, and nothing has been answered since */
    enum sicp_outcome last_outcome;
    uint8_t last_opcode;
    uint8_t owed_framing; /* of the latest request that went unanswered */
    uint8_t passes_left;  /* how often the status that is owed may yet pass on to another Set */
    uint8_t repeats;      /* for this many more exchanges, expect old replies before the real one */
    struct sicp_owed owed[SICP_OWED_MAX];
    sicp_time reply_owed_until;  /* by any request that went unanswered */
    sicp_time status_owed_until; /* by a Set that did */
};

/* Whether it is a Get whose report would not say which selector it answers. */
bool sicp_hides_selector(const struct sicp_request *request);

/* Whether a late or repeated reply could pass for this request's, unless a fence goes first. */
bool sicp_peer_needs_fence(const struct sicp_peer *peer, const struct sicp_request *request);

/* The earliest time at which the request may be sent. */
sicp_time sicp_peer_ready_at(const struct sicp_peer *peer, const struct sicp_request *request);

/* Whether a frame that comes at this time may be the late reply to any request. */
bool sicp_peer_may_be_late(const struct sicp_peer *peer, sicp_time time);

/* Until when to go on listening for a better reply than `outcome`, which came at `now`. */
sicp_time sicp_peer_listen_until(const struct sicp_peer *peer, const struct sicp_request *request,
                                 enum sicp_outcome outcome, sicp_time now);

/* Whether this report is a serial code that may be a second unit's on the same id. The other's is
 * then awaited up to the timeout. */
bool sicp_peer_may_be_two(const struct sicp_peer *peer, const struct sicp_message *report);
void sicp_peer_note_report(struct sicp_peer *peer, const struct sicp_message *report);

/* Whether this status, if it comes now, may be the late answer to an earlier request. */
bool sicp_peer_may_owe(const struct sicp_peer *peer, enum sicp_outcome status, sicp_time now);

/* Takes note of a frame from the display that answered nothing. */
void sicp_peer_note_stray(struct sicp_peer *peer);

void sicp_peer_note_outcome(struct sicp_peer *peer, const struct sicp_request *request,
                            enum sicp_outcome outcome, sicp_time now);

#endif
