#include "engine/write/undo.h"

#include "engine/write/rules.h"
#include "protocol/value.h"

static bool has_changed(const struct write *write, size_t part)
{
    return write->parts[part].old != write->changes[part].value;
}

/* Whether a cell can be undone. Network parameters never are: a second change could lose the
 * display. */
static bool can_put_back(const struct write *write, size_t part)
{
    return !write_is_itemized(write) && write->parts[part].old != SICP_ABSENT &&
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
        if (row->flags & SICP_DEFAULTED && change.value > row->min &&
            !write_find_cell(back, &change) &&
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
    struct display *display = (struct display *)fleet_find_display(&core->view, write->index);
    if (!display || display->view.unit != write->unit || core->stopped ||
        (stuck && (stuck == changed || !write->command->get)))
        return changed == 0;

    struct write *back = write_new(display, write->kind);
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
    if (changed == 0 && back->count == named) {
        write_release(back);
    } else {
        write_bind(back, write->model);
        plan_add_undo(plan, back);
    }
    /* The write asked for the value that the display had, and the display made another of it.
     * Sending the old value again would do the same. */
    return stuck == 0 && (changed > 0 || write->verdict.cause != CAUSE_DIFFERS);
}

/* Whether a read has failed the write, and shown another value than it was to replace; or with
 * `elsewhere`, has left open what became of its other cells. */
static bool differs_from_old(const struct write *write, bool elsewhere)
{
    const struct sicp_change *shown = &write->verdict.shown;
    for (size_t i = 0; i < write->count && write->verdict.cause == CAUSE_DIFFERS; i++)
        if (write->changes[i].id == shown->id ? write->parts[i].old != shown->value : elsewhere)
            return true;
    return false;
}

/* A write that failed may still have changed something, as when
 * the display held the volume at its limit. Without an ACK or a fresh reading of the old value,
 * though, a difference may only mean that the cached old value was stale. */
bool undo_is_needed(const struct write *write)
{
    if (write->verdict.state == FLEET_CONFIRMED)
        return write_is_sent(write) || write->start.told_at;
    bool read_first = rules_reads_old(write) || write->turn.has_report;
    return differs_from_old(write, true) &&
           (write->sending.effect == EFFECT_ACKNOWLEDGED ||
            (read_first && write->command->poll != SICP_POLL_HEALTH));
}

bool undo_plan(struct plan *plan, struct core *core, const struct plan *done)
{
    bool whole = true;
    for (size_t i = done->count; i-- > 0;) {
        const struct write *write = done->writes[i];
        if (write->order.role == ROLE_MEMBER || write->kind == KIND_RAW ||
            write->verdict.standing == VERDICT_OPEN)
            whole &=
                write->verdict.standing == VERDICT_FINAL && !undo_is_needed(write) && !write->woke;
        else if (undo_is_needed(write))
            whole &= add_undoing(plan, core, write);
        else
            whole &= !write->woke && !differs_from_old(write, false);
    }
    return whole;
}
