/* Times single requests, without the milliseconds that snmpset takes to start.
 *
 *     timed_client PEER COMMUNITY
 *
 * A line "OID" is a GET, and "OID NUMBER" a SET. Each gets a line with the microseconds until its
 * answer, and the number in that; or "none" for an error, an absent cell or no answer.
 */
#include "protocol/base.h"

#include <net-snmp/net-snmp-config.h>
#include <net-snmp/net-snmp-includes.h>

#include <err.h>

static netsnmp_pdu *request_of(char *line)
{
    oid name[MAX_OID_LEN];
    size_t length = MAX_OID_LEN;
    const char *object = strsep(&line, " ");
    if (!read_objid(object, name, &length))
        errx(2, "bad OID %s", object);
    netsnmp_pdu *request = snmp_pdu_create(line ? SNMP_MSG_SET : SNMP_MSG_GET);
    if (line)
        snmp_add_var(request, name, length, 'i', line);
    else
        snmp_add_null_var(request, name, length);
    return request;
}

static void ask(netsnmp_session *session, netsnmp_pdu *request)
{
    netsnmp_pdu *answer = NULL;
    sicp_time start = sicp_now();
    bool answered = snmp_synch_response(session, request, &answer) == STAT_SUCCESS;
    printf("%jd ", (intmax_t)(sicp_now() - start));
    if (answered && !answer->errstat && answer->variables->val_len == sizeof(long))
        printf("%ld\n", *answer->variables->val.integer);
    else
        puts("none");
    fflush(stdout);
    snmp_free_pdu(answer);
}

int main(int argc, char **argv)
{
    if (argc != 3)
        errx(2, "usage: timed_client PEER COMMUNITY");
    init_snmp("timed_client");
    netsnmp_session settings;
    snmp_sess_init(&settings);
    settings.peername = argv[1];
    settings.version = SNMP_VERSION_2c;
    settings.community = (u_char *)argv[2];
    settings.community_len = strlen(argv[2]);
    settings.retries = 0;
    netsnmp_session *session = snmp_open(&settings);
    if (!session)
        errx(1, "cannot open %s", argv[1]);
    for (char line[256]; fgets(line, sizeof(line), stdin);) {
        line[strcspn(line, "\n")] = '\0';
        ask(session, request_of(line));
    }
    snmp_close(session);
    return 0;
}
