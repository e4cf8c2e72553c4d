/* Finds a row of the agent's group table, which has its sites too. */
#ifndef NAGIOS_GROUP_H
#define NAGIOS_GROUP_H

#include "nagios/client.h"

/* Its index; zero if there is none of that name, or on failure. */
uint32_t group_find(struct client *client, const char *name);

#endif
