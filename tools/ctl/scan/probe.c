#include "tools/ctl/scan/probe.h"

#include "protocol/codec.h"

static void on_serial_code(void *context, const struct sicp_result *result);

static void ask_serial_code(struct ctl_probe *probe)
{
    const struct sicp_command *serial = sicp_command_of(probe->model, SICP_SERIAL, 1);
    ctl_wire_start(probe->wire, &(struct sicp_exchange){.peer = probe->peer,
                                                        .request = sicp_get_request(serial),
                                                        .done = on_serial_code,
                                                        .context = probe});
}

/* A second code counts only if it comes twice in a row, since once may be a stray reply. */
static void on_serial_code(void *context, const struct sicp_result *result)
{
    struct ctl_probe *probe = context;
    const struct sicp_command *serial = sicp_command_of(probe->model, SICP_SERIAL, 1);
    bool is_first = !*probe->other_code, is_report = result->outcome == SICP_REPORT;
    probe->other_code[0] = '\0';
    if (is_report && sicp_names_two_units(&result->report, &result->stray) &&
        sicp_decode_report(probe->model, serial, &result->stray, &probe->values))
        sicp_append(probe->other_code, sizeof(probe->other_code), "%s",
                    sicp_text(&probe->values, SICP_SERIAL));
    if (is_report)
        sicp_decode_report(probe->model, serial, &result->report, &probe->values);
    if (is_first && *probe->other_code)
        ask_serial_code(probe);
    else
        probe->done(probe->context);
}

static void finish(struct ctl_probe *probe)
{
    const struct sicp_command *serial = NULL;
    if (probe->detect.answered) {
        probe->peer->framing = probe->detect.framing;
        probe->model = sicp_model_get(probe->models, &probe->detect.profile);
        serial = sicp_command_of(probe->model, SICP_SERIAL, 1);
    }
    if (serial && serial->poll != SICP_POLL_ON_DEMAND)
        ask_serial_code(probe);
    else
        probe->done(probe->context);
}

static void step(struct ctl_probe *probe);

static void on_result(void *context, const struct sicp_result *result)
{
    struct ctl_probe *probe = context;
    if (result->outcome == SICP_DOWN) {
        ctl_link_error(probe->error, ctl_wire_name(probe->wire), result->fault.text,
                       result->fault.busy);
        probe->done(probe->context);
        return;
    }
    sicp_detect_feed(&probe->detect, result->outcome, &result->report);
    step(probe);
}

static void step(struct ctl_probe *probe)
{
    struct sicp_exchange exchange = {.peer = probe->peer, .done = on_result, .context = probe};
    if (!sicp_detect_next(&probe->detect, &probe->peer->framing, &exchange.request)) {
        finish(probe);
        return;
    }
    exchange.probe = !probe->detect.answered;
    exchange.timeout_ms = exchange.probe ? probe->first_timeout_ms : 0;
    ctl_wire_start(probe->wire, &exchange);
}

void ctl_probe_start(struct ctl_probe *probe, const struct sicp_hints *hints)
{
    probe->model = NULL;
    probe->error[0] = probe->other_code[0] = '\0';
    sicp_values_clear(&probe->values);
    sicp_detect_start(&probe->detect, hints, probe->peer->framing);
    step(probe);
}
