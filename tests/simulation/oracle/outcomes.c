#include "tests/simulation/oracle/outcomes.h"

/* A start takes 90 s at most, and what waits behind it 30 s for each part. */
#define WRITE_BOUND (5 * MINUTE)
#define START_BOUND (2 * MINUTE)
/* After this, no frame is still held up, and no manager asks for an undo. */
#define REMEMBERED (5 * MINUTE)

const char *outcomes_state_name(enum fleet_write_state state)
{
    static const char *const names[] = {"?",         "unwritten", "pending",
                                        "confirmed", "failed",    "unconfirmed"};
    return names[state];
}

static bool is_action(const struct wish *wish)
{
    return sicp_setting(wish->change.id)->rows->flags & SICP_ACTION;
}

/* A reply may be as old as the timeout, and a clock may have ticked on. */
static bool was_so(const struct wish *wish, const struct witness *witness)
{
    if (is_action(wish))
        return wish->obeyed;
    sicp_time late = wish_is_undisturbed(wish, witness) ? 0 : witness_bound(witness);
    struct sicp_change ticked = wish->change;
    if (sicp_setting(ticked.id)->rows->flags & SICP_TICKS &&
        (wish->obeyed || wish->shared || wish->served_before != wish->before))
        ticked.value = (ticked.value + 1) % 60;
    const struct unit *unit = &witness->screen->unit;
    return unit_had(unit, wish->change, wish->ask->asked_at - late) ||
           unit_had(unit, ticked, wish->ask->asked_at - late);
}

/* The display has had its time, and has just reported the source from before. */
static bool has_not_switched(const struct wish *wish, const struct witness *witness)
{
    const struct said *said = &witness->said[SICP_SOURCE];
    const struct sicp_row *row = witness->screen->unit.model->rows[SICP_SOURCE];
    return wish->change.id == SICP_SOURCE && wish->ended && !wish->obeyed && !wish->shared &&
           said->prompt && said->at == witness_now(witness) && said->value == wish->before &&
           said->at > wish->sent_at + row->settle * SICP_SECOND &&
           wish->served_before == SICP_SOURCE_UNKNOWN;
}

static void judge_confirmed(const struct wish *wish, const struct ledger *ledger,
                            const struct witness *witness)
{
    const struct unit *unit = &witness->screen->unit;
    if (wish->change.id == SICP_SOURCE && wish->cause == CAUSE_READ_BACK && !wish->obeyed &&
        unit->coming_source && unit->coming_source != wish->change.value)
        witness_breach(witness, "not done", "%s is read back while the display changes to %d",
                       words_of_change(wish->change).text, unit->coming_source);
    if (wish->cause == CAUSE_REHEARSED || witness_was_misjudged(witness, wish->ask->asked_at) ||
        was_so(wish, witness))
        return;
    const struct sicp_command *command =
        sicp_command_of(unit->model, wish->change.id, wish->change.instance);
    bool disproved = wish->ended && command && !wish->obeyed && !is_action(wish) &&
                     witness->reported_at[command->number] > wish->sent_at &&
                     wish_is_undisturbed(wish, witness) &&
                     !wish_is_contested(wish, ledger, witness) && wish->ask->verdict == FLEET_DONE;
    /* A Set goes again only once its ACK has proved empty. */
    bool acknowledged = wish->shared ? wish->acknowledged : wish->last_acknowledged;
    if (wish->cause != CAUSE_ACKNOWLEDGED || !(acknowledged || wish->obeyed) || disproved ||
        has_not_switched(wish, witness))
        witness_breach(witness, "not done", "%s, asked for at %.3f, is confirmed",
                       words_of_change(wish->change).text, seconds(wish->ask->asked_at));
}

static bool blames_display(enum fleet_cause cause)
{
    return cause >= CAUSE_NACK && cause <= CAUSE_STAYS_SILENT && cause != CAUSE_TOO_LATE;
}

/* Whether the display, as it is, would take the write. */
static bool is_willing(const struct wish *wish, const struct screen *screen)
{
    const struct unit *unit = &screen->unit;
    /* A clock that is put back a minute and then ticks looks like one that was not set. */
    if (sicp_setting(wish->change.id)->rows->flags & SICP_TICKS &&
        (wish->shared || wish->before == (wish->change.value + 1) % 60))
        return false;
    /* By its version, it is asked for frame compensation in a form that it refuses. */
    if (unit->habits.labelling == LABELS_WRONG_VERSION &&
        wish->change.id == setting_named("frame-horizontal"))
        return false;
    if (!unit_has(unit, wish->change.id) || unit_is_booting(unit))
        return false;
    if (wish->change.id != SICP_POWER)
        return unit_is_on(unit) &&
               (unit->booted_at < wish->ask->asked_at || wish_sibling(wish, SICP_POWER));
    return unit->habits.standby < STANDBY_DEAF_TO_GETS ||
           (screen->entry.silent_in_standby && wish->served_serial &&
            (unit->habits.standby == STANDBY_DEAF_TO_GETS || screen->entry.has_mac));
}

static void judge_failed(const struct wish *wish, const struct ledger *ledger,
                         const struct witness *witness, const struct fleet_outcome *outcome)
{

    /* Power on has no fence before it, so an old refusal can pass for its own. */
    bool unfenced = wish_is_power(wish, SICP_POWER_ON) && !wish_is_undisturbed(wish, witness);
    if (!outcome->sent && wish->obeyed && !wish->shared && !unfenced)
        witness_breach(witness, "failed but done", "%s, asked for at %.3f, is said to be unsent",
                       words_of_change(wish->change).text, seconds(wish->ask->asked_at));
    if (wish->cause == CAUSE_DIFFERS && wish->change.id == SICP_SOURCE && wish->obeyed &&
        !wish->shared && witness->screen->unit.coming_source == wish->change.value &&
        witness->screen->wire->calm_since < wish->ask->asked_at)
        witness_breach(witness, "failed but done", "%s fails while the display is still switching",
                       words_of_change(wish->change).text);
    if (blames_display(wish->cause) && (wish->ask->mode != FLEET_PROMPT || wish->sends) &&
        is_willing(wish, witness->screen) && wish_is_undisturbed(wish, witness) &&
        !wish_is_contested(wish, ledger, witness))
        witness_breach(witness, "failed for nothing",
                       "%s, asked for at %.3f, fails on a display that would take it",
                       words_of_change(wish->change).text, seconds(wish->ask->asked_at));
}

/* A member stands or falls alone, but for what the same SET asks of the same display. */
static void judge_member(const struct wish *wish, const struct witness *witness)
{
    const struct ask *ask = wish->ask;
    if (!wish->is_member || wish->cause != CAUSE_OTHER_PART)
        return;
    for (const struct wish *other = ask->wishes; other < ask->wishes + ask->wish_count; other++)
        if (other != wish && other->index == wish->index)
            return;
    witness_breach(witness, "member dropped", "%s fails because another part of its SET did",
                   words_of_change(wish->change).text);
}

static void judge_undo(const struct wish *wish, const struct ledger *ledger,
                       const struct witness *witness, const struct fleet_outcome *outcome)
{
    bool unfit = outcome->cause == CAUSE_MISFIT || outcome->cause == CAUSE_INCOMPLETE;
    if (outcome->state == FLEET_FAILED && unfit && wish_is_undisturbed(wish, witness) &&
        !wish_is_contested(wish, ledger, witness))
        witness_breach(witness, "not undone", "the undo of %s is one that cannot be sent",
                       words_of_change(wish->change).text);
}

/* Power off counts as done for a display that is asleep, so nothing must speak against that. */
static void judge_asleep(const struct wish *wish, const struct ledger *ledger,
                         const struct witness *witness)
{
    const struct screen *screen = witness->screen;
    bool awake = screen->wire->fault == WIRE_TAKEN && wish->was_reachable &&
                 screen->wire->fault_since <= wish->ask->asked_at &&
                 screen->wire->tried_at > screen->wire->fault_since;
    for (size_t i = ledger->settled; ledger->wishes[i]->ask != wish->ask; i++) {
        const struct wish *other = ledger->wishes[i];
        awake |= wish_is_power(other, SICP_POWER_ON) && !other->ended &&
                 (other->roused || (other->obeyed && other->found_off));
    }
    if (awake && unit_is_on(&screen->unit))
        witness_breach(witness, "not done", "a display that is on is said to be asleep already");
}

static bool starts_display(const struct wish *wish)
{
    return wish->change.id == SICP_POWER ||
           sicp_setting(wish->change.id)->rows->flags & SICP_REBOOTS;
}

void outcomes_take(struct wish *wish, struct ledger *ledger, const struct witness *witness,
                   const struct fleet_outcome *outcome)
{
    if (starts_display(wish))
        ledger->starting_until = witness_now(witness) + START_BOUND;
    if (outcome->ended) {
        wish->ended_at = witness->line->ended_at = witness_now(witness);
        witness->line->ended_asked_at = wish->ask->asked_at;
    }
    if (outcome->undoes) {
        judge_undo(wish, ledger, witness, outcome);
        wish->undo_state = outcome->state;
        wish->undo_owed = false;
        wish->undo_until = outcome->ended ? 0 : witness_now(witness) + WRITE_BOUND;
        wish->undo_ended = outcome->ended;
        return;
    }
    if (wish->ended && wish->state != outcome->state)
        witness_breach(witness, "ended twice", "%s was %s, and is now %s",
                       words_of_change(wish->change).text, outcomes_state_name(wish->state),
                       outcomes_state_name(outcome->state));
    wish->state = outcome->state;
    wish->cause = outcome->cause;
    wish->ended |= outcome->ended;
    wish->was_confirmed = wish->state == FLEET_CONFIRMED;
    wish->was_in_doubt |= wish->state == FLEET_UNCONFIRMED;
    if (wish->state == FLEET_CONFIRMED)
        judge_confirmed(wish, ledger, witness);
    if (wish->cause == CAUSE_ASLEEP)
        judge_asleep(wish, ledger, witness);
    if (wish->state == FLEET_FAILED) {
        judge_member(wish, witness);
        judge_failed(wish, ledger, witness, outcome);
    }
    if (wish->ended && wish->state == FLEET_PENDING)
        witness_breach(witness, "never ends", "%s ends as pending",
                       words_of_change(wish->change).text);
}

static void cancel_power_ons(const struct wish *off, struct ledger *ledger)
{
    for (size_t i = ledger->settled; ledger->wishes[i]->ask != off->ask; i++) {
        struct wish *wish = ledger->wishes[i];
        if (wish_is_power(wish, SICP_POWER_ON))
            wish->cancelled = true;
    }
}

static void judge_undone(struct wish *wish, const struct witness *witness)
{
    const struct unit *unit = &witness->screen->unit;
    bool changed = wish->obeyed && wish->before != wish->change.value;
    bool bent = wish->before != wish->change.value && wish->ask->mode == FLEET_PROMPT &&
                wish->cause == CAUSE_DIFFERS && wish->acknowledged &&
                unit->trouble.sets == FATE_HALVED &&
                unit->touched_at < wish->ask->asked_at - witness_bound(witness);
    if (wish->shared || wish->undo_taken || !(bent || (changed && wish->was_confirmed)))
        return;
    if (wish->served_before == wish->change.value ||
        (!is_action(wish) &&
         unit_value_on(unit, wish->input, wish->change.id, wish->change.instance) == wish->before &&
         unit->coming_source != wish->change.value))
        return;
    /* Where the answer admits that something stays, an undo may only be accepted by now. */
    wish->undo_owed = wish->ask->verdict == FLEET_PARTLY_DONE;
    if (!wish->undo_owed)
        witness_breach(witness, "not undone",
                       "%s stays, though its SET is said to have had no effect",
                       words_of_change(wish->change).text);
}

/* Though something else stays, what can be put back must be tried. */
static void judge_partly_undone(struct wish *wish, const struct ledger *ledger,
                                const struct witness *witness)
{
    const struct sicp_row *row = witness->screen->unit.model->rows[wish->change.id];
    /* A playlist shares the frame of a member's source, and so its fate. */
    const struct wish *source = wish_sibling(wish, SICP_SOURCE);
    bool member = wish->is_member || (source && source->is_member && source->frame == wish->frame);
    bool plain = row && row->get && !is_action(wish) && wish->ask->mode == FLEET_PROMPT &&
                 !member && !wish->was_in_doubt && wish->served_before == wish->before &&
                 !wish->undo_state;
    /* A wrong label may rule out the old value. */
    plain &= witness->screen->unit.habits.labelling <= LABELS_REFUSED_ONCE;
    if (plain && wish->ask->undone && wish_is_undisturbed(wish, witness) &&
        !wish_is_contested(wish, ledger, witness) &&
        wish_sibling(wish, setting_named("restart")) == NULL)
        judge_undone(wish, witness);
}

static bool is_all_for_one(const struct ask *ask)
{
    for (size_t i = 0; i < ask->wish_count; i++)
        if (ask->wishes[i].index != ask->wishes->index || ask->wishes[i].is_member)
            return false;
    return !ask->is_torn;
}

/* Nothing but a wrong unit bars power on, or what comes with it, from a display that answers. */
static void judge_refusal(const struct wish *wish, const struct ledger *ledger,
                          const struct witness *witness)
{
    const struct screen *screen = witness->screen;
    unsigned wanted = screen->entry.serial_number;
    bool right = !wanted || (wanted == screen->unit.serial_number &&
                             (witness->served_serial == wanted ||
                              witness->said[SICP_SERIAL].at < witness->serial_configured_at));
    if (wish->obeyed && !wish->shared)
        witness_breach(witness, "failed but done", "%s is refused, and was sent",
                       words_of_change(wish->change).text);
    if (wish_is_power(wish, SICP_POWER_ON) && wish->was_reachable && right &&
        !screen->entry.read_only && is_all_for_one(wish->ask) &&
        (screen->unit.habits.labelling <= LABELS_REFUSED_ONCE || wish->ask->wish_count == 1) &&
        witness_calm_since(witness) < wish->ask->asked_at - 2 * witness_bound(witness) &&
        !wish_is_contested(wish, ledger, witness))
        witness_breach(witness, "refused for nothing", "power on is refused");
}

static void judge_success(const struct wish *wish, const struct witness *witness)
{
    if (wish->state == FLEET_FAILED && !wish->was_confirmed && !wish->acknowledged)
        witness_breach(witness, "not done", "%s has failed, and its SET succeeds",
                       words_of_change(wish->change).text);
}

void outcomes_answered(struct wish *wish, struct ledger *ledger, const struct witness *witness)
{
    enum fleet_verdict verdict = wish->ask->verdict;
    if (verdict_refuses(verdict)) {
        judge_refusal(wish, ledger, witness);
        wish->ended = true;
        return;
    }
    if (wish_is_power(wish, SICP_POWER_OFF) && wish->ask->mode == FLEET_PROMPT &&
        !wish->ask->undone && (wish->is_member || verdict == FLEET_DONE) &&
        !witness->screen->entry.read_only)
        cancel_power_ons(wish, ledger);
    if (verdict != FLEET_DONE && !wish->undo_ended &&
        (wish->was_confirmed || wish->cause == CAUSE_DIFFERS))
        wish->undo_until = witness_now(witness) + WRITE_BOUND;
    if (verdict == FLEET_NOT_DONE && wish->ask->mode == FLEET_PROMPT && wish->roused &&
        !wish->undo_taken && !wish->is_member)
        witness_breach(witness, "not undone",
                       "it was woken, though its SET is said to have had no effect");
    if (verdict == FLEET_NOT_DONE)
        judge_undone(wish, witness);
    else if (verdict == FLEET_PARTLY_DONE)
        judge_partly_undone(wish, ledger, witness);
    else
        judge_success(wish, witness);
}

static bool is_open(const struct wish *wish, sicp_time now)
{
    return !wish->ended || now < wish->undo_until || wish->undo_owed || !wish->ask->answered;
}

/* A write may wait for those before it on its line, so long as they keep ending. */
static void judge_progress(const struct ledger *ledger, const struct witness *witness,
                           struct wish *wish)
{
    if (witness->line->ended_asked_at < wish->ask->asked_at)
        wish->turn_at = later(wish->turn_at, witness->line->ended_at);
    sicp_time moved_at = wish->turn_at;
    for (size_t i = ledger->settled; ledger->wishes[i] != wish; i++)
        moved_at = later(moved_at, ledger->wishes[i]->ended_at);
    sicp_time parts = wish->ask->mode == FLEET_PROMPT ? 1 : (sicp_time)wish->ask->wish_count;
    if (witness_now(witness) > moved_at + parts * WRITE_BOUND + witness_search_bound(witness))
        witness_breach(witness, "never ends", "%s, asked for at %.3f, is still %s",
                       words_of_change(wish->change).text, seconds(wish->ask->asked_at),
                       outcomes_state_name(wish->state));
}

/* An undo takes its turn behind all that was asked before its SET had failed. */
static void put_off_undos(struct ledger *ledger, const struct wish *oldest, sicp_time now)
{
    for (size_t i = ledger->settled; i < ledger->count; i++) {
        struct wish *wish = ledger->wishes[i];
        if (now < wish->undo_until && oldest->ask->asked_at <= wish->ask->answered_at)
            wish->undo_until = now + WRITE_BOUND;
    }
}

void outcomes_judge(struct ledger *ledger, const struct witness *witness,
                    const struct display_view *view)
{
    sicp_time now = witness_now(witness);
    while (ledger->settled < ledger->count && !is_open(ledger->wishes[ledger->settled], now) &&
           later(ledger->wishes[ledger->settled]->ended_at,
                 ledger->wishes[ledger->settled]->turn_at) < now - REMEMBERED)
        ledger->settled++;
    struct wish *oldest = NULL;
    bool any = false;
    for (size_t i = ledger->count; i-- > ledger->settled;) {
        struct wish *wish = ledger->wishes[i];
        if (wish->ask->answer_due < now)
            witness_breach(witness, "slow answer", "the SET at %.3f has no answer",
                           seconds(wish->ask->asked_at));
        /* An undo also waits for the older writes of its line, so long as they keep ending. */
        if (now < wish->undo_until && witness->line->ended_asked_at <= wish->ask->answered_at)
            wish->undo_until = later(wish->undo_until, witness->line->ended_at + WRITE_BOUND);
        if (wish->undo_owed && now >= wish->undo_until)
            witness_breach(witness, "not undone", "%s, of the failed SET at %.3f, stays",
                           words_of_change(wish->change).text, seconds(wish->ask->asked_at));
        if (!is_open(wish, now))
            continue;
        any = true;
        if (!wish->ended)
            oldest = wish;
        if (starts_display(wish))
            ledger->starting_until = now + START_BOUND;
    }
    if (oldest) {
        put_off_undos(ledger, oldest, now);
        judge_progress(ledger, witness, oldest);
    }
    if (!any && view && view->writes.state == FLEET_PENDING)
        witness_breach(witness, "never ends", "its write state is pending, with no write open");
    if (view && view->reachability == FLEET_STARTING && now > ledger->starting_until &&
        now > ledger->starting_until + witness_search_bound(witness))
        witness_breach(witness, "never ends", "it is starting, and nobody has started it");
}
