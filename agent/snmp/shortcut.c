#include "agent/snmp/shortcut.h"

/* Of RFC 2741. Net-SNMP does not install the header that has them. */
enum { AGENTX_GETNEXT = 6, AGENTX_RESPONSE = 18 };

/* The session's own context is the library's, which takes it for the state of a blocking call. */
static struct subtree *served;
static netsnmp_callback library_callback;

/* A variable of the request is a range: its name is the start, and its value the end. */
static bool answer_range(const struct fleet_view *view, const netsnmp_variable_list *range,
                         netsnmp_variable_list *answer)
{
    bool starts_here = netsnmp_oid_is_subtree(subtree_root, subtree_root_length, range->name,
                                              range->name_length) == 0;
    if (!starts_here || !subtree_next(served, view, answer, range->type == ASN_PRIV_INCL_RANGE))
        return false;
    return snmp_oid_compare(answer->name, answer->name_length, range->val.objid,
                            range->val_len / sizeof(oid)) < 0;
}

static bool answer_all(const netsnmp_variable_list *range, netsnmp_variable_list *answer)
{
    const struct fleet_view *view = fleet_lock(served->fleet);
    for (; range && answer_range(view, range, answer); range = range->next_variable)
        answer = answer->next_variable;
    fleet_unlock(served->fleet);
    return !range;
}

static bool respond(netsnmp_session *master, netsnmp_pdu *request)
{
    netsnmp_pdu *response = sicp_must(snmp_clone_pdu(request));
    response->command = AGENTX_RESPONSE;
    response->version = master->version;
    bool answered = answer_all(request->variables, response->variables);
    if (!answered || !snmp_send(master, response))
        snmp_free_pdu(response);
    return answered;
}

/* A request shows that snmpd is alive. The library keeps its ping's alarm in this field. */
static void put_off_ping(const netsnmp_session *master)
{
    if (master->securityModel != SNMP_DEFAULT_SECMODEL)
        snmp_alarm_reset((unsigned)master->securityModel);
}

static int on_packet(int operation, netsnmp_session *master, int id, netsnmp_pdu *pdu,
                     void *context)
{
    /* The library holds an AgentX context as the community, and we serve only the default one. */
    bool ours = operation == NETSNMP_CALLBACK_OP_RECEIVED_MESSAGE &&
                pdu->command == AGENTX_GETNEXT && pdu->community_len == 0;
    if (!ours || !respond(master, pdu))
        return library_callback(operation, master, id, pdu, context);
    put_off_ping(master);
    return 1;
}

void shortcut_attach(netsnmp_session *master, struct subtree *tree)
{
    served = tree;
    library_callback = master->callback;
    master->callback = on_packet;
}
