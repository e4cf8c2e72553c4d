#include "tools/ctl/session/session.h"

#include "config/text.h"
#include "engine/cause.h"
#include "tools/ctl/cli/item.h"
#include "tools/ctl/session/probe.h"

#include <errno.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

static enum ctl_exit choose_configured(struct ctl_session *session)
{
    const struct ctl_options *options = session->options;
    if (options->host || options->device || options->port || options->baud || options->id ||
        ctl_options_given(options, "gateway") || options->allow_dangerous) {
        ctl_error("with --display, the address, the id and allow_dangerous come from %s",
                  ctl_config_path(options));
        return CTL_USAGE;
    }
    session->file = ctl_config_load(options);
    if (!session->file)
        return CTL_FAILED;
    const struct config_display *display = config_find_display(session->file, options->display);
    if (!display) {
        ctl_error("%s has no display named %s", ctl_config_path(options),
                  config_excerpt(options->display).text);
        return CTL_USAGE;
    }
    session->display = *display;
    session->display.link = 0;
    session->endpoint = session->file->links[display->link];
    return CTL_OK;
}

static bool choose_direct(struct ctl_session *session)
{
    const struct ctl_options *options = session->options;
    if (!options->host && !options->device)
        return ctl_error("say which display: --host HOST, --device PATH or --display NAME");
    if (options->config)
        return ctl_error("--config goes with --display; --host and --device do not consult it");
    session->display = (struct config_display){.index = 1,
                                               .name = "display",
                                               .location = "",
                                               .id = options->id ? (uint8_t)options->id : 1,
                                               .timeout_ms = CTL_TIMEOUT_MS,
                                               .boot_wait = 1,
                                               .allow_dangerous = options->allow_dangerous};
    return ctl_endpoint_of(options, &session->endpoint);
}

static void apply_overrides(struct config_display *display, const struct ctl_options *options)
{
    if (ctl_options_given(options, "dialect"))
        display->hints.dialect = options->hints.dialect;
    if (ctl_options_given(options, "protocol-version"))
        display->hints.version = options->hints.version;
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
    enum ctl_exit status = options->display         ? choose_configured(session)
                           : choose_direct(session) ? CTL_OK
                                                    : CTL_USAGE;
    if (status != CTL_OK)
        return status;
    apply_overrides(&session->display, options);

    session->host = sicp_host_new(NULL);
    if (!session->host) {
        ctl_error("cannot start: %s", strerror(errno));
        return CTL_FAILED;
    }
    return CTL_OK;
}

void ctl_session_close(struct ctl_session *session)
{
    ctl_trace_flush(&session->trace);
    if (session->engine)
        engine_free(session->engine);
    sicp_host_free(session->host);
    config_free(session->file);
    free(session->name);
}

static const char *link_name(const struct ctl_session *session)
{
    return sicp_link_name(session->view->link->link);
}

static void on_bytes(void *context, enum sicp_direction direction, enum sicp_framing framing,
                     const uint8_t *bytes, size_t length)
{
    struct ctl_session *session = context;
    session->trace.model = session->view->model;
    ctl_trace_bytes(&session->trace, direction, framing, bytes, length);
}

static void start_engine(struct ctl_session *session)
{
    struct config_display *display = &session->display;
    session->config = (struct config){
        .displays = display, .display_count = 1, .links = &session->endpoint, .link_count = 1};
    session->engine =
        engine_new(sicp_host_world(session->host), &session->config, &(struct engine_hooks){0});
    session->view = engine_view(session->engine)->displays[0];
    session->name = session->file ? sicp_copy(display->name)
                                  : sicp_printf("%s id %u", link_name(session), display->id);
    if (session->options->trace)
        sicp_link_trace(session->view->link->link, on_bytes, session);
}

void ctl_session_step(struct ctl_session *session)
{
    event_base_loop(sicp_host_base(session->host), EVLOOP_ONCE | EVLOOP_NO_EXIT_ON_EMPTY);
    if (session->model)
        session->model = session->view->model;
}

bool ctl_session_detect(struct ctl_session *session)
{
    start_engine(session);
    while (session->view->reachability == FLEET_UNHEARD)
        ctl_session_step(session);
    if (session->view->reachability != FLEET_REACHABLE)
        return ctl_session_fail_lost(session);
    session->model = session->view->model;
    return true;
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

bool ctl_session_fail_lost(struct ctl_session *session)
{
    const struct fleet_display *view = session->view;
    if (view->link_down) {
        ctl_link_error(session->error, view->link->link, view->last_error, view->link->busy);
        return false;
    }
    char known[FLEET_TEXT_SIZE];
    if (cause_explain_silence(known, view))
        return ctl_session_fail(session, "%s (--timeout)", known);
    return ctl_session_fail(
        session, "no reply from monitor id %u on %s within %u ms (--timeout, timeout_ms); %s",
        session->display.id, link_name(session), session->display.timeout_ms,
        view->garbled ? "bytes came that are no frame, so check the baud rate"
        : session->endpoint.device
            ? "unless it is slower, check the cable, and find id and baud rate with sicpctl scan"
            : "it may be slower, in standby, or have another id (sicpctl scan)");
}

bool ctl_session_fail_refused(struct ctl_session *session, enum sicp_outcome reply)
{
    return ctl_session_fail(session, reply == SICP_NACK
                                         ? "the display refuses it (NACK)"
                                         : "not available on this display, or not now (NAV)");
}

static bool fail_no_dialect(struct ctl_session *session)
{
    if (session->view->model->profile.traits & SICP_FOREIGN)
        return ctl_session_fail(session, "the display's replies fit no known dialect, so only its "
                                         "power is read and set; give --dialect if one is right");
    return ctl_session_fail(session, "the display does not tell its dialect, as happens in "
                                     "standby; switch it on first, or give --dialect");
}

bool ctl_session_fail_lacking(struct ctl_session *session, const struct sicp_model *model,
                              size_t id, unsigned instance)
{
    if (model->profile.dialect == SICP_UNKNOWN)
        return fail_no_dialect(session);
    return ctl_session_fail(session, "this %s display has no %s",
                            sicp_dialect_name(model->profile.dialect),
                            ctl_item_name(id, instance).text);
}

bool ctl_session_complain(const struct ctl_session *session)
{
    if (!session->file && strstr(session->error, link_name(session)))
        return ctl_error("%s", session->error);
    return ctl_error("%s: %s", session->name, session->error);
}

bool ctl_session_knows_dialect(struct ctl_session *session)
{
    return session->model->profile.dialect != SICP_UNKNOWN || fail_no_dialect(session);
}

struct question {
    struct ctl_session *session;
    struct sicp_result result;
    bool answered;
};

static void on_answered(void *context, const struct sicp_result *result)
{
    struct question *question = context;
    struct ctl_session *session = question->session;
    if (result->outcome == SICP_DOWN)
        ctl_link_error(session->error, session->view->link->link, result->fault.text,
                       result->fault.busy);
    else if (sicp_refused(result->outcome))
        ctl_session_fail_refused(session, result->outcome);
    else if (result->outcome == SICP_SILENCE)
        ctl_session_fail(session, result->sent ? "no reply" : "the display has stopped answering");
    question->result = *result;
    question->result.fault.text = NULL;
    question->answered = true;
}

struct sicp_result ctl_session_ask(struct ctl_session *session, const struct sicp_command *command)
{
    struct question question = {.session = session};
    engine_ask(session->engine, &(struct fleet_question){.index = session->display.index,
                                                         .request = sicp_get_request(command),
                                                         .answered = on_answered,
                                                         .context = &question});
    while (!question.answered)
        ctl_session_step(session);
    return question.result;
}

/* The same command in the model as it is now. NULL, with the error set, if that has none. */
static const struct sicp_command *rebind(struct ctl_session *session,
                                         const struct sicp_command *command)
{
    const struct sicp_command *now =
        sicp_command_of(session->model, command->fields[0], command->page);
    if (!now)
        ctl_session_fail_lacking(session, session->model, command->fields[0], command->page);
    return now;
}

enum ctl_read ctl_session_read(struct ctl_session *session, const struct sicp_command *command)
{
    if (!(command = rebind(session, command)))
        return CTL_UNSUPPORTED;
    sicp_forget(session->model, command, &session->values);
    if (!command->get || command->flags & SICP_ACTION) {
        ctl_session_fail(session, "it can be set, but not read");
        return CTL_UNSUPPORTED;
    }
    struct sicp_result result = ctl_session_ask(session, command);
    if (result.outcome == SICP_NACK)
        return CTL_UNSUPPORTED;
    if (result.outcome == SICP_NAV || (result.outcome == SICP_SILENCE && result.sent))
        return CTL_UNAVAILABLE;
    if (result.outcome != SICP_REPORT)
        return CTL_LOST;
    if (!(command = rebind(session, command)))
        return CTL_UNSUPPORTED;
    if (!sicp_decode_report(session->model, command, &result.report, &session->values)) {
        ctl_session_fail(session, "the display's report has the wrong length; check the dialect");
        return CTL_UNAVAILABLE;
    }
    return CTL_READ;
}

enum ctl_read ctl_session_read_setting(struct ctl_session *session, size_t id, unsigned instance)
{
    const struct sicp_command *command = sicp_command_of(session->model, id, instance);
    if (command)
        return ctl_session_read(session, command);
    ctl_session_fail_lacking(session, session->model, id, instance);
    return CTL_UNSUPPORTED;
}
