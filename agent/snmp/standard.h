/* The cells of sicpStandardTable, which has a row for each display with a standard. */
#ifndef AGENT_SNMP_STANDARD_H
#define AGENT_SNMP_STANDARD_H

#include "agent/snmp/cell.h"

static inline bool standard_has_column(enum mib_name name)
{
    return name >= MIB_sicpStandard && name <= MIB_sicpDriftLacking;
}

/* False if the cell is absent. */
bool standard_read(const struct fleet_display *display, enum mib_name name, struct cell *cell);

#endif
