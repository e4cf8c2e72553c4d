#include "engine/write/plan.h"

#include "engine/common/cause.h"
#include "engine/write/outcome.h"
#include "engine/write/queue.h"
#include "engine/write/rules.h"
#include "engine/write/stagger.h"
#include "protocol/effect.h"

#include <stdlib.h>

#define WRITES_MAX 256 /* the most that may wait for one display */

static enum fleet_verdict verdict_of(enum fleet_cause cause)
{
    if (cause == CAUSE_NO_SUCH_DISPLAY || cause == CAUSE_NO_SETTING)
        return FLEET_NO_SUCH_THING;
    if (cause == CAUSE_READ_ONLY || cause == CAUSE_DANGEROUS || cause == CAUSE_OUT_OF_SERVICE)
        return FLEET_FORBIDDEN;
    return cause == CAUSE_WRONG_VALUE ? FLEET_WRONG_VALUE : FLEET_NOT_NOW;
}

static int32_t cached(const struct display *display, const struct sicp_change *change)
{
    if (!sicp_command_of(display->view.model, change->id, change->instance))
        return SICP_ABSENT;
    return sicp_number(&display->view.values, change->id, change->instance);
}

/* Says in words why the cell at this place of the request is refused. */
static void describe(char text[OUTCOME_TEXT_SIZE], const struct plan *plan,
                     const struct display *display, size_t place, enum fleet_cause cause)
{
    const struct fleet_target *target = &plan->request->targets[place];
    struct fleet_outcome outcome =
        cause_unwritten(place, place, cause, cause == plan->cause ? plan->detail : "");
    outcome.change = target->change;
    outcome_describe(text, display, target, cached(display, &target->change), ": ", outcome);
}

/* Notes why the request is refused, and logs it unless `display` is NULL. Always returns false. */
static bool refuse(struct plan *plan, struct display *display, enum fleet_cause cause)
{
    const struct fleet_request *request = plan->request;
    char what[OUTCOME_TEXT_SIZE];
    plan->cause = cause;
    if (!display)
        return false;
    describe(what, plan, display, plan->culprit, cause);
    if (request->mode != FLEET_DRY_RUN)
        outcome_log(display, what, request->by);
    if (request->mode == FLEET_PROMPT)
        display_set_refusal(display, what);
    return false;
}

/* Whether the plan that is being made has a write of this kind for the display, which can be
 * sent. */
static bool is_planned(const struct display *display, enum write_kind kind)
{
    const struct write *write = display->planned;
    while (write && (write->kind != kind || write->order.refusal != NO_OBJECTION))
        write = write->order.next_planned;
    return write != NULL;
}

/* Whether the cell is checked against the display's model only at its turn. A display in standby
 * may not have told its dialect, so that goes for a cell that comes with power on. */
static bool is_bound_later(const struct plan *plan, const struct display *display,
                           const struct fleet_target *target)
{
    if (rules_looks_first(plan->request->mode, target->list))
        return true;
    return target->change.id != SICP_POWER && is_planned(display, KIND_POWER_ON) &&
           !display_is_on(display) && display->view.model->profile.dialect == SICP_UNKNOWN;
}

static enum write_kind kind_of(const struct display *display, const struct fleet_target *target)
{
    const struct sicp_change *change = &target->change;
    const struct sicp_model *model = display->view.model;
    return target->raw
               ? KIND_RAW
               : write_kind_of(sicp_command_of(model, change->id, change->instance), change);
}

static enum fleet_cause check(const struct plan *plan, struct display *display,
                              const struct fleet_target *target)
{
    const struct fleet_request *request = plan->request;
    enum fleet_cause cause = request->mode == FLEET_DRY_RUN
                                 ? NO_OBJECTION
                                 : rules_permit(display->view.config, &target->change, target->raw);
    /* The scheduler clears this flag again once the display has no writes. */
    if (request->presume_standby) {
        display->presumed_asleep = true;
        link_reschedule(display->link);
    }
    if (cause == NO_OBJECTION && !is_planned(display, KIND_POWER_ON))
        cause = rules_reach(display, kind_of(display, target));
    if (rules_looks_first(request->mode, target->list) && rules_is_unreached(cause)) {
        display_probe_now(display);
        cause = NO_OBJECTION;
    }
    if (cause == NO_OBJECTION && target->raw && rules_hidden_danger(display, target->raw))
        cause = CAUSE_DANGEROUS;
    if (cause == NO_OBJECTION && !target->raw && !is_bound_later(plan, display, target))
        cause = rules_fit(display, &target->change, request->mode);
    return cause == NO_OBJECTION && display->write_count >= WRITES_MAX ? CAUSE_TOO_MANY : cause;
}

static void append(struct plan *plan, struct write *write, enum fleet_cause refusal)
{
    write->order.refusal = refusal;
    write->order.place = plan->count;
    plan->writes = sicp_grow(plan->writes, plan->count, sizeof(*plan->writes));
    plan->writes[plan->count++] = write;
}

/* Adds a cell to the plan, and returns its write. The fields of one command share a write. NULL if
 * the request has already given this cell another value. */
static struct write *add(struct plan *plan, struct display *display,
                         const struct fleet_target *target, enum fleet_cause refusal)
{
    const struct sicp_change *change = &target->change;
    bool bound = !target->raw && refusal == NO_OBJECTION && !is_bound_later(plan, display, target);
    struct write *write = NULL;
    for (struct write *other = display->planned; other; other = other->order.next_planned) {
        const struct sicp_change *same = target->raw ? NULL : write_find_cell(other, change);
        if (same)
            return same->value == change->value ? other : NULL;
        if (bound && other->command && rules_shares_frame(other, change))
            write = other;
    }
    if (!write) {
        append(plan, write = write_new(display, kind_of(display, target)), refusal);
        write->order.next_planned = display->planned;
        display->planned = write;
    }
    if (target->raw)
        write->order.raw = *target->raw;
    write_add(write, change,
              (struct write_part){plan->culprit, target->object, cached(display, change)});
    if (bound && !write->command)
        write_bind(write, display->view.model);
    return write;
}

/* Whether a cell with this objection still becomes a write. Power off does even if it cannot be
 * sent, so that it cancels a power on that is waiting. */
static bool is_worth_taking(const struct display *display, const struct fleet_target *target,
                            enum fleet_cause cause)
{
    return cause == NO_OBJECTION || cause == CAUSE_ASLEEP ||
           (rules_is_unreached(cause) && sicp_powers_off(&target->change) &&
            queue_has_power_on(display));
}

static bool add_display(struct plan *plan, struct core *core, const struct fleet_target *target)
{
    struct display *display = (struct display *)fleet_find_display(&core->view, target->index);
    if (!display)
        return refuse(plan, NULL, CAUSE_NO_SUCH_DISPLAY);
    enum fleet_cause cause = check(plan, display, target);
    if (!is_worth_taking(display, target, cause))
        return refuse(plan, display, cause);
    return add(plan, display, target, cause) || refuse(plan, display, CAUSE_TWO_VALUES);
}

static void join_list(struct write *write, const struct fleet_list *list)
{
    struct write_order *order = &write->order;
    order->role = ROLE_MEMBER;
    order->addressing = list->addressing;
    order->group_id = list->group_id;
    bool is_new = list->group != 0;
    for (size_t i = 0; i < order->group_count; i++)
        is_new &= order->groups[i] != list->group;
    if (!is_new)
        return;
    order->groups = sicp_resize(order->groups, order->group_count + 1, sizeof(*order->groups));
    order->groups[order->group_count++] = list->group;
}

/* A member that cannot be written to fails alone. A SET is refused only if all members would. */
static bool add_members(struct plan *plan, struct core *core, const struct fleet_target *target,
                        const struct fleet_list *list, struct stagger *stagger)
{
    struct display *display = NULL;
    enum fleet_cause cause = NO_OBJECTION;
    bool taken = plan->request->mode != FLEET_PROMPT;
    for (size_t i = 0; i < list->count; i++) {
        if (!(display = (struct display *)fleet_find_display(&core->view, list->indexes[i])))
            return refuse(plan, NULL, CAUSE_NO_SUCH_DISPLAY);
        cause = check(plan, display, target);
        taken |= is_worth_taking(display, target, cause);
        struct write *write = add(plan, display, target, cause);
        if (!write)
            return refuse(plan, display, CAUSE_TWO_VALUES);
        join_list(write, list);
        /* One that was last seen on takes a turn too, since it may have gone off since. */
        if (write->kind == KIND_POWER_ON && list->stagger_ms && !write->slot.stagger &&
            cause == NO_OBJECTION)
            stagger_join(write, stagger);
    }
    return taken || !display || refuse(plan, display, cause);
}

static bool add_list(struct plan *plan, struct core *core, const struct fleet_target *target,
                     const struct fleet_list *list)
{
    struct stagger *stagger = stagger_hold(list->stagger, list->stagger_ms);
    bool sound = add_members(plan, core, target, list, stagger);
    stagger_release(stagger);
    return sound;
}

static bool add_group(struct plan *plan, struct core *core, const struct fleet_target *target)
{
    const struct fleet_group *group = fleet_find_group(&core->view, target->index);
    if (!group)
        return refuse(plan, NULL, CAUSE_NO_SUCH_DISPLAY);
    struct fleet_list list = fleet_list_of(&core->view, group);
    bool sound = add_list(plan, core, target, &list);
    free(list.indexes);
    return sound;
}

static bool add_targets(struct plan *plan, struct core *core, bool power_on)
{
    for (size_t i = 0; i < plan->request->count; i++) {
        const struct fleet_target *target = &plan->request->targets[i];
        plan->culprit = i;
        if ((!target->raw && sicp_powers_on(&target->change)) != power_on)
            continue;
        if (!(target->list ? add_list(plan, core, target, target->list)
                           : (target->is_group ? add_group : add_display)(plan, core, target)))
            return false;
    }
    return true;
}

/* Refuses a write whose fields are incomplete or do not agree, as far as that shows without reading
 * the display. */
static bool check_whole(struct plan *plan, const struct write *write)
{
    const struct sicp_command *command = write->command;
    struct sicp_request request;
    const char *problem = NULL;
    bool partial =
        command && sicp_needs_report(write->model, command, write->changes, write->count);
    if (write->kind == KIND_RESTART && is_planned(write->display, KIND_POWER_OFF))
        problem = "it would undo the power off beside it";
    else if (command && !(command->get && (partial || command->flags & SICP_VARIES)))
        problem =
            sicp_set_request(write->model, command, NULL, write->changes, write->count, &request);
    if (!problem)
        return true;
    plan->culprit = write->parts[0].target;
    plan->detail = problem;
    return refuse(plan, write->display, partial ? CAUSE_INCOMPLETE : CAUSE_MISFIT);
}

void plan_set_refusal(struct core *core, uint32_t index, bool is_group, const char *text)
{
    const struct fleet_group *group = is_group ? fleet_find_group(&core->view, index) : NULL;
    struct display_view *display = is_group ? NULL : fleet_find_display(&core->view, index);
    if (display)
        display_set_refusal((struct display *)display, text);
    for (size_t i = 0; group && i < group->config->member_count; i++)
        display_set_refusal((struct display *)group->members[i].display, text);
}

static void note_refusal(const struct plan *plan, const struct write *write)
{
    char what[OUTCOME_TEXT_SIZE];
    enum fleet_cause cause = write->order.refusal;
    if (cause == NO_OBJECTION || cause == CAUSE_ASLEEP || plan->request->mode != FLEET_PROMPT)
        return;
    describe(what, plan, write->display, write->parts->target, cause);
    display_set_refusal(write->display, what);
}

static int compare_send_order(const void *a, const void *b)
{
    const struct write *first = *(struct write *const *)a, *second = *(struct write *const *)b;
    if (first->kind != second->kind)
        return first->kind < second->kind ? -1 : 1;
    return first->order.place < second->order.place ? -1 : 1;
}

enum fleet_verdict plan_make(struct plan *plan, struct core *core,
                             const struct fleet_request *request)
{
    *plan = (struct plan){.request = request, .detail = ""};
    for (size_t i = 0; i < request->count && request->mode == FLEET_PROMPT; i++)
        plan_set_refusal(core, request->targets[i].index, request->targets[i].is_group, NULL);
    /* Power on comes first, since it lets the other cells through to a display that is asleep. */
    bool sound = core->stopped ? refuse(plan, NULL, CAUSE_STOPPING)
                               : add_targets(plan, core, true) && add_targets(plan, core, false);
    for (size_t i = 0; i < plan->count && sound; i++)
        sound = check_whole(plan, plan->writes[i]);
    for (size_t i = 0; i < plan->count; i++) {
        plan->writes[i]->display->planned = NULL;
        note_refusal(plan, plan->writes[i]);
    }
    if (!sound) {
        plan_free(plan);
        return verdict_of(plan->cause);
    }
    if (plan->count > 1)
        qsort(plan->writes, plan->count, sizeof(*plan->writes), compare_send_order);
    for (size_t i = 0; i < plan->count; i++)
        plan->writes[i]->order.place = i;
    return FLEET_DONE;
}

void plan_add_undo(struct plan *plan, struct write *write)
{
    write->order.role = ROLE_UNDO;
    append(plan, write, NO_OBJECTION);
}

void plan_free(struct plan *plan)
{
    for (size_t i = 0; i < plan->count; i++) {
        struct write *write = plan->writes[i];
        if (!write->number)
            stagger_leave(write); /* it was never queued */
        outcome_forget_waiter(write);
        write_release(write);
    }
    free(plan->writes);
    plan->writes = NULL;
    plan->count = 0;
}
