/* The floor for a walk through snmpd: a subagent that does nothing but count.
 *
 *     null_agent SOCKET ROOT ROWS
 *
 * It serves ROOT.1.2.1.2.ROW, an OID as long as a cell of sicpDisplayTable.
 */
#include "agent/snmp/netsnmp.h"

#include <err.h>

static oid cell[MAX_OID_LEN];
static size_t column_length;
static oid rows;

static int handle(netsnmp_mib_handler *handler, netsnmp_handler_registration *registration,
                  netsnmp_agent_request_info *info, netsnmp_request_info *request)
{
    (void)handler, (void)registration;
    for (; request && info->mode == MODE_GETNEXT; request = request->next) {
        netsnmp_variable_list *variable = request->requestvb;
        oid row = variable->name_length > column_length ? variable->name[column_length] + 1 : 1;
        if (row > rows)
            continue;
        cell[column_length] = row;
        snmp_set_var_objid(variable, cell, column_length + 1);
        snmp_set_var_typed_integer(variable, ASN_INTEGER, 1);
    }
    return SNMP_ERR_NOERROR;
}

int main(int argc, char **argv)
{
    static const oid column[] = {1, 2, 1, 2};
    size_t root_length = MAX_OID_LEN / 2;
    netsnmp_init_mib();
    if (argc != 4 || !read_objid(argv[2], cell, &root_length))
        errx(2, "usage: null_agent SOCKET ROOT ROWS");
    memcpy(cell + root_length, column, sizeof(column));
    column_length = root_length + OID_LENGTH(column);
    rows = strtoul(argv[3], NULL, 10);

    netsnmp_register_loghandler(NETSNMP_LOGHANDLER_STDERR, LOG_WARNING);
    netsnmp_enable_subagent();
    netsnmp_ds_set_string(NETSNMP_DS_APPLICATION_ID, NETSNMP_DS_AGENT_X_SOCKET, argv[1]);
    init_agent("null_agent");
    netsnmp_register_handler(
        netsnmp_create_handler_registration("null", handle, cell, root_length, HANDLER_CAN_RONLY));
    init_snmp("null_agent");
    for (;;)
        agent_check_and_process(1);
}
