#include "tests/simulation/oracle/witness.h"

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#define SLACK (3 * SICP_SECOND)
#define LATE_TIMEOUTS 5
#define BYTES_OF_AN_EXCHANGE 40
#define HEALTH_GETS 4
#define TRIES_WHILE_ASLEEP 6 /* of three timeouts each */

void witness_breach(const struct witness *witness, const char *rule, const char *format, ...)
{
    struct breach *breach = witness->breach;
    if (breach->rule)
        return;
    *breach = (struct breach){rule, witness_now(witness), witness->screen->unit.index,
                              witness->screen->wire->number, ""};
    va_list args;
    va_start(args, format);
    vsnprintf(breach->text, sizeof(breach->text), format, args);
    va_end(args);
}

static void forget_reports(struct witness *witness)
{
    for (size_t id = 0; id < SICP_KNOWN_END; id++)
        witness->said[id] = (struct said){.value = SICP_ABSENT, .at = witness_now(witness)};
    witness->on_since = SICP_NEVER;
}

void witness_start_afresh(struct witness *witness)
{
    forget_reports(witness);
    witness->addressed_at = witness_now(witness);

    witness->served_source = 0;
    witness->serial_is_local = false;
}

static void note_transition(struct witness *witness, const struct order *order)
{
    sicp_time answered_by = witness_now(witness) + witness->screen->entry.timeout_ms * SICP_MS;
    size_t id = order->command ? order->command->fields[0] : SICP_KNOWN_END;
    if (order->is_set && id == SICP_POWER)
        witness->power_changed_at = answered_by;
    if (order->is_set && id == SICP_SOURCE)
        witness->input_changed_at = answered_by;
}

/* Judged only where no stray reply can have passed for the answer: the unit has been detected and
 * has said nothing for a minute, and no late or repeated frame has come since it was asked, for the
 * end of one frame and the start of the next can add up to any other. Its tries in other framings
 * may be shorter. */
static void judge_overlap(const struct witness *witness)
{
    const struct screen *screen = witness->screen;
    sicp_time waited = witness_now(witness) - witness->asked_at;
    if (witness->awaited && witness->probed_on == screen->wire->openings &&
        waited < screen->entry.timeout_ms * SICP_MS && witness->taken_for == screen->unit.dialect &&
        witness->replied_at > later(screen->unit.made_at, witness->addressed_at) &&
        witness->replied_at < witness->asked_at - MINUTE &&
        later(witness->line->late_at, screen->wire->noise_at) <= witness->asked_at &&
        witness->line->configured_at < witness->asked_at)
        witness_breach(witness, "overlap",
                       "it is sent a frame %.3f s after one that it may yet answer",
                       seconds(waited));
}

void witness_sent(struct witness *witness, const struct order *order)
{
    judge_overlap(witness);
    bool probes = order->command == witness->screen->unit.model->commands && !order->is_set;
    witness->probed_on = probes ? witness->screen->wire->openings : 0;
    if (witness->awaited)
        witness->missed_at[witness->misses++ % MISSES_TO_MISJUDGE] = witness->asked_at;
    note_transition(witness, order);
    witness->asked_at = witness_now(witness);
    witness->awaited = !order->multicast;
    if (!order->command || order->is_set || order->command->fields[0] >= SICP_KNOWN_END)
        return;
    struct said *said = &witness->said[order->command->fields[0]];
    said->asked_at = witness->asked_at;
    said->unanswered++;
}

static void note_power(struct witness *witness, int32_t power)
{
    witness->agreed_off = power == SICP_POWER_OFF || witness_now(witness) < witness->leaving_until;
    if (power == SICP_POWER_OFF)
        witness->on_since = SICP_NEVER;
    else if (witness->on_since == SICP_NEVER)
        witness->on_since = witness_now(witness);
}

void witness_said(struct witness *witness, const struct saying *saying, bool prompt)
{
    sicp_time now = witness->replied_at = witness_now(witness);
    witness->awaited &= !prompt;
    if (!prompt)
        witness->line->late_at = now;

    witness->spoke_troubled = witness_was_troubled(witness);
    witness->nacks = prompt && saying_nacks_power(saying);
    if (!saying->command)
        return;
    size_t id = saying->command->fields[0];
    if (sicp_refused(saying->outcome) && unit_has(&witness->screen->unit, id))
        witness->evasive_at = now;
    if (id == SICP_POWER && saying->outcome != SICP_ACK)
        witness->withholds_power = saying->outcome != SICP_REPORT || saying->value == SICP_ABSENT;
    witness->power_unread |= witness->withholds_power;
    if (saying->outcome == SICP_ACK && id == SICP_POWER && saying->value == SICP_POWER_OFF) {
        witness->agreed_off = true;
        witness->leaving_until = now + saying->command->settle * SICP_SECOND + SLACK;
    }
    if (saying->outcome != SICP_REPORT)
        return;
    witness->reported_at[saying->command->number] = now;
    if (id >= SICP_KNOWN_END || saying->value == SICP_ABSENT)
        return;
    if (id == SICP_POWER && (saying->value != witness->said[id].value || witness->power_unread ||
                             witness->reachability != FLEET_REACHABLE))
        witness->power_changed_at = now;
    if (id == SICP_POWER && (prompt || saying->value == SICP_POWER_OFF))
        note_power(witness, saying->value);
    struct said *said = &witness->said[id];
    if (id == SICP_TEMPERATURE && !saying->partial)
        witness->last_temperature = saying->value;
    /* A late report of a new source is of no use, so the next one is news again. */
    bool was_only_late = !said->prompt && said->at == witness->source_known_at;
    if (id == SICP_SOURCE && (said->value != saying->value || was_only_late))
        witness->source_known_at = witness->input_changed_at = now;
    *said = (struct said){.value = saying->value,
                          .at = saying->partial ? said->at : now,
                          .asked_at = said->asked_at,
                          .prompt = prompt,
                          .partial = saying->partial,
                          .served = said->served,
                          .unanswered = prompt ? 0 : said->unanswered};
}

static unsigned serial_number_of(const char *code)
{
    unsigned number = 0;
    for (; *code; code++)
        if (*code >= '0' && *code <= '9')
            number = 10 * number + (unsigned)(*code - '0');
    return number;
}

static void look_at_serial(struct witness *witness, const struct display_view *view)
{
    if ((int32_t)witness->served_serial == witness->said[SICP_SERIAL].value) {
        witness->serial_is_local = true;
        return;
    }
    unsigned serial = serial_number_of(sicp_text(&view->values, SICP_SERIAL));
    if (!serial || serial == witness->served_serial)
        return;
    if (witness->served_serial) {
        witness->replaced_at = witness_now(witness);
        witness->on_served = false;
        if (witness->serial_is_local)
            witness->swapped_at = witness->replaced_at;
        for (size_t id = 0; id < SICP_KNOWN_END; id++)
            witness->said[id].served = false;
    }
    witness->served_serial = serial;
    witness->serial_is_local = true;
}

static void look_at_power(struct witness *witness, const struct display_view *view)
{
    sicp_time now = witness_now(witness);
    /* A fence may have had the first report after a refusal. The return counts from the poll. */
    if (!witness->withholds_power && sicp_number(&view->values, SICP_POWER, 1) != SICP_ABSENT)
        witness->power_unread = false;
    if (view->reachability == FLEET_ASLEEP && witness->said[SICP_POWER].at < now)
        witness->on_since = SICP_NEVER;
    if (view->health_at == now && sicp_number(&view->values, SICP_POWER, 1) == SICP_POWER_OFF &&
        witness->said[SICP_POWER].value == SICP_POWER_OFF && witness->said[SICP_POWER].prompt &&
        witness->screen->unit.switched_at < now - witness_bound(witness))
        witness->served_off_at = now;
    /* Going off counts from the poll too. */
    int32_t served = sicp_number(&view->values, SICP_POWER, 1);
    if (served == SICP_POWER_OFF && witness->served_power == SICP_POWER_ON &&
        now < witness->said[SICP_POWER].at + SICP_SECOND)
        witness->power_changed_at = now;
    if (served != SICP_ABSENT)
        witness->served_power = served;
    if (witness->on_since == SICP_NEVER) {
        witness->on_served = false;
    } else if (!witness->on_served) {
        /* A write's read may have had the first report. A start counts from the poll that has it.
         */
        if (now < witness->said[SICP_POWER].at + SICP_SECOND)
            witness->power_changed_at = now;
        witness->on_since = now;
        witness->on_served = sicp_number(&view->values, SICP_POWER, 1) == SICP_POWER_ON;
    }
}

static bool may_be_misjudged(const struct witness *witness)
{
    sicp_time lately = witness_now(witness) - 2 * witness_bound(witness);
    /* In standby, or with labels that mislead, a single Get may be all that tells its dialect. */
    const struct unit *unit = &witness->screen->unit;
    size_t misses =
        unit_is_on(unit) && unit->habits.labelling < LABELS_WRONG_VERSION ? MISSES_TO_MISJUDGE : 2;
    /* A miss is noted only when the next request goes out. */
    sicp_time due_at = witness->asked_at + witness->screen->entry.timeout_ms * SICP_MS;
    misses -= witness->awaited && witness_now(witness) >= due_at;
    sicp_time first_miss =
        witness->missed_at[(witness->misses + MISSES_TO_MISJUDGE - misses) % MISSES_TO_MISJUDGE];
    return (first_miss && first_miss > lately) ||
           (witness->evasive_at && witness->evasive_at > lately);
}

static void look_at_dialect(struct witness *witness, const struct display_view *view)
{
    enum sicp_dialect dialect = view->model->profile.dialect, before = witness->taken_for;
    witness->taken_for = dialect;
    if (dialect != SICP_UNKNOWN)
        witness->known_at = witness_now(witness);
    if (dialect == witness->screen->unit.dialect || dialect == SICP_UNKNOWN)
        return;
    witness->misjudged_at = witness_now(witness);
    if (dialect != before && !may_be_misjudged(witness))
        witness_breach(witness, "wrong dialect", "it is taken for %s without cause",
                       sicp_dialect_name(dialect));
}

static void look_at_source(struct witness *witness, const struct display_view *view)
{
    int32_t source = witness->said[SICP_SOURCE].value;
    if (source == witness->served_source || source != sicp_number(&view->values, SICP_SOURCE, 1) ||
        source == SICP_ABSENT)
        return;
    if (witness->served_source)
        witness->source_seen_at = witness->said[SICP_SOURCE].at;
    witness->served_source = source;
}

bool witness_doubts_unit(const struct witness *witness)
{
    int32_t serial = witness->said[SICP_SERIAL].value;
    return witness->served_serial && serial != SICP_ABSENT &&
           serial != (int32_t)witness->served_serial;
}

bool witness_was_troubled(const struct witness *witness)
{
    sicp_time troubled_at = later(witness->troubled_at, witness_calm_since(witness));
    return troubled_at > witness_now(witness) - witness_search_bound(witness);
}

/* To be absent excuses much, so the engine may say so only of a display that gave it cause. */
static void look_at_absence(struct witness *witness, const struct display_view *view)
{
    const struct unit *unit = &witness->screen->unit;
    bool absent = view->reachability == FLEET_UNREACHABLE || view->reachability == FLEET_ASLEEP;
    if (unit_sleeps(unit) || unit_is_booting(unit))
        witness->troubled_at = witness_now(witness);
    if (absent && view->reachability != witness->reachability && !witness_was_troubled(witness))
        witness_breach(witness, "false alarm", "it is given up, though nothing has been wrong");
}

/* A display that nobody has told to start can still do so, or seem to: it is in trouble, and
 * it was asleep, its last word was off, or it had only just come on. */
static void look_at_start(struct witness *witness, const struct display_view *view)
{
    bool boots = witness->screen->unit.booted_at + witness_bound(witness) > witness_now(witness);
    bool just_on = witness->power_changed_at + BOOT_LIMIT > witness_now(witness);
    if (view->reachability == FLEET_STARTING && witness->reachability != FLEET_STARTING &&
        witness_was_troubled(witness) &&
        (boots || witness->reachability == FLEET_ASLEEP || witness->agreed_off || just_on))
        witness->seemed_to_start_at = witness_now(witness);
}

sicp_time witness_paused_until(const struct witness *witness)
{
    return later(witness->power_changed_at, witness->seen_at[FLEET_STARTING]) + SETTLING;
}

sicp_time witness_excused_until(const struct witness *witness)
{
    return later(witness_paused_until(witness), witness->input_changed_at + SETTLING);
}

void witness_look(struct witness *witness, const struct display_view *view)
{
    sicp_time now = witness_now(witness), limit = view->age_limit;
    if (limit >= witness->age_limit || now > witness->age_limit_until) {
        witness->age_limit = limit;
        witness->age_limit_until = now + 4 * limit;
    }
    look_at_absence(witness, view);
    look_at_start(witness, view);
    if (view->reachability != witness->reachability)
        witness->line->stirred_at = now;
    /* It may have been asleep for no longer than an instant before its start. */
    if (view->reachability == FLEET_STARTING && witness->reachability != FLEET_STARTING &&
        witness->screen->entry.silent_in_standby &&
        (witness->awaited || !screen_is_addressed(witness->screen)))
        witness->seen_at[FLEET_ASLEEP] = now;
    witness->reachability = view->reachability;
    witness->seen_at[view->reachability] = now;

    look_at_power(witness, view);
    look_at_dialect(witness, view);
    look_at_serial(witness, view);
    look_at_source(witness, view);
    for (size_t id = SICP_SIGNAL; id <= SICP_TEMPERATURE; id++)
        if (!witness->said[id].served && sicp_number(&view->values, id, 1) != SICP_ABSENT)
            witness->said[id].served = true;
    witness->said[SICP_SERIAL].served = witness->served_serial;
}

sicp_time witness_calm_since(const struct witness *witness)
{
    const struct screen *screen = witness->screen;
    if (!screen_is_addressed(screen) || screen_lacks_gap(screen))
        return SICP_NEVER;
    return later(later(screen->unit.calm_since, screen->wire->calm_since),
                 later(screen->unit.made_at, witness->configured_at));
}

bool witness_is_congested(const struct witness *witness)
{
    const struct wire *wire = witness->screen->wire;
    if (wire->unit_count == 1 && !witness->screen->entry.gap_ms)
        return false;
    sicp_time upset_at = witness->line->stirred_at;
    for (size_t i = 0; i < wire->unit_count; i++)
        upset_at =
            screen_lacks_gap((const struct screen *)wire->units[i])
                ? SICP_NEVER
                : later(upset_at, later(wire->units[i]->calm_since, wire->units[i]->booted_at));
    return upset_at > witness_now(witness) - 2 * witness_bound(witness);
}

bool witness_was_misjudged(const struct witness *witness, sicp_time since)
{
    return witness->misjudged_at && witness->misjudged_at >= since;
}

sicp_time witness_bound(const struct witness *witness)
{
    return witness->age_limit + SLACK + LATE_TIMEOUTS * SICP_MS * witness->screen->entry.timeout_ms;
}

sicp_time witness_tries_time(const struct witness *witness)
{
    const struct wire *wire = witness->screen->wire;
    sicp_time tries = 0;
    for (size_t i = 0; i < wire->unit_count; i++) {
        const struct entry *entry = &((const struct screen *)wire->units[i])->entry;
        tries += SICP_FRAMINGS * SICP_MS * (entry->timeout_ms + entry->gap_ms);
    }
    return tries;
}

/* The tries of lost displays may get only a small share of a busy line. */
sicp_time witness_search_bound(const struct witness *witness)
{
    return 3 * witness_bound(witness) + 30 * witness_tries_time(witness);
}

/* What one display can take of an undisturbed round. The engine knows reply times only from what it
 * has heard, so one that has been in trouble may count for its timeout. */
static sicp_time longest_turn(const struct screen *screen)
{
    const struct entry *entry = &screen->entry;
    const struct unit *unit = &screen->unit;
    sicp_time exchange = unit->habits.delay + BYTES_OF_AN_EXCHANGE * screen->wire->byte_time;
    if (unit->calm_since || screen_lacks_gap(screen) || screen->wire->calm_since ||
        entry->silent_in_standby || unit->habits.repeats_per_mille ||
        unit->habits.unsupported == REFUSAL_SILENT)
        exchange = entry->timeout_ms * SICP_MS;
    return HEALTH_GETS * (exchange + (entry->gap_ms + 10) * SICP_MS);
}

/* Only a display that may be asleep on a shared link has a longer limit than the link's. */
static void judge_own_limit(const struct witness *witness, const struct display_view *view)
{
    const struct wire *wire = witness->screen->wire;
    const struct entry *entry = &witness->screen->entry;
    sicp_time most = view->link->age_limit;
    if (wire->unit_count > 1 && (entry->silent_in_standby || entry->outside_hours))
        most = later(most, most / 2 + TRIES_WHILE_ASLEEP * witness_tries_time(witness));
    if (view->age_limit > most && witness_now(witness) > witness->configured_at + most)
        witness_breach(witness, "age limit", "it is %.0f s, where its link's is %.0f s",
                       seconds(view->age_limit), seconds(view->link->age_limit));
}

void witness_judge_age_limit(const struct witness *witness, const struct display_view *view)
{
    const struct wire *wire = witness->screen->wire;
    sicp_time least = (3 * (sicp_time)witness->site->poll_health + 30) * SICP_SECOND;
    judge_own_limit(witness, view);
    if (view->link->age_limit == least || witness_now(witness) < witness->configured_at + least)
        return;
    sicp_time round = 0;
    for (size_t i = 0; i < wire->unit_count; i++) {
        const struct screen *screen = (const struct screen *)wire->units[i];
        if (screen->unit.calm_since || screen->entry.silent_in_standby ||
            screen_is_addressed(screen))
            round += longest_turn(screen);
    }
    if (view->link->age_limit < least || view->link->age_limit > later(least, 3 * round))
        witness_breach(witness, "age limit", "it is %.0f s, where a round takes %.0f s at most",
                       seconds(view->link->age_limit), seconds(round));
}
