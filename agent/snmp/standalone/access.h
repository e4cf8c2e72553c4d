/* Gives Net-SNMP the lines that say who may read and write.
 *
 * The library drops a line that it rejects and goes on, and misreads some others in silence. Either
 * can leave access wider than written. So each line's form is checked first, and whatever the
 * library then says about it is a fault. After any fault, nobody may be answered.
 *
 * It misreads: an unclosed quote; ' or \ in a community; a word that begins with #; words beyond
 * those that a directive takes; a name of over 32 bytes; a mask without colons; one OID both
 * included and excluded in a view; two users whose first 28 bytes differ only in punctuation, or a
 * user named like its own "comm1"; two sets of keys for one user and engine id; and anything
 * included in the view "none", which readers could then write.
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
