/* A receiver of notifications, as a trapsink, trap2sink, informsink or trapsess line describes it.
 *
 * Net-SNMP's readers of these lines look the name up, connect and probe as they go, which blocks.
 * Its trapsess also takes options that write files, and prints a misplaced pass phrase. Nothing
 * here touches the network.
 */
#ifndef AGENT_SNMP_STANDALONE_RECEIVER_H
#define AGENT_SNMP_STANDALONE_RECEIVER_H

#include "agent/snmp/netsnmp.h"

#include "agent/snmp/standalone/dial.h"
#include "agent/snmp/standalone/line.h"

#define RECEIVER_KEY_SIZE 64

struct receiver_key {
    u_char bytes[RECEIVER_KEY_SIZE];
    size_t length;
};

/* `session` points into the struct, which must not move. */
struct receiver {
    struct dial_target target;
    int command;             /* SNMP_MSG_TRAP, SNMP_MSG_TRAP2 or SNMP_MSG_INFORM */
    netsnmp_session session; /* for snmp_add */

    char community[LINE_SIZE], user[LINE_SIZE], context[LINE_SIZE];
    struct receiver_key engine, context_engine, auth_key, priv_key;
};

bool receiver_is_line(const char *text);

/* After init_snmp. `community` is for a sink that names none. Returns NULL, or what is wrong. */
const char *receiver_parse(struct receiver *receiver, const char *text, const char *community);

/* The library keeps one set of keys for each user of an engine, and would send to both receivers
 * with whichever came first. Returns NULL, or what is wrong. */
const char *receiver_clash(struct receiver *receiver, const struct receiver *other);

#endif
