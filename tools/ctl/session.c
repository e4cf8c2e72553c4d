#include "tools/ctl/session.h"

#include "config/text.h"
#include "tools/ctl/item.h"
#include "tools/ctl/output.h"

#include <errno.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

static enum ctl_exit choose_configured(struct ctl_session *session, struct sicp_endpoint *endpoint)
{
    const struct ctl_options *options = session->options;
    if (options->host || options->device || options->port || options->baud || options->id ||
        options->allow_dangerous) {
        ctl_error("with --display, the address, the id and allow_dangerous come from %s",
                  ctl_config_path(options));
        return CTL_USAGE;
    }
    session->config = ctl_config_load(options);
    if (!session->config)
        return CTL_FAILED;
    const struct config_display *display = config_find_display(session->config, options->display);
    if (!display) {
        ctl_error("%s has no display named %s", ctl_config_path(options),
                  config_excerpt(options->display).text);
        return CTL_USAGE;
    }
    session->display = *display;
    *endpoint = session->config->links[display->link];
    return CTL_OK;
}

static bool choose_direct(struct ctl_session *session, struct sicp_endpoint *endpoint)
{
    const struct ctl_options *options = session->options;
    if (!options->host && !options->device)
        return ctl_error("say which display: --host HOST, --device PATH or --display NAME");
    if (options->config)
        return ctl_error("--config goes with --display; --host and --device do not consult it");
    session->display = (struct config_display){.id = options->id ? (uint8_t)options->id : 1,
                                               .timeout_ms = CTL_TIMEOUT_MS,
                                               .boot_wait = 1,
                                               .allow_dangerous = options->allow_dangerous};
    return ctl_endpoint_of(options, endpoint);
}

static void apply_overrides(struct config_display *display, const struct ctl_options *options)
{
    if (ctl_options_given(options, "dialect"))
        display->hints.dialect = options->hints.dialect;
    if (ctl_options_given(options, "platform"))
        display->hints.platform = options->hints.platform;
    if (ctl_options_given(options, "group-byte"))
        display->hints.group_byte = options->hints.group_byte;
    if (ctl_options_given(options, "zero-bezel"))
        display->hints.zero_bezel = options->hints.zero_bezel;
    if (ctl_options_given(options, "timeout"))
        display->timeout_ms = options->timeout_ms;
    if (ctl_options_given(options, "gap"))
        display->gap_ms = options->gap_ms;
}

enum ctl_exit ctl_session_open(struct ctl_session *session, const struct ctl_options *options)
{
    *session = (struct ctl_session){.options = options};
    sicp_values_clear(&session->values);
    struct sicp_endpoint endpoint;
    enum ctl_exit status = options->display ? choose_configured(session, &endpoint)
                           : choose_direct(session, &endpoint) ? CTL_OK
                                                               : CTL_USAGE;
    if (status != CTL_OK)
        return status;
    struct config_display *display = &session->display;
    apply_overrides(display, options);

    session->host = sicp_host_new(NULL);
    if (!session->host) {
        ctl_error("cannot start: %s", strerror(errno));
        return CTL_FAILED;
    }
    session->base = sicp_host_base(session->host);
    session->link = sicp_link_new(sicp_host_world(session->host), &endpoint);
    session->peer = (struct sicp_peer){
        .id = display->id, .timeout_ms = display->timeout_ms, .gap_ms = display->gap_ms};
    session->name = display->name
                        ? sicp_copy(display->name)
                        : sicp_printf("%s id %u", sicp_link_name(session->link), display->id);
    if (options->trace)
        sicp_link_trace(session->link, ctl_trace_bytes, &session->trace);
    return CTL_OK;
}

void ctl_session_close(struct ctl_session *session)
{
    ctl_trace_flush(&session->trace);
    sicp_link_free(session->link);
    sicp_host_free(session->host);
    if (session->config)
        config_free(session->config);
    sicp_models_free(session->models);
    free(session->name);
}

bool ctl_session_fail(struct ctl_session *session, const char *format, ...)
{
    /* The arguments may include the previous error. */
    char text[CTL_ERROR_SIZE];
    va_list args;
    va_start(args, format);
    vsnprintf(text, sizeof(text), format, args);
    va_end(args);
    memcpy(session->error, text, sizeof(text));
    return false;
}

bool ctl_session_complain(const struct ctl_session *session)
{
    if (!session->config && strstr(session->error, sicp_link_name(session->link)))
        return ctl_error("%s", session->error);
    return ctl_error("%s: %s", session->name, session->error);
}

static void stop_loop(void *context)
{
    struct ctl_session *session = context;
    event_base_loopbreak(session->base);
}

static void run_loop(struct ctl_session *session)
{
    event_base_loop(session->base, EVLOOP_NO_EXIT_ON_EMPTY);
}

void ctl_session_pause(struct ctl_session *session, sicp_time duration)
{
    event_base_loopexit(session->base,
                        &(struct timeval){duration / SICP_SECOND, duration % SICP_SECOND});
    run_loop(session);
}

static bool explain_silence(struct ctl_session *session, bool garbled)
{
    bool serial = sicp_link_endpoint(session->link)->device;
    return ctl_session_fail(session, "no reply from monitor id %u on %s; %s", session->peer.id,
                            sicp_link_name(session->link),
                            garbled ? "bytes came that are no frame, so check the baud rate"
                            : serial
                                ? "check the cable, and find id and baud rate with sicpctl scan"
                                : "it may be in standby, or have another id (sicpctl scan)");
}

bool ctl_session_detect(struct ctl_session *session)
{
    struct ctl_probe probe = {.link = session->link,
                              .peer = &session->peer,
                              .models = &session->models,
                              .done = stop_loop,
                              .context = session};
    /* What every dialect has is enough to explain the first frames. */
    session->trace.model =
        sicp_model_get(&session->models, &(struct sicp_profile){SICP_UNKNOWN, 0, SICP_GENERIC});
    ctl_probe_start(&probe, &session->display.hints);
    run_loop(session);
    session->model = probe.model;
    if (*probe.error)
        return ctl_session_fail(session, "%s", probe.error);
    if (!probe.model)
        return explain_silence(session, probe.garbled);
    session->trace.model = probe.model;
    return true;
}

bool ctl_session_knows_dialect(struct ctl_session *session)
{
    return session->model->profile.dialect != SICP_UNKNOWN ||
           ctl_session_fail(session, "the display does not tell its dialect, as happens in "
                                     "standby; switch it on first, or give --dialect");
}

bool ctl_session_has(struct ctl_session *session, size_t id, unsigned instance)
{
    if (sicp_command_of(session->model, id, instance))
        return true;
    return ctl_session_knows_dialect(session) &&
           ctl_session_fail(session, "this %s display has no %s",
                            sicp_dialect_name(session->model->profile.dialect),
                            ctl_item_name(id, instance).text);
}

struct pending {
    struct ctl_session *session;
    struct sicp_result result;
};

static void on_result(void *context, const struct sicp_result *result)
{
    struct pending *pending = context;
    struct ctl_session *session = pending->session;
    if (result->outcome == SICP_DOWN)
        ctl_link_error(session->error, session->link, result);
    else if (result->outcome == SICP_NACK)
        ctl_session_fail(session, "the display refuses it (NACK)");
    else if (result->outcome == SICP_NAV)
        ctl_session_fail(session, "not available on this display, or not now (NAV)");
    else if (result->outcome == SICP_SILENCE)
        ctl_session_fail(session, result->sent ? "no reply" : "the display has stopped answering");
    pending->result = *result;
    pending->result.fault.text = NULL;
    stop_loop(session);
}

struct sicp_result ctl_session_exchange(struct ctl_session *session,
                                        const struct sicp_request *request, bool unfenced)
{
    struct pending pending = {.session = session};
    sicp_link_start(session->link, &(struct sicp_exchange){.peer = &session->peer,
                                                           .request = *request,
                                                           .unfenced = unfenced,
                                                           .done = on_result,
                                                           .context = &pending});
    run_loop(session);
    return pending.result;
}

/* After silence the link first asks for the power state, so a request that is still unanswered
 * but was sent is one that the display ignores. If it was not sent, the connection may be wedged.
 */
static struct sicp_result ask(struct ctl_session *session, const struct sicp_command *command)
{
    struct sicp_request request = sicp_get_request(command);
    struct sicp_result result = ctl_session_exchange(session, &request, false);
    if (result.outcome != SICP_SILENCE)
        return result;
    result = ctl_session_exchange(session, &request, false);
    bool is_power = command->fields[0] == SICP_POWER;
    if (result.outcome != SICP_SILENCE || (result.sent && !is_power))
        return result;
    sicp_link_reset(session->link);
    result = ctl_session_exchange(session, &request, false);
    result.sent &= !is_power;
    return result;
}

enum ctl_read ctl_session_read(struct ctl_session *session, const struct sicp_command *command,
                               struct sicp_message *report)
{
    sicp_forget(session->model, command, &session->values);
    if (!command->get) {
        ctl_session_fail(session, "it can be set, but not read");
        return CTL_UNSUPPORTED;
    }
    struct sicp_result result = ask(session, command);
    if (result.outcome == SICP_NACK)
        return CTL_UNSUPPORTED;
    if (result.outcome == SICP_NAV || (result.outcome == SICP_SILENCE && result.sent))
        return CTL_UNAVAILABLE;
    if (result.outcome != SICP_REPORT)
        return CTL_LOST;
    if (!sicp_decode_report(session->model, command, &result.report, &session->values)) {
        ctl_session_fail(session, "the display's report has the wrong length; check the dialect");
        return CTL_UNAVAILABLE;
    }
    if (report)
        *report = result.report;
    return CTL_READ;
}

enum ctl_read ctl_session_read_setting(struct ctl_session *session, size_t id, unsigned instance)
{
    if (!ctl_session_has(session, id, instance))
        return CTL_UNSUPPORTED;
    return ctl_session_read(session, sicp_command_of(session->model, id, instance), NULL);
}
