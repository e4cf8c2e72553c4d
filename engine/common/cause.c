#include "engine/common/cause.h"

#include "protocol/effect.h"
#include "protocol/value.h"

const char *cause_text(enum fleet_cause cause)
{
    static const char *const texts[CAUSES] = {
        [CAUSE_ALREADY_SO] = "it was so already",
        [CAUSE_REHEARSED] = "it was only rehearsed",
        [CAUSE_NO_SUCH_DISPLAY] = "there is no such display",
        [CAUSE_READ_ONLY] = "the display is read_only",
        [CAUSE_DANGEROUS] = "it needs allow_dangerous",
        [CAUSE_NO_LONGER_ALLOWED] = "the configuration no longer allows it",
        [CAUSE_NO_DIALECT] =
            "the display's dialect is not known; unless it is in standby, set dialect",
        [CAUSE_NO_SETTING] = "the display has no such setting",
        [CAUSE_WRONG_VALUE] = "the display does not take this value",
        [CAUSE_TWO_VALUES] = "the SET gives it two values",
        [CAUSE_INCOMPLETE] = "it leaves out a field that cannot be read",
        [CAUSE_MISFIT] = "it does not fit the command's other fields",
        [CAUSE_ID_TAKEN] = "another display on the link has that monitor id",
        [CAUSE_TOO_MANY] = "too many writes wait for the display already",
        [CAUSE_NOT_READ] = "the display has not been read yet",
        [CAUSE_LOST] = "the display does not answer",
        [CAUSE_STARTING] = "the display is starting",
        [CAUSE_ASLEEP] = "it is asleep already",
        [CAUSE_WRONG_UNIT] = "the display does not have the configured serial code",
        [CAUSE_UNIDENTIFIED] = "the display did not name its serial code",
        [CAUSE_REPLACED] = "another display has taken its place",
        [CAUSE_OTHER_MODEL] = "the display turned out to be of another kind",
        [CAUSE_NACK] = "the display refused it (NACK): it may not have this command",
        [CAUSE_NAV] = "the display refused it (NAV): not available in its present state",
        [CAUSE_SILENCE] = "the display did not answer",
        [CAUSE_LINK_DOWN] = "the link is down",
        [CAUSE_TOO_LATE] = "the display could not be reached in time",
        [CAUSE_NO_ACK] = "the display did not acknowledge it, and it cannot be read back",
        [CAUSE_NO_READ_BACK] = "the display did not give the value when it was read back",
        [CAUSE_DIFFERS] = "read back, it is ",
        [CAUSE_STAYS_OFF] = "the display stays off",
        [CAUSE_STAYS_SILENT] = "the display has not answered since; check its standby mode",
        [CAUSE_SUPERSEDED] = "a later write took its place",
        [CAUSE_OTHER_PART] = "another part of the SET failed",
        [CAUSE_INPUT_UNSURE] = "it is kept for each input, and the new source did not show",
        [CAUSE_RELOADED] = "the configuration was reloaded",
        [CAUSE_STOPPING] = "sicpd is stopping",
        [CAUSE_OUT_OF_SERVICE] = "the display is out of service; see in_service in sicpd.conf",
        [CAUSE_TWO_UNITS] = "two displays answer its id",
    };
    return texts[cause] ? texts[cause] : "";
}

enum fleet_cause cause_of(enum sicp_outcome outcome)
{
    switch (outcome) {
    case SICP_NACK:
        return CAUSE_NACK;
    case SICP_NAV:
        return CAUSE_NAV;
    case SICP_DOWN:
        return CAUSE_LINK_DOWN;
    case SICP_EXPIRED:
        return CAUSE_TOO_LATE;
    default:
        return CAUSE_SILENCE;
    }
}

struct fleet_outcome cause_unwritten(size_t target, size_t culprit, enum fleet_cause cause,
                                     const char *detail)
{
    return (struct fleet_outcome){.target = target,
                                  .place = target,
                                  .state = FLEET_UNWRITTEN,
                                  .cause = target == culprit ? cause : CAUSE_OTHER_PART,
                                  .detail = target == culprit ? detail : "",
                                  .reply = SICP_SILENCE,
                                  .ended = true};
}

bool cause_explain_silence(char text[FLEET_TEXT_SIZE], const struct display_view *display)
{
    const struct sicp_link *connection = display->link->connection;
    const struct config_display *config = display->config;
    text[0] = '\0';
    if (sicp_link_hears_late(connection, config->id))
        sicp_append(text, FLEET_TEXT_SIZE,
                    "monitor id %u on %s replies, but not within %u ms; raise timeout_ms",
                    config->id, sicp_link_name(connection), config->timeout_ms);
    else if (sicp_link_lacks_speed(connection) && !display->link->counters.reply_us)
        sicp_append(text, FLEET_TEXT_SIZE,
                    "no reply from monitor id %u on %s; the gateway has not confirmed %u baud by "
                    "RFC 2217, so check the speed that is set there, then the id and timeout_ms",
                    config->id, sicp_link_name(connection), sicp_link_endpoint(connection)->baud);
    return *text;
}

static void explain(char *text, size_t size, const struct fleet_outcome *outcome)
{
    enum fleet_cause cause = outcome->cause;
    if (cause == CAUSE_WRONG_VALUE && *outcome->detail)
        sicp_append(text, size, ": %s; it takes %s", cause_text(cause), outcome->detail);
    else if (*outcome->detail || *cause_text(cause))
        sicp_append(text, size, ": %s", *outcome->detail ? outcome->detail : cause_text(cause));
    else if (outcome->undoes)
        sicp_append(text, size, ": undoes part of a SET that failed");
    if (cause == CAUSE_DIFFERS)
        sicp_value_append(text, size, outcome->shown.id, outcome->shown.value);
    if (outcome->state == FLEET_FAILED && !outcome->sent && !outcome->woke &&
        !sicp_refused(outcome->reply) && cause != CAUSE_NACK && cause != CAUSE_NAV)
        sicp_append(text, size, "; nothing was sent");
}

static const char *const states[] = {[FLEET_UNWRITTEN] = "refused",
                                     [FLEET_PENDING] = "pending",
                                     [FLEET_CONFIRMED] = "confirmed",
                                     [FLEET_FAILED] = "failed",
                                     [FLEET_UNCONFIRMED] = "unconfirmed"};

void cause_describe(char *text, size_t size, const char *object, int32_t old, const char *separator,
                    const struct fleet_outcome *outcome)
{
    const struct sicp_change *change = &outcome->change;
    sicp_append(text, size, "%s", object ? object : sicp_setting(change->id)->name);
    if (sicp_setting(change->id)->count > 1)
        sicp_append(text, size, ".%u", change->instance);
    sicp_append(text, size, " from ");
    sicp_value_append(text, size, change->id, old);
    sicp_append(text, size, " to ");
    sicp_value_append(text, size, change->id, change->value);
    sicp_append(text, size, "%s%s", separator, states[outcome->state]);
    explain(text, size, outcome);
}

void cause_describe_raw(char *text, size_t size, const struct sicp_message *raw,
                        const char *separator, const struct fleet_outcome *outcome)
{
    sicp_append(text, size, "raw %02X%s", raw->opcode, raw->length ? " " : "");
    /* The payload of a dangerous command may be a PIN. */
    if (sicp_dangerous_use_of(raw->opcode) && raw->length)
        sicp_append(text, size, "...");
    else
        sicp_hex_append(text, size, raw->payload, raw->length, ' ');
    if (outcome->state == FLEET_CONFIRMED) {
        sicp_append(text, size, "%sanswered with %s", separator,
                    outcome->reply == SICP_ACK    ? "ACK"
                    : outcome->reply == SICP_NACK ? "NACK"
                    : outcome->reply == SICP_NAV  ? "NAV"
                                                  : "a report");
        return;
    }
    sicp_append(text, size, "%s%s", separator, states[outcome->state]);
    explain(text, size, outcome);
}
