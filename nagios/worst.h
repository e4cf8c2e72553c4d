/* Lists the displays that are not OK, worst first, as the report's details. */
#ifndef NAGIOS_WORST_H
#define NAGIOS_WORST_H

#include "nagios/client.h"

#define WORST_KINDS 3

/* `counts` are those of critical, warning and unknown displays in the group, or with `group` 0 in
 * the fleet. They tell when the search can stop; with none, nothing is asked. The report's state
 * stays as it is even if the search fails. */
void worst_list(struct client *client, uint32_t group, const int64_t counts[WORST_KINDS]);

#endif
