#include "tests/simulation/oracle/frames.h"

#include "tests/simulation/oracle/values.h"

#define SENDS_MAX 3U

static bool same_cell(struct sicp_change a, struct sicp_change b)
{
    return a.id == b.id && a.instance == b.instance;
}

static uint32_t flags_of(const struct witness *witness, struct sicp_change change)
{
    const struct sicp_row *row = witness->screen->unit.model->rows[change.id];
    return row ? row->flags : 0;
}

/* Power on is repeated to a display that cannot be read until it has heard it. */
static bool may_resend(const struct expected_write *expected, const struct witness *witness,
                       const struct order *order)
{
    if (expected_is_power(expected, SICP_POWER_ON))
        return true;
    if (order->command->flags & SICP_ACTION)
        return false;
    if (expected->refused_in_start)
        return true;
    if (expected->sends - expected->early_sends >= SENDS_MAX + order->multicast)
        return false;
    return expected->refused || witness->reported_at[order->command->number] > expected->sent_at;
}

static void judge_unit(const struct expected_write *expected, const struct witness *witness)
{
    const struct screen *screen = witness->screen;
    const struct said *serial = &witness->said[SICP_SERIAL];
    unsigned wanted =
        screen->entry.serial_number ? screen->entry.serial_number : expected->served_serial;
    if (!wanted || wanted == screen->unit.serial_number)
        return;
    bool known =
        witness->served_serial == screen->unit.serial_number && serial->value != SICP_ABSENT;
    bool hidden = expected_is_power(expected, SICP_POWER_ON) && !known;
    /* Without `serial_code`, only a new connection calls for a check, and a refusal passes it. */
    const struct wire *wire = screen->wire;
    bool same_connection = wire->kind != WIRE_NETWORK || wire->hangs_up || wire->closing;
    bool checked = screen->entry.serial_number
                       ? serial->value == (int32_t)wanted && serial->at >= expected->ask->asked_at
                       : !known && (same_connection || serial->asked_at > screen->unit.made_at);
    if (!hidden && !checked && witness->configured_at < expected->ask->asked_at)
        witness_breach(witness, "wrong unit", "%s is sent to %s, and was meant for %s",
                       words_of_change(expected->change).text,
                       sicp_text(&screen->unit.values, SICP_SERIAL), unit_serial_code(wanted).text);
}

static void judge_second_off(const struct expected_write *expected, const struct witness *witness)
{
    const struct unit *unit = &witness->screen->unit;
    const struct said *power = &witness->said[SICP_POWER];
    if (!expected_is_power(expected, SICP_POWER_OFF) || unit_is_on(unit) || unit_sleeps(unit) ||
        unit->switched_at >= expected->ask->asked_at)
        return;
    /* A report that was only a fence counts for nothing, so it takes a round to be seen off. */
    bool seen_off = power->value == SICP_POWER_OFF &&
                    witness->served_off_at > later(later(unit->switched_at, witness->addressed_at),
                                                   witness->seen_at[FLEET_STARTING]);
    if (seen_off || expected_is_undisturbed(expected, witness))
        witness_breach(witness, "off twice", "power off is sent to a display that is off");
}

/* The order of one SET's parts on a display. */
static int rank_of(const struct expected_write *expected, const struct witness *witness)
{
    if (expected_is_power(expected, SICP_POWER_ON))
        return 0;
    if (expected->change.id == SICP_POWER || flags_of(witness, expected->change) & SICP_REBOOTS)
        return 3;
    return expected->change.id == SICP_SOURCE ? 1 : 2;
}

static void judge_order(const struct expected_write *expected, const struct ledger *ledger,
                        const struct witness *witness)
{
    bool restarts = flags_of(witness, expected->change) & SICP_REBOOTS;
    for (size_t i = ledger->settled; i < ledger->count; i++) {
        const struct expected_write *other = ledger->expected_writes[i];
        if (other->shared)
            continue;
        /* In sicpctl's mode any failure stops what follows, for a member too. */
        bool binds = expected->ask->mode != FLEET_PROMPT ||
                     (!other->sends && !other->is_member && !expected->is_member);
        bool dropped = other->ask == expected->ask && other->state == FLEET_FAILED && binds &&
                       rank_of(other, witness) < rank_of(expected, witness);
        bool overtaken = restarts && expected_is_power(other, SICP_POWER_OFF) && other->obeyed &&
                         other->ask->asked_at > expected->ask->asked_at;
        if (dropped || overtaken)
            witness_breach(witness, "out of order", "%s is sent after %s has %s",
                           words_of_change(expected->change).text,
                           words_of_change(other->change).text,
                           dropped ? "been dropped" : "overtaken it");
    }
}

/* Displays that are off are switched on a stagger apart, and in their order. One that does not
 * answer has its turn with the first power on, which may be in a framing that it does not hear.
 * That a person has only just switched one off is no excuse. */
static void judge_stagger(struct expected_write *expected, const struct ledger *ledger,
                          const struct witness *witness)
{
    const struct ask *ask = expected->ask;
    if (!expected_is_power(expected, SICP_POWER_ON) || !expected->stagger || expected->sends > 1 ||
        !expected->found_off || expected->was_unheard || expected->woke ||
        !expected_is_undisturbed(expected, witness) || expected_has_rival(expected, ledger))
        return;
    /* One that is not ready for its turn holds up those behind it only for so long. */
    for (const struct expected_write *other = expected + 1;
         other < ask->expected_writes + ask->expected_count; other++)
        if (other->list == expected->list && other->switched_at >= ask->asked_at + STAGGER_HOLD)
            return;
    for (const struct expected_write *other = ask->expected_writes;
         other < ask->expected_writes + ask->expected_count; other++)
        if (other->switched_at && other->list == expected->list &&
            (other > expected || expected->sent_at < other->switched_at + expected->stagger))
            witness_breach(witness, "not staggered", "it is sent power on %.3f s after d%u",
                           seconds(expected->sent_at - other->switched_at), other->index);
    expected->switched_at = expected->sent_at;
}

static void note_send(struct expected_write *expected, const struct witness *witness,
                      const struct order *order)
{
    const struct unit *unit = &witness->screen->unit;
    if (expected->sends++ == 0) {
        expected->before =
            sicp_number(&unit->values, expected->change.id, expected->change.instance);
        expected->input = unit_value(unit, SICP_SOURCE);
        expected->found_off = !unit_is_on(unit) && unit->switched_at < expected->ask->asked_at;
    }
    expected->sent_at = witness_now(witness);
    expected->own_frame = order->number;
    expected->refused = expected->refused_in_start = expected->last_acknowledged = false;
    judge_unit(expected, witness);
    if (!expected->shared && (!order->multicast || unit->habits.second_off == SECOND_OFF_WAKES))
        judge_second_off(expected, witness);
}

static bool wants(const struct expected_write *expected, struct sicp_change change)
{
    return expected_is_live(expected) && same_cell(expected->change, change) &&
           expected->change.value == change.value;
}

static bool could_restore(const struct expected_write *expected, const struct ledger *ledger,
                          const struct witness *witness, struct sicp_change change)
{
    const struct unit *unit = &witness->screen->unit;
    const struct sicp_row *row = unit->model->rows[change.id];
    bool cached = expected->ask->target_count == 1 ||
                  (row->poll == SICP_POLL_HEALTH && change.id != SICP_POWER) || !row->get;
    if (change.value == expected->before || (cached && change.value == expected->served_before))
        return true;
    if (!expected->shared && !(row->flags & SICP_TICKS) &&
        expected_is_undisturbed(expected, witness) &&
        !expected_is_contested(expected, ledger, witness))
        return false;
    sicp_time age = cached ? values_lifetime(witness, change.id) : witness_bound(witness);
    return unit_had_or_claimed(unit, change, expected->ask->asked_at - age);
}

/* Returns how many expected writes the field could undo. */
static unsigned match_undos(struct ledger *ledger, const struct witness *witness,
                            const struct order *order, struct sicp_change change)
{
    unsigned count = 0;
    for (size_t i = ledger->settled; i < ledger->count; i++) {
        struct expected_write *expected = ledger->expected_writes[i];
        /* A Set of the source clears the playlist, so it is undone even if it changed no source. */
        bool restores_playlist =
            change.id == SICP_SOURCE && order->count > 1 && expected->was_confirmed;
        if (expected_may_be_undone(expected, witness_now(witness)) &&
            same_cell(expected->change, change) &&
            (expected->change.value != change.value || restores_playlist) &&
            !(order->command->flags & SICP_ACTION) && !order->multicast &&
            could_restore(expected, ledger, witness, change)) {
            expected->undo_frame = order->number;
            count++;
        }
    }
    return count;
}

/* From 2.09 a source always goes with a playlist, if only with none. */
static bool is_no_playlist(const struct unit *unit, struct sicp_change change)
{
    return change.value == 0 && unit->model->profile.version >= 209 &&
           change.id == setting_named("source-playlist");
}

/* A frame that two equal writes could claim went to the older one's account. If it has since
 * confirmed only the younger, the older has yet to be sent. */
static void pass_on_frame(struct expected_write *live, const struct ledger *ledger)
{
    for (size_t i = ledger->settled; i < ledger->count && live->sends == 1 && !live->was_confirmed;
         i++) {
        struct expected_write *other = ledger->expected_writes[i];
        if (other->was_confirmed && !other->sends && other->frame == live->frame &&
            same_cell(other->change, live->change)) {
            other->sends++;
            live->sends--;
        }
    }
}

/* Of several equal expected writes, the frame goes to the account of one that is entitled to it.
 * Returns whether anything explains the field. `stepped`: a volume step explains it already. */
static bool match_field(struct ledger *ledger, const struct witness *witness,
                        const struct order *order, struct sicp_change change, bool stepped)
{
    struct expected_write *fresh = NULL, *again = NULL;
    const struct unit *unit = &witness->screen->unit;
    bool may_be_carried =
        order->count > 1 &&
        (is_no_playlist(unit, change) ||
         unit_had_or_claimed(unit, change, witness_now(witness) - witness_bound(witness)));
    unsigned undos = match_undos(ledger, witness, order, change), count = 0;
    for (size_t i = ledger->settled; i < ledger->count; i++)
        count += wants(ledger->expected_writes[i], change);
    for (size_t i = ledger->settled; i < ledger->count; i++) {
        struct expected_write *expected = ledger->expected_writes[i];
        if (!wants(expected, change))
            continue;
        pass_on_frame(expected, ledger);
        expected->frame = order->number;
        expected->shared |= count > 1 || may_be_carried || undos;
        if (!expected->sends && !fresh)
            fresh = expected;
        else if (expected->sends && !again && may_resend(expected, witness, order))
            again = expected;
    }
    struct expected_write *owner = again ? again : fresh;
    if (owner && !(owner->shared && (undos || may_be_carried || stepped || (again && fresh)))) {
        if (!owner->shared && !owner->sends)
            judge_order(owner, ledger, witness);
        note_send(owner, witness, order);
        if (!owner->shared)
            judge_stagger(owner, ledger, witness);
    }
    return owner || undos || (count && may_be_carried);
}

/* A step may be made by sending the next volume. Returns whether an expected write for one explains
 * it. */
static bool match_steps(struct ledger *ledger, const struct witness *witness,
                        const struct order *order, struct sicp_change change)
{
    const struct unit *unit = &witness->screen->unit;
    bool explained = false;
    for (size_t i = ledger->settled; i < ledger->count && change.id == setting_named("volume");
         i++) {
        struct expected_write *expected = ledger->expected_writes[i];
        if (!expected_is_live(expected) || expected->change.id != setting_named("volume-step"))
            continue;
        struct sicp_change from = change;
        from.value += expected->change.value == SICP_EXECUTE ? 1 : -1;
        sicp_time since = witness_now(witness) - witness_bound(witness);
        bool at_limit = change.value == (expected->change.value == SICP_EXECUTE ? 0 : 100);
        if (unit_had_or_claimed(unit, from, since) ||
            (at_limit && unit_had_or_claimed(unit, change, since))) {
            expected->frame = order->number;
            expected->shared = explained = true;
        }
    }
    for (size_t i = ledger->settled; i < ledger->count && explained; i++)
        ledger->expected_writes[i]->shared |= wants(ledger->expected_writes[i], change);
    return explained;
}

/* The time whose state the frame restores. An undo may have waited long for its turn. */
static sicp_time restored_time(const struct ledger *ledger, const struct witness *witness,
                               const struct order *order)
{
    for (size_t i = ledger->settled; i < ledger->count; i++)
        if (ledger->expected_writes[i]->undo_frame == order->number)
            return ledger->expected_writes[i]->ask->asked_at;
    return witness_now(witness);
}

/* A field that nobody asked for must go back as the display has it. */
static void judge_carried(const struct ledger *ledger, const struct witness *witness,
                          const struct order *order, struct sicp_change change)
{
    const struct unit *unit = &witness->screen->unit;
    struct sicp_change truth = change;
    truth.value = sicp_number(&unit->values, change.id, change.instance);
    /* A source that is carried along just after a remote control has changed it, changes it back.
     */
    bool orderly =
        later(later(unit->orderly_since, unit->touched_at), witness->screen->wire->calm_since) <
        witness_now(witness) - witness_bound(witness);
    if (change.id == SICP_SOURCE && unit->coming_source && unit->coming_source != change.value &&
        orderly)
        witness_breach(witness, "wrong input", "%s is sent along while the display changes to %d",
                       words_of_change(change).text, unit->coming_source);
    if (change.value == truth.value || is_no_playlist(unit, change))
        return;
    sicp_time since = witness_now(witness) - witness_bound(witness);
    if (values_may_be_another_clients(witness, change, since))
        return;
    /* A field with a default is sent along only to undo a Set that may have cleared it. */
    bool unsure = flags_of(witness, change) & (SICP_TICKS | SICP_DEFAULTED) ||
                  unit->touched_at >= since || witness_calm_since(witness) >= since;
    if (flags_of(witness, change) & SICP_DEFAULTED)
        since = restored_time(ledger, witness, order) - witness_bound(witness) -
                values_lifetime(witness, SICP_SOURCE);
    if (!order->command->get)
        since -= values_lifetime(witness, change.id);
    if (!(unsure || !order->command->get) || !unit_had_or_claimed(unit, change, since))
        witness_breach(witness, "not asked for", "%s is sent along, and the display has %s",
                       words_of_change(change).text, words_of_change(truth).text);
}

static void blame(const struct ledger *ledger, const struct witness *witness,
                  const struct order *order)
{
    for (size_t i = ledger->count; i-- > 0;) {
        const struct expected_write *expected = ledger->expected_writes[i];
        for (size_t n = 0; n < order->count; n++) {
            if (!same_cell(expected->change, order->changes[n]) ||
                expected->change.value != order->changes[n].value ||
                (expected->ended && expected->ended_at < witness_now(witness) - 2 * MINUTE))
                continue;
            witness_breach(witness, expected_is_live(expected) ? "blind resend" : "sent too late",
                           "%s, asked for at %.3f, is sent %s",
                           words_of_change(expected->change).text, seconds(expected->ask->asked_at),
                           expected_is_live(expected) ? "again"
                           : expected->cancelled      ? "though it was cancelled"
                                                      : "after its end");
        }
    }
    witness_breach(witness, "not asked for", "the display is sent a Set of %s",
                   order->count ? words_of_change(order->changes[0]).text
                                : sicp_setting(order->command->fields[0])->name);
}

static void judge_boot_wait(const struct ledger *ledger, const struct witness *witness)
{
    const struct expected_write *expected = ledger->booting;
    const struct screen *screen = witness->screen;
    sicp_time waited = witness_now(witness) - screen->unit.switched_at;
    if (waited < screen->entry.boot_wait * SICP_SECOND && unit_is_on(&screen->unit) &&
        expected->sent_at == screen->unit.switched_at && expected_is_live(expected) &&
        ledger->expected_writes[ledger->count - 1]->ask == expected->ask &&
        expected_is_undisturbed(expected, witness))
        witness_breach(witness, "not left alone", "it is asked %.3f s after power on",
                       seconds(waited));
}

static void judge_permission(const struct witness *witness, const struct order *order)
{
    const struct screen *screen = witness->screen;
    bool forbidden = order->command->flags & SICP_DANGEROUS && !screen->entry.allow_dangerous;
    if (screen_is_addressed(screen) && (screen->entry.read_only || forbidden))
        witness_breach(witness, "not allowed", "it is sent a Set of %s, against its configuration",
                       sicp_setting(order->command->fields[0])->name);
}

void frames_sent(struct ledger *ledger, const struct witness *witness, const struct order *order)
{
    if (ledger->booting)
        judge_boot_wait(ledger, witness);
    if (order->misformed && !order->multicast &&
        !witness_was_misjudged(witness, witness_now(witness) - witness_bound(witness)))
        witness_breach(witness, "wrong form", "it is sent a Set %02X of %u bytes",
                       order->message.opcode, order->message.length);
    /* The engine cannot know what a frame for all means to a display that it was not told of. */
    if (!order->is_set || (order->multicast && !screen_is_addressed(witness->screen)))
        return;
    judge_permission(witness, order);
    ledger->booting = NULL;
    bool explained[SICP_FIELDS_MAX], any = false;
    for (size_t i = 0; i < order->count; i++) {
        explained[i] = match_steps(ledger, witness, order, order->changes[i]);
        any |= explained[i] |= match_field(ledger, witness, order, order->changes[i], explained[i]);
    }
    if (witness_was_misjudged(witness, witness_now(witness) - witness_bound(witness)))
        return;
    if (!any)
        blame(ledger, witness, order);
    for (size_t i = 0; i < order->count; i++)
        if (!explained[i])
            judge_carried(ledger, witness, order, order->changes[i]);
}

/* The last source of an earlier SET, if that was still to come when the expected write was made and
 * has then failed. */
static const struct expected_write *failed_source_before(const struct expected_write *expected,
                                                         const struct ledger *ledger)
{
    const struct expected_write *last = NULL;
    for (size_t i = ledger->settled; ledger->expected_writes[i]->ask != expected->ask; i++) {
        const struct expected_write *other = ledger->expected_writes[i];
        if (other->change.id == SICP_SOURCE && other->ended_at > expected->ask->asked_at)
            last = other;
    }
    return last && last->state == FLEET_FAILED ? last : NULL;
}

static void judge_input(const struct expected_write *expected, const struct ledger *ledger,
                        const struct witness *witness, int32_t input)
{
    const struct unit *unit = &witness->screen->unit;
    const struct expected_write *source = expected_sibling(expected, SICP_SOURCE);
    const struct expected_write *failed = source ? NULL : failed_source_before(expected, ledger);
    /* Its ACK is all that can be had of a source that cannot be reported. */
    if (source && source->change.value == NETWORK && source->acknowledged && !source->obeyed)
        return;
    int32_t meant = input;
    if (source && !expected_is_contested(expected, ledger, witness))
        meant = source->change.value;
    else if (failed)
        meant = failed->change.value;
    else if (unit->coming_source && expected_is_undisturbed(expected, witness))
        meant = unit->coming_source;
    if (meant != input)
        witness_breach(witness, "wrong input", "%s lands on input %d, and was meant for %d",
                       words_of_change(expected->change).text, input, meant);
}

static void note_undo(struct expected_write *expected, const struct ledger *ledger,
                      const struct witness *witness, const struct answer *answer, int32_t input)
{
    expected->undo_taken |= answer->obeyed || answer->saying.outcome == SICP_ACK;
    if (answer->obeyed && expected->sends && input != expected->input &&
        unit_keeps_per_input(&witness->screen->unit, expected->change.id) &&
        !expected_is_contested(expected, ledger, witness))
        witness_breach(witness, "wrong input", "the undo of %s lands on input %d, and not on %d",
                       words_of_change(expected->change).text, input, expected->input);
}

void frames_served(struct ledger *ledger, const struct witness *witness, const struct order *order,
                   const struct answer *answer, int32_t input)
{
    const struct unit *unit = &witness->screen->unit;
    enum sicp_outcome outcome = answer->saying.outcome;
    for (size_t i = ledger->settled; i < ledger->count; i++) {
        struct expected_write *expected = ledger->expected_writes[i];
        if (expected->undo_frame == order->number)
            note_undo(expected, ledger, witness, answer, input);
        if (expected->frame != order->number)
            continue;
        expected->obeyed |= answer->obeyed;
        expected->acknowledged |= outcome == SICP_ACK;
        expected->last_acknowledged = outcome == SICP_ACK;
        expected->refused = sicp_refused(outcome);
        sicp_time came_on_at = later(unit->booted_at, witness->power_changed_at);
        expected->refused_in_start =
            outcome == SICP_NAV && witness_now(witness) < came_on_at + witness_bound(witness);
        expected->early_sends += expected->refused_in_start && expected->own_frame == order->number;
        if (!answer->obeyed || expected->shared)
            continue;
        if (unit_keeps_per_input(unit, expected->change.id))
            judge_input(expected, ledger, witness, input);
        if (expected_is_power(expected, SICP_POWER_ON) && expected->found_off &&
            unit->switched_at == witness_now(witness))
            ledger->booting = expected;
    }
}

void frames_woken(struct ledger *ledger, const struct witness *witness)
{
    const struct unit *unit = &witness->screen->unit;
    struct expected_write *owner = NULL;
    unsigned count = 0;
    for (size_t i = ledger->settled; i < ledger->count; i++) {
        struct expected_write *expected = ledger->expected_writes[i];
        if (expected_is_power(expected, SICP_POWER_ON) && expected_is_live(expected)) {
            expected->woke = true;
            owner = expected;
            count++;
        }
        count += expected_is_power(expected, SICP_POWER_OFF) &&
                 expected_may_be_undone(expected, witness_now(witness));
    }
    if (owner && count == 1 && !unit_is_on(unit) && !unit->habits.wakes_network_only &&
        !unit->trouble.mute && !witness->screen->wire->fault)
        owner->roused = true;
    if (witness->screen->entry.read_only)
        witness_breach(witness, "not allowed", "it is sent Wake-on-LAN, and is read_only");
    if (count == 0)
        witness_breach(witness, "not asked for", "it is sent Wake-on-LAN");
}
