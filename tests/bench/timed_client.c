/* Times requests, without the milliseconds that Net-SNMP's programs take to start.
 *
 *     timed_client PEER COMMUNITY
 *
 * A line "OID" is a GET, and "OID NUMBER" a SET. Each gets a line with the microseconds until its
 * answer, and the number in that; or "none" for an error, an absent cell or no answer.
 *
 * "walk OID COUNT REPETITIONS" reads COUNT values under OID by GETBULK. It gets a line with the
 * microseconds and the number of values that came, which is smaller if the walk ended early.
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

/* Moves `name` on past the answer's values that lie under `root`, and returns their number. */
static long advance(const netsnmp_pdu *answer, const oid *root, size_t root_length, oid *name,
                    size_t *length)
{
    long count = 0;
    for (const netsnmp_variable_list *value = answer->variables;
         value && value->type != SNMP_ENDOFMIBVIEW &&
         netsnmp_oid_is_subtree(root, root_length, value->name, value->name_length) == 0;
         value = value->next_variable) {
        *length = value->name_length;
        memcpy(name, value->name, *length * sizeof(oid));
        count++;
    }
    return count;
}

static void walk(netsnmp_session *session, char *words)
{
    oid root[MAX_OID_LEN], name[MAX_OID_LEN];
    size_t root_length = MAX_OID_LEN;
    if (!read_objid(strsep(&words, " "), root, &root_length) || !words)
        errx(2, "usage: walk OID COUNT REPETITIONS");
    long wanted = strtol(words, &words, 10), repetitions = strtol(words, NULL, 10), count = 0;
    size_t length = root_length;
    memcpy(name, root, length * sizeof(oid));

    sicp_time start = sicp_now();
    for (long got = 1; got > 0 && count < wanted; count += got) {
        netsnmp_pdu *request = snmp_pdu_create(SNMP_MSG_GETBULK), *answer = NULL;
        request->non_repeaters = 0;
        request->max_repetitions = repetitions;
        snmp_add_null_var(request, name, length);
        bool answered = snmp_synch_response(session, request, &answer) == STAT_SUCCESS;
        got = answered && !answer->errstat ? advance(answer, root, root_length, name, &length) : 0;
        snmp_free_pdu(answer);
    }
    printf("%jd %ld\n", (intmax_t)(sicp_now() - start), count);
    fflush(stdout);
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
        if (strncmp(line, "walk ", strlen("walk ")) == 0)
            walk(session, line + strlen("walk "));
        else
            ask(session, request_of(line));
    }
    snmp_close(session);
    return 0;
}
