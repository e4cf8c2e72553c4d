/* A link for single Gets in any framing, as scan and capture need it: the agent's if that has the
 * link, or else one of our own. It belongs to the thread that runs its host.
 */
#ifndef CTL_WIRE_H
#define CTL_WIRE_H

#include "protocol/host/host.h"
#include "protocol/link/link.h"
#include "tools/ctl/session/agent.h"

struct ctl_wire;

/* `agent` may be NULL. It must last, and serves one wire at a time. If it fails, or has the link
 * at another speed, each exchange ends as if the link were down. */
struct ctl_wire *ctl_wire_new(struct sicp_host *host, struct ctl_agent *agent,
                              const struct sicp_endpoint *endpoint, sicp_trace_fn *trace,
                              void *context);
void ctl_wire_free(struct ctl_wire *wire);

/* The speed of a serial port that the agent has; else zero. */
unsigned ctl_wire_agent_baud(const struct ctl_wire *wire);

/* As their namesakes for a link. The agent resets its own connections. */
void ctl_wire_start(struct ctl_wire *wire, const struct sicp_exchange *exchange);
void ctl_wire_reset(struct ctl_wire *wire);
const char *ctl_wire_name(const struct ctl_wire *wire);

/* Why a link is down, from the text of its fault. `busy` says that another process holds it. */
void ctl_link_error(char error[CTL_ERROR_SIZE], const char *name, const char *fault, bool busy);

#endif
