/* Agents up to 0.2.0 have no sicpGrounds. Only here is the wording of a reason relied on. */
#ifndef NAGIOS_LEGACY_H
#define NAGIOS_LEGACY_H

#include <stdint.h>

/* The grounds that a sicpHealthReason names, as the number of a sicpGrounds cell. It has only those
 * that the checks ask for, and either heat is `hot`. */
int64_t legacy_grounds(const char *reason);

#endif
