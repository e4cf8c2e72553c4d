/* Turns the fleet's events into notifications, and keeps each until snmpd has answered it.
 *
 * Only one is under way at a time. That keeps their order through a reconnect, and at most that one
 * arrives twice. It also avoids a deadlock: after a few hundred whose answers are left unread,
 * snmpd and the subagent each wait to write to the other. Belongs to the SNMP thread.
 */
#ifndef AGENT_SNMP_NOTIFY_H
#define AGENT_SNMP_NOTIFY_H

#include "agent/snmp/subtree.h"

struct notifier {
    struct subtree *tree;      /* has the fleet, and the counters that the MIB shows */
    netsnmp_session *master;   /* NULL in an agent of its own, which sends to the sinks itself */
    struct fleet_event *event; /* taken from the fleet, and not yet sent */
    int request;               /* the id of the request that carries it; zero if none does */
    sicp_time next_at;
};

/* Says that a session with snmpd has begun, or with NULL that it has ended. What the old session
 * left unanswered is the first to go on the next. */
void notifier_set_master(struct notifier *notifier, netsnmp_session *master);

/* Sends a notification if one waits and may go. Call it only while the subtree is served: when the
 * time that it returns has passed, and whenever Net-SNMP or the fleet's event_fd had input. */
sicp_time notifier_run(struct notifier *notifier, sicp_time now);

/* After snmp_shutdown, which may still call back. */
void notifier_clear(struct notifier *notifier);

#endif
