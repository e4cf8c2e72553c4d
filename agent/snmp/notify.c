#include "agent/snmp/notify.h"

#include "agent/log.h"

#include <stdlib.h>
#include <string.h>

/* Of RFC 2741. Net-SNMP does not install the header that has them. */
enum { AGENTX_NOTIFY = 12, AGENTX_NOT_OPEN = 257 };

#define SPACING (2 * SICP_MS)  /* a flood would overrun a receiver's UDP buffer */
#define IDLE_PAUSE SICP_SECOND /* a summary falls due by time alone, with no signal */
#define RETRY_PAUSE SICP_SECOND
/* A stream loses nothing, so it is left to the pings to give up on a slow snmpd. */
#define ANSWER_SECONDS 600

_Static_assert((int)FLEET_LOST == (int)MIB_sicpDisplayLost &&
                   (int)FLEET_HELD_BACK == (int)MIB_sicpNotificationsHeldBack &&
                   (int)FLEET_ALARM_RAISED == (int)MIB_sicpAlarmRaised &&
                   (int)FLEET_EVENT_KINDS_END == (int)MIB_NOTIFICATIONS_END,
               "events are numbered as the notifications");

static netsnmp_variable_list *name_notification(enum fleet_event_kind kind)
{
    static const oid snmp_trap_oid[] = {1, 3, 6, 1, 6, 3, 1, 1, 4, 1, 0};
    oid name[MAX_OID_LEN];
    memcpy(name, subtree_root, subtree_root_length * sizeof(oid));
    name[subtree_root_length] = 0;
    name[subtree_root_length + 1] = kind;
    netsnmp_variable_list *variables = NULL;
    snmp_varlist_add_variable(&variables, snmp_trap_oid, SICP_COUNT(snmp_trap_oid), ASN_OBJECT_ID,
                              name, (subtree_root_length + 2) * sizeof(oid));
    return sicp_must(variables);
}

static netsnmp_variable_list *add_variable(netsnmp_variable_list **variables,
                                           const struct mib_object *object,
                                           const struct fleet_event *event)
{
    oid name[MAX_OID_LEN];
    size_t length = subtree_object_oid(object, name);
    if (object->index == MIB_BY_ALARM)
        name[length++] = event->subject;
    name[length++] = object->index == MIB_SCALAR ? 0 : event->index;
    return sicp_must(snmp_varlist_add_variable(variables, name, length, ASN_NULL, NULL, 0));
}

static netsnmp_variable_list *variables_of(const struct fleet_event *event)
{
    const struct mib_notification *notification = &mib_notifications[event->kind];
    netsnmp_variable_list *variables = name_notification(event->kind);
    size_t numbers = 0, texts = 0;
    for (size_t i = 0; i < notification->object_count; i++) {
        enum mib_name name = notification->objects[i];
        const struct mib_object *object = &mib_objects[name];
        char key[FLEET_KEY_SIZE];
        const char *text = NULL;
        int64_t number = 0;
        if (name == MIB_sicpAlarmKey)
            text = fleet_alarm_key(event->subject, event->index, key);
        else if (name == MIB_sicpAlarmStart)
            number = event->since;
        else if (name == MIB_sicpAlarmNumber)
            number = event->alarm_number;
        else if (object->type != MIB_STRING)
            number = event->numbers[numbers++];
        else if (name == MIB_sicpAlarmSite)
            text = event->texts[3];
        else
            text = event->texts[texts++];
        subtree_set_value(add_variable(&variables, object, event), object, number,
                          text ? text : "");
    }
    return variables;
}

/* To take the next tells the engine that this one has gone out. Were that left until the next may
 * be sent, a stop in between would have this one repeated. */
static void finish_event(struct notifier *notifier)
{
    free(notifier->event);
    notifier->event = fleet_take_event(notifier->tree->fleet);
}

static void count_as_sent(struct notifier *notifier)
{
    struct cells *cells = &notifier->tree->cells;
    if (notifier->event->kind == FLEET_HELD_BACK)
        cells->held_back = (uint32_t)notifier->event->numbers[0];
    cells->notifications_sent++;
    finish_event(notifier);
}

static void retry_later(struct notifier *notifier)
{
    notifier->request = 0;
    notifier->next_at = sicp_now() + RETRY_PAUSE;
}

/* notOpen is about the session, which the next ping replaces. Any other error is about this
 * notification, and to insist would hold up all that follow. */
static void take_answer(struct notifier *notifier, long error)
{
    notifier->request = 0;
    if (error == SNMP_ERR_NOERROR) {
        count_as_sent(notifier);
    } else if (error == AGENTX_NOT_OPEN) {
        retry_later(notifier);
    } else {
        log_line("snmpd refused a notification with AgentX error %ld; see its log", error);
        finish_event(notifier);
    }
}

static int on_answer(int operation, netsnmp_session *session, int request, netsnmp_pdu *answer,
                     void *context)
{
    (void)session;
    struct notifier *notifier = context;
    /* The library times out the requests of a lost session only when it frees that session. */
    if (request != notifier->request)
        return 1;
    if (operation == NETSNMP_CALLBACK_OP_RECEIVED_MESSAGE)
        take_answer(notifier, answer->errstat);
    else if (operation == NETSNMP_CALLBACK_OP_TIMED_OUT)
        retry_later(notifier);
    return 1;
}

/* send_v2trap would send the same, but keeps the answer to itself. snmpd adds sysUpTime. */
static void send_to_master(struct notifier *notifier)
{
    netsnmp_pdu *pdu = sicp_must(snmp_pdu_create(AGENTX_NOTIFY));
    pdu->version = notifier->master->version;
    pdu->sessid = notifier->master->sessid;
    pdu->flags |= UCD_MSG_FLAG_PDU_TIMEOUT;
    pdu->time = ANSWER_SECONDS;
    pdu->variables = variables_of(notifier->event);
    notifier->request = snmp_async_send(notifier->master, pdu, on_answer, notifier);
    if (notifier->request)
        return;
    snmp_free_pdu(pdu);
    retry_later(notifier);
}

static void send_to_sinks(struct notifier *notifier)
{
    netsnmp_variable_list *variables = variables_of(notifier->event);
    send_v2trap(variables);
    snmp_free_varbind(variables);
    count_as_sent(notifier);
}

void notifier_set_master(struct notifier *notifier, netsnmp_session *master)
{
    notifier->master = master;
    notifier->request = 0;
    notifier->next_at = 0;
}

sicp_time notifier_run(struct notifier *notifier, sicp_time now)
{
    if (notifier->request)
        return IDLE_PAUSE;
    if (now < notifier->next_at)
        return notifier->next_at - now;
    if (!notifier->event)
        notifier->event = fleet_take_event(notifier->tree->fleet);
    if (!notifier->event)
        return IDLE_PAUSE;
    notifier->next_at = now + SPACING;
    if (notifier->master)
        send_to_master(notifier);
    else
        send_to_sinks(notifier);
    return SPACING;
}

void notifier_clear(struct notifier *notifier)
{
    free(notifier->event);
    notifier->event = NULL;
}
