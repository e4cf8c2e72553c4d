#include "protocol/link/peer.h"

#include "protocol/codec.h"

/* How long after its timeout a reply is still reckoned with, in timeouts. */
#define OWED_TIMEOUTS 4
#define REPEATS_REMEMBERED 200
#define REPEAT_WAIT (20 * SICP_MS)
#define REPEAT_WAIT_AMBIGUOUS (150 * SICP_MS)

static bool is_fence(const struct sicp_request *request)
{
    return request->message.opcode == sicp_power_request().message.opcode;
}

bool sicp_peer_needs_fence(const struct sicp_peer *peer, const struct sicp_request *request)
{
    if (is_fence(request))
        return false;
    if (peer->unsettled)
        return true;
    /* If it refuses the fence itself, another would settle nothing. */
    if (sicp_refused(peer->last_outcome))
        return peer->last_opcode != sicp_power_request().message.opcode;
    return request->is_set ? peer->last_outcome == SICP_ACK
                           : peer->last_opcode == request->message.opcode;
}

/* A fence flushes out the replies of a display that answers in order. For one that does not, the
 * only guard is to keep off the opcode for a while. */
sicp_time sicp_peer_ready_at(const struct sicp_peer *peer, const struct sicp_request *request)
{
    const struct sicp_message *message = &request->message;
    bool alike = !request->is_set && !request->echoes_selector && message->length > 0 &&
                 message->opcode == peer->owed.opcode && message->payload[0] != peer->owed.selector;
    return alike && peer->owed.until > peer->quiet_until ? peer->owed.until : peer->quiet_until;
}

sicp_time sicp_peer_listen_until(const struct sicp_peer *peer, const struct sicp_request *request,
                                 enum sicp_outcome outcome, sicp_time now)
{
    bool refusal_may_be_old = peer->unsettled || (sicp_refused(peer->last_outcome) &&
                                                  peer->last_opcode != request->message.opcode);
    if (sicp_refused(outcome) && refusal_may_be_old)
        return INT64_MAX;
    if (!peer->repeats)
        return now;
    /* An old report of the same request is only stale, but this one could be another's. */
    bool ambiguous = request->is_set || (request->message.length > 0 && !request->echoes_selector);
    sicp_time least = ambiguous ? REPEAT_WAIT_AMBIGUOUS : REPEAT_WAIT;
    sicp_time wait = 2 * peer->reply_time;
    return now + (wait > least ? wait : least);
}

bool sicp_peer_owes_status(const struct sicp_peer *peer, sicp_time now)
{
    return now < peer->status_owed_until;
}

void sicp_peer_note_stray(struct sicp_peer *peer)
{
    peer->repeats = REPEATS_REMEMBERED;
}

void sicp_peer_note_outcome(struct sicp_peer *peer, const struct sicp_request *request,
                            enum sicp_outcome outcome, sicp_time now)
{
    peer->quiet_until = now + peer->gap_ms * SICP_MS;
    peer->unsettled = !sicp_answered(outcome);
    sicp_time until = now + OWED_TIMEOUTS * SICP_MS * peer->timeout_ms;
    if (!peer->unsettled) {
        /* What answered may have been the old report, and then this one's is still to come. */
        if (request->message.length > 0 && request->message.opcode == peer->owed.opcode &&
            request->message.payload[0] == peer->owed.selector && now < peer->owed.until)
            peer->owed.until = until;
        peer->last_outcome = outcome;
        peer->last_opcode = request->message.opcode;
        if (peer->repeats)
            peer->repeats--;
        return;
    }
    if (request->is_set) {
        peer->status_owed_until = until;
    } else if (request->message.length > 0 || now >= peer->owed.until) {
        peer->owed.until = until;
        peer->owed.opcode = request->message.opcode;
        peer->owed.selector = request->message.payload[0];
    }
}
