/* Sites, which are rows of the agent's group table. checks.h has the check of one. */
#ifndef NAGIOS_SITE_H
#define NAGIOS_SITE_H

#include "nagios/client.h"

/* Says that this many of the fleet's sites are down, and names the first few unless --list is 0.
 * The report's state stays as it is, even if the search for the names fails. */
void site_report_down(struct client *client, int64_t count);

#endif
