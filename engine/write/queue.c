#include "engine/write/queue.h"

#include "engine/common/assertion.h"
#include "engine/write/outcome.h"
#include "engine/write/rules.h"
#include "engine/write/stagger.h"
#include "engine/write/start.h"
#include "engine/write/step.h"

/* For how long something keeps a write from its turn. */
enum delay {
    DELAY_NONE,
    DELAY_BRIEF,  /* another exchange or two, so the write keeps its deadline */
    DELAY_UNSURE, /* perhaps longer than the front's answer can wait */
    DELAY_LONG,   /* certainly longer, so the front is told at once that it is accepted */
};

static bool is_unsent_power_on(const struct write *write)
{
    return write->kind == KIND_POWER_ON && write_is_before_set(write) && !write_has_acted(write);
}

bool queue_has_power_on(const struct display *display)
{
    const struct write *write;
    TAILQ_FOREACH (write, &display->writes, entry)
        if (is_unsent_power_on(write))
            return true;
    return false;
}

/* Whether `older` is still waiting for a start, and `write` would then overwrite all of it. */
static bool is_overwritten(const struct write *older, const struct write *write)
{
    if (write->display->view.reachability != FLEET_STARTING || older->stage != WRITE_WAITING ||
        older->kind == KIND_POWER_ON || older->kind == KIND_RAW || write->kind == KIND_RAW)
        return false;
    for (size_t i = 0; i < older->count; i++)
        if (!write_find_cell(write, &older->changes[i]))
            return false;
    return !older->sending.count && !write_depends_on_input(older) &&
           !(sicp_setting(older->changes[0].id)->rows->flags & SICP_ACTION);
}

/* Whether the write stands for what its client wants of the display now. One that is refused does
 * not, unless it is a power off that only cannot be sent. Nor does one that comes with a value that
 * looks set to fail its rehearsal, since such a request writes nothing. */
static bool is_meant(const struct write *write)
{
    const struct write *other;
    enum fleet_cause refusal = write->order.refusal;
    TAILQ_FOREACH (other, &write->display->writes, entry) {
        if (other->terms.batch != write->terms.batch || other->pass == PASS_REAL)
            continue;
        for (size_t i = 0; i < other->count; i++) {
            enum fleet_cause cause = rules_fit(write->display, &other->changes[i], FLEET_PROMPT);
            if (cause == CAUSE_WRONG_VALUE || cause == CAUSE_NO_SETTING)
                return false;
        }
    }
    return write->terms.mode < FLEET_REHEARSAL && refusal != CAUSE_READ_ONLY &&
           (refusal == NO_OBJECTION || write->kind == KIND_POWER_OFF);
}

void queue_cancel_earlier(struct write *write)
{
    struct write *older;
    if (!is_meant(write))
        return;
    TAILQ_FOREACH (older, &write->display->writes, entry) {
        if (older->terms.batch == write->terms.batch || older->stage == WRITE_DONE)
            continue;
        bool contradicted = write->kind == KIND_POWER_OFF && older->kind == KIND_POWER_ON;
        if ((contradicted && is_unsent_power_on(older)) || is_overwritten(older, write))
            outcome_fail(older, CAUSE_SUPERSEDED, NULL);
        else if (contradicted)
            write_withdraw(older);
    }
}

static bool sets_same_command(const struct write *a, const struct write *b)
{
    if (a->kind != b->kind || a->kind == KIND_RAW)
        return false;
    return a->kind != KIND_SETTING || !a->command || !b->command ||
           sicp_written_together(a->command, b->command);
}

/* Whether `write` waits for `older`, which is ahead of it in the queue or has a pending check. */
static bool must_follow(const struct write *write, const struct write *older)
{
    bool unsent = write_is_before_set(older);
    bool unsettled = unsent || older->verdict.standing == VERDICT_OPEN;
    if (older->terms.batch == write->terms.batch && write->pass != PASS_REAL)
        return older->pass != PASS_REAL;
    if (older->terms.batch == write->terms.batch &&
        (unsettled || write->terms.mode != FLEET_PROMPT))
        return true;
    if (older->kind == KIND_SOURCE && write_depends_on_input(write))
        return true;
    if (write->kind == KIND_SOURCE && write_depends_on_input(older))
        return unsettled;
    /* A display that is going off still reports on. */
    if (older->kind == KIND_POWER_OFF)
        return write_is_power(write);
    if (write->kind == KIND_POWER_OFF)
        return unsent && (older->kind == KIND_POWER_ON || older->kind == KIND_RESTART);
    /* A write of one network parameter sends the others too, as it has just read them. */
    return (unsent || write_is_itemized(write)) && sets_same_command(write, older);
}

static enum delay delay_by_others(const struct write *write)
{
    const struct check *check;
    const struct write *other;
    TAILQ_FOREACH (check, &write->display->checks, entry) {
        const struct write_verdict *verdict = &check->write->verdict;
        bool answered = verdict->standing != VERDICT_OPEN || !verdict->waiter;
        if (must_follow(write, check->write))
            return check->misses > 0 && answered ? DELAY_LONG : DELAY_UNSURE;
    }
    TAILQ_FOREACH (other, &write->display->writes, entry) {
        bool rehearses_first = write->pass == PASS_REAL && other->pass != PASS_REAL &&
                               other->terms.batch == write->terms.batch;
        if (other->stage == WRITE_DONE ||
            !(other->number < write->number ? must_follow(write, other) : rehearses_first))
            continue;
        if (!other->async)
            return DELAY_BRIEF;
        return write_has_turn(other) || other->verdict.waiter ? DELAY_UNSURE : DELAY_LONG;
    }
    return DELAY_NONE;
}

static bool is_bound(const struct write *write)
{
    return write->command && write->model == write->display->view.model;
}

/* The time before which the write cannot have its turn, whatever else happens. */
static sicp_time held_until(const struct write *write)
{
    sicp_time until = write->not_before;
    if (write->pass == PASS_REAL)
        until = later(until, stagger_due_at(write));
    if (write_depends_on_input(write))
        until = later(until, write->display->transition.source_shows_by);
    /* A display that has only just come on may yet tell its dialect. */
    if (!is_bound(write) && !write_is_power(write) && display_hides_dialect(write->display))
        until = later(until, display_settles_at(write->display));
    return until;
}

/* How the display's state holds up a write. Ends the write if that state rules it out. Only an
 * async write may wait for a start. A second power on waits until the starting display has been
 * probed. */
static enum delay delay_by_display(struct write *write)
{
    const struct display *display = write->display;
    enum fleet_cause cause = rules_reach(display, write->kind);
    if (rules_looks_first(write->terms.mode, write->order.role == ROLE_MEMBER) &&
        !display_has_been_probed(display, write->kind == KIND_POWER_ON ? 0 : write->terms.asked_at))
        return DELAY_LONG;
    if (cause == NO_OBJECTION && write->kind == KIND_POWER_ON &&
        display->state == DISPLAY_DETECTING)
        return display->view.reachability == FLEET_STARTING ? DELAY_LONG : DELAY_UNSURE;
    if (cause == NO_OBJECTION)
        return display->state == DISPLAY_STARTING && !display->start.probes ? DELAY_LONG
                                                                            : DELAY_NONE;
    if (cause == CAUSE_STARTING && write->async)
        return DELAY_LONG;
    if (cause == CAUSE_NOT_READ && display->state == DISPLAY_DETECTING)
        return DELAY_BRIEF;
    if (cause == CAUSE_WRONG_UNIT && write->start.told_at)
        outcome_fail(write, cause, NULL);
    else if (cause == CAUSE_ASLEEP)
        outcome_doubt(write, cause, NULL);
    else
        outcome_abandon(write, cause, NULL);
    return DELAY_BRIEF;
}

/* Finds the write's command in the model that the display has now, and merges into it the later
 * writes of its batch that belong in the same frame. False, with the write ended, if that model
 * does not take it. */
static bool bind(struct write *write)
{
    if (write->kind == KIND_RAW || is_bound(write))
        return true;
    write_bind(write, write->display->view.model);
    for (struct write *other = write; (other = TAILQ_NEXT(other, entry));) {
        if (other->terms.batch != write->terms.batch || other->stage != WRITE_WAITING ||
            other->command || !write->command || !rules_shares_frame(write, other->changes))
            continue;
        write_absorb(write, other);
        outcome_confirm(other, CAUSE_ALREADY_SO);
    }
    enum fleet_cause cause = NO_OBJECTION;
    for (size_t i = 0; i < write->count && cause == NO_OBJECTION; i++) {
        cause = rules_fit(write->display, &write->changes[i], write->terms.mode);
        if (cause == NO_OBJECTION && !rules_shares_frame(write, &write->changes[i]))
            cause = CAUSE_OTHER_MODEL;
    }
    if (cause != NO_OBJECTION)
        outcome_abandon(write, cause, NULL);
    return cause == NO_OBJECTION;
}

/* Whether the write is rehearsed behind a power on, and nothing can be tried before that. */
static bool must_wait_for_start(const struct write *write)
{
    const struct display *display = write->display;
    return write->pass == PASS_REHEARSAL_BEFORE_START && !display_is_on(display) &&
           (!display_is_ready(display) || display->view.model->profile.dialect == SICP_UNKNOWN);
}

/* Begins a waiting write if nothing holds it up, and returns whether it did. */
static bool offer_turn(struct write *write, bool turn_is_free, sicp_time now)
{
    if (!turn_is_free && !write->verdict.waiter)
        return false;
    enum delay delay = now < held_until(write) ? DELAY_LONG : DELAY_NONE;
    enum delay behind = delay_by_others(write);
    /* A source that is being read back for the first time may show at once. */
    if (behind != DELAY_NONE && now >= later(write->not_before, stagger_due_at(write)))
        delay = behind;
    if (delay == DELAY_NONE && must_wait_for_start(write)) {
        step_end_rehearsal(write);
        return false;
    }
    if (delay == DELAY_NONE && behind == DELAY_NONE)
        delay = delay_by_display(write);
    if (delay >= DELAY_UNSURE)
        write_make_async(write);
    if (delay == DELAY_LONG)
        outcome_accept(write, write->verdict.state);
    if (delay != DELAY_NONE || behind != DELAY_NONE || !turn_is_free || !bind(write))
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
    bool may_repeat = write->kind == KIND_POWER_ON || !write_is_sent(write);
    if (may_repeat && is_wanted && write->order.role != ROLE_UNDO)
        write_adopt_unit(write);
    else if (may_repeat)
        outcome_fail(write, display_is_wrong_unit(display) ? CAUSE_WRONG_UNIT : CAUSE_REPLACED,
                     NULL);
    else
        outcome_abandon(write, CAUSE_REPLACED, NULL);
}

/* Acts on what has happened to the display since the write's last exchange. */
static void follow_display(struct write *write)
{
    const struct display *display = write->display;
    if (write->unit != display->view.unit)
        follow_unit(write);
    if (write_is_before_set(write) && write->start.told_at &&
        (display->state != DISPLAY_STARTING || write->withdrawn))
        write_move(write, WRITE_STARTING);
    if (write_is_before_set(write) && write->withdrawn)
        outcome_abandon(write, CAUSE_SUPERSEDED, NULL);
    if (write_has_turn(write) &&
        (write->model != display->view.model || rules_reach(display, write->kind) != NO_OBJECTION))
        write_move(write, WRITE_WAITING);
    if (write->stage == WRITE_STARTING)
        start_follow(write);
    if (write->stage == WRITE_RECOGNIZING &&
        (display->state == DISPLAY_STARTING || (display_is_absent(display) && write->start.asks)))
        outcome_abandon(write, CAUSE_UNIDENTIFIED, NULL);
}

void queue_expire(struct write *write)
{
    if (write->async)
        outcome_accept(write, write->verdict.state);
    else if (!write_is_sent(write))
        outcome_fail(write, CAUSE_TOO_LATE, NULL);
    else
        outcome_decide(write, FLEET_UNCONFIRMED, CAUSE_SILENCE);
}

static sicp_time wakes_at(const struct write *write, sicp_time now)
{
    sicp_time when = write->stage == WRITE_WAITING       ? held_until(write)
                     : write->stage == WRITE_STARTING    ? write->start.gives_up_at
                     : write->stage == WRITE_RECOGNIZING ? write->start.asks_at
                                                         : 0;
    return when > now ? when : SICP_NEVER;
}

/* A power on that is due brings forward those ahead of it, which it would have to wait for. */
static void hasten_earlier(const struct write *write, sicp_time now)
{
    struct write *older;
    if (!is_unsent_power_on(write) || write->terms.mode >= FLEET_REHEARSAL ||
        now < stagger_due_at(write))
        return;
    TAILQ_FOREACH (older, &write->display->writes, entry)
        if (older->number < write->number && now < stagger_due_at(older))
            stagger_leave(older);
}

sicp_time queue_update(struct display *display, sicp_time now)
{
    struct write *write;
    bool turn_is_free = true;
    sicp_time next = checks_update(display, now);
    TAILQ_FOREACH (write, &display->writes, entry) {
        if (!write->on_link && write->stage != WRITE_DONE)
            follow_display(write);
        hasten_earlier(write, now);
        assert(turn_is_free || !write_has_turn(write)); /* one write at a time has the turn */
        turn_is_free &= !write_has_turn(write);
    }
    TAILQ_FOREACH (write, &display->writes, entry) {
        enum write_pass pass = write->pass;
        if (write->stage == WRITE_WAITING && offer_turn(write, turn_is_free, now))
            turn_is_free = false;
        /* The writes ahead of it have been waiting for its rehearsal to end. */
        if (write->pass != pass)
            next = now;
        next = earlier(next, earlier(wakes_at(write, now), stagger_update(write, now)));
    }
    queue_reap(display);
    return next;
}

static bool is_awaited(const struct write *write)
{
    return write->verdict.waiter && write->order.role != ROLE_MEMBER;
}

/* Whether a front is waiting for this write, or for one that has to follow it. */
static bool holds_up_answer(const struct write *write)
{
    const struct write *other;
    TAILQ_FOREACH (other, &write->display->writes, entry)
        if (is_awaited(other) && other->stage == WRITE_WAITING &&
            (write_has_turn(write) || (other->number > write->number && must_follow(other, write))))
            return true;
    return is_awaited(write);
}

/* A write that keeps the link ranks first. Otherwise a multicast ranks last in its batch, so that
 * the other members' writes are ready for it. */
static struct candidate candidate_of(const struct write *write)
{
    bool gathers = write->stage == WRITE_SENDING && write->order.addressing != CONFIG_EACH;
    int64_t rank = queue_keeps_link(write) ? -1 : 2 * (int64_t)write->terms.batch + gathers;
    return (struct candidate){holds_up_answer(write) ? PRIORITY_AWAITED : PRIORITY_WRITE, rank};
}

struct candidate queue_candidate(const struct write *write, sicp_time now)
{
    if (write->stage == WRITE_RECOGNIZING)
        return now >= write->start.asks_at ? candidate_of(write) : NO_CANDIDATE;
    /* Its tries would be spent on a display that is at work on a label. */
    if (write->async && now < write->display->peer.busy_until)
        return NO_CANDIDATE;
    bool doomed =
        is_awaited(write) && write->verdict.waiter->failing && write->order.role != ROLE_UNDO;
    return write_has_turn(write) && !doomed ? candidate_of(write) : NO_CANDIDATE;
}

/* Silent neighbours get the connection reset. On a busy chain, a write that gave way to them would
 * have to identify its unit again and again, and never reach its Set. */
bool queue_keeps_link(const struct write *write)
{
    return write->turn.reconnects > 0 && write->turn.session && step_is_in_session(write) &&
           write_has_turn(write);
}

struct candidate queue_check_candidate(const struct check *check, sicp_time now)
{
    if (now < check->read_at)
        return NO_CANDIDATE;
    struct candidate candidate = candidate_of(check->write);
    bool can_wait = check->write->verdict.standing != VERDICT_OPEN || check->misses > 0;
    if (candidate.priority == PRIORITY_WRITE && can_wait)
        return (struct candidate){PRIORITY_READ_BACK, check->read_at};
    return candidate;
}

void queue_reap(struct display *display)
{
    for (struct write *write = TAILQ_FIRST(&display->writes), *next; write; write = next) {
        next = TAILQ_NEXT(write, entry);
        if (write->stage != WRITE_DONE || write->on_link)
            continue;
        stagger_leave(write);
        write_dequeue(write);
    }
    if (!display_is_being_written(display))
        display->id = display->view.config->id;
}

/* Newest first, so that each write ends for this cause, and not because the one before it
 * failed. */
void queue_end_all(struct display *display, enum fleet_cause cause)
{
    struct write *write;
    TAILQ_FOREACH_REVERSE(write, &display->writes, write_list, entry)
    {
        if (write->stage != WRITE_DONE)
            outcome_abandon(write, cause, NULL);
    }
    checks_end_all(display, cause);
}
