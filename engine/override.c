#include "engine/override.h"

#include "engine/common/cause.h"
#include "engine/schedule/scheduler.h"
#include "engine/write/rules.h"
#include "protocol/value.h"

/* A release is always taken, so that no override can outlast the right to write. */
enum fleet_cause override_objection(const struct display_view *display, int32_t source, bool alone)
{
    const struct sicp_change change = {SICP_SOURCE, 1, source};
    const struct sicp_model *model = display->model;
    if (!source)
        return NO_OBJECTION;
    if (!sicp_value_possible(SICP_SOURCE, source))
        return CAUSE_WRONG_VALUE;
    enum fleet_cause cause = rules_permit(display->config, &change, NULL);
    bool is_known = display->health_at && model->profile.dialect != SICP_UNKNOWN;
    if (cause == NO_OBJECTION && alone && is_known &&
        !sicp_value_allowed(model, SICP_SOURCE, source))
        return CAUSE_WRONG_VALUE;
    return cause;
}

static void note_refusal(struct display *display, enum fleet_cause cause)
{
    char text[FLEET_TEXT_SIZE] = "";
    if (cause != NO_OBJECTION)
        sicp_append(text, sizeof(text), "override: refused: %s", cause_text(cause));
    display_set_refusal(display, *text ? text : NULL);
}

static enum fleet_cause take_for(struct display_view *display, const struct fleet_override *asked,
                                 bool for_real)
{
    struct display_tasks *tasks = (struct display_tasks *)display;
    enum fleet_cause cause =
        override_objection(display, asked->source, !asked->is_group && !asked->among_others);
    note_refusal(&tasks->display, cause);
    if (cause == NO_OBJECTION && for_real && asked->source)
        switching_override(&tasks->switching, asked->source, asked->seconds, asked->by);
    else if (cause == NO_OBJECTION && for_real)
        switching_release(&tasks->switching, asked->by);
    return cause;
}

enum fleet_verdict override_take(struct core *core, const struct fleet_override *asked,
                                 bool for_real)
{
    const struct fleet_group *group = fleet_find_group(&core->view, asked->index);
    struct display_view *alone = fleet_find_display(&core->view, asked->index);
    if (core->stopped)
        return FLEET_NOT_NOW;
    if (asked->is_group ? !group : !alone)
        return FLEET_NO_SUCH_THING;
    enum fleet_cause refusal = asked->is_group ? NO_OBJECTION : take_for(alone, asked, for_real);
    size_t taken = 0;
    for (size_t i = 0; asked->is_group && i < group->config->member_count; i++) {
        struct display_view *member = core->view.displays[group->config->members[i]];
        if (member->config->out_of_service)
            continue;
        enum fleet_cause cause = take_for(member, asked, for_real);
        taken += cause == NO_OBJECTION;
        refusal = cause == NO_OBJECTION ? refusal : cause;
    }
    if (refusal == NO_OBJECTION)
        return FLEET_DONE;
    if (taken)
        return for_real ? FLEET_PARTLY_DONE : FLEET_DONE;
    return refusal == CAUSE_WRONG_VALUE ? FLEET_WRONG_VALUE : FLEET_FORBIDDEN;
}
