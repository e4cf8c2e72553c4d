/* The layout of a configuration: which displays it has, and the link and site of each. The objects
 * of a monitoring system are made from that, and are out of date once it changes. */
#ifndef CONFIG_LAYOUT_H
#define CONFIG_LAYOUT_H

#include "config/loaded.h"

/* A checksum from 1 to INT32_MAX. Names, addresses, groups and in_service have no part in it.
 * Written objects hold it, so every later version must give the same. */
uint32_t config_layout(const struct config *config);

#endif
