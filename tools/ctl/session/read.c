#include "tools/ctl/session/read.h"

#include "tools/ctl/session/wire.h"

#include <string.h>
#include <unistd.h>

#define HOLD_TRIES 10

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
