/* An engine and its dispatch inside sicpctl, for one display whose link no agent has. It answers
 * the same requests as an agent does, but does not poll. */
#ifndef CTL_LOCAL_H
#define CTL_LOCAL_H

#include "control/request.h"

struct ctl_local;

/* `display` and `endpoint` must outlive the result. NULL, with errno set, if no descriptor is
 * left. */
struct ctl_local *ctl_local_new(struct config_display *display, struct sicp_endpoint *endpoint);
void ctl_local_free(struct ctl_local *local); /* takes NULL too */

/* As ctl_agent_send and ctl_agent_receive. The engine's event loop runs only inside the latter. */
void ctl_local_send(struct ctl_local *local, const struct control_request *request);
json_t *ctl_local_receive(struct ctl_local *local);

#endif
