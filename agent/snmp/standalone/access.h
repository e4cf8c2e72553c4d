/* Gives Net-SNMP the lines that say who may read and write.
 *
 * The library drops a line that it rejects and goes on, and misreads some others in silence. Either
 * can leave access wider than written. So each line's form is checked first, and whatever the
 * library then says about it is a fault. After any fault, nobody may be answered.
 */
#ifndef AGENT_SNMP_STANDALONE_ACCESS_H
#define AGENT_SNMP_STANDALONE_ACCESS_H

#include "agent/snmp/standalone/line.h"

struct access {
    bool offline; /* a source that is a host name is not looked up, and stands for none */

    struct access_claim *claims;
    size_t claim_count;
    unsigned short_forms; /* Net-SNMP numbers what it makes of rocommunity, rouser and the like */
    char oid[LINE_SIZE], source[LINE_SIZE], fault[LINE_SIZE];
};

/* After init_snmp, for each line in order. Returns NULL, or what is wrong until the next call. */
const char *access_apply(struct access *access, const char *text);
void access_clear(struct access *access);

#endif
