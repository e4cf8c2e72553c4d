/* The value of one object in one row, from the cache. Knows nothing of Net-SNMP. */
#ifndef AGENT_SNMP_CELL_H
#define AGENT_SNMP_CELL_H

#include "agent/fleet.h"
#include "mib/mib.h"

/* What the cells need besides the cache. */
struct cells {
    const struct fleet *fleet;
    /* sicpFanSpeed is the catalogue's fan-speed; NULL for the agent's own objects. */
    const struct sicp_setting *settings[MIB_OBJECT_COUNT];
    sicp_time uptime_zero;   /* when sysUpTime was 0 */
    sicp_time counted_since; /* when notifications_sent was 0 */
    uint32_t notifications_sent, held_back;
};

struct cell {
    int64_t number;   /* also a sicp_date, or BITS with bit 0 lowest */
    const char *text; /* points into the cache, or to `composed` */
    char composed[FLEET_TEXT_SIZE];
};

void cells_init(struct cells *cells, const struct fleet *fleet);

/* Rows are numbered from 0 in index order. In a table of items, display d has rows from
 * d * (the setting's count). */
size_t cell_row_count(const struct cells *cells, const struct fleet_view *view, enum mib_name name);

/* False if no row can have the object, which spares a walk the search. */
bool cell_column_exists(const struct cells *cells, const struct fleet_view *view,
                        enum mib_name name);

/* What sysUpTime was then; zero for never, and for any time before it began. */
uint32_t cell_time_stamp(const struct cells *cells, sicp_time then);

/* False if the cell is absent. */
bool cell_read(const struct cells *cells, const struct fleet_view *view, enum mib_name name,
               size_t row, struct cell *cell);

#endif
