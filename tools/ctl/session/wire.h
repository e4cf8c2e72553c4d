/* A wire sends single Gets to any monitor id in any framing, as scan and capture need. It goes
 * through the agent if that has the link, and otherwise opens the link itself. Only the thread that
 * runs its host's event loop may use it. */
#ifndef CTL_WIRE_H
#define CTL_WIRE_H

#include "protocol/host/host.h"
#include "protocol/link/link.h"
#include "tools/ctl/session/agent.h"

struct ctl_wire;

/* `agent` may be NULL. Otherwise it must outlive the wire, and serves one wire at a time. If the
 * agent fails, or has the link at another speed, each exchange ends as if the link were down. */
struct ctl_wire *ctl_wire_new(struct sicp_host *host, struct ctl_agent *agent,
                              const struct sicp_endpoint *endpoint, sicp_trace_fn *trace,
                              void *context);
void ctl_wire_free(struct ctl_wire *wire);

/* The baud rate at which the agent has the wire's serial port; zero if it does not have it. */
unsigned ctl_wire_agent_baud(const struct ctl_wire *wire);

/* As sicp_link_start, sicp_link_reset and sicp_link_name. A reset does nothing to a link of the
 * agent, which resets its own connections. */
void ctl_wire_start(struct ctl_wire *wire, const struct sicp_exchange *exchange);
void ctl_wire_reset(struct ctl_wire *wire);
const char *ctl_wire_name(const struct ctl_wire *wire);

/* Makes one exchange, and runs the host's loop until it has ended. Its `done` is not used. If the
 * link is down, `error` says why. The result's fault has no text. */
struct sicp_result ctl_wire_ask(struct ctl_wire *wire, struct sicp_exchange exchange,
                                char error[CTL_ERROR_SIZE]);

/* Writes the message for a link that is down, from its name and the text of its fault. `busy` says
 * that another process holds the port. */
void ctl_link_error(char error[CTL_ERROR_SIZE], const char *name, const char *fault, bool busy);

#endif
