#include "protocol/link/peer.h"

#include "protocol/codec.h"

/* How long after its timeout a reply is still reckoned with, in timeouts. */
#define OWED_TIMEOUTS 4
/* Without a limit, one lost ACK would leave a stream of Sets in doubt for good. */
#define PASSES_MAX 3
#define REPEATS_REMEMBERED 200
#define REPEAT_WAIT (20 * SICP_MS)
#define REPEAT_WAIT_AMBIGUOUS (150 * SICP_MS)
#define LABEL_PATIENCE (4 * SICP_SECOND)
/* A late reply can pass for the next, which is then late unnoticed. So frames may still come for
 * this long after one was last reckoned with. That also covers a slow label. */
#define LATE_MARGIN (5 * SICP_SECOND)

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

bool sicp_hides_selector(const struct sicp_request *request)
{
    return !request->is_set && !request->echoes_selector && request->message.length > 0;
}

/* A fence flushes out the replies of a display that answers in order. For one that does not, the
 * only guard is to keep off the opcode for a while. */
sicp_time sicp_peer_ready_at(const struct sicp_peer *peer, const struct sicp_request *request)
{
    const struct sicp_message *message = &request->message;
    sicp_time ready = peer->quiet_until;
    for (const struct sicp_owed *owed = peer->owed; owed < peer->owed + SICP_OWED_MAX; owed++)
        if (owed->until > ready && sicp_hides_selector(request) &&
            message->opcode == owed->opcode && message->payload[0] != owed->selector)
            ready = owed->until;
    return ready;
}

bool sicp_peer_may_be_late(const struct sicp_peer *peer, sicp_time time)
{
    return peer->reply_owed_until && time < peer->reply_owed_until + LATE_MARGIN;
}

/* Not to a request in a framing that it turned out not to have. */
static bool owes_reply(const struct sicp_peer *peer, sicp_time now)
{
    return now < peer->reply_owed_until && peer->owed_framing == peer->framing;
}

sicp_time sicp_peer_listen_until(const struct sicp_peer *peer, const struct sicp_request *request,
                                 enum sicp_outcome outcome, sicp_time now)
{
    bool refusal_may_be_old = peer->unsettled || (sicp_refused(peer->last_outcome) &&
                                                  peer->last_opcode != request->message.opcode);
    refusal_may_be_old |= request->is_set && owes_reply(peer, now);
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

bool sicp_peer_may_be_two(const struct sicp_peer *peer, const struct sicp_message *report)
{
    return sicp_is_of_serial_code(report) &&
           (peer->unit ? peer->unit != sicp_message_digest(report) : peer->repeats > 0);
}

void sicp_peer_note_report(struct sicp_peer *peer, const struct sicp_message *report)
{
    if (sicp_is_of_serial_code(report))
        peer->unit = sicp_message_digest(report);
}

bool sicp_peer_may_owe(const struct sicp_peer *peer, enum sicp_outcome status, sicp_time now)
{
    return now < peer->status_owed_until || (sicp_refused(status) && owes_reply(peer, now));
}

void sicp_peer_note_stray(struct sicp_peer *peer)
{
    peer->repeats = REPEATS_REMEMBERED;
}

/* An answer may have been the report that was owed, and then this request's is still to come. */
static void note_owed(struct sicp_peer *peer, const struct sicp_message *get, bool answered,
                      sicp_time now, sicp_time until)
{
    struct sicp_owed *oldest = peer->owed;
    for (struct sicp_owed *owed = peer->owed; owed < peer->owed + SICP_OWED_MAX; owed++) {
        if (now < owed->until && owed->opcode == get->opcode && owed->selector == get->payload[0]) {
            owed->until = until;
            return;
        }
        if (owed->until < oldest->until)
            oldest = owed;
    }
    if (!answered)
        *oldest = (struct sicp_owed){until, get->opcode, get->payload[0]};
}

/* A Set that may have taken the status that was owed has its own still to come. */
static void note_status(struct sicp_peer *peer, sicp_time now, sicp_time until)
{
    if (peer->unsettled)
        peer->passes_left = PASSES_MAX;
    else if (now < peer->status_owed_until && peer->passes_left > 0)
        peer->passes_left--;
    else
        return;
    peer->status_owed_until = until;
}

/* A label can take seconds, while all else is quick. A display that only lacks the label answers
 * the next request. One that does not may be busy, and gets time before it is asked again. A
 * write's tries in that time neither end it nor make it longer. */
static void note_label_wait(struct sicp_peer *peer, const struct sicp_request *request,
                            enum sicp_outcome outcome)
{
    bool is_label = request->message.opcode == 0xA1 || request->message.opcode == 0xA2;
    if (outcome != SICP_SILENCE)
        peer->busy_until = 0;
    else if (peer->owes_label)
        peer->busy_until = peer->quiet_until + LABEL_PATIENCE;
    peer->owes_label = outcome == SICP_SILENCE && is_label && !peer->owes_label;
}

void sicp_peer_note_outcome(struct sicp_peer *peer, const struct sicp_request *request,
                            enum sicp_outcome outcome, sicp_time now)
{
    sicp_time until = now + OWED_TIMEOUTS * SICP_MS * peer->timeout_ms;
    peer->quiet_until = now + peer->gap_ms * SICP_MS;
    peer->unsettled = !sicp_answered(outcome);
    note_label_wait(peer, request, outcome);
    /* A refusal names no request, so it may be the late reply to an earlier one. */
    bool answered = !peer->unsettled && !(sicp_refused(outcome) && owes_reply(peer, now));
    if (sicp_hides_selector(request))
        note_owed(peer, &request->message, answered, now, until);
    if (!peer->unsettled) {
        peer->last_outcome = outcome;
        peer->last_opcode = request->message.opcode;
        if (peer->repeats)
            peer->repeats--;
    } else {
        peer->reply_owed_until = until;
        peer->owed_framing = (uint8_t)peer->framing;
    }
    if (request->is_set)
        note_status(peer, now, until);
}
