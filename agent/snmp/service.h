/* The SNMP thread: once started, the only one that calls Net-SNMP, which may block it for as long
 * as snmpd is stuck. A process can have one service, since the library's state is global. */
#ifndef AGENT_SNMP_SERVICE_H
#define AGENT_SNMP_SERVICE_H

#include "agent/fleet.h"

struct service;

/* Call before any other thread reads the environment. Waits a moment to see whether the subtree or
 * the port is free. An absent snmpd is joined when it comes. `config` is not used afterwards. */
struct service *service_start(struct fleet *fleet, const struct config *config);

/* In place of a service: logs what is wrong in snmp.access, without binding, contacting or writing
 * anything. */
bool service_check(const struct config *config);

/* A service that has to give up logs the cause, and sends the process SIGTERM. */
bool service_has_failed(const struct service *service);

/* False if the thread is stuck: then the caller must free nothing, and leave by _exit. */
bool service_stop(struct service *service);

#endif
