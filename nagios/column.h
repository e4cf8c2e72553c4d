/* Reads one column of the display tables in batches, for the fleet or for one group. */
#ifndef NAGIOS_COLUMN_H
#define NAGIOS_COLUMN_H

#include "nagios/client.h"

struct column {
    enum mib_name object;
    struct walk walk; /* holds the batch */
};

/* `group` 0 is the fleet. */
void column_start(struct column *column, enum mib_name object, uint32_t group);

/* False at the end, or on failure. A batch may hold cells that are not present. */
bool column_next(struct column *column, struct client *client);

#endif
