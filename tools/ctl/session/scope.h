/* Whose names a command uses, and which agent it goes through.
 *
 * A name is looked up in the configuration file, and an agent is then asked for that address, so
 * a display of the same name in the agent's file is never taken for it. The agent's own names hold
 * only where there is no file to mean another: with --socket alone, or where the default file is
 * missing, or is the agent's and cannot be read.
 */
#ifndef CTL_SCOPE_H
#define CTL_SCOPE_H

#include "tools/ctl/cli/options.h"
#include "tools/ctl/session/agent.h"

enum ctl_needs {
    CTL_NEEDS_LINK,  /* the command line gives the address */
    CTL_NEEDS_NAMES, /* of the file, or of the agent */
    CTL_NEEDS_FLEET, /* what an agent knows; the file only if it was named, or there is no agent */
};

struct ctl_scope {
    const struct ctl_options *options;
    struct config *file;          /* may be NULL */
    char *socket;                 /* NULL unless an agent has answered there */
    char *agent_config;           /* its file */
    char absence[CTL_ERROR_SIZE]; /* without an agent: why */
};

/* Prints the reason if it returns false. Close it either way. */
bool ctl_scope_open(struct ctl_scope *scope, const struct ctl_options *options,
                    enum ctl_needs needs);
void ctl_scope_close(struct ctl_scope *scope);

/* Whether an agent answers, and there is no file but its own. */
bool ctl_scope_is_agents(const struct ctl_scope *scope);

/* The file that names come from, for messages. */
const char *ctl_scope_path(const struct ctl_scope *scope);

/* Asks whether the agent has this link. The caller frees the reply, which has "held" or "error". */
json_t *ctl_open_link(struct ctl_agent *agent, const struct sicp_endpoint *link,
                      const struct config_display *display, bool trace);

#endif
