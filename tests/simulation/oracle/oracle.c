#include "tests/simulation/oracle/oracle.h"

#include "tests/simulation/oracle/frames.h"
#include "tests/simulation/oracle/health.h"
#include "tests/simulation/oracle/notices.h"
#include "tests/simulation/oracle/outcomes.h"
#include "tests/simulation/oracle/values.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

/* Settings last for minutes, so they are not compared in every round. */
#define ROUNDS_BETWEEN_SETTINGS 8

/* All that the oracle holds on one screen. */
struct file {
    struct witness witness;
    struct health_record health;
    struct belief belief;
    struct ledger ledger;
    bool is_stirred;
    struct file *next_stirred;
    struct entry entry; /* as it was last seen in force */
};

static struct file *file_of(const struct oracle *oracle, uint32_t index)
{
    assert(index >= 1 && index <= oracle->site->screen_count);
    return &oracle->files[index - 1];
}

static const struct display_view *view_of(const struct file *file, const struct fleet_view *view)
{
    return file->entry.listed ? view->displays[file->witness.place] : NULL;
}

static void stir(struct oracle *oracle, struct file *file)
{
    if (file->is_stirred)
        return;
    file->is_stirred = true;
    file->next_stirred = oracle->stirred;
    oracle->stirred = file;
}

static void on_sent(void *context, const struct unit *unit, const struct order *order)
{
    struct file *file = file_of(context, unit->index);
    if (order->is_set || file->witness.awaited)
        stir(context, file);
    witness_sent(&file->witness, order);
    frames_sent(&file->ledger, &file->witness, order);
}

static void on_served(void *context, const struct unit *unit, const struct order *order,
                      const struct answer *answer, int32_t input)
{
    struct oracle *oracle = context;
    struct file *file = file_of(oracle, unit->index);
    oracle->tally.sets_obeyed += answer->obeyed;
    frames_served(&file->ledger, &file->witness, order, answer, input);
}

static void on_said(void *context, const struct unit *unit, const struct saying *saying,
                    bool prompt)
{
    struct oracle *oracle = context;
    struct file *file = file_of(oracle, unit->index);
    stir(oracle, file);
    witness_said(&file->witness, saying, prompt);
    health_said(&file->health, &file->witness, saying);
}

static void on_woken(void *context, const struct unit *unit)
{
    struct file *file = file_of(context, unit->index);
    stir(context, file);
    frames_woken(&file->ledger, &file->witness);
}

void oracle_init(struct oracle *oracle, struct site *site)
{
    *oracle = (struct oracle){.site = site,
                              .files = sicp_alloc(site->screen_count, sizeof(struct file)),
                              .lines = sicp_alloc(site->wire_count, sizeof(struct line_record))};
    site->tap = (struct wire_tap){on_sent, on_served, on_said, on_woken, oracle};
    for (size_t i = 0; i < site->screen_count; i++) {
        struct witness *witness = &oracle->files[i].witness;
        witness->site = site;
        witness->screen = site->screens[i];
        witness->breach = &oracle->breach;
        witness->line = &oracle->lines[site->screens[i]->wire->number - 1];
    }
}

void oracle_free(struct oracle *oracle)
{
    for (size_t i = 0; i < oracle->site->screen_count; i++)
        free(oracle->files[i].ledger.expected_writes);
    for (size_t i = 0; i < oracle->ask_count; i++) {
        free(oracle->asks[i]->expected_writes);
        free(oracle->asks[i]);
    }
    free(oracle->asks);
    free(oracle->files);
    free(oracle->lines);
}

void oracle_configured(struct oracle *oracle)
{
    size_t place = 0;
    for (size_t i = 0; i < oracle->site->screen_count; i++) {
        struct file *file = &oracle->files[i];
        const struct entry *entry = &file->witness.screen->entry, *old = &file->entry;
        file->witness.place = place;
        place += entry->listed;
        if (entries_equal(entry, old))
            continue;
        file->witness.configured_at = witness_now(&file->witness);
        file->witness.line->configured_at = file->witness.configured_at;
        if (entry->listed != old->listed || entry->id != old->id ||
            entry->names_dialect != old->names_dialect || entry->respelt != old->respelt) {
            witness_start_afresh(&file->witness);
            ledger_cut(&file->ledger, file->witness.configured_at);
        }
        if (entry->listed != old->listed)
            file->witness.served_serial = 0;
        if (entry->serial_number != old->serial_number)
            file->witness.serial_configured_at = file->witness.configured_at;
        health_reloaded(&file->health, &file->witness, old);
        file->entry = *entry;
    }
}

/* Cells that a request names twice are one expected write. */
static struct expected_write *find_expected(const struct ask *ask, uint32_t index,
                                            struct sicp_change change)
{
    for (size_t i = 0; i < ask->expected_count; i++) {
        struct expected_write *expected = &ask->expected_writes[i];
        if (expected->index == index && expected->change.id == change.id &&
            expected->change.instance == change.instance)
            return expected;
    }
    return NULL;
}

/* Whether it is new at its address, or has started, missed a request or withheld its power state,
 * too lately for a whole round of replies; or has yet to be found after a fault of its wire. */
static bool has_lately_been_unheard(const struct witness *witness)
{
    sicp_time missed_at = witness->missed_at[(witness->misses - 1) % MISSES_TO_MISJUDGE];
    sicp_time upset_at =
        later(later(missed_at, witness->addressed_at), witness->screen->unit.booted_at);
    sicp_time mended_at = witness->screen->wire->calm_since;
    bool unfound = witness->replied_at < mended_at &&
                   mended_at > witness_now(witness) - witness_search_bound(witness);
    return witness->awaited || witness->withholds_power || unfound ||
           upset_at > witness_now(witness) - witness_bound(witness);
}

static void add_expected(struct oracle *oracle, struct ask *ask, const struct fleet_view *view,
                         struct expected_write expected)
{
    const struct file *file = file_of(oracle, expected.index);
    const struct display_view *display = view_of(file, view);
    ask->is_torn |= !display;
    if (!display)
        return;
    struct expected_write *same = find_expected(ask, expected.index, expected.change);
    if (same) {
        ask->is_torn |= same->change.value != expected.change.value;
        same->is_member |= expected.is_member;
        same->turn_at = later(same->turn_at, expected.turn_at);
        return;
    }
    expected.ask = ask;
    expected.state = FLEET_UNWRITTEN;
    expected.served_before =
        sicp_number(&display->values, expected.change.id, expected.change.instance);
    expected.served_serial = file->witness.serial_is_local ? file->witness.served_serial : 0;
    const struct screen *screen = file->witness.screen;
    const struct sicp_command *command =
        sicp_command_of(screen->unit.model, expected.change.id, expected.change.instance);
    expected.reported_at = command ? file->witness.reported_at[command->number] : 0;
    /* The engine may have read a new unit's code since the witness last looked. */
    if (strcmp(sicp_text(&display->values, SICP_SERIAL),
               sicp_text(&screen->unit.values, SICP_SERIAL)) == 0)
        expected.served_serial = expected.served_serial ? screen->unit.serial_number : 0;
    expected.before = SICP_ABSENT;
    expected.found_troubled = witness_was_troubled(&file->witness);
    expected.was_reachable = display->reachability == FLEET_REACHABLE;
    expected.had_dialect = display->model->profile.dialect != SICP_UNKNOWN;
    expected.was_unheard = has_lately_been_unheard(&file->witness) && !expected.was_reachable;
    ask->expected_writes =
        sicp_grow(ask->expected_writes, ask->expected_count, sizeof(*ask->expected_writes));
    ask->expected_writes[ask->expected_count++] = expected;
}

static void add_expected_writes(struct oracle *oracle, struct ask *ask,
                                const struct fleet_view *view, const struct fleet_target *target,
                                size_t place)
{
    struct expected_write expected = {.index = target->index,
                                      .change = target->change,
                                      .is_member = target->is_group || target->list,
                                      .list = place,
                                      .turn_at = ask->asked_at};
    if (!expected.is_member) {
        add_expected(oracle, ask, view, expected);
        return;
    }
    const struct fleet_list *list = target->list;
    const struct site_group *group = list ? NULL : &oracle->site->groups[target->index - 1];
    expected.stagger = (list ? list->stagger_ms : group->stagger_ms) * SICP_MS;
    for (size_t i = 0; i < (list ? list->count : group->count); i++) {
        expected.index = list ? list->indexes[i] : group->members[i]->unit.index;
        add_expected(oracle, ask, view, expected);
        expected.turn_at += expected.stagger ? expected.stagger + STAGGER_HOLD : 0;
    }
}

static void await_answer(struct ask *ask, sicp_time now)
{
    ask->answered = false;
    ask->answer_due = ask->mode == FLEET_PROMPT ? now + FLEET_PROMPT_LIMIT : SICP_NEVER;
}

struct ask *oracle_asked(struct oracle *oracle, const struct fleet_view *view,
                         const struct fleet_request *request)
{
    struct ask *ask = sicp_alloc(1, sizeof(*ask));
    oracle->asks = sicp_grow(oracle->asks, oracle->ask_count, sizeof(*oracle->asks));
    oracle->asks[oracle->ask_count++] = ask;
    oracle->tally.asks++;
    ask->mode = request->mode;
    ask->asked_at = stage_now(&oracle->site->stage);
    ask->target_count = request->count;
    await_answer(ask, ask->asked_at);
    for (size_t i = 0; i < request->count; i++)
        add_expected_writes(oracle, ask, view, &request->targets[i], i);
    for (struct expected_write *expected = ask->expected_writes;
         expected && expected < ask->expected_writes + ask->expected_count; expected++)
        ledger_add(&file_of(oracle, expected->index)->ledger, expected);
    return ask;
}

void oracle_undo_asked(struct oracle *oracle, struct ask *ask)
{
    ask->undone = true;
    for (size_t i = 0; i < ask->expected_count; i++)
        ask->expected_writes[i].was_in_doubt |= !ask->expected_writes[i].was_confirmed;
    await_answer(ask, stage_now(&oracle->site->stage));
}

void oracle_answered(struct oracle *oracle, struct ask *ask, enum fleet_verdict verdict)
{
    sicp_time now = stage_now(&oracle->site->stage), due = ask->answer_due;
    ask->answered = true;
    ask->answered_at = now;
    ask->answer_due = SICP_NEVER;
    ask->verdict = verdict;
    for (size_t i = 0; i < ask->expected_count; i++) {
        struct file *file = file_of(oracle, ask->expected_writes[i].index);
        if (now > due)
            witness_breach(&file->witness, "slow answer", "the SET at %.3f is %.3f s late",
                           seconds(ask->asked_at), seconds(now - due));
        if (ask->undone && verdict < FLEET_NOT_DONE)
            witness_breach(&file->witness, "not undone", "an undo is answered as a success");
        if (ask->mode != FLEET_PROMPT && !verdict_refuses(verdict) &&
            ask->expected_writes[i].conclusions != 1)
            witness_breach(&file->witness, "not one outcome", "%s has had %u",
                           words_of_change(ask->expected_writes[i].change).text,
                           ask->expected_writes[i].conclusions);
        outcomes_answered(&ask->expected_writes[i], &file->ledger, &file->witness);
    }
}

void oracle_outcome(struct oracle *oracle, const struct fleet_outcome *outcome)
{
    assert(outcome->batch >= 1 && outcome->batch <= oracle->ask_count);
    const struct ask *ask = oracle->asks[outcome->batch - 1];
    oracle->tally.writes[outcome->state] += outcome->ended;
    struct file *file = file_of(oracle, outcome->index);
    struct expected_write *expected = find_expected(ask, outcome->index, outcome->change);
    file->witness.line->stirred_at = witness_now(&file->witness);
    stir(oracle, file);
    if (expected)
        outcomes_take(expected, &file->ledger, &file->witness, outcome);
    else if (!outcome->undoes)
        witness_breach(&file->witness, "not asked for", "there is an outcome for %s",
                       words_of_change(outcome->change).text);
}

void oracle_concluded(struct oracle *oracle, const struct fleet_outcome *outcome)
{
    const struct ask *ask = oracle->asks[outcome->batch - 1];
    struct expected_write *expected = find_expected(ask, outcome->index, outcome->change);
    if (!expected || ask->mode == FLEET_PROMPT)
        return;
    expected->conclusions++;
    if (!expected->ended || expected->state != outcome->state)
        witness_breach(&file_of(oracle, outcome->index)->witness, "not one outcome",
                       "%s is handed one that is not its last",
                       words_of_change(outcome->change).text);
}

void oracle_stopping(struct oracle *oracle)
{
    for (size_t i = 0; i < oracle->site->screen_count; i++)
        ledger_cut(&oracle->files[i].ledger, stage_now(&oracle->site->stage));
}

void oracle_stopped(struct oracle *oracle)
{
    for (size_t i = 0; i < oracle->ask_count; i++) {
        const struct ask *ask = oracle->asks[i];
        for (size_t n = 0; n < ask->expected_count; n++)
            if (!ask->answered || !ask->expected_writes[n].ended)
                witness_breach(&file_of(oracle, ask->expected_writes[n].index)->witness,
                               "never ends", "%s, asked for at %.3f, outlasts the stop",
                               words_of_change(ask->expected_writes[n].change).text,
                               seconds(ask->asked_at));
    }
}

void oracle_notice(struct oracle *oracle, const struct fleet_event *event)
{
    oracle->tally.notices++;
    if (event->kind == FLEET_HELD_BACK)
        return;
    struct file *file = file_of(oracle, event->index);
    notices_take(&file->belief, &file->witness, event);
    if (event->kind == FLEET_WRITE_FAILED)
        outcomes_announced(&file->ledger, &file->witness);
    stir(oracle, file);
}

static void judge_health(struct file *file, const struct display_view *display)
{
    witness_look(&file->witness, display);
    values_judge_health(&file->witness, display);
    health_judge_display(&file->health, &file->witness, display);
}

void oracle_glance(struct oracle *oracle, const struct fleet_view *view)
{
    for (struct file *file; (file = oracle->stirred); oracle->stirred = file->next_stirred) {
        file->is_stirred = false;
        if (!file->entry.listed)
            continue;
        judge_health(file, view_of(file, view));
        outcomes_note_lapses(&file->ledger, &file->witness, view_of(file, view));
    }
}

void oracle_round(struct oracle *oracle, const struct fleet_view *view)
{
    oracle->rounds++;
    for (size_t i = 0; i < oracle->site->screen_count; i++) {
        struct file *file = &oracle->files[i];
        const struct display_view *display = view_of(file, view);
        notices_judge(&file->belief, &file->witness, display);
        outcomes_judge(&file->ledger, &file->witness, display);
        if (!display)
            continue;
        oracle->tally.looks[display->health]++;
        judge_health(file, display);
        if ((oracle->rounds + i) % ROUNDS_BETWEEN_SETTINGS == 0) {
            values_judge_all(&file->witness, display);
            witness_judge_age_limit(&file->witness, display);
        }
    }
}
