#include "tools/ctl/session/session.h"

#include "control/control.h"
#include "tools/ctl/cli/item.h"
#include "tools/ctl/session/wire.h"

#include <errno.h>
#include <stdarg.h>
#include <string.h>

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

void ctl_session_take_state(struct ctl_session *session, struct field_reader state)
{
    if (!state.object)
        return;
    session->state = reply_state(state);
    session->guess = sicp_model_get(&session->models, &session->state.profile);
    if (session->model)
        session->model = session->guess;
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
    ctl_session_take_state(session, field_object((struct field_reader){line, &bad}, "state"));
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
    struct sicp_endpoint link = session->endpoint;
    link.device = link.device ? ctl_device_for_agent(link.device) : NULL;
    json_t *reply =
        ctl_session_call(session, &(struct control_request){.op = CONTROL_OPEN,
                                                            .link = link,
                                                            .id = session->display.id,
                                                            .trace = session->options->trace,
                                                            .vocabulary = control_vocabulary()});
    free(link.device);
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
