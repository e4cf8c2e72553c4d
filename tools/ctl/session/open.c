#include "tools/ctl/session/open.h"

#include "config/text.h"
#include "control/control.h"
#include "engine/common/cause.h"
#include "tools/ctl/session/wire.h"

#include <stdlib.h>
#include <string.h>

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
                                               .wake_host = CONFIG_WAKE_HOST,
                                               .wake_port = CONFIG_WAKE_PORT,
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
    /* The address of a retired display may be its successor's, which the agent would open. */
    if (session->display.out_of_service)
        ctl_session_fail(session, "%s", cause_text(CAUSE_OUT_OF_SERVICE));
    else if ((session->via_agent || !scope->socket || ask_agent(session, NULL)) &&
             (!session->via_agent || agrees_with_agent(session)))
        return CTL_OK;
    ctl_session_complain(session);
    return CTL_FAILED;
}

bool ctl_session_open_again(struct ctl_session *session, const struct ctl_session *first,
                            const struct config_display *display)
{
    *session = (struct ctl_session){.options = first->options,
                                    .scope = first->scope,
                                    .named = first->named,
                                    .display = *display,
                                    .endpoint = first->endpoint,
                                    .name = sicp_copy(first->name)};
    sicp_values_clear(&session->values);
    return !first->via_agent || ask_agent(session, NULL);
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
    ctl_session_take_state(session, field_object(reader, "state"));
    if (field_text(reader, "wake"))
        ctl_session_say(session, "%s", field_text(reader, "wake"));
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
