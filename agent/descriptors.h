/* Shares out the process's file descriptors, so that no client can take one that a link needs.
 *
 * Links, HTTP and snmp.listen each have what they may need at most. Clients of the control socket
 * get a small fixed share, and whatever the limit leaves over.
 */
#ifndef AGENT_DESCRIPTORS_H
#define AGENT_DESCRIPTORS_H

#include "config/config.h"

/* Raises the soft limit. Returns NULL, or what is missing as a line that the caller frees. */
char *descriptors_claim(const struct config *config);

size_t descriptors_for_control(const struct config *config);

#endif
