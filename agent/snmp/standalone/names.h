/* OIDs as people write them in an access line. The agent loads no MIB file, and Net-SNMP would take
 * a name that it does not know for a pattern. */
#ifndef AGENT_SNMP_STANDALONE_NAMES_H
#define AGENT_SNMP_STANDALONE_NAMES_H

#include "agent/snmp/standalone/line.h"

/* Turns "sicpPowerState.3", "SICP-MIB::sicpGroupTable" or "1.3.6" into ".1.3.6...". If it cannot,
 * it returns false, and `text` says why. */
bool names_resolve(const char *name, char text[LINE_SIZE]);

#endif
