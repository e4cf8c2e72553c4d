#include "nagios/client.h"

#include "nagios/session.h"

#include <net-snmp/net-snmp-config.h>
#include <net-snmp/net-snmp-includes.h>

#include <arpa/inet.h>
#include <stdarg.h>
#include <time.h>

#define MICROSECONDS 1000000

static int64_t now_us(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (int64_t)now.tv_sec * MICROSECONDS + now.tv_nsec / 1000;
}

bool client_open(struct client *client, const struct options *options, struct report *report)
{
    *client = (struct client){.options = options, .report = report};
    client->deadline_us = now_us() + (int64_t)options->timeout * MICROSECONDS;
    client->session = session_open(options, client_silence(options), report);
    return client->session != NULL;
}

void client_close(struct client *client)
{
    if (client->session)
        snmp_sess_close(client->session);
}

PRINTF_LIKE(3) static bool fail(struct client *client, enum state state, const char *format, ...)
{
    int used = snprintf(client->fault, sizeof client->fault, "the agent at %.200s port %u ",
                        client->options->host, client->options->port);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(client->fault + used, sizeof client->fault - (size_t)used, format, arguments);
    va_end(arguments);
    client->fault_state = state;
    return false;
}

enum state client_silence(const struct options *options)
{
    return options->previous ? STATE_UNKNOWN : STATE_CRITICAL;
}

void client_report_fault(const struct client *client)
{
    report_note(client->report, client->fault_state, "%s", client->fault);
}

static bool fail_to_reach(struct client *client, const netsnmp_session *session)
{
    enum state silence = client_silence(client->options);
    if (session->s_snmp_errno == SNMPERR_BAD_SENDTO)
        return fail(client, silence, "cannot be reached: %s", strerror(session->s_errno));
    if (session->s_snmp_errno != SNMPERR_TIMEOUT)
        return fail(client, STATE_UNKNOWN, "refuses the request: %s",
                    snmp_api_errstring(session->s_snmp_errno));
    if (client->requests > 1)
        return fail(client, silence, "did not finish answering within %u s",
                    client->options->timeout);
    return fail(client, silence, "did not answer within %u s: check that it runs, and %s",
                client->options->timeout,
                session->version == SNMP_VERSION_3 ? "-X and -N" : "the community");
}

/* Takes the request. Returns the response, or NULL after a failure. */
static netsnmp_pdu *exchange(struct client *client, netsnmp_pdu *request)
{
    netsnmp_session *session = snmp_sess_session(client->session);
    netsnmp_pdu *response = NULL;
    int status = STAT_TIMEOUT;
    client->requests++;
    session->timeout = (long)((client->deadline_us - now_us()) / (session->retries + 1));
    if (session->timeout > 0 && request)
        status = snmp_sess_synch_response(client->session, request, &response);
    else
        snmp_free_pdu(request);
    if (status == STAT_SUCCESS && response)
        return response;
    if (status == STAT_TIMEOUT)
        session->s_snmp_errno = SNMPERR_TIMEOUT;
    snmp_free_pdu(response);
    fail_to_reach(client, session);
    return NULL;
}

static bool fail_with_status(struct client *client, long status)
{
    if (status == SNMP_ERR_AUTHORIZATIONERROR)
        return fail(client, STATE_UNKNOWN, "denies access: check -L and the user's rouser line");
    return fail(client, STATE_UNKNOWN, "answers with an error: %s", snmp_errstring((int)status));
}

/* The object's OID, followed by the first `index_length` parts of the cell's index. */
static size_t make_oid(const struct cell *cell, size_t index_length, oid name[MAX_OID_LEN])
{
    static const oid root[] = {MIB_ROOT};
    const struct mib_object *object = &mib_objects[cell->object];
    size_t length = sizeof root / sizeof *root;
    memcpy(name, root, sizeof root);
    for (size_t i = 0; i < object->path_length; i++)
        name[length++] = object->path[i];
    for (size_t i = 0; i < index_length && length < MAX_OID_LEN; i++)
        name[length++] = cell->index[i];
    return length;
}

static void ask_for(netsnmp_pdu *request, const struct cell *cell)
{
    oid name[MAX_OID_LEN];
    if (request)
        snmp_add_null_var(request, name, make_oid(cell, cell->index_length, name));
}

/* False if the variable is not of the object's type. */
static bool decode(const netsnmp_variable_list *variable, struct cell *cell)
{
    static const u_char tags[] = {[MIB_INTEGER] = ASN_INTEGER,  [MIB_GAUGE] = ASN_GAUGE,
                                  [MIB_COUNTER] = ASN_COUNTER,  [MIB_TIMETICKS] = ASN_TIMETICKS,
                                  [MIB_STRING] = ASN_OCTET_STR, [MIB_ADDRESS] = ASN_IPADDRESS,
                                  [MIB_BITS] = ASN_OCTET_STR,   [MIB_DATE] = ASN_OCTET_STR};
    if (variable->type != tags[mib_objects[cell->object].type])
        return false;
    if (variable->type == ASN_OCTET_STR)
        return cell_take_octets(cell, variable->val.string, variable->val_len);
    if (variable->type == ASN_IPADDRESS)
        return variable->val_len == sizeof(struct in_addr) &&
               inet_ntop(AF_INET, variable->val.string, cell->text, sizeof cell->text);
    if (variable->type == ASN_INTEGER)
        cell->number = *variable->val.integer;
    else
        cell->number = (uint32_t)*variable->val.integer;
    return true;
}

static bool take_value(struct client *client, const netsnmp_variable_list *variable,
                       struct cell *cell)
{
    const struct mib_object *object = &mib_objects[cell->object];
    if (variable->type == SNMP_NOSUCHOBJECT || variable->type == SNMP_NOSUCHINSTANCE)
        return true;
    if (!decode(variable, cell))
        return fail(client, STATE_UNKNOWN, "gives %s the wrong type: is it sicpd that serves %s?",
                    object->name, MIB_ROOT_TEXT);
    cell->present = true;
    char digits[NAMES_NUMBER_SIZE];
    if (client->options->verbose > 1)
        report_detail(client->report, "%s = %s", object->name, cell_show(cell, digits));
    return true;
}

static bool take_values(struct client *client, const netsnmp_variable_list *variable,
                        struct cell *const *cells, size_t count)
{
    for (size_t i = 0; i < count; i++, variable = variable->next_variable) {
        oid name[MAX_OID_LEN];
        size_t length = make_oid(cells[i], cells[i]->index_length, name);
        if (!variable || snmp_oid_compare(name, length, variable->name, variable->name_length))
            return fail(client, STATE_UNKNOWN, "answers with other objects than were asked for");
        if (!take_value(client, variable, cells[i]))
            return false;
    }
    return true;
}

/* The cells still to be read, and how many of them one request may ask for. */
struct queue {
    struct cell *cells[CLIENT_BATCH];
    size_t count, limit;
};

static void dequeue(struct queue *queue, size_t at, size_t count)
{
    queue->count -= count;
    memmove(queue->cells + at, queue->cells + at + count,
            (queue->count - at) * sizeof *queue->cells);
}

static void get_some(struct client *client, struct queue *queue)
{
    size_t count = SNMP_MIN(queue->count, queue->limit);
    netsnmp_pdu *request = snmp_pdu_create(SNMP_MSG_GET);
    for (size_t i = 0; i < count; i++)
        ask_for(request, queue->cells[i]);
    netsnmp_pdu *response = exchange(client, request);
    if (!response)
        return;

    /* In SNMPv1 one absent cell fails the whole request, which is then sent without it. */
    size_t culprit = (size_t)response->errindex - 1;
    if (response->errstat == SNMP_ERR_NOSUCHNAME && culprit < count)
        dequeue(queue, culprit, 1);
    else if (response->errstat == SNMP_ERR_TOOBIG && count > 1)
        queue->limit = count / 2;
    else if (response->errstat != SNMP_ERR_NOERROR)
        fail_with_status(client, response->errstat);
    else if (take_values(client, response->variables, queue->cells, count))
        dequeue(queue, 0, count);
    snmp_free_pdu(response);
}

bool client_get(struct client *client, struct cell *cells, size_t count)
{
    struct queue queue = {.limit = CLIENT_BATCH};
    for (size_t next = 0; client->fault_state == STATE_OK && (next < count || queue.count > 0);) {
        while (next < count && queue.count < CLIENT_BATCH)
            queue.cells[queue.count++] = &cells[next++];
        get_some(client, &queue);
    }
    return client->fault_state == STATE_OK;
}

bool client_require(struct client *client, struct cell *cells, size_t count)
{
    if (client_get(client, cells, count) && cells[0].present)
        return true;
    if (client->fault_state == STATE_OK)
        fail(client, STATE_UNKNOWN,
             "has nothing under %s: sicpd is not running or has not "
             "joined snmpd, or snmpd's view hides it",
             MIB_ROOT_TEXT);
    client_report_fault(client);
    return false;
}

/* False if the variable lies past the walk's end. */
static bool take_step(struct client *client, const netsnmp_variable_list *variable,
                      struct walk *walk)
{
    oid name[MAX_OID_LEN];
    size_t length = make_oid(&walk->after, walk->fixed, name);
    if (variable->type == SNMP_ENDOFMIBVIEW || variable->name_length != length + 1 ||
        netsnmp_oid_is_subtree(name, length, variable->name, variable->name_length) != 0)
        return false;

    uint32_t row = (uint32_t)variable->name[length];
    if (row <= walk->after.index[walk->fixed])
        return fail(client, STATE_UNKNOWN, "returns rows out of order");
    walk->after.index[walk->fixed] = row;
    walk->after.index_length = walk->fixed + 1;
    walk->cells[walk->count] = walk->after;
    return take_value(client, variable, &walk->cells[walk->count++]);
}

static void take_steps(struct client *client, const netsnmp_pdu *response, struct walk *walk)
{
    const netsnmp_variable_list *variable = response->variables;
    walk->done = response->errstat != SNMP_ERR_NOERROR || !variable;
    if (response->errstat != SNMP_ERR_NOERROR && response->errstat != SNMP_ERR_NOSUCHNAME)
        fail_with_status(client, response->errstat);
    for (; variable && !walk->done && walk->count < CLIENT_BATCH;
         variable = variable->next_variable)
        walk->done = !take_step(client, variable, walk);
}

bool client_walk(struct client *client, struct walk *walk)
{
    walk->count = 0;
    if (walk->done || client->fault_state != STATE_OK)
        return false;
    bool bulk = snmp_sess_session(client->session)->version != SNMP_VERSION_1;
    netsnmp_pdu *request = snmp_pdu_create(bulk ? SNMP_MSG_GETBULK : SNMP_MSG_GETNEXT);
    if (request && bulk) {
        request->non_repeaters = 0;
        request->max_repetitions = CLIENT_BATCH;
    }
    ask_for(request, &walk->after);
    netsnmp_pdu *response = exchange(client, request);
    if (response)
        take_steps(client, response, walk);
    snmp_free_pdu(response);
    return walk->count > 0 && client->fault_state == STATE_OK;
}
