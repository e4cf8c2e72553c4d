/* One connection to sicpd's control socket. Each thread needs its own. */
#ifndef CTL_AGENT_H
#define CTL_AGENT_H

#include "control/request.h"
#include "tools/ctl/cli/output.h"

/* After this long without a word, sicpd is given up. */
#define CTL_AGENT_PATIENCE_SECONDS 30

enum ctl_reach {
    CTL_REACHED,
    CTL_NOBODY,  /* no agent listens there */
    CTL_BARRED,  /* one may, but not for this user */
    CTL_TROUBLE, /* one does, and cannot be worked with */
};

struct ctl_agent {
    int fd;
    struct evbuffer *input;
    char *config;               /* the file that the agent runs with */
    char error[CTL_ERROR_SIZE]; /* empty until the connection fails, which is for good */
};

/* Connects and says hello. Close it whatever comes of that. */
enum ctl_reach ctl_agent_connect(struct ctl_agent *agent, const char *path);
/* Also takes one that is zeroed, or closed already. */
void ctl_agent_close(struct ctl_agent *agent);

/* A failure shows in what is received next. */
void ctl_agent_send(struct ctl_agent *agent, const struct control_request *request);
/* The next notice or reply, which the caller frees. If the connection has failed, that is a reply
 * with an "error". */
json_t *ctl_agent_receive(struct ctl_agent *agent);
/* The same, but NULL in place of waiting. */
json_t *ctl_agent_poll(struct ctl_agent *agent);
/* For a caller that has done the waiting itself. */
void ctl_agent_give_up(struct ctl_agent *agent);

/* Of a line; NULL if it has none. */
const char *ctl_notice_of(const json_t *line);
const char *ctl_error_of(const json_t *line);

#endif
