/* An engine and its desk in this process, for one display that no agent has. It polls nothing. */
#ifndef CTL_LOCAL_H
#define CTL_LOCAL_H

#include "control/request.h"

struct ctl_local;

/* Both must last. NULL, with errno set, if no descriptor is left. */
struct ctl_local *ctl_local_new(struct config_display *display, struct sicp_endpoint *endpoint);
void ctl_local_free(struct ctl_local *local); /* takes NULL too */

/* As with an agent. */
void ctl_local_send(struct ctl_local *local, const struct control_request *request);
json_t *ctl_local_receive(struct ctl_local *local);

#endif
