#include "tools/ctl/session/verdict.h"

#include "engine/common/cause.h"
#include "protocol/effect.h"
#include "protocol/value.h"
#include "tools/ctl/cli/item.h"
#include "tools/ctl/session/wire.h"

/* A refused Set counts too, although `sent` is false for it. The engine goes on waiting after a
 * refused power on, since the display may be starting. */
static bool went_out(const struct fleet_outcome *outcome)
{
    return outcome->sent || outcome->woke || sicp_refused(outcome->reply);
}

static enum ctl_verdict verdict_of_failure(const struct fleet_outcome *outcome)
{
    bool refusal = outcome->cause == CAUSE_NACK || outcome->cause == CAUSE_NAV;
    if (outcome->cause == CAUSE_DIFFERS || (refusal && sicp_refused(outcome->reply)))
        return CTL_NOT_APPLIED;
    return went_out(outcome) ? CTL_UNCONFIRMED : CTL_NOT_SENT;
}

enum ctl_verdict ctl_verdict_of(const struct fleet_outcome *outcome)
{
    switch (outcome->state) {
    case FLEET_CONFIRMED:
        if (outcome->cause == CAUSE_REHEARSED)
            return CTL_REHEARSED;
        if (outcome->shown.instance)
            return CTL_NOT_APPLIED;
        return outcome->cause == CAUSE_ACKNOWLEDGED ? CTL_ACKNOWLEDGED : CTL_CONFIRMED;
    case FLEET_UNCONFIRMED:
        if (outcome->cause == CAUSE_ASLEEP)
            return CTL_ASLEEP;
        return went_out(outcome) ? CTL_UNCONFIRMED : CTL_NOT_SENT;
    case FLEET_FAILED:
        return verdict_of_failure(outcome);
    default:
        return CTL_NOT_SENT;
    }
}

bool ctl_verdict_is_good(enum ctl_verdict verdict)
{
    return verdict == CTL_CONFIRMED || verdict == CTL_ACKNOWLEDGED || verdict == CTL_ASLEEP ||
           verdict == CTL_REHEARSED;
}

const char *ctl_verdict_name(enum ctl_verdict verdict)
{
    static const char *const names[] = {
        [CTL_CONFIRMED] = "confirmed",     [CTL_ACKNOWLEDGED] = "acknowledged",
        [CTL_UNCONFIRMED] = "unconfirmed", [CTL_NOT_APPLIED] = "refused",
        [CTL_NOT_SENT] = "not-sent",       [CTL_REHEARSED] = "not-sent",
        [CTL_ASLEEP] = "unconfirmed",
    };
    return names[verdict];
}

enum ctl_exit ctl_explain_value(struct ctl_session *session, const struct sicp_change *change,
                                const char *text)
{
    const struct sicp_model *model = session->guess;
    const struct sicp_command *command = sicp_command_of(model, change->id, change->instance);
    struct sicp_item_name name = sicp_item_name(change->id, change->instance);
    if (!command) {
        ctl_session_fail_lacking(session, model, change->id, change->instance);
        return CTL_FAILED;
    }
    if (!command->set) {
        ctl_session_fail(session, "%s can be read, but not set", name.text);
        return CTL_USAGE;
    }
    char allowed[CTL_ERROR_SIZE] = "";
    sicp_allowed_append(allowed, sizeof(allowed), model, change->id);
    ctl_session_fail(session, "%s cannot be \"%.64s\"; allowed: %s", name.text, text, allowed);
    return CTL_USAGE;
}

/* The name of the dangerous command in a raw message. That is its opcode or else its first payload
 * byte, which a display that expects a group byte would take for the opcode. */
static const char *danger_of(const struct sicp_message *raw)
{
    const char *name = sicp_dangerous_use_of(raw->opcode);
    if (!name)
        name = sicp_dangerous_use_of(raw->payload[0]);
    return name ? name : "this command";
}

static void explain_danger(struct ctl_session *session, const struct fleet_target *target)
{
    struct sicp_item_name name = sicp_item_name(target->change.id, target->change.instance);
    ctl_session_fail(session,
                     "nothing written: %s is dangerous, as it can wipe the display, open it up or "
                     "cut it off; it needs %s",
                     target->raw ? danger_of(target->raw) : name.text,
                     session->named || session->options->allow_dangerous
                         ? "allow_dangerous = true in the configuration"
                         : "--allow-dangerous");
}

static void explain_incomplete(struct ctl_session *session, const struct sicp_change *change)
{
    const struct sicp_command *command =
        sicp_command_of(session->guess, change->id, change->instance);
    ctl_session_fail(session, "these cannot be read, so set them together:");
    for (size_t i = 0; command && i < command->field_count; i++)
        sicp_append(session->error, sizeof(session->error), " %s",
                    sicp_setting(command->fields[i])->name);
}

static void explain_identity(struct ctl_session *session, const struct fleet_outcome *outcome)
{
    const char *found = session->state.serial;
    if (outcome->cause == CAUSE_WRONG_UNIT)
        ctl_session_fail(session,
                         "refused: the display at this address has serial code %s, not the "
                         "configured %s; correct its address or its serial_code",
                         found, ctl_engine_display(session)->serial_code);
    else
        ctl_session_fail(session, "%s: cannot check its serial_code: %s",
                         went_out(outcome) ? "it is on" : "nothing written",
                         *outcome->detail ? outcome->detail : "the display reports none");
}

static void explain_refusal(struct ctl_session *session, const struct fleet_outcome *outcome)
{
    ctl_session_fail_refused(session, outcome->cause == CAUSE_NACK ? SICP_NACK : SICP_NAV);
    if (!sicp_refused(outcome->reply))
        ctl_session_fail(session, "cannot read the fields that share its command: %s",
                         session->error);
}

static bool may_be_cut_off(const struct ctl_session *session)
{
    return session->endpoint.host && session->state.link_down &&
           !ctl_engine_display(session)->has_mac;
}

static void explain_no_start(struct ctl_session *session, const struct fleet_outcome *outcome)
{
    ctl_session_fail(session, "not on after %u s: %s", ctl_start_seconds(session),
                     outcome->cause == CAUSE_STAYS_OFF ? "it still reports off"
                     : *outcome->detail                ? outcome->detail
                                                       : "it does not answer");
}

static void explain_no_ack(struct ctl_session *session, const struct fleet_target *target,
                           const struct fleet_outcome *outcome)
{
    if (target->raw)
        ctl_session_fail(session, "%s", *outcome->detail ? outcome->detail : "no reply");
    else
        ctl_session_fail(session,
                         "sent once and not acknowledged, so it may or may not have happened");
}

void ctl_explain(struct ctl_session *session, const struct fleet_target *target,
                 const struct fleet_outcome *outcome)
{
    const struct sicp_change *change = &target->change, *shown = &outcome->shown;
    enum fleet_cause cause =
        outcome->state == FLEET_CONFIRMED && shown->instance ? CAUSE_DIFFERS : outcome->cause;
    /* After a reload, the agent may no longer have the display to tell of. */
    bool knows_display = session->link_name || cause == CAUSE_READ_ONLY || cause == CAUSE_DANGEROUS;
    switch (knows_display ? cause : CAUSE_RELOADED) {
    case CAUSE_READ_ONLY:
        ctl_session_fail(session, "nothing written: the display is read_only in %s",
                         session->display.read_only ? ctl_scope_path(session->scope)
                                                    : session->scope->agent_config);
        break;
    case CAUSE_DANGEROUS:
        explain_danger(session, target);
        break;
    case CAUSE_NO_DIALECT:
    case CAUSE_NO_SETTING:
    case CAUSE_WRONG_VALUE:
        ctl_explain_value(session, change, ctl_value_text(change->id, change->value).text);
        break;
    case CAUSE_INCOMPLETE:
        explain_incomplete(session, change);
        break;
    case CAUSE_ID_TAKEN:
        ctl_session_fail(session,
                         "nothing written: another display on this link has monitor id %d; move "
                         "that one first",
                         change->value);
        break;
    case CAUSE_LOST:
    case CAUSE_ASLEEP:
        ctl_session_fail_lost(session);
        break;
    case CAUSE_WRONG_UNIT:
    case CAUSE_UNIDENTIFIED:
        explain_identity(session, outcome);
        break;
    case CAUSE_NACK:
    case CAUSE_NAV:
        explain_refusal(session, outcome);
        break;
    case CAUSE_SILENCE:
        ctl_session_fail(session, "no reply");
        break;
    case CAUSE_LINK_DOWN:
        ctl_link_error(session->error, session->link_name, outcome->detail, session->state.busy);
        break;
    case CAUSE_NO_ACK:
        explain_no_ack(session, target, outcome);
        break;
    case CAUSE_NO_READ_BACK:
        ctl_session_fail(session, "neither acknowledged nor read back");
        break;
    case CAUSE_DIFFERS:
        ctl_session_fail(session, "the display reports %s %s afterwards",
                         sicp_item_name(shown->id, shown->instance).text,
                         ctl_value_text(shown->id, shown->value).text);
        break;
    case CAUSE_STAYS_OFF:
    case CAUSE_STAYS_SILENT:
        explain_no_start(session, outcome);
        break;
    default:
        ctl_session_fail(session, "%s",
                         *outcome->detail ? outcome->detail : cause_text(outcome->cause));
    }
    if (sicp_powers_on(change) &&
        (cause == CAUSE_LOST || cause == CAUSE_LINK_DOWN || cause == CAUSE_STAYS_SILENT) &&
        may_be_cut_off(session))
        ctl_session_fail(session,
                         "%s. If it is in standby with its network off, as in power-saving mode1 "
                         "and mode2, it needs Wake-on-LAN (mac) or the remote control",
                         session->error);
}
