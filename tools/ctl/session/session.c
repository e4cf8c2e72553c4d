#include "tools/ctl/session/session.h"

#include "config/text.h"
#include "control/control.h"
#include "tools/ctl/cli/item.h"
#include "tools/ctl/session/wire.h"

#include <errno.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define HOLD_TRIES 10

bool ctl_session_say(const struct ctl_session *session, const char *format, ...)
{
    char text[2 * CTL_ERROR_SIZE];
    va_list args;
    va_start(args, format);
    vsnprintf(text, sizeof(text), format, args);
    va_end(args);
    if (session->results) {
        json_array_append_new(session->results->messages, json_string_nocheck(text));
        return false;
    }
    return session->name ? ctl_error("%s: %s", session->name, text) : ctl_error("%s", text);
}

static enum ctl_exit refuse_name(const struct ctl_session *session, const char *name)
{
    ctl_session_say(session, "%s has no display named %s", ctl_scope_path(session->scope),
                    config_excerpt(name).text);
    return CTL_USAGE;
}

static enum ctl_exit choose_configured(struct ctl_session *session, const char *name)
{
    const struct config *file = session->scope->file;
    const struct config_display *display = config_find_display(file, name);
    if (!display)
        return refuse_name(session, name);
    session->display = *display;
    session->display.link = 0;
    session->endpoint = file->links[display->link];
    return CTL_OK;
}

static bool choose_direct(struct ctl_session *session)
{
    const struct ctl_options *options = session->options;
    session->display = (struct config_display){.index = 1,
                                               .name = "display",
                                               .location = "",
                                               .id = options->id ? (uint8_t)options->id : 1,
                                               .timeout_ms = CTL_TIMEOUT_MS,
                                               .boot_wait = 1,
                                               .boot_limit = CONFIG_BOOT_LIMIT,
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

static bool take_identity(struct ctl_session *session, struct field_reader reader)
{
    session->agent_display = reply_settings(field_object(reader, "display"), &session->standard);
    session->endpoint = field_endpoint(field_object(reader, "link"));
    session->link_name = sicp_copy(field_text(reader, "link-name"));
    return !*reader.bad && session->link_name;
}

/* Takes over the agent's reply to an open, and sets `via_agent` if the agent has the link. */
static bool take_open_reply(struct ctl_session *session, json_t *reply)
{
    const char *bad = NULL;
    struct field_reader reader = {session->opened = reply, &bad};
    if (ctl_error_of(reply))
        return ctl_session_fail(session, "%s", ctl_error_of(reply));
    if (!field_flag(reader, "held"))
        return true;
    session->via_agent = true;
    return take_identity(session, reader) ||
           ctl_session_fail(session, "sicpd's reply makes no sense");
}

static bool ask_agent(struct ctl_session *session, const char *name)
{
    struct ctl_agent *agent = &session->agent;
    bool trace = session->options->trace;
    if (ctl_agent_connect(agent, session->scope->socket) != CTL_REACHED)
        return ctl_session_fail(session, "%s", agent->error);
    if (!name)
        return take_open_reply(
            session, ctl_open_resolved(agent, &session->endpoint, &session->display, trace));
    ctl_agent_send(agent, &(struct control_request){.op = CONTROL_OPEN,
                                                    .name = name,
                                                    .trace = trace,
                                                    .vocabulary = control_vocabulary()});
    return take_open_reply(session, ctl_agent_receive(agent));
}

/* The agent cannot drive a display in two dialects or at two speeds at once. So options that
 * contradict its configuration are refused; another timeout or gap only draws a note. */
static bool agrees_with_agent(struct ctl_session *session)
{
    const struct ctl_options *options = session->options;
    const char *path = session->scope->agent_config;
    struct config_display wanted = session->agent_display;
    apply_overrides(&wanted, options);
    if (options->baud && options->baud != session->endpoint.baud)
        return ctl_session_fail(session, "sicpd has %s at another speed; change baud in %s",
                                session->link_name, path);
    if (memcmp(&wanted.hints, &session->agent_display.hints, sizeof(wanted.hints)) != 0)
        return ctl_session_fail(session,
                                "sicpd has this display, so its dialect and the like come "
                                "from %s; change them there, or give --direct",
                                path);
    if (wanted.timeout_ms != session->agent_display.timeout_ms ||
        wanted.gap_ms != session->agent_display.gap_ms)
        ctl_session_say(session, "through sicpd, the timeout is %u ms and the gap %u ms",
                        session->agent_display.timeout_ms, session->agent_display.gap_ms);
    session->display.timeout_ms = session->agent_display.timeout_ms;
    return true;
}

static enum ctl_exit choose_from_agent(struct ctl_session *session, const char *name)
{
    if (!config_is_printable(name))
        return refuse_name(session, name);
    if (!ask_agent(session, name)) {
        ctl_session_complain(session);
        return CTL_FAILED;
    }
    session->display = session->agent_display;
    return session->via_agent ? CTL_OK : refuse_name(session, name);
}

enum ctl_exit ctl_session_open(struct ctl_session *session, const struct ctl_scope *scope,
                               const char *name, struct ctl_results *results)
{
    *session = (struct ctl_session){
        .options = scope->options, .scope = scope, .results = results, .named = name != NULL};
    sicp_values_clear(&session->values);
    enum ctl_exit status = !name         ? (choose_direct(session) ? CTL_OK : CTL_USAGE)
                           : scope->file ? choose_configured(session, name)
                                         : choose_from_agent(session, name);
    if (status != CTL_OK)
        return status;
    apply_overrides(&session->display, scope->options);
    session->name = sicp_copy(name);
    if ((session->via_agent || !scope->socket || ask_agent(session, NULL)) &&
        (!session->via_agent || agrees_with_agent(session)))
        return CTL_OK;
    ctl_session_complain(session);
    return CTL_FAILED;
}

void ctl_session_close(struct ctl_session *session)
{
    ctl_trace_flush(&session->trace);
    ctl_local_free(session->local);
    ctl_agent_close(&session->agent);
    sicp_models_free(session->models);
    json_decref(session->opened);
    free(session->standard.settings);
    free(session->name);
    free(session->link_name);
}

static bool names_one_display(const struct ctl_options *options)
{
    if (options->display &&
        (options->host || options->device || options->port || options->baud || options->id ||
         ctl_options_given(options, "gateway") || options->allow_dangerous))
        return ctl_error("with --display, the address, the id and allow_dangerous come from %s",
                         ctl_config_path(options));
    if (!options->display && !options->host && !options->device)
        return ctl_error("say which display: --host HOST, --device PATH or --display NAME");
    return options->display || !options->config ||
           ctl_error("--config goes with --display; --host and --device do not consult it");
}

enum ctl_exit ctl_session_run(const struct ctl_options *options,
                              enum ctl_exit (*work)(struct ctl_session *session, void *context),
                              void *context)
{
    struct ctl_scope scope;
    struct ctl_session session;
    if (!names_one_display(options))
        return CTL_USAGE;
    enum ctl_exit status = CTL_FAILED;
    if (ctl_scope_open(&scope, options, options->display ? CTL_NEEDS_NAMES : CTL_NEEDS_LINK)) {
        status = ctl_session_open(&session, &scope, options->display, NULL);
        if (status == CTL_OK)
            status = work(&session, context);
        ctl_session_close(&session);
    }
    ctl_scope_close(&scope);
    return status;
}

const struct config_display *ctl_engine_display(const struct ctl_session *session)
{
    return session->via_agent ? &session->agent_display : &session->display;
}

unsigned ctl_start_seconds(const struct ctl_session *session)
{
    return session->options->wait ? session->options->wait
                                  : ctl_engine_display(session)->boot_limit;
}

static void take_notice(struct ctl_session *session, struct field_reader line, const char *notice)
{
    struct reply_frame frame;
    if (strcmp(notice, "frame") == 0) {
        reply_frame(line, &frame);
        session->trace.model = sicp_model_get(&session->models, &frame.profile);
        session->trace.prefix = session->results ? session->name : NULL;
        ctl_trace_bytes(&session->trace, frame.direction, frame.framing, frame.bytes, frame.length);
    } else if (strcmp(notice, "wake") == 0 && field_text(line, "text")) {
        ctl_session_say(session, "%s", field_text(line, "text"));
    } else if (strcmp(notice, "starting") == 0 && !session->results) {
        ctl_session_say(session, "waiting up to %u s for it to start", ctl_start_seconds(session));
    }
}

static void take_state(struct ctl_session *session, struct field_reader state)
{
    if (!state.object)
        return;
    session->state = reply_state(state);
    session->guess = sicp_model_get(&session->models, &session->state.profile);
    if (session->model)
        session->model = session->guess;
}

void ctl_session_open_for_notice(struct ctl_session *session, const struct ctl_scope *scope,
                                 const char *name, struct ctl_results *results, json_t *notice)
{
    const char *bad = NULL;
    struct field_reader reader = {notice, &bad};
    *session = (struct ctl_session){.options = scope->options,
                                    .scope = scope,
                                    .results = results,
                                    .named = true,
                                    .via_agent = true,
                                    .opened = json_incref(notice),
                                    .name = sicp_copy(name)};
    sicp_values_clear(&session->values);
    if (scope->file)
        choose_configured(session, name);
    session->agent_display = session->display;
    session->guess =
        sicp_model_get(&session->models, &(struct sicp_profile){.dialect = SICP_UNKNOWN});
    if (field_object(reader, "display").object)
        take_identity(session, reader);
    if (!scope->file)
        session->display = session->agent_display;
    session->display.timeout_ms = session->agent_display.timeout_ms;
    take_state(session, field_object(reader, "state"));
    if (field_text(reader, "wake"))
        ctl_session_say(session, "%s", field_text(reader, "wake"));
}

json_t *ctl_session_call(struct ctl_session *session, const struct control_request *request)
{
    const char *bad = NULL;
    json_t *line;
    if (session->via_agent)
        ctl_agent_send(&session->agent, request);
    else
        ctl_local_send(session->local, request);
    for (;; json_decref(line)) {
        line = session->via_agent ? ctl_agent_receive(&session->agent)
                                  : ctl_local_receive(session->local);
        if (!ctl_notice_of(line))
            break;
        take_notice(session, (struct field_reader){line, &bad}, ctl_notice_of(line));
    }
    take_state(session, field_object((struct field_reader){line, &bad}, "state"));
    if (!ctl_error_of(line))
        return line;
    ctl_session_fail(session, "%s", ctl_error_of(line));
    json_decref(line);
    return NULL;
}

static bool start_locally(struct ctl_session *session)
{
    session->display.silent_in_standby |= session->presume_standby;
    /* A dry run only reads, so it may go ahead on a display with the wrong serial code. */
    if (session->options->dry_run)
        session->display.serial_code = NULL;
    session->local = ctl_local_new(&session->display, 1, &session->endpoint, 1);
    if (!session->local)
        return ctl_session_fail(session, "cannot start: %s", strerror(errno));
    json_t *reply =
        ctl_session_call(session, &(struct control_request){.op = CONTROL_OPEN,
                                                            .link = session->endpoint,
                                                            .id = session->display.id,
                                                            .trace = session->options->trace,
                                                            .vocabulary = control_vocabulary()});
    session->link_name = sicp_copy(json_string_value(json_object_get(reply, "link-name")));
    json_decref(reply);
    return true;
}

bool ctl_session_detect(struct ctl_session *session)
{
    session->guess =
        sicp_model_get(&session->models, &(struct sicp_profile){.dialect = SICP_UNKNOWN});
    if (!session->via_agent && !start_locally(session))
        return false;
    if (!session->name)
        session->name = sicp_printf("%s id %u", session->link_name, session->display.id);
    json_t *reply = ctl_session_call(
        session,
        &(struct control_request){.op = CONTROL_LOOK, .presume_standby = session->presume_standby});
    if (!reply)
        return false;
    json_decref(reply);
    session->looked = true;
    if (session->state.reachability != FLEET_REACHABLE)
        return ctl_session_fail_lost(session);
    session->model = session->guess;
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
    const struct reply_state *state = &session->state;
    if (state->reachability == FLEET_STARTING)
        return ctl_session_fail(session, "it is starting; try again in a moment");
    if (state->link_down) {
        ctl_link_error(session->error, session->link_name, state->error, state->busy);
        return false;
    }
    if (*state->silence)
        return ctl_session_fail(session, "%s (--timeout)", state->silence);
    return ctl_session_fail(
        session, "no reply from monitor id %u on %s within %u ms (--timeout, timeout_ms); %s",
        session->display.id, session->link_name, session->display.timeout_ms,
        state->garbled ? "bytes came that are no frame, so check the baud rate"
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
    if (session->guess->profile.traits & SICP_FOREIGN)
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
                            sicp_item_name(id, instance).text);
}

bool ctl_session_complain(const struct ctl_session *session)
{
    if (!session->named && session->link_name && strstr(session->error, session->link_name))
        return ctl_error("%s", session->error);
    return ctl_session_say(session, "%s", session->error);
}

bool ctl_session_knows_dialect(struct ctl_session *session)
{
    return session->model->profile.dialect != SICP_UNKNOWN || fail_no_dialect(session);
}

struct sicp_result ctl_session_ask(struct ctl_session *session, const struct sicp_command *command)
{
    const char *bad = NULL;
    json_t *reply = ctl_session_call(
        session, &(struct control_request){.op = CONTROL_ASK, .get = sicp_get_request(command)});
    if (!reply)
        return (struct sicp_result){.outcome = SICP_DOWN};
    struct sicp_result result =
        reply_result(field_object((struct field_reader){reply, &bad}, "result"));
    if (bad)
        result = (struct sicp_result){.outcome = SICP_DOWN,
                                      .fault.text = "sicpd's reply makes no sense"};
    if (result.outcome == SICP_DOWN)
        ctl_link_error(session->error, session->link_name, result.fault.text, result.fault.busy);
    else if (sicp_refused(result.outcome))
        ctl_session_fail_refused(session, result.outcome);
    else if (result.outcome == SICP_SILENCE)
        ctl_session_fail(session, result.sent ? "no reply" : "the display has stopped answering");
    result.fault.text = NULL;
    json_decref(reply);
    return result;
}

/* Finds the command again in the session's current model, which any report may have replaced. NULL,
 * with the error set, if that model lacks it. */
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

bool ctl_session_hold_unit(struct ctl_session *session)
{
    struct ctl_unit *unit = &session->unit;
    bool is_held = *unit->text;
    size_t id = is_held ? unit->setting : SICP_SERIAL;
    enum ctl_read read = ctl_session_read_setting(session, id, 1);
    /* A display may hold back its answers while it changes its source. */
    for (int tries = 0; is_held && read == CTL_UNAVAILABLE && tries < HOLD_TRIES; tries++) {
        sleep(1);
        read = ctl_session_read_setting(session, id, 1);
    }
    if (!is_held && read != CTL_LOST && !*sicp_text(&session->values, id))
        read = ctl_session_read_setting(session, id = SICP_MODEL, 1);
    if (read == CTL_LOST)
        return false;
    const char *text = read == CTL_READ ? sicp_text(&session->values, id) : "";
    const char *what = id == SICP_SERIAL ? "serial code" : "model";
    if (!is_held) {
        unit->setting = id;
        sicp_append(unit->text, sizeof(unit->text), "%s", text);
    }
    if (strcmp(unit->text, text) == 0)
        return true;
    if (!*text)
        return ctl_session_fail(
            session,
            "stopped, since another unit may have taken its place: it no longer gives its %s",
            what);
    return ctl_session_fail(
        session, "stopped, since another unit has taken its place: its %s is %s, and was %s", what,
        text, unit->text);
}
