/* systemd's notification protocol. All of it does nothing when sicpd runs by itself. */
#ifndef AGENT_SUPERVISOR_H
#define AGENT_SUPERVISOR_H

#include "protocol/base.h"

/* Sends lines such as "READY=1". */
void supervisor_tell(const char *format, ...) SICP_PRINTF(1, 2);

/* How long the watchdog waits for "WATCHDOG=1"; zero if there is none. */
sicp_time supervisor_watchdog(void);

#endif
