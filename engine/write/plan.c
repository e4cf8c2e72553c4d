#include "engine/write/plan.h"

#include "engine/common/cause.h"
#include "engine/write/queue.h"
#include "engine/write/rules.h"
#include "protocol/effect.h"
#include "protocol/value.h"

#include <stdlib.h>

#define WRITES_MAX 256 /* the most that may wait for one display */

static enum fleet_verdict verdict_of(enum fleet_cause cause)
{
    switch (cause) {
    case CAUSE_NO_SUCH_DISPLAY:
    case CAUSE_NO_SETTING:
        return FLEET_NO_SUCH_THING;
    case CAUSE_READ_ONLY:
    case CAUSE_DANGEROUS:
        return FLEET_FORBIDDEN;
    case CAUSE_WRONG_VALUE:
        return FLEET_WRONG_VALUE;
    default:
        return FLEET_NOT_NOW;
    }
}

static int32_t cached(const struct display *display, const struct sicp_change *change)
{
    if (!sicp_command_of(display->view.model, change->id, change->instance))
        return SICP_ABSENT;
    return sicp_number(&display->view.values, change->id, change->instance);
}

/* Notes why the request is refused, and logs it unless `display` is NULL. Always returns false. */
static bool refuse(struct plan *plan, const struct display *display,
                   const struct fleet_target *target, enum fleet_cause cause)
{
    plan->cause = cause;
    if (!display)
        return false;
    if (cause == CAUSE_WRONG_VALUE)
        sicp_allowed_append(plan->detail, sizeof(plan->detail), display->view.model,
                            target->change.id);
    struct fleet_outcome outcome = {
        .change = target->change, .state = FLEET_UNWRITTEN, .cause = cause, .detail = plan->detail};
    char what[3 * FLEET_TEXT_SIZE] = "";
    if (target->raw)
        cause_describe_raw(what, sizeof(what), target->raw, ": ", &outcome);
    else
        cause_describe(what, sizeof(what), target->object, cached(display, &target->change), ": ",
                       &outcome);
    if (!plan->request->dry_run)
        write_log(display, what, plan->request->by);
    return false;
}

/* Whether the plan that is being made has a write of this kind for the display, which can be
 * sent. */
static bool is_planned(const struct display *display, enum write_kind kind)
{
    const struct write *write = display->planned;
    while (write && (write->kind != kind || write->options.refusal != NO_OBJECTION))
        write = write->next_planned;
    return write != NULL;
}

/* A display in standby may not have told its dialect. A cell that comes with power on is then
 * checked against the model later, once the display is up. */
static bool must_wait_for_dialect(const struct display *display, const struct sicp_change *change)
{
    return change->id != SICP_POWER && is_planned(display, KIND_POWER_ON) &&
           !display_is_on(display) && display->view.model->profile.dialect == SICP_UNKNOWN;
}

static enum write_kind kind_of(const struct display *display, const struct fleet_target *target)
{
    const struct sicp_change *change = &target->change;
    return target->raw
               ? KIND_RAW
               : write_kind_of(sicp_command_of(display->view.model, change->id, change->instance),
                               change);
}

static enum fleet_cause check(const struct plan *plan, struct display *display,
                              const struct fleet_target *target)
{
    enum fleet_cause cause = plan->request->dry_run
                                 ? NO_OBJECTION
                                 : rules_permit(display->view.config, &target->change, target->raw);
    /* The scheduler clears this flag again once the display has no writes. */
    if (plan->request->presume_standby) {
        display->presumed_asleep = true;
        link_reschedule(display->link);
    }
    if (cause == NO_OBJECTION && !is_planned(display, KIND_POWER_ON))
        cause = rules_reach(display, kind_of(display, target));
    if (cause == NO_OBJECTION && target->raw && rules_hidden_danger(display, target->raw))
        cause = CAUSE_DANGEROUS;
    if (cause == NO_OBJECTION && !target->raw && !must_wait_for_dialect(display, &target->change))
        cause = rules_fit(display, &target->change);
    return cause == NO_OBJECTION && display->write_count >= WRITES_MAX ? CAUSE_TOO_MANY : cause;
}

static struct write *append(struct plan *plan, struct display *display, enum write_kind kind)
{
    struct write *write = write_new(display, kind);
    write->options.refusal = NO_OBJECTION;
    plan->writes = sicp_grow(plan->writes, plan->count, sizeof(*plan->writes));
    return plan->writes[plan->count++] = write;
}

static const struct sicp_change *find_cell(const struct write *write,
                                           const struct sicp_change *change)
{
    for (size_t i = 0; i < write->count && write->kind != KIND_RAW; i++)
        if (write->changes[i].id == change->id && write->changes[i].instance == change->instance)
            return &write->changes[i];
    return NULL;
}

/* Adds a cell to the plan, and returns its write. The fields of one command share a write. NULL if
 * the request has already given this cell another value. */
static struct write *add(struct plan *plan, struct display *display,
                         const struct fleet_target *target, enum fleet_cause refusal)
{
    const struct sicp_change *change = &target->change;
    bool bound = !target->raw && refusal == NO_OBJECTION && !must_wait_for_dialect(display, change);
    const struct sicp_command *command =
        bound ? sicp_command_of(display->view.model, change->id, change->instance) : NULL;
    struct write *write = NULL;
    for (struct write *other = display->planned; other; other = other->next_planned) {
        const struct sicp_change *same = target->raw ? NULL : find_cell(other, change);
        if (same)
            return same->value == change->value ? other : NULL;
        if (command && sicp_written_together(other->command, command))
            write = other;
    }
    if (!write) {
        write = append(plan, display, kind_of(display, target));
        write->command = command;
        write->options.refusal = refusal;
        write->next_planned = display->planned;
        display->planned = write;
    }
    if (target->raw)
        write->raw = *target->raw;
    write_add(write, change,
              (struct write_part){plan->culprit, target->object, cached(display, change)});
    return write;
}

/* Whether a cell with this objection still becomes a write. Power off does even if it cannot be
 * sent, so that it cancels a power on that is waiting. */
static bool is_worth_taking(const struct display *display, const struct fleet_target *target,
                            enum fleet_cause cause)
{
    bool unreached = cause == CAUSE_LOST || cause == CAUSE_NOT_READ;
    return cause == NO_OBJECTION || cause == CAUSE_ASLEEP ||
           (unreached && sicp_powers_off(&target->change) && queue_has_power_on(display));
}

static bool add_display(struct plan *plan, struct core *core, const struct fleet_target *target)
{
    struct display *display = (struct display *)fleet_find_display(&core->view, target->index);
    if (!display)
        return refuse(plan, NULL, target, CAUSE_NO_SUCH_DISPLAY);
    enum fleet_cause cause = check(plan, display, target);
    if (!is_worth_taking(display, target, cause))
        return refuse(plan, display, target, cause);
    return add(plan, display, target, cause) || refuse(plan, display, target, CAUSE_TWO_VALUES);
}

static void join_group(struct write *write, const struct config_group *group)
{
    struct write_options *options = &write->options;
    options->groups =
        sicp_resize(options->groups, options->group_count + 1, sizeof(*options->groups));
    options->groups[options->group_count++] = group->index;
    options->addressing = group->addressing;
    options->group_id = group->group_id;
}

/* A member that cannot be written to fails alone. The request is refused only if all members
 * would. */
static bool add_group(struct plan *plan, struct core *core, const struct fleet_target *target)
{
    const struct fleet_group *group = fleet_find_group(&core->view, target->index);
    if (!group)
        return refuse(plan, NULL, target, CAUSE_NO_SUCH_DISPLAY);
    const struct config_group *config = group->config;
    struct display *display = NULL;
    enum fleet_cause cause = NO_OBJECTION;
    bool taken = false;
    sicp_time delay = 0;
    for (size_t i = 0; i < config->member_count; i++) {
        display = (struct display *)core->view.displays[config->members[i]];
        cause = check(plan, display, target);
        taken |= is_worth_taking(display, target, cause);
        struct write *write = add(plan, display, target, cause);
        if (!write)
            return refuse(plan, display, target, CAUSE_TWO_VALUES);
        join_group(write, config);
        if (write->kind == KIND_POWER_ON && cause == NO_OBJECTION && !display_is_on(display)) {
            write->options.start_at = core_now(core) + delay;
            delay += config->stagger_ms * SICP_MS;
        }
    }
    return taken || !display || refuse(plan, display, target, cause);
}

static bool add_targets(struct plan *plan, struct core *core, const struct fleet_request *request,
                        bool power_on)
{
    for (size_t i = 0; i < request->count; i++) {
        const struct fleet_target *target = &request->targets[i];
        plan->culprit = i;
        if ((!target->raw && sicp_powers_on(&target->change)) == power_on &&
            !(target->is_group ? add_group : add_display)(plan, core, target))
            return false;
    }
    return true;
}

/* Refuses a write whose fields are incomplete or do not agree, as far as that shows without reading
 * the display. */
static bool check_whole(struct plan *plan, const struct write *write,
                        const struct fleet_target *targets)
{
    struct sicp_request request;
    if (write->kind == KIND_RESTART && is_planned(write->display, KIND_POWER_OFF)) {
        plan->culprit = write->parts[0].target;
        sicp_append(plan->detail, sizeof(plan->detail), "it would undo the power off beside it");
        return refuse(plan, write->display, &targets[plan->culprit], CAUSE_MISFIT);
    }
    if (!write->command)
        return true;
    bool partial = sicp_needs_report(write->model, write->command, write->changes, write->count);
    const char *problem = (partial || write->command->flags & SICP_VARIES) && write->command->get
                              ? NULL
                              : sicp_set_request(write->model, write->command, NULL, write->changes,
                                                 write->count, &request);
    if (!problem)
        return true;
    plan->culprit = write->parts[0].target;
    sicp_append(plan->detail, sizeof(plan->detail), "%s", problem);
    return refuse(plan, write->display, &targets[plan->culprit],
                  partial ? CAUSE_INCOMPLETE : CAUSE_MISFIT);
}

static int compare_send_order(const void *a, const void *b)
{
    const struct write *first = *(struct write *const *)a, *second = *(struct write *const *)b;
    if (first->kind != second->kind)
        return first->kind < second->kind ? -1 : 1;
    return first->outcome.place < second->outcome.place ? -1 : 1;
}

static void number(const struct plan *plan)
{
    for (size_t i = 0; i < plan->count; i++)
        plan->writes[i]->outcome.place = i;
}

enum fleet_verdict plan_make(struct plan *plan, struct core *core,
                             const struct fleet_request *request)
{
    *plan = (struct plan){.request = request};
    /* Power on comes first, since it lets the other cells through to a display that is asleep. */
    bool sound = core->stopped ? refuse(plan, NULL, NULL, CAUSE_STOPPING)
                               : add_targets(plan, core, request, true) &&
                                     add_targets(plan, core, request, false);
    for (size_t i = 0; i < plan->count && sound; i++)
        sound = check_whole(plan, plan->writes[i], request->targets);
    for (size_t i = 0; i < plan->count; i++)
        plan->writes[i]->display->planned = NULL;
    if (!sound) {
        plan_free(plan);
        return verdict_of(plan->cause);
    }
    number(plan);
    if (plan->count > 1)
        qsort(plan->writes, plan->count, sizeof(*plan->writes), compare_send_order);
    number(plan);
    return FLEET_DONE;
}

static bool has_changed(const struct write *write, size_t part)
{
    return write->parts[part].old != write->changes[part].value;
}

/* Whether a cell can be undone. Network parameters never are: a second change could lose the
 * display. */
static bool can_put_back(const struct write *write, size_t part)
{
    return !(write->command->flags & SICP_ITEMIZED) && write->parts[part].old != SICP_ABSENT &&
           sicp_value_allowed(write->model, write->changes[part].id, write->parts[part].old);
}

/* Adds to an undo the fields that the write reset without naming them. A Set of the source clears
 * the playlist, for one. */
static void add_reset_fields(struct write *back, const struct write *write)
{
    const struct sicp_command *command = write->command;
    for (size_t i = 0; i < command->field_count && command->get; i++) {
        struct sicp_change change = {command->fields[i], command->page, write->old_fields[i]};
        const struct sicp_row *row = write->model->rows[change.id];
        if (row->flags & SICP_DEFAULTED && change.value > row->min && !find_cell(back, &change) &&
            sicp_value_allowed(write->model, change.id, change.value))
            write_add(back, &change,
                      (struct write_part){write->parts[0].target, NULL, SICP_ABSENT});
    }
}

/* Adds the write that undoes `write`, and returns whether that puts back all of it. A command that
 * cannot be read is put back with all its fields, or not at all. */
static bool add_undoing(struct plan *plan, struct core *core, const struct write *write)
{
    size_t changed = 0, stuck = 0;
    for (size_t i = 0; i < write->count; i++) {
        changed += has_changed(write, i);
        stuck += has_changed(write, i) && !can_put_back(write, i);
    }
    struct display *display =
        (struct display *)fleet_find_display(&core->view, write->outcome.index);
    if (!display || display->unit != write->unit || core->stopped || (stuck && stuck == changed) ||
        (stuck && !write->command->get))
        return changed == 0;

    struct write *back = append(plan, display, write->kind);
    back->model = write->model;
    back->command = write->command;
    back->outcome.undoes = true;
    for (size_t i = 0; i < write->count; i++) {
        struct sicp_change change = write->changes[i];
        struct write_part part = {write->parts[i].target, write->parts[i].object, change.value};
        change.value = write->parts[i].old;
        if (can_put_back(write, i) &&
            (has_changed(write, i) || !write->command->get || change.id == SICP_SOURCE))
            write_add(back, &change, part);
    }
    size_t named = back->count;
    if (write->kind == KIND_SOURCE && named > 0)
        add_reset_fields(back, write);
    /* The write asked for the value that the display had, and the display made another of it.
     * Sending the old value again would do the same. */
    stuck += changed == 0 && write->outcome.cause == CAUSE_DIFFERS;
    if (changed == 0 && back->count == named)
        write_release(plan->writes[--plan->count]);
    else
        back->kind = write_kind_of(back->command, back->changes);
    return stuck == 0;
}

/* Whether a read-back has shown neither what was written nor the value that it was to replace. */
static bool shows_third_value(const struct write *write)
{
    const struct fleet_outcome *outcome = &write->outcome;
    for (size_t i = 0; i < write->count && outcome->cause == CAUSE_DIFFERS; i++)
        if (write->changes[i].id == outcome->shown.id &&
            write->parts[i].old != outcome->shown.value)
            return true;
    return false;
}

/* Whether there is anything to undo. A write that failed may still have changed something, as when
 * the display held the volume at its limit. */
static bool has_had_effect(const struct write *write)
{
    const struct fleet_outcome *outcome = &write->outcome;
    if (outcome->state == FLEET_CONFIRMED)
        return outcome->sent || write->sending.starts;
    bool read_first = write->options.read_old || write->turn.has_report;
    /* Without an ACK or a fresh reading of the old value, a differing read-back may only mean that
     * the cached old value was stale. */
    if (outcome->cause != CAUSE_DIFFERS ||
        !(write->sending.acknowledged || (read_first && write->command->poll != SICP_POLL_HEALTH)))
        return false;
    for (size_t i = 0; i < write->count; i++)
        if (write->changes[i].id != outcome->shown.id ||
            write->parts[i].old != outcome->shown.value)
            return write->decided;
    return false;
}

bool plan_undoing(struct plan *plan, struct core *core, const struct plan *done)
{
    bool whole = true;
    for (size_t i = done->count; i-- > 0;) {
        struct write *write = done->writes[i];
        write->options.undone = write->outcome.state == FLEET_CONFIRMED;
        if (write->options.group_count || write->kind == KIND_RAW || !write->decided)
            whole &= write->stage == WRITE_DONE && !has_had_effect(write) && !write->outcome.woke;
        else if (has_had_effect(write))
            whole &= add_undoing(plan, core, write);
        else
            whole &= !write->outcome.woke && !shows_third_value(write);
    }
    number(plan);
    return whole;
}

void plan_free(struct plan *plan)
{
    for (size_t i = 0; i < plan->count; i++) {
        plan->writes[i]->waiter = NULL;
        write_release(plan->writes[i]);
    }
    free(plan->writes);
    plan->writes = NULL;
    plan->count = 0;
}
