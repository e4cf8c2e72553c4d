/* The checks. Each asks the agent what it needs, and leaves its verdict in the client's report. */
#ifndef NAGIOS_CHECKS_H
#define NAGIOS_CHECKS_H

#include "nagios/client.h"
#include "nagios/request.h"

/* One of the six values of a display, or all of them with the agent's verdict. */
void check_values(const struct request *request, struct client *client);

/* The operating hours that the agent last read, whatever the display does now. */
void check_last_hours(const struct request *request, struct client *client);

/* Any object of the MIB. */
void check_setting(const struct request *request, struct client *client);

/* Whether the link that a display shares with others is down. */
void check_link(struct client *client);

/* Whether the site of --site or --site-index is down. */
void check_site(struct client *client);

/* The health of all displays, or of a group's. */
void check_fleet(const struct request *request, struct client *client);

/* Settings against their standard: of one display, of all, or of a group's. */
void check_drift(const struct request *request, struct client *client);

/* Finds the group of --group, or 0 for --all, and makes sure that the agent answers for it. On
 * failure, reports why. */
bool check_find_fleet(struct client *client, uint32_t *group);

#endif
