/* An engine and its dispatch inside sicpctl, for displays whose links no agent has. It answers the
 * same requests as an agent does, but does not poll. */
#ifndef CTL_LOCAL_H
#define CTL_LOCAL_H

#include "control/request.h"

struct ctl_local;

/* The arrays must outlive the result, and the displays be in the order of their indexes. This
 * engine has no groups, so it takes the displays out of their sites. NULL, with errno set, if no
 * descriptor is left. */
struct ctl_local *ctl_local_new(struct config_display *displays, size_t display_count,
                                struct sicp_endpoint *links, size_t link_count);
void ctl_local_free(struct ctl_local *local); /* takes NULL too */

/* As ctl_agent_send and ctl_agent_receive. The engine's event loop runs only inside the latter. */
void ctl_local_send(struct ctl_local *local, const struct control_request *request);
json_t *ctl_local_receive(struct ctl_local *local);

/* Lets this process open as many links as the system allows. */
void ctl_raise_descriptor_limit(void);

#endif
