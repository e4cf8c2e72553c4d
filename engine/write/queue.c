#include "engine/write/queue.h"

#include "engine/common/assertion.h"
#include "engine/write/rules.h"
#include "engine/write/start.h"
#include "engine/write/step.h"

/* For how long something keeps a write from its turn. */
enum delay {
    DELAY_NONE,
    DELAY_BRIEF,  /* another exchange or two, so the write keeps its deadline */
    DELAY_UNSURE, /* perhaps longer than the front's answer can wait */
    DELAY_LONG,   /* certainly longer, so the front is told at once that it is accepted */
};

static bool has_turn(const struct write *write)
{
    return write->stage != WRITE_WAITING && write_is_before_set(write);
}

static bool sets_same_command(const struct write *a, const struct write *b)
{
    if (a->kind != b->kind || a->kind == KIND_RAW)
        return false;
    return a->kind != KIND_SETTING || !a->command || !b->command ||
           sicp_written_together(a->command, b->command);
}

static bool covers(const struct write *write, const struct write *older)
{
    size_t covered = 0;
    for (size_t i = 0; i < older->count; i++)
        for (size_t j = 0; j < write->count; j++)
            covered += older->changes[i].id == write->changes[j].id &&
                       older->changes[i].instance == write->changes[j].instance;
    return covered == older->count && write->kind != KIND_RAW && older->kind != KIND_RAW;
}

static bool is_unsent_power_on(const struct write *write)
{
    return write->kind == KIND_POWER_ON && write_is_before_set(write) && !write_is_sent(write) &&
           !write->outcome.woke && !write->sending.starts;
}

bool queue_has_power_on(const struct display *display)
{
    const struct write *write;
    TAILQ_FOREACH (write, &display->writes, entry)
        if (is_unsent_power_on(write))
            return true;
    return false;
}

/* Whether `older` is still waiting for a stagger or a start, and `write` would then overwrite all
 * of it. */
static bool is_overwritten(const struct write *older, const struct write *write)
{
    const struct display *display = write->display;
    bool delayed = older->options.start_at > core_now(display->core) ||
                   display->view.reachability == FLEET_STARTING;
    return older->stage == WRITE_WAITING && older->kind != KIND_POWER_ON && !older->sending.count &&
           !older->sending.starts && delayed && covers(write, older) &&
           !write_depends_on_input(older) &&
           !(sicp_setting(older->changes[0].id)->rows->flags & SICP_ACTION);
}

void queue_cancel_earlier(struct write *write)
{
    struct write *older;
    TAILQ_FOREACH (older, &write->display->writes, entry) {
        if (older->outcome.batch == write->outcome.batch || older->stage == WRITE_DONE)
            continue;
        bool contradicted = write->kind == KIND_POWER_OFF && older->kind == KIND_POWER_ON;
        /* A second power on only brings the first forward, since other writes may wait behind
         * that. */
        if (write->kind == KIND_POWER_ON && older->kind == KIND_POWER_ON)
            older->options.start_at = earlier(older->options.start_at, write->options.start_at);
        else if ((contradicted && is_unsent_power_on(older)) || is_overwritten(older, write))
            write_finish(older, FLEET_FAILED, CAUSE_SUPERSEDED);
        else if (contradicted)
            write_withdraw(older);
    }
}

static bool must_follow(const struct write *write, const struct write *older)
{
    bool unsettled = write_is_before_set(older) || !older->decided;
    if (older->stage == WRITE_DONE)
        return false;
    if (older->outcome.batch == write->outcome.batch &&
        (unsettled || write->options.mode != FLEET_PROMPT))
        return true;
    if (older->kind == KIND_SOURCE && write_depends_on_input(write))
        return true;
    /* A write of one network parameter sends the others too, as it has just read them. */
    if (write->command && write->command->flags & SICP_ITEMIZED &&
        sicp_written_together(write->command, older->command))
        return true;
    if (write->kind == KIND_SOURCE && write_depends_on_input(older))
        return unsettled;
    if (older->kind == KIND_RESTART && write->kind == KIND_POWER_OFF)
        return write_is_before_set(older);
    /* A display that is going off still reports on, so the next power write waits for the
     * read-back. */
    if (older->kind == KIND_POWER_OFF)
        return write->kind == KIND_POWER_ON || write->kind == KIND_POWER_OFF;
    if (older->kind == KIND_POWER_ON && write->kind == KIND_POWER_OFF)
        return write_is_before_set(older);
    return write_is_before_set(older) && sets_same_command(write, older);
}

static enum delay delay_behind(const struct write *older)
{
    if (older->stage == WRITE_VERIFYING)
        return older->sending.misses > 0 && (older->decided || !older->waiter) ? DELAY_LONG
                                                                               : DELAY_UNSURE;
    if (!older->options.async)
        return DELAY_BRIEF;
    return has_turn(older) || older->waiter ? DELAY_UNSURE : DELAY_LONG;
}

static enum delay delay_by_others(const struct write *write, sicp_time now)
{
    if (now < write->options.start_at)
        return DELAY_LONG;
    for (const struct write *older = TAILQ_FIRST(&write->display->writes); older != write;
         older = TAILQ_NEXT(older, entry))
        if (must_follow(write, older))
            return delay_behind(older);
    return write_depends_on_input(write) && now < write->display->transition.source_shows_by
               ? DELAY_LONG
               : DELAY_NONE;
}

/* How the display's state holds up a write. Ends the write if that state rules it out. Only an
 * async write may wait for a start. A second power on waits until the starting display has been
 * probed. */
static enum delay delay_by_display(struct write *write)
{
    const struct display *display = write->display;
    enum fleet_cause cause = rules_reach(display, write->kind);
    if (cause == NO_OBJECTION && write->kind == KIND_POWER_ON &&
        display->state == DISPLAY_DETECTING)
        return display->view.reachability == FLEET_STARTING ? DELAY_LONG : DELAY_UNSURE;
    if (cause == NO_OBJECTION)
        return display->state == DISPLAY_STARTING && !display->start.probes ? DELAY_LONG
                                                                            : DELAY_NONE;
    if (cause == CAUSE_STARTING && write->options.async)
        return DELAY_LONG;
    if (cause == CAUSE_NOT_READ && display->state == DISPLAY_DETECTING)
        return DELAY_BRIEF;
    if (cause == CAUSE_WRONG_UNIT && write->sending.starts)
        write_finish(write, FLEET_FAILED, cause);
    else if (cause == CAUSE_ASLEEP)
        write_finish(write, FLEET_UNCONFIRMED, cause);
    else
        write_abandon(write, cause);
    return DELAY_BRIEF;
}

/* Merges into `write` the later writes of its batch that belong in the same frame. They were
 * planned apart because the dialect was not known then. */
static void absorb_siblings(struct write *write)
{
    for (struct write *other = TAILQ_NEXT(write, entry); other; other = TAILQ_NEXT(other, entry)) {
        if (other->outcome.batch != write->outcome.batch || other->stage != WRITE_WAITING ||
            other->command ||
            !sicp_written_together(
                sicp_command_of(write->model, other->changes[0].id, other->changes[0].instance),
                write->command))
            continue;
        for (size_t i = 0; i < other->count; i++)
            write_add(write, &other->changes[i], other->parts[i]);
        other->count = 0;
        write_finish(other, FLEET_UNWRITTEN, CAUSE_OTHER_PART);
    }
}

/* Finds the write's command in the model that the display has now. Ends the write, and returns
 * false, if that model does not take it. */
static bool bind_command(struct write *write)
{
    const struct sicp_model *model = write->display->view.model;
    if (write->kind == KIND_RAW || (write->command && write->model == model))
        return true;
    const struct sicp_change *first = write->changes;
    const struct sicp_command *command = sicp_command_of(model, first->id, first->instance);
    for (const struct sicp_change *change = first; change < first + write->count; change++) {
        enum fleet_cause cause = rules_fit(write->display, change);
        if (cause == NO_OBJECTION &&
            !sicp_written_together(sicp_command_of(model, change->id, change->instance), command))
            cause = CAUSE_OTHER_MODEL;
        if (cause != NO_OBJECTION) {
            write_abandon(write, cause);
            return false;
        }
    }
    write->model = model;
    write->command = command;
    write->kind = write_kind_of(command, first);
    absorb_siblings(write);
    return true;
}

/* Begins a waiting write if nothing holds it up, and returns whether it did. */
static bool offer_turn(struct write *write, bool turn_is_free, sicp_time now)
{
    if (!turn_is_free && !write->waiter)
        return false;
    enum delay delay = delay_by_others(write, now);
    if (delay == DELAY_NONE)
        delay = delay_by_display(write);
    if (delay >= DELAY_UNSURE && !write->options.async) {
        write->options.async = true;
        write->options.deadline = 0;
    }
    if (delay == DELAY_LONG)
        write_accept(write, write->outcome.state);
    if (delay != DELAY_NONE || !turn_is_free || !bind_command(write))
        return false;
    step_begin(write);
    return true;
}

/* Another unit has appeared at the display's address. A write is meant for the unit that was there
 * when it was asked for, so it ends, unless the newcomer is the configured unit. */
static void follow_unit(struct write *write)
{
    const struct display *display = write->display;
    bool is_wanted = display->view.config->serial_code && !display_is_wrong_unit(display);
    if (is_wanted && !write->outcome.undoes &&
        (!write->outcome.sent || write->kind == KIND_POWER_ON))
        write->unit = display->unit;
    else if (write->kind == KIND_POWER_ON || !write->outcome.sent)
        write_finish(write, FLEET_FAILED,
                     display_is_wrong_unit(display) ? CAUSE_WRONG_UNIT : CAUSE_REPLACED);
    else
        write_abandon(write, CAUSE_REPLACED);
}

/* The display's model has changed during a read-back. Returns true, with the write moved to the new
 * model, if only the form of some command differs. */
static bool follow_forms(struct write *write)
{
    struct display *display = write->display;
    const struct sicp_model *model = display->view.model;
    struct sicp_profile before = write->model->profile;
    before.forms = model->profile.forms;
    if (!sicp_profile_equal(&before, &model->profile))
        return false;
    for (size_t i = 0; i < write->count; i++)
        if (!sicp_command_of(model, write->changes[i].id, write->changes[i].instance))
            return false;
    write->command = sicp_command_of(model, write->command->fields[0], write->command->page);
    write->model = model;
    if (write->sending.acknowledged)
        commands_add(&display->unverified, write->command->number);
    return true;
}

/* Acts on what has happened to the display since the write's last exchange. */
static void follow_display(struct write *write)
{
    const struct display *display = write->display;
    bool other_model = write->model != display->view.model;
    if (write->unit != display->unit)
        follow_unit(write);
    if (write_is_before_set(write) && write->sending.starts &&
        (display->state != DISPLAY_STARTING || write->options.withdrawn))
        write_move(write, WRITE_FOLLOW_START);
    if (write_is_before_set(write) && write->options.withdrawn)
        write_abandon(write, CAUSE_SUPERSEDED);
    if (has_turn(write) && (other_model || rules_reach(display, write->kind) != NO_OBJECTION))
        write_move(write, WRITE_PUT_BACK);
    if (write->stage == WRITE_STARTING)
        start_follow(write);
    if (write->stage == WRITE_VERIFYING && display->state == DISPLAY_STARTING)
        write_abandon(write, CAUSE_STARTING);
    if (write->stage == WRITE_VERIFYING && display_is_absent(display) && write->sending.misses > 0)
        write_abandon(write, CAUSE_NO_READ_BACK);
    if (write->stage == WRITE_VERIFYING && other_model && !write->sending.starts &&
        !follow_forms(write))
        write_abandon(write, CAUSE_OTHER_MODEL);
}

void queue_expire(struct write *write)
{
    if (write->stage == WRITE_DONE)
        return;
    if (write->options.async)
        write_accept(write, write->outcome.state);
    else if (!write_is_sent(write))
        write_finish(write, FLEET_FAILED, CAUSE_TOO_LATE);
    else if (!write->decided)
        write_decide(write, FLEET_UNCONFIRMED, CAUSE_SILENCE);
}

static sicp_time wakes_at(const struct write *write, sicp_time now)
{
    sicp_time when = SICP_NEVER;
    if (write->stage == WRITE_VERIFYING)
        when = write->sending.read_at;
    else if (write->stage == WRITE_STARTING)
        when = write->sending.shows_by;
    else if (write->stage == WRITE_WAITING)
        when = now < write->options.start_at ? write->options.start_at
                                             : write->display->transition.source_shows_by;
    return when > now ? when : SICP_NEVER;
}

sicp_time queue_update(struct display *display, sicp_time now)
{
    struct write *write;
    bool turn_is_free = true;
    sicp_time next = SICP_NEVER;
    TAILQ_FOREACH (write, &display->writes, entry) {
        if (!write->on_link && write->stage != WRITE_DONE)
            follow_display(write);
        assert(turn_is_free || !has_turn(write)); /* one write at a time has the turn */
        turn_is_free &= !has_turn(write);
    }
    TAILQ_FOREACH (write, &display->writes, entry) {
        if (write->stage == WRITE_WAITING && offer_turn(write, turn_is_free, now))
            turn_is_free = false;
        next = earlier(next, wakes_at(write, now));
    }
    return next;
}

/* A multicast ranks last in its batch, so that the other members' writes are ready for it. */
static struct candidate candidate_of(const struct write *write, bool awaited)
{
    bool gathers = write->stage == WRITE_SENDING && write->options.addressing != CONFIG_EACH;
    int64_t rank = 2 * (int64_t)write->outcome.batch + gathers;
    if (awaited)
        return (struct candidate){PRIORITY_AWAITED, rank};
    if (write->stage == WRITE_VERIFYING && (write->decided || write->sending.misses > 0))
        return (struct candidate){PRIORITY_READ_BACK, write->sending.read_at};
    return (struct candidate){PRIORITY_WRITE, rank};
}

static bool is_awaited(const struct write *write)
{
    return write->waiter && !write->options.group_count;
}

/* Whether a front is waiting for this write, or for one that has to follow it. */
static bool holds_up_answer(const struct write *write)
{
    const struct write *other;
    TAILQ_FOREACH (other, &write->display->writes, entry)
        if (is_awaited(other) && other->stage == WRITE_WAITING &&
            (has_turn(write) ||
             (other->outcome.batch >= write->outcome.batch && must_follow(other, write))))
            return true;
    return is_awaited(write);
}

struct candidate queue_candidate(const struct write *write, sicp_time now)
{
    if (has_turn(write) && is_awaited(write) && write->waiter->failing && !write->outcome.undoes)
        return NO_CANDIDATE;
    bool reads_back = write->stage == WRITE_VERIFYING && now >= write->sending.read_at;
    return has_turn(write) || reads_back ? candidate_of(write, holds_up_answer(write))
                                         : NO_CANDIDATE;
}

void queue_reap(struct display *display)
{
    for (struct write *write = TAILQ_FIRST(&display->writes), *next; write; write = next) {
        next = TAILQ_NEXT(write, entry);
        if (write->stage != WRITE_DONE || write->on_link)
            continue;
        assert(!write->waiter); /* or its batch would wait for ever */
        TAILQ_REMOVE(&display->writes, write, entry);
        display->write_count--;
        write->display = NULL;
        write_release(write);
    }
    assert((display->write_count == 0) == TAILQ_EMPTY(&display->writes));
    if (display->write_count == 0)
        display->id = display->view.config->id;
}

/* Newest first, so that each write ends for this cause, and not because the one before it
 * failed. */
void queue_end_all(struct display *display, enum fleet_cause cause)
{
    struct write *write;
    TAILQ_FOREACH_REVERSE(write, &display->writes, write_list, entry)
    {
        /* An ACK does not stand if a report since has failed to bear it out. Of the misses, `tries`
         * were only silence. */
        if (write->stage == WRITE_VERIFYING && write->sending.misses > write->turn.tries)
            write_finish(write, FLEET_UNCONFIRMED, cause);
        else if (write->stage != WRITE_DONE)
            write_abandon(write, cause);
    }
}
