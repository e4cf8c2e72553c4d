/* The SNMPv3 engine's id and its count of starts, kept in snmp.state_dir.
 *
 * Two runs with the same id and count would each take the other's recorded requests for new ones.
 * So either the count rises on disk before anyone is answered, or the id is new, or there is no
 * start. The library's own persistence would also keep users that the configuration no longer has.
 */
#ifndef AGENT_SNMP_STANDALONE_BOOTS_H
#define AGENT_SNMP_STANDALONE_BOOTS_H

#include <stdbool.h>

struct boots {
    const char *folder; /* NULL if nothing is kept */
    bool id_is_given;   /* by an engineID line */
    long before;        /* starts so far */
};

/* Both log the cause when they return false. This one goes before init_snmp. */
bool boots_load(struct boots *boots);
/* After init_snmp, and before any request is read. */
bool boots_count(const struct boots *boots);

#endif
