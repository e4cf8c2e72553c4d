/* Time zones, which GLib reads from the system's files. */
#ifndef CONFIG_ZONE_H
#define CONFIG_ZONE_H

#include "config/loaded.h"

/* The zone with this IANA name, or the machine's own for "". It is read once for each
 * configuration, which owns it. NULL if there is no such zone. */
const struct calendar_zone *config_zone(struct config *config, const char *name);

#endif
