/* One connection to sicpd's control socket. Each thread needs its own. */
#ifndef CTL_AGENT_H
#define CTL_AGENT_H

#include "control/request.h"
#include "tools/ctl/cli/output.h"

/* sicpctl gives up on an agent that has sent nothing for this long. */
#define CTL_AGENT_TIMEOUT_SECONDS 30

enum ctl_reach {
    CTL_REACHED,
    CTL_NO_AGENT,       /* no agent listens there */
    CTL_BARRED,         /* an agent may be there, but this user may not connect */
    CTL_AGENT_UNUSABLE, /* something is there, but it hangs, refuses us or is not sicpd */
};

struct ctl_agent {
    int fd;
    struct evbuffer *input;
    char *config;               /* the file that the agent runs with */
    bool has_bulk;              /* it takes choose and set requests, as 0.2.0 does not */
    char error[CTL_ERROR_SIZE]; /* empty until the connection fails; it never recovers */
};

/* Connects and says hello. Call ctl_agent_close whatever the result. */
enum ctl_reach ctl_agent_connect(struct ctl_agent *agent, const char *path);
/* Safe on a struct that is zeroed, or closed already. */
void ctl_agent_close(struct ctl_agent *agent);

/* If the send fails, the next ctl_agent_receive returns the error. */
void ctl_agent_send(struct ctl_agent *agent, const struct control_request *request);
/* The next notice or reply, which the caller frees. If the connection has failed, that is a reply
 * with an "error". */
json_t *ctl_agent_receive(struct ctl_agent *agent);
/* As ctl_agent_receive, but returns NULL instead of waiting. */
json_t *ctl_agent_poll(struct ctl_agent *agent);
/* Marks the connection as timed out, for a caller that waits on `fd` in its own event loop. */
void ctl_agent_give_up(struct ctl_agent *agent);

/* The "notice" or the "error" field of a received line; NULL if it has none. */
const char *ctl_notice_of(const json_t *line);
const char *ctl_error_of(const json_t *line);

#endif
