#include "agent/snmp/standalone/sink.h"

#include "agent/log.h"

#include <stdlib.h>
#include <string.h>

#define QUEUE_SIZE 1000
#define MESSAGE_SIZE 4096
#define SPACING (2 * SICP_MS) /* a backlog would overrun the receiver's UDP buffer */
#define DIAL_POLL (20 * SICP_MS)
#define IDLE_PAUSE SICP_SECOND
#define FIRST_PAUSE SICP_SECOND
#define LONGEST_PAUSE (30 * SICP_SECOND)

enum state {
    CLOSED,
    DIALLING,
    PROBING, /* an SNMPv3 inform needs the receiver's engine id */
    READY,
    INFORMING, /* the first in the queue is on its way */
};

/* Encoded, since the library's form takes a kilobyte for each variable. */
struct message {
    size_t length;
    u_char bytes[];
};

struct sink {
    struct receiver *receiver;
    char *name;
    enum state state;
    struct dial *dial;
    netsnmp_session *session; /* the library closes it by itself when a stream ends */
    sicp_time next_at, pause;

    int request;         /* the id of the one that awaits its answer, or zero */
    const char *failure; /* why the latest came to nothing */

    struct message *queue[QUEUE_SIZE];
    size_t first, length;
    unsigned long dropped;
    bool reported; /* the present outage */
};

struct sink *sink_new(struct receiver *receiver)
{
    const struct dial_target *target = &receiver->target;
    struct sink *sink = sicp_alloc(1, sizeof(*sink));
    sink->receiver = receiver;
    sink->name = target->family == AF_UNIX ? sicp_copy(target->host)
                                           : sicp_printf("%s port %u", target->host, target->port);
    return sink;
}

const struct receiver *sink_receiver(const struct sink *sink)
{
    return sink->receiver;
}

static void remove_first(struct sink *sink)
{
    free(sink->queue[sink->first]);
    sink->first = (sink->first + 1) % QUEUE_SIZE;
    sink->length--;
}

static void drop_oldest(struct sink *sink)
{
    if (!sink->dropped++)
        log_line("%d notifications wait for trap receiver %s; the oldest are dropped", QUEUE_SIZE,
                 sink->name);
    /* One that is on its way keeps the first place, for its answer's sake. */
    if (sink->state == INFORMING) {
        size_t second = (sink->first + 1) % QUEUE_SIZE;
        struct message *sent = sink->queue[sink->first];
        sink->queue[sink->first] = sink->queue[second];
        sink->queue[second] = sent;
    }
    remove_first(sink);
}

void sink_offer(struct sink *sink, netsnmp_pdu *notification)
{
    if ((notification->command == SNMP_MSG_TRAP) != (sink->receiver->command == SNMP_MSG_TRAP))
        return;
    u_char bytes[MESSAGE_SIZE];
    size_t room = sizeof(bytes);
    const u_char *end = snmp_pdu_build(notification, bytes, &room);
    if (!end) {
        log_line("a notification is too long for trap receiver %s", sink->name);
        return;
    }
    if (sink->length == QUEUE_SIZE)
        drop_oldest(sink);
    size_t length = (size_t)(end - bytes);
    struct message *message = sicp_alloc(1, sizeof(*message) + length);
    message->length = length;
    memcpy(message->bytes, bytes, length);
    sink->queue[(sink->first + sink->length++) % QUEUE_SIZE] = message;
}

static void hang_up(struct sink *sink)
{
    sink->request = 0;
    if (sink->session)
        snmp_close(sink->session);
    sink->session = NULL;
    sink->failure = NULL;
    sink->state = CLOSED;
}

/* Begins again from the name, since the receiver may have another address or engine id by then. */
static void fail(struct sink *sink, const char *cause, sicp_time now)
{
    if (!sink->reported)
        log_line("trap receiver %s: %s; its notifications wait, and it is tried again", sink->name,
                 cause);
    sink->reported = true;
    hang_up(sink);
    sink->pause = sink->pause ? 2 * sink->pause : FIRST_PAUSE;
    if (sink->pause > LONGEST_PAUSE)
        sink->pause = LONGEST_PAUSE;
    sink->next_at = now + sink->pause;
}

static void note_success(struct sink *sink)
{
    if (sink->dropped)
        log_line("trap receiver %s is back; %lu notifications were dropped", sink->name,
                 sink->dropped);
    else if (sink->reported)
        log_line("trap receiver %s is back", sink->name);
    sink->reported = false;
    sink->dropped = 0;
    sink->pause = 0;
}

/* Only notes the outcome: the library goes on using the session after this returns. */
static int on_answer(int operation, netsnmp_session *session, int request, netsnmp_pdu *answer,
                     void *context)
{
    (void)request;
    struct sink *sink = context;
    if (!sink->request || session != sink->session || operation == NETSNMP_CALLBACK_OP_RESEND ||
        operation == NETSNMP_CALLBACK_OP_SEC_ERROR)
        return 1;
    sink->request = 0;
    if (operation != NETSNMP_CALLBACK_OP_RECEIVED_MESSAGE)
        sink->failure = "no answer";
    else if (answer->command == SNMP_MSG_REPORT && sink->state == INFORMING)
        sink->failure = snmp_api_errstring(snmpv3_get_report_type(answer));
    return 1;
}

static bool send_pdu(struct sink *sink, netsnmp_pdu *pdu, sicp_time now)
{
    bool answered = pdu->command == SNMP_MSG_INFORM || pdu->command == SNMP_MSG_GET;
    int request = snmp_async_send(sink->session, pdu, answered ? on_answer : NULL, sink);
    sink->request = answered ? request : 0;
    if (request)
        return true;
    snmp_free_pdu(pdu);
    fail(sink,
         sink->session->s_errno ? strerror(sink->session->s_errno)
                                : snmp_api_errstring(sink->session->s_snmp_errno),
         now);
    return false;
}

/* RFC 3414, section 4. The library would do the same by itself, and wait for the answer. */
static void send_probe(struct sink *sink, sicp_time now)
{
    netsnmp_pdu *pdu = sicp_must(snmp_pdu_create(SNMP_MSG_GET));
    pdu->securityName = sicp_copy("");
    pdu->securityLevel = SNMP_SEC_LEVEL_NOAUTH;
    pdu->securityModel = SNMP_SEC_MODEL_USM;
    sink->state = PROBING;
    send_pdu(sink, pdu, now);
}

static void send_first(struct sink *sink, sicp_time now)
{
    struct message *message = sink->queue[sink->first];
    size_t length = message->length;
    netsnmp_pdu *pdu = sicp_must(snmp_pdu_create(sink->receiver->command));
    long request = pdu->reqid;
    snmp_pdu_parse(pdu, message->bytes, &length);
    pdu->command = sink->receiver->command;
    pdu->reqid = request;
    pdu->errstat = pdu->errindex = 0;
    sink->next_at = now + SPACING;
    if (!send_pdu(sink, pdu, now))
        return;
    snmp_increment_statistic(STAT_SNMPOUTTRAPS);
    snmp_increment_statistic(STAT_SNMPOUTPKTS);
    if (sink->request) {
        sink->state = INFORMING;
    } else {
        remove_first(sink);
        note_success(sink);
    }
}

static void open_session(struct sink *sink, sicp_time now)
{
    const char *error = "Net-SNMP cannot open a session";
    netsnmp_transport *transport = dial_take(sink->dial, &sink->session, &error);
    dial_free(sink->dial);
    sink->dial = NULL;
    if (transport)
        sink->session = snmp_add(&sink->receiver->session, transport, NULL, NULL);
    if (!sink->session) {
        fail(sink, error, now);
        return;
    }
    sink->session->flags |= SNMP_FLAGS_DONT_PROBE;
    sink->state = READY;
    if (sink->session->version == SNMP_VERSION_3 && !sink->session->securityEngineIDLen)
        send_probe(sink, now);
}

static void take_outcome(struct sink *sink, sicp_time now)
{
    if (sink->failure) {
        fail(sink, sink->failure, now);
        return;
    }
    if (sink->state == INFORMING) {
        remove_first(sink);
        note_success(sink);
    } else if (!sink->session || !sink->session->securityEngineIDLen ||
               usm_create_user_from_session(sink->session) != SNMPERR_SUCCESS) {
        fail(sink, "it gives no engine id", now);
        return;
    }
    sink->state = READY;
}

static void advance(struct sink *sink, sicp_time now)
{
    /* Under steady requests, the thread's select never times out. */
    if (sink->request)
        snmp_timeout();
    if (sink->state == DIALLING && dial_is_done(sink->dial))
        open_session(sink, now);
    if ((sink->state == PROBING || sink->state == INFORMING) && !sink->request)
        take_outcome(sink, now);
    if (sink->state > DIALLING && !sink->session)
        fail(sink, "it has closed the connection", now);
    if (now < sink->next_at)
        return;
    if (sink->state == CLOSED) {
        sink->dial = dial_start(&sink->receiver->target);
        sink->state = DIALLING;
    } else if (sink->state == READY && sink->length) {
        send_first(sink, now);
    }
}

sicp_time sink_run(struct sink *sink, sicp_time now)
{
    advance(sink, now);
    if (sink->state == DIALLING)
        return DIAL_POLL;
    if (sink->state == CLOSED || (sink->state == READY && sink->length))
        return sink->next_at - now;
    return IDLE_PAUSE;
}

void sink_free(struct sink *sink)
{
    dial_free(sink->dial);
    while (sink->length)
        remove_first(sink);
    free(sink->receiver);
    free(sink->name);
    free(sink);
}
