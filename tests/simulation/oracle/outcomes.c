#include "tests/simulation/oracle/outcomes.h"

#include <string.h>

/* A start takes 90 s at most, and what waits behind it 30 s for each part. */
#define WRITE_BOUND (5 * MINUTE)
#define START_BOUND (2 * MINUTE)
/* After this, no frame is still held up, and no manager asks for an undo. */
#define REMEMBERED (5 * MINUTE)
/* A notification may wait 5 s for the state file, and then for the next round. */
#define NOTICE_BOUND (15 * SICP_SECOND)

const char *outcomes_state_name(enum fleet_write_state state)
{
    static const char *const names[] = {"?",         "unwritten", "pending",
                                        "confirmed", "failed",    "unconfirmed"};
    return names[state];
}

static bool is_action(const struct expected_write *expected)
{
    return sicp_setting(expected->change.id)->rows->flags & SICP_ACTION;
}

/* A reply may be as old as the timeout, and a clock may have ticked on. */
static bool was_so(const struct expected_write *expected, const struct witness *witness)
{
    if (is_action(expected))
        return expected->obeyed;
    sicp_time late = expected_is_undisturbed(expected, witness) ? 0 : witness_bound(witness);
    struct sicp_change ticked = expected->change;
    if (sicp_setting(ticked.id)->rows->flags & SICP_TICKS &&
        (expected->obeyed || expected->shared || expected->served_before != expected->before))
        ticked.value = (ticked.value + 1) % 60;
    const struct unit *unit = &witness->screen->unit;
    return unit_had(unit, expected->change, expected->ask->asked_at - late) ||
           unit_had(unit, ticked, expected->ask->asked_at - late);
}

/* The display has had its time, and has just reported the source from before. After another
 * request's source, nothing says which that was. */
static bool has_not_switched(const struct expected_write *expected, const struct ledger *ledger,
                             const struct witness *witness)
{
    const struct said *said = &witness->said[SICP_SOURCE];
    const struct sicp_row *row = witness->screen->unit.model->rows[SICP_SOURCE];
    return expected->change.id == SICP_SOURCE && expected->ended && !expected->obeyed &&
           !expected->shared && said->prompt && said->at == witness_now(witness) &&
           said->value == expected->before &&
           said->at > expected->sent_at + row->settle * SICP_SECOND &&
           expected->served_before == SICP_SOURCE_UNKNOWN && !expected_has_rival(expected, ledger);
}

static void judge_confirmed(const struct expected_write *expected, const struct ledger *ledger,
                            const struct witness *witness)
{
    const struct unit *unit = &witness->screen->unit;
    if (expected->change.id == SICP_SOURCE && expected->cause == CAUSE_READ_BACK &&
        !expected->obeyed && unit->coming_source && unit->coming_source != expected->change.value)
        witness_breach(witness, "not done", "%s is read back while the display changes to %d",
                       words_of_change(expected->change).text, unit->coming_source);
    if (expected->ask->mode == FLEET_REHEARSAL ||
        witness_was_misjudged(witness, expected->ask->asked_at) || was_so(expected, witness))
        return;
    const struct sicp_command *command =
        sicp_command_of(unit->model, expected->change.id, expected->change.instance);
    bool disproved = expected->ended && command && !expected->obeyed && !is_action(expected) &&
                     witness->reported_at[command->number] > expected->sent_at &&
                     expected_is_undisturbed(expected, witness) &&
                     !expected_is_contested(expected, ledger, witness) &&
                     expected->ask->verdict == FLEET_DONE;
    /* The read-back that would have told was cut short. Silence after power off is one too. */
    bool fell_silent = expected_is_power(expected, SICP_POWER_OFF) &&
                       witness->said[SICP_POWER].asked_at > expected->sent_at;
    disproved |= expected->ended && ledger->cut_at == witness_now(witness) &&
                 !is_action(expected) && !fell_silent;
    /* A Set goes again only once its ACK has proved empty. */
    bool acknowledged = expected->shared ? expected->acknowledged : expected->last_acknowledged;
    if (expected->cause != CAUSE_ACKNOWLEDGED || !(acknowledged || expected->obeyed) || disproved ||
        has_not_switched(expected, ledger, witness))
        witness_breach(witness, "not done", "%s, asked for at %.3f, is confirmed",
                       words_of_change(expected->change).text, seconds(expected->ask->asked_at));
}

static bool blames_display(enum fleet_cause cause)
{
    return cause >= CAUSE_NACK && cause <= CAUSE_STAYS_SILENT && cause != CAUSE_TOO_LATE;
}

/* Whether the display, as it is, would take the write. */
static bool is_willing(const struct expected_write *expected, const struct screen *screen)
{
    const struct unit *unit = &screen->unit;
    /* A clock that is put back a minute and then ticks looks like one that was not set. */
    if (sicp_setting(expected->change.id)->rows->flags & SICP_TICKS &&
        (expected->shared || expected->before == (expected->change.value + 1) % 60))
        return false;
    /* By its version, it is asked for frame compensation in a form that it refuses. */
    if (unit->habits.labelling == LABELS_WRONG_VERSION &&
        expected->change.id == setting_named("frame-horizontal"))
        return false;
    if (!unit_has(unit, expected->change.id) || unit_is_booting(unit))
        return false;
    if (expected->change.id != SICP_POWER)
        return unit_is_on(unit) && (unit->booted_at < expected->ask->asked_at ||
                                    expected_sibling(expected, SICP_POWER));
    return unit->habits.standby < STANDBY_DEAF_TO_GETS ||
           (screen->entry.silent_in_standby && expected->served_serial &&
            (unit->habits.standby == STANDBY_DEAF_TO_GETS || screen->entry.has_mac));
}

static bool may_be_wrong_unit(const struct witness *witness)
{
    const struct screen *screen = witness->screen;
    unsigned wanted = screen->entry.serial_number;
    return wanted && (wanted != screen->unit.serial_number || wanted != witness->served_serial);
}

/* A failure that does not blame the display is spared the rule below, so its cause must be true. */
static bool has_true_cause(const struct expected_write *expected, const struct ledger *ledger,
                           const struct witness *witness)
{
    const struct ask *ask = expected->ask;
    const struct entry *entry = &witness->screen->entry;
    const struct expected_write *source = expected_sibling(expected, SICP_SOURCE);
    sicp_time took = witness_now(witness) - ask->asked_at;
    bool out_of_time = ask->mode == FLEET_PROMPT && took > FLEET_PROMPT_LIMIT * 3 / 4 &&
                       took <= FLEET_PROMPT_LIMIT;
    bool reconfigured = witness->configured_at >= ask->asked_at;
    bool disturbed = witness_was_troubled(witness) || expected->found_troubled;
    switch (expected->cause) {
    case CAUSE_READ_ONLY:
        return entry->read_only;
    case CAUSE_DANGEROUS:
        return !entry->allow_dangerous;
    case CAUSE_NO_LONGER_ALLOWED:
    case CAUSE_RELOADED:
        return reconfigured;
    case CAUSE_WRONG_UNIT:
        return disturbed || may_be_wrong_unit(witness);
    case CAUSE_UNIDENTIFIED:
        /* Without `serial_code`, a setting fails for whatever kept the code from being read. */
        return entry->serial_number || reconfigured || expected->change.id == SICP_POWER;
    case CAUSE_LOST:
        /* The witness notes sleep only at its next look. */
        return disturbed || unit_sleeps(&witness->screen->unit);
    case CAUSE_NO_DIALECT:
        return disturbed || !unit_is_reticent(&witness->screen->unit);
    case CAUSE_REPLACED:
        return disturbed || expected->served_serial != witness->screen->unit.serial_number;
    case CAUSE_INPUT_UNSURE:
        return disturbed || expected_is_contested(expected, ledger, witness) || !source ||
               !source->obeyed || source->change.value == NETWORK || out_of_time;
    case CAUSE_OTHER_PART:
        return ask->expected_count > 1 || ask->undone;
    case CAUSE_SUPERSEDED:
        return ledger->expected_writes[ledger->count - 1]->ask != ask || ask->undone ||
               ask->expected_count > 1 || expected_is_contested(expected, ledger, witness);
    default:
        return true;
    }
}

/* Whether the display took the write, and then a newer one for the same cell. */
static bool is_overwritten(const struct expected_write *expected, const struct ledger *ledger)
{
    for (size_t i = ledger->count;
         i-- > ledger->settled && expected->obeyed && !expected->shared;) {
        const struct expected_write *other = ledger->expected_writes[i];
        if (other->change.id == expected->change.id &&
            other->change.instance == expected->change.instance && other->obeyed &&
            !other->shared && other->sent_at > expected->sent_at)
            return true;
    }
    return false;
}

/* sicpctl checks all of a display's values before it writes one. Values that come with power on
 * are spared if the display had yet to start or to be found, since it need not tell what it takes
 * before that. */
static void judge_rehearsal(const struct expected_write *expected, const struct ledger *ledger,
                            const struct witness *witness)
{
    const struct ask *ask = expected->ask;
    const struct expected_write *power = expected_sibling(expected, SICP_POWER);
    bool started = power && expected_is_power(power, SICP_POWER_ON) &&
                   (power->was_unheard ||
                    witness->screen->unit.booted_at > ask->asked_at - witness_bound(witness));
    if (ask->mode != FLEET_THOROUGH || started ||
        (expected->cause != CAUSE_NO_SETTING && expected->cause != CAUSE_WRONG_VALUE) ||
        !expected_is_undisturbed(expected, witness) ||
        witness_was_misjudged(witness, ask->asked_at))
        return;
    for (size_t i = ledger->settled; i < ledger->count; i++) {
        const struct expected_write *other = ledger->expected_writes[i];
        if (other->ask == ask && other != expected && other->sends && !other->shared)
            witness_breach(witness, "not checked first", "%s proves unfit after %s was sent",
                           words_of_change(expected->change).text,
                           words_of_change(other->change).text);
    }
}

/* Whether sicpctl has been told that the write, or one beside it, is unfit, with nothing sent. */
static bool is_turned_down(const struct expected_write *expected)
{
    enum fleet_cause cause = expected->cause;
    return expected->ask->mode == FLEET_THOROUGH && !expected->sends && !expected->shared &&
           !expected_is_power(expected, SICP_POWER_ON) &&
           (cause == CAUSE_WRONG_VALUE || cause == CAUSE_NO_SETTING || cause == CAUSE_OTHER_PART);
}

/* A request with a value that no display takes writes nothing, and so calls off no power on. Only
 * a display whose dialect is known can show that at once. */
static void judge_calling_off(const struct expected_write *expected, const struct ledger *ledger,
                              const struct witness *witness)
{
    if (!is_turned_down(expected) || expected->cause != CAUSE_WRONG_VALUE ||
        expected->change.value != VALUE_FOR_NONE || !expected->had_dialect)
        return;
    for (size_t i = ledger->settled; i < ledger->count; i++)
        if (ledger->expected_writes[i]->called_off_by == expected->ask &&
            expected_is_power(ledger->expected_writes[i], SICP_POWER_ON))
            witness_breach(witness, "failed for nothing",
                           "power on is called off by a request that is refused for %s",
                           words_of_change(expected->change).text);
}

void outcomes_announced(const struct ledger *ledger, const struct witness *witness)
{
    if (!witness->site->notices_per_minute &&
        witness_now(witness) > ledger->failed_at + NOTICE_BOUND)
        witness_breach(witness, "paged for nothing",
                       "a failed write is announced, and none has failed");
}

static void judge_failed(const struct expected_write *expected, const struct ledger *ledger,
                         const struct witness *witness, const struct fleet_outcome *outcome)
{
    /* Power on has no fence before it, so an old refusal can pass for its own. */
    bool unfenced =
        expected_is_power(expected, SICP_POWER_ON) && !expected_is_undisturbed(expected, witness);
    if (!outcome->sent && expected->obeyed && !expected->shared && !unfenced)
        witness_breach(witness, "failed but done", "%s, asked for at %.3f, is said to be unsent",
                       words_of_change(expected->change).text, seconds(expected->ask->asked_at));
    if (expected->cause == CAUSE_DIFFERS && expected->change.id == SICP_SOURCE &&
        expected->obeyed && !expected->shared &&
        witness->screen->unit.coming_source == expected->change.value &&
        witness->screen->wire->calm_since < expected->ask->asked_at)
        witness_breach(witness, "failed but done", "%s fails while the display is still switching",
                       words_of_change(expected->change).text);
    if (expected->cause == CAUSE_DIFFERS && is_overwritten(expected, ledger) &&
        expected_is_undisturbed(expected, witness))
        witness_breach(witness, "failed but done", "%s fails for the value of a newer write",
                       words_of_change(expected->change).text);
    if (!has_true_cause(expected, ledger, witness))
        witness_breach(witness, "failed for nothing",
                       "%s, asked for at %.3f, fails for cause %d, which is not so",
                       words_of_change(expected->change).text, seconds(expected->ask->asked_at),
                       expected->cause);
    if (blames_display(expected->cause) &&
        (expected->ask->mode != FLEET_PROMPT || expected->sends) &&
        is_willing(expected, witness->screen) && expected_is_undisturbed(expected, witness) &&
        !expected_is_contested(expected, ledger, witness))
        witness_breach(witness, "failed for nothing",
                       "%s, asked for at %.3f, fails on a display that would take it",
                       words_of_change(expected->change).text, seconds(expected->ask->asked_at));
}

/* A member stands or falls alone, but for what the same SET asks of the same display. */
static void judge_member(const struct expected_write *expected, const struct witness *witness)
{
    const struct ask *ask = expected->ask;
    if (!expected->is_member || expected->cause != CAUSE_OTHER_PART)
        return;
    for (const struct expected_write *other = ask->expected_writes;
         other < ask->expected_writes + ask->expected_count; other++)
        if (other != expected && other->index == expected->index)
            return;
    witness_breach(witness, "member dropped", "%s fails because another part of its SET did",
                   words_of_change(expected->change).text);
}

static void judge_undo(const struct expected_write *expected, const struct ledger *ledger,
                       const struct witness *witness, const struct fleet_outcome *outcome)
{
    bool unfit = outcome->cause == CAUSE_MISFIT || outcome->cause == CAUSE_INCOMPLETE;
    if (outcome->state == FLEET_FAILED && unfit && expected_is_undisturbed(expected, witness) &&
        !expected_is_contested(expected, ledger, witness))
        witness_breach(witness, "not undone", "the undo of %s is one that cannot be sent",
                       words_of_change(expected->change).text);
}

/* Power off counts as done for a display that is asleep, so nothing must speak against that. */
static void judge_asleep(const struct expected_write *expected, const struct ledger *ledger,
                         const struct witness *witness)
{
    const struct screen *screen = witness->screen;
    bool awake = screen->wire->fault == WIRE_TAKEN && expected->was_reachable &&
                 screen->wire->fault_since <= expected->ask->asked_at &&
                 screen->wire->tried_at > screen->wire->fault_since;
    /* One that has answered since its start, and then falls mute, looks like one switched off. */
    bool fell_mute = screen->unit.trouble.mute && witness->replied_at > screen->unit.booted_at;
    for (size_t i = ledger->settled; ledger->expected_writes[i]->ask != expected->ask; i++) {
        const struct expected_write *other = ledger->expected_writes[i];
        awake |= expected_is_power(other, SICP_POWER_ON) && !other->ended && !fell_mute &&
                 (other->roused || (other->obeyed && other->found_off));
    }
    if (awake && unit_is_on(&screen->unit))
        witness_breach(witness, "not done", "a display that is on is said to be asleep already");
}

static bool starts_display(const struct expected_write *expected)
{
    return expected->change.id == SICP_POWER ||
           sicp_setting(expected->change.id)->rows->flags & SICP_REBOOTS;
}

void outcomes_take(struct expected_write *expected, struct ledger *ledger,
                   const struct witness *witness, const struct fleet_outcome *outcome)
{
    if (starts_display(expected))
        ledger->starting_until = witness_now(witness) + START_BOUND;
    if (outcome->ended) {
        expected->ended_at = witness->line->ended_at = witness_now(witness);
        witness->line->ended_asked_at = expected->ask->asked_at;
    }
    bool went_wrong = outcome->state == FLEET_FAILED || outcome->state == FLEET_UNCONFIRMED;
    if (outcome->undoes) {
        ledger->failed_at = went_wrong ? witness_now(witness) : ledger->failed_at;
        judge_undo(expected, ledger, witness, outcome);
        expected->undo_state = outcome->state;
        expected->undo_owed = false;
        expected->undo_until = outcome->ended ? 0 : witness_now(witness) + WRITE_BOUND;
        expected->undo_ended = outcome->ended;
        return;
    }
    if (expected->ended)
        witness_breach(witness, "ended twice", "%s was %s, and is now %s",
                       words_of_change(expected->change).text, outcomes_state_name(expected->state),
                       outcomes_state_name(outcome->state));
    expected->state = outcome->state;
    expected->cause = outcome->cause;
    expected->ended |= outcome->ended;
    expected->was_disproved |= expected->was_confirmed && expected->cause == CAUSE_DIFFERS;
    expected->was_confirmed = expected->state == FLEET_CONFIRMED;
    expected->was_in_doubt |= expected->state == FLEET_UNCONFIRMED;
    if (went_wrong && !is_turned_down(expected))
        ledger->failed_at = witness_now(witness);
    const struct ask *latest = ledger->expected_writes[ledger->count - 1]->ask;
    if (expected->cause == CAUSE_SUPERSEDED && latest->asked_at == witness_now(witness))
        expected->called_off_by = latest;
    if (expected->state == FLEET_CONFIRMED)
        judge_confirmed(expected, ledger, witness);
    if (expected->cause == CAUSE_ASLEEP)
        judge_asleep(expected, ledger, witness);
    if (expected->state == FLEET_FAILED) {
        judge_member(expected, witness);
        judge_rehearsal(expected, ledger, witness);
        judge_calling_off(expected, ledger, witness);
        judge_failed(expected, ledger, witness, outcome);
    }
    if (expected->ended && expected->state == FLEET_PENDING)
        witness_breach(witness, "never ends", "%s ends as pending",
                       words_of_change(expected->change).text);
}

static void cancel_power_ons(const struct expected_write *off, struct ledger *ledger)
{
    for (size_t i = ledger->settled; ledger->expected_writes[i]->ask != off->ask; i++) {
        struct expected_write *expected = ledger->expected_writes[i];
        if (expected_is_power(expected, SICP_POWER_ON))
            expected->cancelled = true;
    }
}

static void judge_undone(struct expected_write *expected, const struct witness *witness)
{
    const struct unit *unit = &witness->screen->unit;
    bool changed = expected->obeyed && expected->before != expected->change.value;
    bool bent = expected->before != expected->change.value && expected->ask->mode == FLEET_PROMPT &&
                expected->cause == CAUSE_DIFFERS && expected->acknowledged &&
                unit->trouble.sets == FATE_HALVED &&
                unit->touched_at < expected->ask->asked_at - witness_bound(witness);
    if (expected->shared || expected->undo_taken || !(bent || (changed && expected->was_confirmed)))
        return;
    if (expected->served_before == expected->change.value ||
        (!is_action(expected) &&
         unit_value_on(unit, expected->input, expected->change.id, expected->change.instance) ==
             expected->before &&
         unit->coming_source != expected->change.value))
        return;
    /* Where the answer admits that something stays, an undo may only be accepted by now. */
    expected->undo_owed = expected->ask->verdict == FLEET_PARTLY_DONE;
    if (!expected->undo_owed)
        witness_breach(witness, "not undone",
                       "%s stays, though its SET is said to have had no effect",
                       words_of_change(expected->change).text);
}

void outcomes_note_lapses(struct ledger *ledger, const struct witness *witness,
                          const struct display_view *view)
{
    for (size_t i = ledger->settled; i < ledger->count; i++) {
        struct expected_write *expected = ledger->expected_writes[i];
        struct sicp_change change = expected->change;
        if (!expected->sends || expected->sent_at == witness_now(witness))
            expected->has_lapsed |=
                sicp_number(&view->values, change.id, change.instance) == SICP_ABSENT;
    }
}

/* Though something else stays, what can be put back must be tried. */
static void judge_partly_undone(struct expected_write *expected, const struct ledger *ledger,
                                const struct witness *witness)
{
    const struct sicp_row *row = witness->screen->unit.model->rows[expected->change.id];
    /* A playlist shares the frame of a member's source, and so its fate. */
    const struct expected_write *source = expected_sibling(expected, SICP_SOURCE);
    bool member =
        expected->is_member || (source && source->is_member && source->frame == expected->frame);
    bool plain = row && row->get && !is_action(expected) && expected->ask->mode == FLEET_PROMPT &&
                 !member && !expected->was_in_doubt &&
                 expected->served_before == expected->before && !expected->undo_state;
    /* A setting that has not been read for one and a half periods may lapse before the Set. */
    sicp_time period = witness->site->poll_settings * SICP_SECOND;
    plain &= !period || !expected->has_lapsed ||
             expected->reported_at + period * 3 / 2 > expected->ask->answered_at;
    /* A wrong label may rule out the old value. */
    plain &= witness->screen->unit.habits.labelling <= LABELS_REFUSED_ONCE;
    bool is_due = expected->ask->undone ? expected_is_undisturbed(expected, witness)
                                        : expected->was_disproved;
    if (plain && is_due && !expected_is_contested(expected, ledger, witness) &&
        expected_sibling(expected, setting_named("restart")) == NULL)
        judge_undone(expected, witness);
}

/* Whether the request is for this one display, and its configuration allows all of it. */
static bool is_all_allowed(const struct ask *ask, const struct screen *screen)
{
    for (size_t i = 0; i < ask->expected_count; i++) {
        const struct expected_write *part = &ask->expected_writes[i];
        bool dangerous = sicp_setting(part->change.id)->rows->flags & SICP_DANGEROUS;
        if (part->index != screen->unit.index || part->is_member || screen->entry.read_only ||
            (dangerous && !screen->entry.allow_dangerous))
            return false;
    }
    return !ask->is_torn;
}

/* Nothing but a wrong unit bars power on, or what comes with it, from a display that answers. */
static void judge_refusal(const struct expected_write *expected, const struct ledger *ledger,
                          const struct witness *witness)
{
    const struct screen *screen = witness->screen;
    unsigned wanted = screen->entry.serial_number;
    bool right = !wanted || (wanted == screen->unit.serial_number &&
                             (witness->served_serial == wanted ||
                              witness->said[SICP_SERIAL].at < witness->serial_configured_at));
    if (expected->obeyed && !expected->shared)
        witness_breach(witness, "failed but done", "%s is refused, and was sent",
                       words_of_change(expected->change).text);
    if (expected_is_power(expected, SICP_POWER_ON) && expected->was_reachable && right &&
        is_all_allowed(expected->ask, screen) &&
        (screen->unit.habits.labelling <= LABELS_REFUSED_ONCE ||
         expected->ask->expected_count == 1) &&
        witness_calm_since(witness) < expected->ask->asked_at - 2 * witness_bound(witness) &&
        !expected_is_contested(expected, ledger, witness))
        witness_breach(witness, "refused for nothing", "power on is refused");
}

static void judge_success(const struct expected_write *expected, const struct witness *witness)
{
    if (expected->state == FLEET_FAILED && !expected->was_confirmed && !expected->acknowledged)
        witness_breach(witness, "not done", "%s has failed, and its SET succeeds",
                       words_of_change(expected->change).text);
}

void outcomes_answered(struct expected_write *expected, struct ledger *ledger,
                       const struct witness *witness)
{
    enum fleet_verdict verdict = expected->ask->verdict;
    if (verdict_refuses(verdict)) {
        judge_refusal(expected, ledger, witness);
        expected->ended = true;
        return;
    }
    if (expected_is_power(expected, SICP_POWER_OFF) && expected->ask->mode == FLEET_PROMPT &&
        !expected->ask->undone && (expected->is_member || verdict == FLEET_DONE) &&
        !witness->screen->entry.read_only)
        cancel_power_ons(expected, ledger);
    if (verdict != FLEET_DONE && !expected->undo_ended &&
        (expected->was_confirmed || expected->cause == CAUSE_DIFFERS))
        expected->undo_until = witness_now(witness) + WRITE_BOUND;
    if (verdict == FLEET_NOT_DONE && expected->ask->mode == FLEET_PROMPT && expected->roused &&
        !expected->undo_taken && !expected->is_member)
        witness_breach(witness, "not undone",
                       "it was woken, though its SET is said to have had no effect");
    if (verdict == FLEET_NOT_DONE)
        judge_undone(expected, witness);
    else if (verdict == FLEET_PARTLY_DONE)
        judge_partly_undone(expected, ledger, witness);
    else
        judge_success(expected, witness);
}

static bool is_open(const struct expected_write *expected, sicp_time now)
{
    return !expected->ended || now < expected->undo_until || expected->undo_owed ||
           !expected->ask->answered;
}

/* A write may wait for those before it on its line, so long as they keep ending. */
static void judge_progress(const struct ledger *ledger, const struct witness *witness,
                           struct expected_write *expected)
{
    if (witness->line->ended_asked_at < expected->ask->asked_at)
        expected->turn_at = later(expected->turn_at, witness->line->ended_at);
    sicp_time moved_at = expected->turn_at;
    for (size_t i = ledger->settled; ledger->expected_writes[i] != expected; i++)
        moved_at = later(moved_at, ledger->expected_writes[i]->ended_at);
    sicp_time parts =
        expected->ask->mode == FLEET_PROMPT ? 1 : (sicp_time)expected->ask->expected_count;
    if (witness_now(witness) > moved_at + parts * WRITE_BOUND + witness_search_bound(witness))
        witness_breach(witness, "never ends", "%s, asked for at %.3f, is still %s",
                       words_of_change(expected->change).text, seconds(expected->ask->asked_at),
                       outcomes_state_name(expected->state));
}

/* An undo takes its turn behind all that was asked before its SET had failed. */
static void put_off_undos(struct ledger *ledger, const struct expected_write *oldest, sicp_time now)
{
    for (size_t i = ledger->settled; i < ledger->count; i++) {
        struct expected_write *expected = ledger->expected_writes[i];
        if (now < expected->undo_until && oldest->ask->asked_at <= expected->ask->answered_at)
            expected->undo_until = now + WRITE_BOUND;
    }
}

/* A display that does not answer keeps the reason for that as its error, when a write to it is only
 * dropped beside another. */
static void judge_error(const struct witness *witness, const struct display_view *view)
{
    bool silent = witness->replied_at < witness_now(witness) - witness_search_bound(witness);
    if (view->reachability == FLEET_UNREACHABLE && view->last_error && silent &&
        strstr(view->last_error, "failed: another part of the SET failed"))
        witness_breach(witness, "error hidden", "it is lost, and its last error is: %s",
                       view->last_error);
}

void outcomes_judge(struct ledger *ledger, const struct witness *witness,
                    const struct display_view *view)
{
    sicp_time now = witness_now(witness);
    while (ledger->settled < ledger->count &&
           !is_open(ledger->expected_writes[ledger->settled], now) &&
           later(ledger->expected_writes[ledger->settled]->ended_at,
                 ledger->expected_writes[ledger->settled]->turn_at) < now - REMEMBERED)
        ledger->settled++;
    struct expected_write *oldest = NULL;
    bool any = false;
    for (size_t i = ledger->count; i-- > ledger->settled;) {
        struct expected_write *expected = ledger->expected_writes[i];
        if (expected->ask->answer_due < now)
            witness_breach(witness, "slow answer", "the SET at %.3f has no answer",
                           seconds(expected->ask->asked_at));
        /* An undo also waits for the older writes of its line, so long as they keep ending. */
        if (now < expected->undo_until &&
            witness->line->ended_asked_at <= expected->ask->answered_at)
            expected->undo_until =
                later(expected->undo_until, witness->line->ended_at + WRITE_BOUND);
        if (expected->undo_owed && now >= expected->undo_until)
            witness_breach(witness, "not undone", "%s, of the failed SET at %.3f, stays",
                           words_of_change(expected->change).text,
                           seconds(expected->ask->asked_at));
        if (!is_open(expected, now))
            continue;
        any = true;
        if (!expected->ended)
            oldest = expected;
        if (starts_display(expected))
            ledger->starting_until = now + START_BOUND;
    }
    if (oldest) {
        put_off_undos(ledger, oldest, now);
        judge_progress(ledger, witness, oldest);
    }
    if (!any && view && view->writes.state == FLEET_PENDING)
        witness_breach(witness, "never ends", "its write state is pending, with no write open");
    if (view)
        judge_error(witness, view);
    sicp_time starting_until =
        later(ledger->starting_until, witness->seemed_to_start_at + BOOT_LIMIT);
    if (view && view->reachability == FLEET_STARTING && witness->reachability == FLEET_STARTING &&
        now > starting_until && now > starting_until + witness_search_bound(witness))
        witness_breach(witness, "never ends", "it is starting, and nobody has started it");
}
