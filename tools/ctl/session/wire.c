#include "tools/ctl/session/wire.h"

#include "control/reply.h"
#include "tools/ctl/session/scope.h"

#include <stdlib.h>
#include <string.h>

struct ctl_wire {
    struct sicp_host *host;
    struct sicp_link *link; /* opened only if `agent` is NULL; also gives the name */
    sicp_trace_fn *trace;
    void *context;

    struct ctl_agent *agent;
    unsigned baud;
    char *refusal; /* why no exchange can work, or NULL */
    struct event *readable;
    struct sicp_exchange exchange;
};

void ctl_link_error(char error[CTL_ERROR_SIZE], const char *name, const char *fault, bool busy)
{
    const char *cause = fault && *fault ? fault : "the link is down";
    error[0] = '\0';
    if (!strstr(cause, name))
        sicp_append(error, CTL_ERROR_SIZE, "%s: ", name);
    sicp_append(error, CTL_ERROR_SIZE, "%s", cause);
    if (busy)
        sicp_append(error, CTL_ERROR_SIZE,
                    ". While sicpd holds a port, go through its control socket (--socket), or "
                    "stop sicpd first");
}

/* The exchange's callback may free the wire, so the wire must not be used after it. */
static void finish(const struct ctl_wire *wire, json_t *reply)
{
    const char *bad = NULL;
    struct sicp_result result =
        reply_result(field_object((struct field_reader){reply, &bad}, "result"));
    if (ctl_error_of(reply) || bad)
        result = (struct sicp_result){.outcome = SICP_DOWN, .fault.text = ctl_error_of(reply)};
    wire->exchange.done(wire->exchange.context, &result);
    json_decref(reply);
}

static void take_notice(const struct ctl_wire *wire, json_t *line)
{
    const char *bad = NULL;
    struct reply_frame frame;
    if (wire->trace && strcmp(ctl_notice_of(line), "frame") == 0) {
        reply_frame((struct field_reader){line, &bad}, &frame);
        wire->trace(wire->context, frame.direction, frame.framing, frame.bytes, frame.length);
    }
    json_decref(line);
}

static void await(const struct ctl_wire *wire)
{
    event_add(wire->readable, &(struct timeval){.tv_sec = CTL_AGENT_TIMEOUT_SECONDS});
}

static void on_readable(evutil_socket_t fd, short what, void *context)
{
    (void)fd;
    const struct ctl_wire *wire = context;
    if (what & EV_TIMEOUT)
        ctl_agent_give_up(wire->agent);
    json_t *line;
    while (
        (line = wire->refusal ? reply_error("%s", wire->refusal) : ctl_agent_poll(wire->agent))) {
        if (!ctl_notice_of(line)) {
            finish(wire, line);
            return;
        }
        take_notice(wire, line);
    }
    await(wire);
}

void ctl_wire_start(struct ctl_wire *wire, const struct sicp_exchange *exchange)
{
    if (!wire->agent) {
        sicp_link_start(wire->link, exchange);
        return;
    }
    const struct sicp_peer *peer = exchange->peer;
    wire->exchange = *exchange;
    if (wire->refusal || *wire->agent->error) {
        event_active(wire->readable, EV_READ, 0);
        return;
    }
    ctl_agent_send(wire->agent, &(struct control_request){.op = CONTROL_ASK,
                                                          .get = exchange->request,
                                                          .framed = true,
                                                          .id = peer->id,
                                                          .framing = peer->framing,
                                                          .probe = exchange->probe,
                                                          .timeout_ms = exchange->timeout_ms
                                                                            ? exchange->timeout_ms
                                                                            : peer->timeout_ms,
                                                          .gap_ms = peer->gap_ms});
    await(wire);
}

struct question {
    const struct ctl_wire *wire;
    char *error;
    struct sicp_result result;
    bool ended;
};

static void on_answer(void *context, const struct sicp_result *result)
{
    struct question *question = context;
    if (result->outcome == SICP_DOWN)
        ctl_link_error(question->error, ctl_wire_name(question->wire), result->fault.text,
                       result->fault.busy);
    question->result = *result;
    question->result.fault.text = NULL;
    question->ended = true;
}

struct sicp_result ctl_wire_ask(struct ctl_wire *wire, struct sicp_exchange exchange,
                                char error[CTL_ERROR_SIZE])
{
    struct question question = {.wire = wire};
    question.error = error;
    exchange.done = on_answer;
    exchange.context = &question;
    ctl_wire_start(wire, &exchange);
    while (!question.ended)
        event_base_loop(sicp_host_base(wire->host), EVLOOP_ONCE | EVLOOP_NO_EXIT_ON_EMPTY);
    return question.result;
}

static void open_via_agent(struct ctl_wire *wire, struct ctl_agent *agent,
                           const struct sicp_endpoint *endpoint)
{
    const char *bad = NULL;
    const struct config_display any = {.id = 1, .timeout_ms = CTL_TIMEOUT_MS};
    json_t *reply = ctl_open_resolved(agent, endpoint, &any, wire->trace != NULL);
    struct field_reader reader = {reply, &bad};
    wire->refusal = sicp_copy(ctl_error_of(reply));
    if (wire->refusal || field_flag(reader, "held"))
        wire->agent = agent;
    unsigned baud = field_endpoint(field_object(reader, "link")).baud;
    wire->baud = endpoint->device ? baud : 0;
    if (baud && endpoint->baud && baud != endpoint->baud)
        wire->refusal = sicp_printf("sicpd has it at %u baud, not %u", baud, endpoint->baud);
    json_decref(reply);
}

struct ctl_wire *ctl_wire_new(struct sicp_host *host, struct ctl_agent *agent,
                              const struct sicp_endpoint *endpoint, sicp_trace_fn *trace,
                              void *context)
{
    struct ctl_wire *wire = sicp_alloc(1, sizeof(*wire));
    wire->link = sicp_link_new(sicp_host_world(host), endpoint);
    wire->host = host;
    wire->trace = trace;
    wire->context = context;
    sicp_link_trace(wire->link, trace, context);
    if (agent)
        open_via_agent(wire, agent, endpoint);
    if (wire->agent)
        wire->readable =
            sicp_must(event_new(sicp_host_base(host), wire->agent->fd, EV_READ, on_readable, wire));
    return wire;
}

void ctl_wire_free(struct ctl_wire *wire)
{
    if (wire->readable)
        event_free(wire->readable);
    sicp_link_free(wire->link);
    free(wire->refusal);
    free(wire);
}

unsigned ctl_wire_agent_baud(const struct ctl_wire *wire)
{
    return wire->baud;
}

void ctl_wire_reset(struct ctl_wire *wire)
{
    sicp_link_reset(wire->link);
}

const char *ctl_wire_name(const struct ctl_wire *wire)
{
    return sicp_link_name(wire->link);
}
