#include "tools/ctl/trial/gets.h"

#include <errno.h>
#include <string.h>

static void on_bytes(void *context, enum sicp_direction direction, enum sicp_framing framing,
                     const uint8_t *bytes, size_t length)
{
    struct trial_gets *gets = context;
    *(direction == SICP_TO_DISPLAY ? &gets->sent_at : &gets->heard_at) = sicp_now();
    if (gets->trial->options.trace)
        ctl_trace_bytes(&gets->trial->session.trace, direction, framing, bytes, length);
}

bool trial_gets_open(struct trial_gets *gets, struct trial *trial)
{
    struct ctl_session *session = &trial->session;
    if (!trial_open(trial, &trial->display))
        return trial_fail(trial);
    *gets = (struct trial_gets){.trial = trial,
                                .host = sicp_host_new(NULL),
                                .peer = {.id = trial->display.id,
                                         .framing = trial->detect.framing,
                                         .timeout_ms = trial->display.timeout_ms,
                                         .gap_ms = trial->display.gap_ms}};
    if (!gets->host)
        return trial_fault(trial, "cannot start: %s", strerror(errno));
    gets->wire = ctl_wire_new(gets->host, session->via_agent ? &session->agent : NULL,
                              &session->endpoint, on_bytes, gets);
    return true;
}

void trial_gets_close(struct trial_gets *gets)
{
    ctl_wire_free(gets->wire);
    sicp_host_free(gets->host);
}

enum sicp_outcome trial_get(struct trial_gets *gets, struct sicp_request request, bool probe)
{
    struct sicp_exchange exchange = {.peer = &gets->peer, .request = request, .probe = probe};
    gets->result = ctl_wire_ask(gets->wire, exchange, gets->trial->session.error);
    if (gets->result.outcome == SICP_SILENCE && !probe)
        ctl_wire_reset(gets->wire);
    return gets->result.outcome;
}

int32_t trial_power_in(const struct sicp_result *result)
{
    return result->outcome == SICP_REPORT ? result->report.payload[0] : 0;
}
