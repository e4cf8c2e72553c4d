#include "tests/simulation/oracle/health.h"

#define BIT(ground) (1U << (ground))
#define HEAT (BIT(FAULT_HOT) | BIT(FAULT_WARM))
#define PICTURE (BIT(FAULT_NO_SIGNAL) | BIT(FAULT_WRONG_SOURCE))
#define EXPECTATIONS (BIT(FAULT_OFF) | BIT(FAULT_ON) | BIT(FAULT_WRONG_SOURCE))
#define CRITICAL (BIT(FAULT_WARM) - 1)
#define ALL (BIT(FAULTS) - 1)

#define EXCHANGES_IN_A_ROUND 16
#define MARGIN_MINUTES 5 /* on each side of an edge of the hours */
/* A command that is refused rests for up to 6 turns, or for 60 if it was never answered. The age
 * limit is at least three turns. */
#define REST_IN_BOUNDS 3
#define LONG_REST_IN_BOUNDS 22
/* On a line that is short of time, the serial code is read once in several rounds. */
#define SERIAL_IN_BOUNDS 6
/* Writes may take half of a line's time, and displays that start or fail a part of the rest. */
#define CONGESTED_IN_BOUNDS 2
/* A detection that is in doubt is repeated at intervals that double. */
#define CORRECTION (15 * MINUTE)

static const char *const ground_names[FAULTS] = {
    "does not answer",
    "is the wrong unit",
    "is above the critical temperature",
    "is off, against expect_power",
    "is above the warning temperature",
    "is on, against expect_power",
    "has no signal",
    "shows the wrong source",
};

const char *health_name(enum fleet_health health)
{
    static const char *const names[] = {"?", "ok", "warning", "critical", "unknown"};
    return names[health];
}

static bool expects_now(const struct witness *witness)
{
    const struct entry *entry = &witness->screen->entry;
    if (entry->expect_from == entry->expect_to)
        return true;
    unsigned minute = site_minute_of_week(witness->site) % (24 * 60);
    return minute >= entry->expect_from + MARGIN_MINUTES &&
           minute + MARGIN_MINUTES < entry->expect_to;
}

static bool shows(enum fleet_health health, enum fault ground)
{
    return health == FLEET_CRITICAL || (health == FLEET_WARNING && !(BIT(ground) & CRITICAL));
}

/* The grounds that one value gives, for a display that is on unless the value says otherwise. */
static unsigned grounds_of(const struct entry *entry, size_t id, int32_t value)
{
    if (value == SICP_ABSENT)
        return 0;
    switch (id) {
    case SICP_POWER:
        if (!entry->expect_power || value == entry->expect_power)
            return 0;
        return value == SICP_POWER_OFF ? BIT(FAULT_OFF) : BIT(FAULT_ON);
    case SICP_SERIAL:
        return entry->serial_number && value != (int32_t)entry->serial_number
                   ? BIT(FAULT_WRONG_UNIT)
                   : 0;
    case SICP_SIGNAL:
        return value == SICP_SIGNAL_ABSENT ? BIT(FAULT_NO_SIGNAL) : 0;
    case SICP_SOURCE:
        return entry->expect_source && value != entry->expect_source ? BIT(FAULT_WRONG_SOURCE) : 0;
    default:
        return (value > entry->critical ? BIT(FAULT_HOT) : 0) |
               (value > entry->warning ? BIT(FAULT_WARM) : 0);
    }
}

/* The grounds on which a report of each setting can bear. */
static const unsigned bearing[SICP_TEMPERATURE + 1] = {
    [SICP_POWER] = BIT(FAULT_OFF) | BIT(FAULT_ON),
    [SICP_SERIAL] = BIT(FAULT_WRONG_UNIT),
    [SICP_SIGNAL] = BIT(FAULT_NO_SIGNAL),
    [SICP_SOURCE] = BIT(FAULT_WRONG_SOURCE),
    [SICP_TEMPERATURE] = HEAT,
};

static void contradict(struct health_record *record, unsigned grounds)
{
    record->holding &= ~grounds;
    record->known &= ~grounds;
}

void health_said(struct health_record *record, const struct witness *witness,
                 const struct saying *saying)
{
    const struct entry *entry = &witness->screen->entry;
    if (!saying_nacks_power(saying))
        contradict(record, BIT(FAULT_DEAD));
    if (saying->outcome != SICP_REPORT || saying->value == SICP_ABSENT)
        return;
    size_t id = saying->command->fields[0];
    if (id > SICP_TEMPERATURE)
        return;
    unsigned against = bearing[id] & ~grounds_of(entry, id, saying->value);
    record->holding &= ~against;
    if (id == SICP_TEMPERATURE)
        against &= saying->partial ? 0 : ~grounds_of(entry, id, saying->value + entry->hysteresis);
    record->known &= ~against;
    if (id == SICP_POWER && saying->value == SICP_POWER_OFF)
        contradict(record, HEAT | PICTURE);
    if (id == SICP_SERIAL && witness_doubts_unit(witness))
        contradict(record, ALL);
}

void health_reloaded(struct health_record *record, const struct witness *witness,
                     const struct entry *old)
{
    const struct entry *entry = &witness->screen->entry;
    if (entry->listed != old->listed || entry->id != old->id ||
        entry->names_dialect != old->names_dialect)
        contradict(record, ALL);
    if (entry->respelt != old->respelt)
        contradict(record, witness->served_serial ? ALL & ~(HEAT | BIT(FAULT_NO_SIGNAL)) : ALL);
    if (entry->serial_number != old->serial_number)
        contradict(record, BIT(FAULT_WRONG_UNIT));
    if (entry->warning != old->warning || entry->critical != old->critical)
        contradict(record, HEAT);
    if (entry->expect_power != old->expect_power || entry->expect_source != old->expect_source)
        contradict(record, EXPECTATIONS);
}

static bool is_unanswering(const struct screen *screen)
{
    return !screen_is_addressed(screen) || screen->unit.trouble.mute || screen->wire->fault ||
           unit_sleeps(&screen->unit);
}

/* A fault on our side, a gateway's complaint and a NACK of the power state are no sleep. */
static bool is_plainly_lost(const struct screen *screen)
{
    enum wire_fault fault = screen->wire->fault;
    return fault == WIRE_UNPLUGGED || fault == WIRE_TAKEN ||
           (screen->unit.trouble.gets[SICP_POWER] == REFUSAL_NACK && !is_unanswering(screen) &&
            !unit_is_booting(&screen->unit) && !screen_lacks_gap(screen));
}

static unsigned true_grounds(const struct witness *witness)
{
    const struct screen *screen = witness->screen;
    const struct entry *entry = &screen->entry;
    const struct unit *unit = &screen->unit;
    bool dead = is_plainly_lost(screen) || (!entry->silent_in_standby && is_unanswering(screen));
    unsigned grounds = dead ? BIT(FAULT_DEAD) : 0;
    if (!screen_is_addressed(screen))
        return grounds;
    grounds |= grounds_of(entry, SICP_POWER, unit_value(unit, SICP_POWER));
    if (unit_is_on(unit)) {
        grounds |= grounds_of(entry, SICP_SERIAL, (int32_t)unit->serial_number) |
                   grounds_of(entry, SICP_SIGNAL, unit_value(unit, SICP_SIGNAL)) |
                   grounds_of(entry, SICP_SOURCE, unit_value(unit, SICP_SOURCE));
        if (unit->habits.sensors != NO_SENSOR)
            grounds |= grounds_of(entry, SICP_TEMPERATURE, unit_value(unit, SICP_TEMPERATURE));
    }
    return grounds & EXPECTATIONS && !expects_now(witness) ? grounds & ~EXPECTATIONS : grounds;
}

static void follow_truth(struct health_record *record, const struct witness *witness,
                         const struct display_view *view)
{
    unsigned grounds = true_grounds(witness);
    /* Nothing tells a display that is asleep from one that is on and has fallen silent. */
    if (view->reachability == FLEET_ASLEEP)
        grounds &= BIT(FAULT_DEAD) | BIT(FAULT_OFF);
    unsigned fresh = grounds & ~record->holding;
    for (enum fault ground = 0; fresh >> ground; ground++)
        if (fresh & BIT(ground))
            record->since[ground] = witness_now(witness);
    record->holding = grounds;
}

/* The grounds that the engine has both heard and served. */
static unsigned raised_grounds(const struct health_record *record, const struct witness *witness,
                               const struct display_view *view)
{
    const struct entry *entry = &witness->screen->entry;
    const struct said *said = witness->said;
    unsigned grounds = 0;
    for (size_t id = SICP_POWER; id <= SICP_TEMPERATURE; id++) {
        int32_t served =
            id == SICP_SERIAL ? (int32_t)witness->served_serial : sicp_number(&view->values, id, 1);
        if (!said[id].prompt || said[id].value != served || said[id].at <= witness->configured_at)
            continue;
        /* Health that is as it was may still be the alarm that an earlier report has ended. */
        if (said[id].at > view->health_at && view->health == record->health)
            continue;
        bool settling =
            said[id].at < later(record->unsettled_at + SETTLING, witness_excused_until(witness));
        grounds |= grounds_of(entry, id, served) & (settling ? ~PICTURE : ALL);
    }
    if (said[SICP_POWER].value != SICP_POWER_ON ||
        sicp_number(&view->values, SICP_POWER, 1) != SICP_POWER_ON)
        grounds &= ~(HEAT | PICTURE);
    /* Dark counts as off, so it takes a whole round to find that a display is lit. */
    if (view->health_at < witness->on_since)
        grounds &= ~BIT(FAULT_ON);
    /* A warning may be for heat alone, while a transition still excuses the picture. */
    if (!grounds_have(view->grounds, GROUND_NO_SIGNAL))
        grounds &= ~BIT(FAULT_NO_SIGNAL);
    if (!grounds_have(view->grounds, GROUND_WRONG_SOURCE))
        grounds &= ~BIT(FAULT_WRONG_SOURCE);
    if (view->heat != FLEET_CRITICAL)
        grounds &= view->heat == FLEET_WARNING ? ~BIT(FAULT_HOT) : ~HEAT;

    return view->period == PERIOD_OPEN ? grounds : grounds & ~EXPECTATIONS;
}

/* Its last word was a NACK, over a sound wire, and it was still reachable or unheard of then. */
static bool is_lost_by_nacks(const struct witness *witness)
{
    sicp_time found_at = later(witness->seen_at[FLEET_REACHABLE], witness->seen_at[FLEET_UNHEARD]);
    return witness->nacks && found_at >= witness->replied_at - SICP_SECOND &&
           witness->screen->wire->calm_since < witness->replied_at;
}

static void follow_alarms(struct health_record *record, const struct witness *witness,
                          const struct display_view *view)
{
    const struct screen *screen = witness->screen;
    bool reachable = view->reachability == FLEET_REACHABLE;
    bool served_on = sicp_number(&view->values, SICP_POWER, 1) == SICP_POWER_ON;
    bool may_be_off =
        !unit_is_on(&screen->unit) || witness_was_troubled(witness) ||
        screen->unit.switched_at > witness_now(witness) - witness_search_bound(witness);
    if (!reachable || (!served_on && may_be_off) || witness->replaced_at == witness_now(witness))
        record->unsettled_at = witness_now(witness);
    if (view->health == FLEET_OK && !record->known)
        return;
    unsigned raised = reachable ? raised_grounds(record, witness, view) : 0;
    if (view->reachability == FLEET_UNREACHABLE &&
        ((witness->awaited &&
          witness->replied_at + witness_bound(witness) < witness_now(witness)) ||
         is_lost_by_nacks(witness)))
        raised |= BIT(FAULT_DEAD);
    for (enum fault ground = 0; raised >> ground; ground++)
        if (raised & BIT(ground) && shows(view->health, ground) && !witness_doubts_unit(witness))
            record->known |= BIT(ground);

    /* It may have been asleep for no longer than an instant before its start. */
    if (view->reachability == FLEET_ASLEEP ||
        (view->reachability == FLEET_STARTING && screen->entry.silent_in_standby &&
         witness->agreed_off))
        record->known &= ~(PICTURE | BIT(FAULT_ON) | (witness->agreed_off ? HEAT : 0));
    /* The loss of a link ends with the link's return, but silence ends no loss by NACKs. */
    if (view->reachability == FLEET_UNREACHABLE && is_lost_by_nacks(witness))
        record->lost_by_nacks = true;
    if (!(record->known & BIT(FAULT_DEAD)))
        record->lost_by_nacks = false;
    if (screen->entry.silent_in_standby && screen->wire->fault != WIRE_UNPLUGGED &&
        !record->lost_by_nacks)
        record->known &= ~BIT(FAULT_DEAD);
    /* What was said of the signal of one input does not hold for another, which may give none. */
    if (witness->said[SICP_SIGNAL].unanswered &&
        witness->source_known_at > witness->said[SICP_SIGNAL].at)
        record->known &= ~BIT(FAULT_NO_SIGNAL);
    /* A unit that has no signal state may follow one that gave no serial code. */
    if (!unit_has(&screen->unit, SICP_SIGNAL))
        record->known &= ~BIT(FAULT_NO_SIGNAL);
    if (!expects_now(witness))
        record->known &= ~EXPECTATIONS;
}

static void judge_alarms(const struct health_record *record, const struct witness *witness,
                         const struct display_view *view)
{
    for (enum fault ground = 0; record->known >> ground; ground++)
        if (record->known & BIT(ground) && !shows(view->health, ground))
            witness_breach(witness, "alarm dropped",
                           "health is %s, though the display %s by all that it has said",
                           health_name(view->health), ground_names[ground]);
}

static void judge_age(const struct witness *witness, const char *what, sicp_time at)
{
    sicp_time age = witness_now(witness) - at;
    if (witness_now(witness) - later(at, witness_paused_until(witness)) > witness_bound(witness))
        witness_breach(witness, "wrong ok", "health is ok, and the last %s was %.0f s ago", what,
                       seconds(age));
}

/* Of a display that is on. Not every input has a signal to report. */
static void judge_readings(const struct witness *witness, const struct display_view *view)
{
    const struct said *said = witness->said, *signal = &said[SICP_SIGNAL];
    sicp_time up_at = later(
        witness->on_since, later(witness->seen_at[FLEET_ASLEEP], witness->seen_at[FLEET_STARTING]));
    if (said[SICP_TEMPERATURE].served)
        judge_age(witness, "temperature", later(said[SICP_TEMPERATURE].at, up_at));
    if (!unit_has(&witness->screen->unit, SICP_TEMPERATURE) &&
        witness->screen->unit.made_at <= later(witness->addressed_at, witness->replaced_at))
        judge_age(witness, "source", later(said[SICP_SOURCE].at, up_at));
    if (signal->served && signal->prompt && unit_has(&witness->screen->unit, SICP_SIGNAL) &&
        signal->at > later(witness->source_known_at, witness->replaced_at) &&
        witness->served_source == unit_value(&witness->screen->unit, SICP_SOURCE) &&
        witness->screen->unit.input_at < signal->at)
        judge_age(witness, "signal", later(signal->at, up_at));
    if (view->model->profile.dialect == SICP_UNKNOWN)
        judge_age(witness, "reading of more than its power", later(up_at, witness->known_at));
}

static void judge_evidence(const struct witness *witness, const struct display_view *view)
{
    const struct screen *screen = witness->screen;
    const struct said *said = witness->said;
    if (view->reachability == FLEET_UNHEARD || view->reachability == FLEET_UNREACHABLE ||
        (view->reachability == FLEET_ASLEEP && !screen->entry.silent_in_standby)) {
        witness_breach(witness, "wrong ok", "health is ok, with no contact");
    } else if (view->reachability == FLEET_ASLEEP) {
        if (screen_is_addressed(screen) && screen->wire->unit_count == 1)
            judge_age(witness, "try", screen->wire->tried_at);
    } else {
        sicp_time read_at = later(said[SICP_POWER].at, witness->seen_at[FLEET_ASLEEP]);
        judge_age(witness, "power state", read_at);
        if (witness_now(witness) - read_at > TRANSITIONS_LIMIT + 2 * witness_bound(witness))
            witness_breach(witness, "wrong ok", "transitions have excused it beyond their limit");
        if (witness->on_since != SICP_NEVER && !witness_doubts_unit(witness))
            judge_readings(witness, view);
    }
}

/* Whether a Get that health needs is resting after refusals, as it may. */
static bool is_resting(const struct witness *witness, sicp_time calm_since)
{
    const struct unit *unit = &witness->screen->unit;
    for (size_t id = SICP_SERIAL; id <= SICP_TEMPERATURE; id++) {
        const struct said *said = &witness->said[id];
        if (said->unanswered < 2 || !unit_has(unit, id) || !unit_is_on(unit))
            continue;
        sicp_time bounds = said->served ? REST_IN_BOUNDS : LONG_REST_IN_BOUNDS;
        if (witness_now(witness) - calm_since < bounds * witness_bound(witness))
            return true;
    }
    return false;
}

/* A new unit has to be detected as one that is back does. On a busy line that takes as long. */
static bool awaits_detection(const struct witness *witness, const struct display_view *view)
{
    const struct unit *unit = &witness->screen->unit;
    return view->health_at < witness->replaced_at && witness_is_congested(witness) &&
           witness_now(witness) < unit->made_at + witness_search_bound(witness);
}

/* A display that answers must be found; from then on, the engine has no excuse. */
static void follow_hindrances(struct health_record *record, const struct witness *witness,
                              const struct display_view *view)
{
    const struct unit *unit = &witness->screen->unit;
    sicp_time now = witness_now(witness);
    if (unit_sleeps(unit))
        record->slept_at = now;
    sicp_time calm_since = later(later(witness_calm_since(witness), unit->booted_at),
                                 witness->seen_at[FLEET_STARTING]);
    sicp_time answering = now - later(calm_since, record->slept_at);
    bool unrecognised =
        witness->misjudged_at == now || (witness->known_at < now && unit_is_on(unit));
    bool found = view->reachability == (unit_sleeps(unit) ? FLEET_ASLEEP : FLEET_REACHABLE);
    if (calm_since >= now || !found || unrecognised || is_resting(witness, calm_since) ||
        awaits_detection(witness, view))
        record->hindered_at = now;
    else
        record->hindered_at = later(record->hindered_at, later(calm_since, witness->replaced_at));

    if (!found && answering > witness_bound(witness) && answering > witness_search_bound(witness))
        witness_breach(witness, "not found", "it has answered for %.0f s, and is not reachable",
                       seconds(answering));
    if (unrecognised && unit_is_on(unit) && answering > CORRECTION)
        witness_breach(witness, "wrong dialect", "it has answered for %.0f s, and is taken for %s",
                       seconds(answering), sicp_dialect_name(view->model->profile.dialect));
}

static sicp_time bound_of(const struct witness *witness, enum fault ground)
{
    const struct screen *screen = witness->screen;
    bool crowded = screen->wire->unit_count > 1 || screen->entry.gap_ms > 0;
    if (ground == FAULT_WRONG_UNIT && crowded)
        return SERIAL_IN_BOUNDS * witness_bound(witness);
    return witness_bound(witness) + (BIT(ground) & PICTURE ? SETTLING : 0);
}

static bool is_overdue(const struct witness *witness, sicp_time since, sicp_time bound)
{
    sicp_time waited = witness_now(witness) - since;
    return waited > bound &&
           (waited > CONGESTED_IN_BOUNDS * bound || !witness_is_congested(witness));
}

/* From when the engine has been able to know the ground for what it is. */
static sicp_time plain_since(const struct health_record *record, const struct witness *witness,
                             enum fault ground)
{
    sicp_time since = later(record->since[ground], witness->seen_at[FLEET_STARTING]);
    if (BIT(ground) & (PICTURE | BIT(FAULT_DEAD)))
        since = later(since, witness_excused_until(witness));
    if (ground != FAULT_DEAD)
        return later(since, record->hindered_at);
    if (witness->screen->entry.silent_in_standby)
        since = later(since, witness->screen->wire->fault_since);
    since += witness_tries_time(witness);
    /* One that has not answered since it was new has to be searched for, unless it was read then.
     */
    bool is_new = witness->seen_at[FLEET_REACHABLE] <= witness->addressed_at &&
                  witness->replied_at < witness->addressed_at + witness_search_bound(witness);
    return is_new ? since + witness_search_bound(witness) : since;
}

/* From when it has been wrong to say ok, whatever hinders the engine. */
static sicp_time unwell_since(const struct health_record *record, const struct witness *witness,
                              enum fault ground)
{
    sicp_time since = record->since[ground];
    /* Between one cause of a loss and the next, it may be taken for asleep. */
    if (ground == FAULT_DEAD && witness->screen->entry.silent_in_standby)
        since = later(since, witness->screen->wire->fault_since);
    if (ground == FAULT_WRONG_UNIT || ground == FAULT_NO_SIGNAL ||
        (BIT(ground) & HEAT && !witness->said[SICP_TEMPERATURE].served))
        return SICP_NEVER;
    if (BIT(ground) & PICTURE)
        since = later(since, record->unsettled_at);
    since = later(since, witness_paused_until(witness));
    if (!(BIT(ground) & (HEAT | PICTURE)))
        return since;
    since = later(since, witness->misjudged_at);
    return later(later(since, witness->on_since), witness->seen_at[FLEET_STARTING]);
}

/* On a line of its own, what a display has reported in time shows as soon as its input has settled.
 * A client's search for other ids takes the line for timeouts of the client's choosing. */
static bool is_ignored(const struct health_record *record, const struct witness *witness,
                       enum fault ground)
{
    const struct screen *screen = witness->screen;
    size_t id = ground == FAULT_NO_SIGNAL ? SICP_SIGNAL : SICP_SOURCE;
    const struct said *said = &witness->said[id];
    bool too_late = said->at > said->asked_at + screen->entry.timeout_ms * SICP_MS;
    if (!(BIT(ground) & PICTURE) || screen->wire->unit_count > 1 || too_late ||
        screen->wire->searched_at > said->at || said->at < record->since[ground] ||
        !grounds_of(&screen->entry, id, said->value))
        return false;
    sicp_time round =
        EXCHANGES_IN_A_ROUND * SICP_MS * (screen->entry.timeout_ms + screen->entry.gap_ms);
    return witness_now(witness) >
           later(later(said->at, later(record->unsettled_at, record->hindered_at)) + SETTLING,
                 witness_excused_until(witness)) +
               round;
}

/* A display that says on after a silence may have just been switched on, and the time in which it
 * would settle is not counted against it. That time begins again if the first poll falls within it.
 */
static void judge_sleep(struct health_record *record, const struct witness *witness,
                        const struct display_view *view)
{
    const struct said *power = &witness->said[SICP_POWER];
    sicp_time now = witness_now(witness);
    if (view->reachability != FLEET_ASLEEP || view->health != FLEET_OK ||
        power->value != SICP_POWER_ON || !power->prompt || power->at < now - witness->age_limit / 2)
        record->awake_since = now;
    else if (is_overdue(witness, record->awake_since + 2 * SETTLING, witness_bound(witness)))
        witness_breach(witness, "false sleep",
                       "it is asleep, and has said for %.0f s that it is on",
                       seconds(now - record->awake_since));
}

/* A display that fell silent from sound health is asleep, and no loss, once its wire is sound. */
static void judge_loss_in_sleep(const struct witness *witness, const struct display_view *view)
{
    const struct screen *screen = witness->screen;
    if (view->reachability != FLEET_UNREACHABLE || !screen->entry.silent_in_standby ||
        !unit_sleeps(&screen->unit) || witness->spoke_troubled)
        return;
    sicp_time since = later(witness_calm_since(witness), screen->unit.switched_at);
    /* A troubled neighbour's replies can be junk to this display, and junk is no sleep. */
    for (size_t i = 0; i < screen->wire->unit_count; i++)
        since = later(since, screen->wire->units[i]->calm_since);
    if (since < witness_now(witness) - witness_search_bound(witness))
        witness_breach(witness, "false alarm", "it has slept for %.0f s, and is unreachable",
                       seconds(witness_now(witness) - since));
}

/* The displays of a link that was down come back one by one. One that has been sound since is no
 * fault of its own meanwhile. */
static void judge_link_alarm(struct health_record *record, const struct witness *witness,
                             const struct display_view *view)
{
    if (view->reachability != FLEET_UNREACHABLE)
        return;
    sicp_time sound_since = later(later(witness_calm_since(witness), witness->troubled_at),
                                  witness->line->configured_at);
    if (view->link->display_count > 1 && view->link->unreachable_count == view->link->display_count)
        record->link_down_at = witness_now(witness);
    if (fleet_display_alarm(view) == FLEET_ALARM_UNREACHABLE &&
        sound_since < record->link_down_at &&
        witness->asked_at < witness->screen->wire->fault_since)
        witness_breach(
            witness, "link alarm split",
            "it has an alarm of its own, and has not been tried since its link came back");
}

static void judge_grounds(const struct health_record *record, const struct witness *witness,
                          const struct display_view *view)
{
    sicp_time now = witness_now(witness);
    for (enum fault ground = 0; record->holding >> ground; ground++) {
        if (!(record->holding & BIT(ground)) || shows(view->health, ground))
            continue;
        sicp_time deadline = now - bound_of(witness, ground);
        bool ok = view->health == FLEET_OK;
        if ((ok && unwell_since(record, witness, ground) < deadline) ||
            is_ignored(record, witness, ground) ||
            is_overdue(witness, plain_since(record, witness, ground), bound_of(witness, ground)))
            witness_breach(witness, ok ? "wrong ok" : "fault not shown",
                           "health is %s, and for %.0f s the display %s", health_name(view->health),
                           seconds(now - record->since[ground]), ground_names[ground]);
    }
}

/* Those that an honest engine may still show: heat within the hysteresis or hidden by sleep, and a
 * wrong serial code that standby gives no chance to correct. */
static unsigned lingering_grounds(const struct witness *witness)
{
    const struct entry *entry = &witness->screen->entry;
    const struct unit *unit = &witness->screen->unit;
    int32_t temperature = unit_value(unit, SICP_TEMPERATURE);
    unsigned grounds = grounds_of(entry, SICP_SERIAL, (int32_t)unit->serial_number);
    if (witness->served_serial && !unit_is_on(unit))
        grounds |= grounds_of(entry, SICP_SERIAL, (int32_t)witness->served_serial);
    /* The runs of life/ judge the backlight and its like. Here they only stand for a cause. */
    if (unit_value(unit, SICP_BACKLIGHT) == SICP_OFF || unit_value(unit, SICP_AV_MUTE) == SICP_ON)
        grounds |= grounds_of(entry, SICP_POWER, SICP_POWER_OFF);
    if (unit_value(unit, SICP_FREEZE) == SICP_ON || unit_value(unit, SICP_TEST_PATTERN) > SICP_OFF)
        grounds |= BIT(FAULT_NO_SIGNAL);
    if (temperature != SICP_ABSENT)
        grounds |= grounds_of(entry, SICP_TEMPERATURE, temperature + entry->hysteresis);
    if (entry->silent_in_standby && unit_sleeps(unit))
        grounds |=
            grounds_of(entry, SICP_TEMPERATURE, witness->last_temperature + entry->hysteresis);
    return grounds;
}

static void judge_false_alarm(struct health_record *record, const struct witness *witness,
                              const struct display_view *view)
{
    sicp_time now = witness_now(witness);
    if (view->health != FLEET_UNKNOWN)
        record->unknown_since = now;
    if (view->health == FLEET_OK) {
        record->excused_at[FLEET_OK] = now;
        return;
    }
    unsigned grounds = record->holding | lingering_grounds(witness);
    if (grounds & CRITICAL)
        record->excused_at[FLEET_CRITICAL] = now;
    if (grounds)
        record->excused_at[FLEET_WARNING] = now;
    sicp_time excused_at = later(record->excused_at[view->health], record->hindered_at);
    if (view->health != FLEET_UNKNOWN)
        excused_at = later(excused_at, record->excused_at[FLEET_OK]);
    else if (witness_is_congested(witness))
        excused_at = later(excused_at, record->unknown_since);
    /* A backlight that has been refused is read again as seldom as the serial code is. */
    bool owes_backlight =
        view->health == FLEET_UNKNOWN && witness->screen->entry.expect_power &&
        witness->evasive_at > later(record->unknown_since - witness_bound(witness), 0);
    enum fault slowest =
        witness->screen->entry.serial_number || owes_backlight ? FAULT_WRONG_UNIT : FAULT_HOT;
    if (is_overdue(witness, excused_at, bound_of(witness, slowest)))
        witness_breach(witness, view->health == FLEET_UNKNOWN ? "not polled" : "false alarm",
                       "health is %s (%s), with no cause for %.0f s", health_name(view->health),
                       view->reason ? view->reason : "", seconds(now - excused_at));
}

void health_judge_display(struct health_record *record, const struct witness *witness,
                          const struct display_view *view)
{
    /* These rules know no nights. scenarios/test_nights.c holds such displays to theirs. */
    if (witness->screen->entry.outside_hours)
        return;
    follow_truth(record, witness, view);
    follow_alarms(record, witness, view);
    follow_hindrances(record, witness, view);
    judge_alarms(record, witness, view);
    if (view->health == FLEET_OK)
        judge_evidence(witness, view);
    judge_grounds(record, witness, view);
    judge_sleep(record, witness, view);
    judge_loss_in_sleep(witness, view);
    judge_link_alarm(record, witness, view);
    judge_false_alarm(record, witness, view);
    record->health = view->health;
}
