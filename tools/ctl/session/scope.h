/* A scope says where a command looks up the names of displays, and which agent it goes through.
 *
 * A name is looked up in the configuration file, and the agent is then asked for that address. So a
 * name that means another display in the agent's file does no harm. The agent's own names are used
 * only where sicpctl has no file to go by: with --socket and no --config, where the default file is
 * missing, or where the file is the agent's and is faulty or cannot be read.
 */
#ifndef CTL_SCOPE_H
#define CTL_SCOPE_H

#include "tools/ctl/cli/options.h"
#include "tools/ctl/session/agent.h"

enum ctl_needs {
    CTL_NEEDS_LINK,  /* no names: the command line gives the address */
    CTL_NEEDS_NAMES, /* display names, from the file or else from the agent */
    CTL_NEEDS_FLEET, /* what the agent knows; the file only if named, or as a fallback */
};

struct ctl_scope {
    const struct ctl_options *options;
    struct config *file;                  /* may be NULL */
    char *socket;                         /* NULL unless an agent has answered there */
    char *agent_config;                   /* the path of that agent's configuration */
    bool agent_has_bulk;                  /* as in struct ctl_agent */
    char no_agent_reason[CTL_ERROR_SIZE]; /* why no agent was reached */
};

/* Prints the reason if it returns false. Call ctl_scope_close either way. */
bool ctl_scope_open(struct ctl_scope *scope, const struct ctl_options *options,
                    enum ctl_needs needs);
void ctl_scope_close(struct ctl_scope *scope);

/* Whether an agent answers, and sicpctl has loaded either no file or the agent's own. */
bool ctl_scope_matches_agent(const struct ctl_scope *scope);

/* The file that names come from, for messages. */
const char *ctl_scope_path(const struct ctl_scope *scope);

/* A device as the agent has to be told it: by its real path, since the agent has another working
 * directory and may not see the same symbolic links. The caller frees it. */
char *ctl_device_for_agent(const char *device);

/* Asks the agent to open the display at this link and monitor id. The caller frees the reply. It
 * has an "error", or else "held", which says whether the agent has the link. */
json_t *ctl_open_link(struct ctl_agent *agent, const struct sicp_endpoint *link,
                      const struct config_display *display, bool trace);

/* As ctl_open_link, but if the agent has no host that is spelt so, tries the host's addresses. */
json_t *ctl_open_resolved(struct ctl_agent *agent, const struct sicp_endpoint *link,
                          const struct config_display *display, bool trace);

#endif
