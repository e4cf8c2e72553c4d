#include "tools/ctl/write.h"

#include "tools/ctl/item.h"

#define READ_BACK_PAUSE (250 * SICP_MS)

bool ctl_verdict_is_good(enum ctl_verdict verdict)
{
    return verdict == CTL_CONFIRMED || verdict == CTL_ACKNOWLEDGED;
}

const char *ctl_verdict_name(enum ctl_verdict verdict)
{
    static const char *const names[] = {
        [CTL_CONFIRMED] = "confirmed",     [CTL_ACKNOWLEDGED] = "acknowledged",
        [CTL_UNCONFIRMED] = "unconfirmed", [CTL_REFUSED] = "refused",
        [CTL_NOT_SENT] = "not-sent",
    };
    return names[verdict];
}

bool ctl_write_prepare(struct ctl_session *session, const struct ctl_write *write,
                       struct sicp_request *request)
{
    const struct sicp_command *command = write->command;
    bool needs_report = sicp_needs_report(session->model, command, write->changes, write->count);
    if (needs_report && !command->get) {
        char names[CTL_ERROR_SIZE / 2] = "";
        for (size_t i = 0; i < command->field_count; i++)
            sicp_append(names, sizeof(names), " %s", sicp_setting(command->fields[i])->name);
        return ctl_session_fail(session, "these cannot be read, so set them together:%s", names);
    }
    struct sicp_message report;
    if (needs_report && ctl_session_read(session, command, &report) != CTL_READ)
        return ctl_session_fail(session, "cannot read the fields that share its command: %s",
                                session->error);
    const char *problem = sicp_set_request(session->model, command, needs_report ? &report : NULL,
                                           write->changes, write->count, request);
    return !problem || ctl_session_fail(session, "%s", problem);
}

/* Whether the values just read are the wanted ones. */
static bool shows(struct ctl_session *session, const struct ctl_write *write)
{
    for (size_t i = 0; i < write->count; i++) {
        const struct sicp_change *change = &write->changes[i];
        int32_t value = sicp_number(&session->values, change->id, change->instance);
        if (value != change->value)
            return ctl_session_fail(session, "the display reports %s %s afterwards",
                                    ctl_item_name(change->id, change->instance).text,
                                    ctl_value_text(change->id, value).text);
    }
    return true;
}

static enum ctl_verdict read_back(struct ctl_session *session, const struct ctl_write *write,
                                  bool acknowledged)
{
    const struct sicp_command *command = write->command;
    unsigned wait = session->options->wait ? session->options->wait : command->settle;
    sicp_time deadline = sicp_now() + (wait ? wait : 1) * SICP_SECOND;
    for (;;) {
        enum ctl_read read = ctl_session_read(session, command, NULL);
        if (read == CTL_READ && shows(session, write))
            return CTL_CONFIRMED;
        /* Going quiet is how some displays switch off. */
        bool quiet = read != CTL_READ && command->fields[0] == SICP_POWER;
        if (read != CTL_UNSUPPORTED && !quiet && sicp_now() < deadline) {
            ctl_session_pause(session, READ_BACK_PAUSE);
            continue;
        }
        /* A clock may have moved on. */
        if (read == CTL_READ && !(command->flags & SICP_TICKS))
            return CTL_REFUSED;
        if (acknowledged)
            return CTL_ACKNOWLEDGED;
        ctl_session_fail(session, "neither acknowledged nor read back: %s", session->error);
        return CTL_UNCONFIRMED;
    }
}

bool ctl_change_moves_id(const struct sicp_change *change)
{
    return change->id == SICP_MONITOR_ID ||
           change->id == sicp_setting_find("any-tile-monitor-id")->id;
}

/* A new monitor id changes the display's address, and a new group can change its framing.
 * True if the write was such, and the display answers at the new address. */
static bool follow_address(struct ctl_session *session, const struct ctl_write *write)
{
    bool moved = write->changes[0].id == SICP_GROUP_ID;
    for (size_t i = 0; i < write->count; i++) {
        if (ctl_change_moves_id(&write->changes[i])) {
            session->peer.id = (uint8_t)write->changes[i].value;
            moved = true;
        }
    }
    if (!moved)
        return false;
    session->display.hints.group_byte = SICP_DETECT;
    const struct sicp_model *model = session->model;
    bool found = ctl_session_detect(session);
    session->model = model;
    return found;
}

static enum ctl_verdict judge(struct ctl_session *session, const struct ctl_write *write,
                              const struct sicp_result *result)
{
    const struct sicp_command *command = write->command;
    if (!result->sent)
        return CTL_NOT_SENT;
    if ((result->outcome == SICP_NACK || result->outcome == SICP_NAV) && !result->doubtful)
        return CTL_REFUSED;
    bool acknowledged = result->outcome == SICP_ACK && !result->doubtful;
    bool found = follow_address(session, write);
    if (command->get && !(command->flags & SICP_ACTION))
        return read_back(session, write, acknowledged);
    if (acknowledged)
        return found ? CTL_CONFIRMED : CTL_ACKNOWLEDGED;
    ctl_session_fail(session, "sent once and not acknowledged, so it may or may not have happened");
    return CTL_UNCONFIRMED;
}

static enum ctl_verdict attempt(struct ctl_session *session, const struct ctl_write *write,
                                bool *answered)
{
    struct sicp_request request;
    *answered = true;
    if (!ctl_write_prepare(session, write, &request))
        return CTL_NOT_SENT;
    struct sicp_result result = ctl_session_exchange(session, &request, false);
    *answered = result.outcome <= SICP_NAV;
    return judge(session, write, &result);
}

enum ctl_verdict ctl_write_apply(struct ctl_session *session, const struct ctl_write *write)
{
    bool answered;
    enum ctl_verdict verdict = attempt(session, write, &answered);
    /* Only a Set that is known to have been lost goes again. That is never known of an action. */
    if (!answered && verdict == CTL_REFUSED) {
        enum ctl_verdict second = attempt(session, write, &answered);
        return second == CTL_NOT_SENT ? verdict : second;
    }
    return verdict;
}
