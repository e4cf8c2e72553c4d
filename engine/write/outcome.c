#include "engine/write/outcome.h"

#include "engine/common/assertion.h"
#include "engine/common/cause.h"
#include "protocol/value.h"

#include <stdlib.h>

bool outcome_has_failed(const struct write *write)
{
    const struct write_verdict *verdict = &write->verdict;
    return verdict->standing != VERDICT_OPEN && write->count > 0 &&
           verdict->state != FLEET_CONFIRMED && verdict->cause != CAUSE_ASLEEP;
}

struct fleet_outcome outcome_of(const struct write *write, size_t part)
{
    const struct write_verdict *verdict = &write->verdict;
    return (struct fleet_outcome){
        .batch = write->terms.batch,
        .index = write->index,
        .target = write->parts[part].target,
        .place = write->order.place,
        .change = write->changes[part],
        .state = verdict->state,
        .cause = verdict->cause,
        .detail = verdict->detail ? verdict->detail : "",
        .shown = verdict->shown,
        .reply = write->sending.reply,
        .report = write->kind == KIND_RAW && write->turn.has_report ? &write->turn.report : NULL,
        .wake_error = write->wake_error,
        .sent = write_is_sent(write),
        .woke = write->woke,
        .undoes = write->order.role == ROLE_UNDO,
        .ended = verdict->standing == VERDICT_FINAL,
    };
}

/* Whether a write of sicpctl has failed at once, or for what was asked, or only beside another,
 * with nothing sent. Its user hears of that. To managers it is no write at all, as a SET that is
 * refused. */
static bool is_refused(const struct write *write)
{
    const struct write_verdict *verdict = &write->verdict;
    bool is_bad_request =
        verdict->cause >= CAUSE_NO_SUCH_DISPLAY && verdict->cause <= CAUSE_TOO_MANY;
    return write->terms.mode == FLEET_THOROUGH && verdict->state == FLEET_FAILED &&
           !write_has_acted(write) &&
           (is_bad_request || write->order.refusal != NO_OBJECTION ||
            verdict->cause == CAUSE_OTHER_PART);
}

/* Changes the write's state, and with it what fronts see of the display and of its groups. An undo
 * belongs to a batch that has failed, however well the undo itself goes. */
static void publish(struct write *write, enum fleet_write_state state)
{
    struct display *display = write->display;
    enum fleet_write_state before = write->verdict.state;
    uint64_t batch = write->terms.batch;
    write->verdict.state = state;
    if (write->terms.mode >= FLEET_REHEARSAL)
        return;
    if (write->order.role == ROLE_UNDO && !before)
        fleet_count_write(&display->view.writes, batch, 0, FLEET_FAILED);
    fleet_count_write(&display->view.writes, batch, before,
                      is_refused(write) ? FLEET_UNWRITTEN : state);
    for (size_t i = 0; i < write->order.group_count; i++) {
        struct fleet_member *member =
            fleet_find_member(&display->core->view, write->order.groups[i], write->index);
        if (member)
            fleet_count_write(&member->writes, batch, before, state);
    }
}

void outcome_open(struct write *write, struct write_waiter *waiter)
{
    write->verdict.waiter = waiter;
    waiter->awaited++;
    if (write->order.role == ROLE_UNDO && !write->display->view.last_error)
        display_set_error(write->display,
                          "a write was undone, because another part of the SET failed");
    publish(write, FLEET_PENDING);
}

void outcome_forget_waiter(struct write *write)
{
    write->verdict.waiter = NULL;
}

static void tell(const struct write *write, void (*hook)(void *, const struct fleet_outcome *),
                 void *context)
{
    for (size_t i = 0; i < write->count && hook; i++) {
        struct fleet_outcome outcome = outcome_of(write, i);
        hook(context, &outcome);
    }
}

static void answer(struct write *write)
{
    struct write_waiter *waiter = write->verdict.waiter;
    struct sicp_world *world = write->display->core->world;
    bool prompt = write->terms.mode == FLEET_PROMPT;
    if (!waiter || (!prompt && write->verdict.standing != VERDICT_FINAL))
        return;
    assert(waiter->awaited > 0);
    write->verdict.waiter = NULL;
    tell(write, waiter->request->concluded, waiter->request->context);
    waiter->failing |= prompt && outcome_has_failed(write) && write->order.role != ROLE_MEMBER;
    if (--waiter->awaited == 0 || waiter->failing)
        world->set_timer(world, &waiter->timer, 0);
}

void outcome_accept(struct write *write, enum fleet_write_state state)
{
    assert(write->verdict.standing != VERDICT_FINAL);
    if (write->verdict.standing == VERDICT_OPEN)
        publish(write, state);
    answer(write);
}

void outcome_reopen(struct write *write)
{
    assert(write->verdict.standing != VERDICT_FINAL);
    write->verdict.standing = VERDICT_OPEN;
    outcome_accept(write, FLEET_PENDING);
}

void outcome_note_shown(struct write *write, struct sicp_change shown)
{
    write->verdict.shown = shown;
}

void outcome_describe(char text[OUTCOME_TEXT_SIZE], const struct display *display,
                      const struct fleet_target *cell, int32_t old, const char *separator,
                      struct fleet_outcome outcome)
{
    const struct sicp_model *model = display->view.model;
    const struct sicp_change *change = &outcome.change;
    char allowed[FLEET_TEXT_SIZE] = "";
    text[0] = '\0';
    if (outcome.cause == CAUSE_WRONG_VALUE && model->rows[change->id] &&
        !sicp_value_allowed(model, change->id, change->value)) {
        sicp_allowed_append(allowed, sizeof(allowed), model, change->id);
        outcome.detail = allowed;
    }
    if (cell->raw)
        cause_describe_raw(text, OUTCOME_TEXT_SIZE, cell->raw, separator, &outcome);
    else
        cause_describe(text, OUTCOME_TEXT_SIZE, cell->object, old, separator, &outcome);
}

static void describe(char text[OUTCOME_TEXT_SIZE], const struct write *write, size_t part,
                     const char *separator)
{
    struct fleet_target cell = {.object = write->parts[part].object,
                                .raw = write->kind == KIND_RAW ? &write->order.raw : NULL};
    outcome_describe(text, write->display, &cell, write->parts[part].old, separator,
                     outcome_of(write, part));
}

void outcome_log(const struct display *display, const char *what, const char *by)
{
    if (by)
        core_log(display->core, display->view.config, "write", "write %s (asked by %s)", what, by);
    else
        core_log(display->core, display->view.config, "write", "write %s", what);
}

/* Logs the write's verdict. A failure also becomes the display's last error and is announced. */
static void report(const struct write *write)
{
    struct display *display = write->display;
    enum fleet_mode mode = write->terms.mode;
    enum fleet_cause cause = write->verdict.cause;
    bool failed = outcome_has_failed(write);
    char what[OUTCOME_TEXT_SIZE], text[FLEET_TEXT_SIZE] = "";
    if (mode == FLEET_DRY_RUN || (mode == FLEET_REHEARSAL && !failed))
        return;
    for (size_t i = 0; i < write->count; i++) {
        describe(what, write, i, ": ");
        outcome_log(display, what, write->terms.by);
    }
    if (mode == FLEET_REHEARSAL || is_refused(write))
        return;
    if (display->view.writes.state == FLEET_CONFIRMED && !display_is_absent(display))
        display_set_error(display, NULL);
    /* A loss has its own notification, and a client that tires of a start has seen no fault. */
    bool tired = display->state == DISPLAY_STARTING &&
                 (cause == CAUSE_STAYS_OFF || cause == CAUSE_STAYS_SILENT);
    if (!failed || (cause == CAUSE_LOST && !write_is_sent(write)) || tired)
        return;
    describe(what, write, 0, " ");
    sicp_append(text, sizeof(text), "write %s", what);
    if (!display_is_absent(display) || cause != CAUSE_OTHER_PART)
        display_set_error(display, text);
    if (write->terms.unannounced)
        return;
    core_notify(display->core, display->view.config,
                (struct fleet_event){.kind = FLEET_WRITE_FAILED,
                                     .numbers = {(int32_t)write->verdict.state},
                                     .texts[2] = text});
}

static void conclude(struct write *write, enum fleet_write_state state, enum fleet_cause cause,
                     bool final)
{
    struct write_verdict *verdict = &write->verdict;
    const struct engine_hooks *hooks = &write->display->core->hooks;
    assert(verdict->standing != VERDICT_FINAL); /* an outcome never changes after its end */
    bool is_news = verdict->standing == VERDICT_OPEN || state != verdict->state;
    verdict->standing = final ? VERDICT_FINAL : VERDICT_DECIDED;
    verdict->cause = cause;
    if (final && write->stage != WRITE_DONE)
        write_move(write, WRITE_DONE);
    publish(write, state);
    if (is_news && write->count > 0)
        report(write);
    tell(write, hooks->outcome, hooks->context);
    answer(write);
}

/* Whether `write` is meant for the input that `source` was to select: it comes later, with no other
 * source between them. An undo is meant for whichever input is showing. */
static bool needs_input_of(const struct write *write, const struct write *source)
{
    if (!write_selects_input(source) || !write_depends_on_input(write))
        return false;
    for (const struct write *other = write;
         (other = TAILQ_PREV(other, write_list, entry)) && other->number > source->number;)
        if (write_selects_input(other) && other->stage != WRITE_DONE)
            return false;
    return write->order.role != ROLE_UNDO || write_is_sent(source);
}

/* Why `write` cannot go now that `other` has failed, or its source may never show; or NO_OBJECTION.
 * An undo goes whatever else fails. In a SET, a member depends only on its power on and its
 * source. */
static enum fleet_cause dependence(const struct write *write, const struct write *other)
{
    bool sibling = write->terms.batch == other->terms.batch && write->order.role != ROLE_UNDO &&
                   outcome_has_failed(other);
    bool follows = write->number > other->number;
    if (follows && needs_input_of(write, other))
        return sibling && !write_is_sent(other) ? CAUSE_OTHER_PART : CAUSE_INPUT_UNSURE;
    bool alone = write->order.role == ROLE_MEMBER || other->order.role == ROLE_MEMBER;
    bool bound = follows && (!alone || other->kind == KIND_POWER_ON);
    return sibling && (bound || write->terms.mode != FLEET_PROMPT) ? CAUSE_OTHER_PART
                                                                   : NO_OBJECTION;
}

static void drop_waiting(const struct write *failed)
{
    struct write *write;
    TAILQ_FOREACH (write, &failed->display->writes, entry) {
        bool waits = write->stage == WRITE_WAITING || write->pass != PASS_REAL;
        if (waits && write->verdict.standing == VERDICT_OPEN &&
            dependence(write, failed) != NO_OBJECTION)
            conclude(write, FLEET_FAILED, dependence(write, failed), true);
    }
}

/* Fails the waiting writes that depend on this one, and in turn those that depend on them. */
static void drop_dependants(const struct write *write)
{
    const struct write *other;
    drop_waiting(write);
    TAILQ_FOREACH (other, &write->display->writes, entry)
        if ((other->number > write->number || other->terms.batch == write->terms.batch) &&
            other->stage == WRITE_DONE && outcome_has_failed(other))
            drop_waiting(other);
}

void outcome_decide(struct write *write, enum fleet_write_state state, enum fleet_cause cause)
{
    conclude(write, state, cause, false);
    if (outcome_has_failed(write))
        drop_dependants(write);
}

static void finish(struct write *write, enum fleet_write_state state, enum fleet_cause cause,
                   const char *detail)
{
    if (write->verdict.standing == VERDICT_FINAL)
        return;
    write->verdict.detail = sicp_copy(detail);
    conclude(write, state, cause, true);
    if (outcome_has_failed(write))
        drop_dependants(write);
}

void outcome_confirm(struct write *write, enum fleet_cause cause)
{
    finish(write, FLEET_CONFIRMED, cause, NULL);
}

void outcome_fail(struct write *write, enum fleet_cause cause, const char *detail)
{
    finish(write, FLEET_FAILED, cause, detail);
}

void outcome_doubt(struct write *write, enum fleet_cause cause, const char *detail)
{
    finish(write, FLEET_UNCONFIRMED, cause, detail);
}

void outcome_by_reply(struct write *write)
{
    if (write->sending.effect == EFFECT_ACKNOWLEDGED)
        outcome_confirm(write, CAUSE_ACKNOWLEDGED);
    else
        outcome_doubt(write, CAUSE_NO_ACK, NULL);
}

void outcome_abandon(struct write *write, enum fleet_cause cause, const char *detail)
{
    if (write->verdict.standing == VERDICT_FINAL)
        return;
    /* Ending the write first settles whether its Set was on the wire. */
    if (write->stage != WRITE_DONE)
        write_move(write, WRITE_DONE);
    enum write_effect effect = write->sending.effect;
    if (write->verdict.standing == VERDICT_DECIDED)
        finish(write, write->verdict.state, write->verdict.cause, detail);
    else if (effect == EFFECT_LOST || (effect == EFFECT_NONE && !write->woke))
        outcome_fail(write, cause, detail);
    else
        outcome_doubt(write, cause, detail);
    /* Even an ACK does not say when a source takes effect. */
    if (write_selects_input(write) && !outcome_has_failed(write))
        drop_dependants(write);
}
