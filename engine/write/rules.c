#include "engine/write/rules.h"

#include "protocol/effect.h"
#include "protocol/value.h"

enum fleet_cause rules_permit(const struct config_display *config, const struct sicp_change *change,
                              const struct sicp_message *raw)
{
    bool dangerous = raw ? sicp_dangerous_use_of(raw->opcode) != NULL
                         : (sicp_setting(change->id)->rows->flags & SICP_DANGEROUS) != 0;
    if (config->out_of_service)
        return CAUSE_OUT_OF_SERVICE;
    if (config->read_only)
        return CAUSE_READ_ONLY;
    return dangerous && !config->allow_dangerous ? CAUSE_DANGEROUS : NO_OBJECTION;
}

/* A display that wants a group byte takes a plain frame's opcode for that, and the next byte for
 * the opcode. */
bool rules_hidden_danger(const struct display *display, const struct sicp_message *raw)
{
    return display->view.framing == SICP_PLAIN && display_is_absent(display) && raw->length > 0 &&
           !display->view.config->allow_dangerous && sicp_dangerous_use_of(raw->payload[0]);
}

/* Wake-on-LAN finds the right display by its MAC, so a wrong unit that has since gone must not bar
 * it. */
static bool may_wake_despite_wrong_unit(const struct display *display, enum write_kind kind)
{
    return kind == KIND_POWER_ON && display->view.config->has_mac &&
           (display_is_absent(display) || display->state == DISPLAY_STARTING);
}

/* Whether power on has gone out. The display counts as starting only once that exchange has
 * ended. */
static bool is_being_woken(const struct display *display)
{
    const struct write *write;
    TAILQ_FOREACH (write, &display->writes, entry)
        if (write->kind == KIND_POWER_ON && write->stage != WRITE_DONE && write_has_acted(write))
            return true;
    return false;
}

enum fleet_cause rules_reach(const struct display *display, enum write_kind kind)
{
    if (display->view.config->out_of_service)
        return CAUSE_OUT_OF_SERVICE;
    if (evidence_is_two_units(&display->evidence))
        return CAUSE_TWO_UNITS;
    if (display_is_wrong_unit(display) && !may_wake_despite_wrong_unit(display, kind))
        return CAUSE_WRONG_UNIT;
    if (display->view.reachability == FLEET_STARTING)
        return kind == KIND_POWER_ON ? NO_OBJECTION : CAUSE_STARTING;
    if (display_is_ready(display) ||
        (kind == KIND_POWER_ON &&
         (display_can_wake(display) || display->state == DISPLAY_DETECTING)))
        return NO_OBJECTION;
    if (kind == KIND_RAW && display_is_absent(display) && display->presumed_asleep)
        return NO_OBJECTION;
    if (display->state == DISPLAY_ASLEEP && kind == KIND_POWER_OFF)
        return is_being_woken(display) ? CAUSE_STARTING : CAUSE_ASLEEP;
    return display_is_absent(display) ? CAUSE_LOST : CAUSE_NOT_READ;
}

bool rules_is_unreached(enum fleet_cause cause)
{
    return cause == CAUSE_LOST || cause == CAUSE_NOT_READ || cause == CAUSE_ASLEEP;
}

static bool is_about_to_take(const struct display *display, uint8_t id)
{
    const struct write *write;
    TAILQ_FOREACH (write, &display->writes, entry)
        if (write->stage != WRITE_DONE && rules_new_id(write) == id && id != display->id)
            return true;
    for (write = display->planned; write; write = write->order.next_planned)
        if (rules_new_id(write) == id && id != display->id)
            return true;
    return false;
}

static bool takes_neighbours_id(const struct display *display, const struct sicp_change *change)
{
    const struct link *link = display->link;
    enum sicp_framing framing;
    uint8_t id = display->id;
    sicp_follow_address(change, &id, &framing);
    for (size_t i = 0; id != display->id && i < link->view.display_count; i++) {
        const struct display *other = link->displays[i];
        /* A neighbour that has never answered is no obstacle: it may be this very display, already
         * configured under its new id. */
        if (other != display &&
            ((other->id == id && other->view.contact_at) || is_about_to_take(other, id)))
            return true;
    }
    return false;
}

enum fleet_cause rules_fit(const struct display *display, const struct sicp_change *change,
                           enum fleet_mode mode)
{
    const struct sicp_model *model = display->view.model;
    const struct sicp_command *command = sicp_command_of(model, change->id, change->instance);
    if (!command)
        return model->profile.dialect == SICP_UNKNOWN ? CAUSE_NO_DIALECT : CAUSE_NO_SETTING;
    bool reads_form =
        mode != FLEET_PROMPT && command->flags & SICP_VARIES && command->get && command->set;
    if (!reads_form && !sicp_value_allowed(model, change->id, change->value))
        return CAUSE_WRONG_VALUE;
    return takes_neighbours_id(display, change) ? CAUSE_ID_TAKEN : NO_OBJECTION;
}

bool rules_shares_frame(const struct write *write, const struct sicp_change *change)
{
    return sicp_written_together(sicp_command_of(write->model, change->id, change->instance),
                                 write->command);
}

bool rules_looks_first(enum fleet_mode mode, bool is_member)
{
    return mode != FLEET_PROMPT && is_member;
}

bool rules_reads_old(const struct write *write)
{
    return write->terms.mode == FLEET_PROMPT && write->terms.write_count > 1 &&
           write->order.role == ROLE_PART;
}

enum fleet_cause rules_request(const struct write *write, struct sicp_request *request,
                               const char **misfit)
{
    const struct sicp_message *raw = write->kind == KIND_RAW ? &write->order.raw : NULL;
    *misfit = NULL;
    for (const struct sicp_change *change = write->changes; change < write->changes + write->count;
         change++) {
        if (write->terms.mode != FLEET_DRY_RUN &&
            rules_permit(write->display->view.config, change, raw) != NO_OBJECTION)
            return CAUSE_NO_LONGER_ALLOWED;
        if (!raw && !sicp_value_allowed(write->model, change->id, change->value))
            return CAUSE_WRONG_VALUE;
    }
    if (evidence_is_two_units(&write->display->evidence))
        return CAUSE_TWO_UNITS;
    if (display_is_wrong_unit(write->display))
        return CAUSE_WRONG_UNIT;
    /* A display in standby may withhold its serial code, and has to be switched on all the same. */
    if (write->turn.identity == IDENTITY_WITHHELD &&
        (write->kind != KIND_POWER_ON || write->turn.power == SICP_POWER_ON))
        return CAUSE_UNIDENTIFIED;
    if (raw) {
        *request = (struct sicp_request){.message = *raw, .is_set = true, .may_report = true};
        return NO_OBJECTION;
    }
    *misfit = sicp_set_request(write->model, write->command,
                               write->turn.has_report ? &write->turn.report : NULL, write->changes,
                               write->count, request);
    return *misfit ? CAUSE_MISFIT : NO_OBJECTION;
}

uint8_t rules_new_id(const struct write *write)
{
    enum sicp_framing framing;
    uint8_t id = write->display->id;
    for (size_t i = 0; i < write->count && write->kind == KIND_SETTING; i++)
        sicp_follow_address(&write->changes[i], &id, &framing);
    return id;
}
