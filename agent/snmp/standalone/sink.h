/* Carries notifications to one receiver, and never waits for it.
 *
 * Each sink has a queue of its own, so a dead receiver holds up no other. It is tried again until
 * it can be reached. An inform stays first in the queue until it is acknowledged. Belongs to the
 * SNMP thread.
 */
#ifndef AGENT_SNMP_STANDALONE_SINK_H
#define AGENT_SNMP_STANDALONE_SINK_H

#include "agent/snmp/standalone/receiver.h"

struct sink;

/* Takes over `receiver`. Nothing is contacted before sink_run. */
struct sink *sink_new(struct receiver *receiver);
/* After snmp_shutdown, which closes its session and may still call back. */
void sink_free(struct sink *sink);

const struct receiver *sink_receiver(const struct sink *sink);

/* The library offers each notification twice: as an SNMPv1 trap, and in the later form. This
 * queues a copy of the one that the receiver takes. A full queue drops its oldest. */
void sink_offer(struct sink *sink, netsnmp_pdu *notification);

/* Call it when the time that it returns has passed, and after any input or offer. */
sicp_time sink_run(struct sink *sink, sicp_time now);

#endif
