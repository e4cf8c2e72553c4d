#include "tests/simulation/rig.h"

#include "control/dispatch.h"
#include "protocol/effect.h"
#include "tests/simulation/oracle/health.h"
#include "tests/simulation/oracle/outcomes.h"

#include <stdlib.h>
#include <string.h>

#define ROUND (3 * SICP_SECOND)
#define UNDO_AFTER SICP_MS
#define STEPS_AT_ONCE_MAX 1000000

static unsigned wire_of(const struct rig *rig, uint32_t index)
{
    bool exists = index >= 1 && index <= rig->site.screen_count;
    return exists ? site_screen(&rig->site, index)->wire->number : ANY_WIRE;
}

static void on_happened(void *context, uint32_t index, const char *kind, const char *line)
{
    struct rig *rig = context;
    TRACE(&rig->site.stage, wire_of(rig, index), "%s: %s", kind, line);
    if (rig->log)
        fprintf(rig->log, "%s| %s\n", kind, line);
    if (rig->hooks.logged)
        rig->hooks.logged(rig->hooks.context);
}

static void on_memory_changed(void *context)
{
    struct rig *rig = context;
    store_soon(&rig->store);
}

static void on_events(void *context)
{
    struct rig *rig = context;
    rig->has_events = true;
}

static void on_outcome(void *context, const struct fleet_outcome *outcome)
{
    struct rig *rig = context;
    TRACE(&rig->site.stage, wire_of(rig, outcome->index), "d%u SET %u: %s%s is %s, cause %d%s%s",
          outcome->index, (unsigned)outcome->batch, outcome->undoes ? "the undo " : "",
          words_of_change(outcome->change).text, outcomes_state_name(outcome->state),
          outcome->cause, outcome->sent ? ", sent" : "", outcome->ended ? ", ended" : "");
    if (rig->watched)
        oracle_outcome(&rig->oracle, outcome);
}

static void trace_event(const struct rig *rig, const struct fleet_event *event)
{
    static const char *const kinds[] = {"",         "lost",         "back",      "health",
                                        "power",    "source",       "signal",    "temperature",
                                        "replaced", "write failed", "held back", "raised",
                                        "cleared",  "started",      "heartbeat"};
    const struct stage *stage = &rig->site.stage;
    const char *text = event->texts[2] ? event->texts[2] : "";
    char key[FLEET_KEY_SIZE];
    if (event->subject)
        TRACE(stage, wire_of(rig, event->index), "notice %u: %s %s, ground %d, %s since %lld  %s",
              event->alarm_number, fleet_alarm_key(event->subject, event->index, key),
              kinds[event->kind], event->numbers[0],
              health_name((enum fleet_health)event->numbers[1]),
              (long long)(event->since - WORLD_EPOCH), text);
    else if (event->kind == FLEET_HEALTH_CHANGED)
        TRACE(stage, wire_of(rig, event->index), "d%u notice: health %s  %s", event->index,
              health_name((enum fleet_health)event->numbers[0]), text);
    else
        TRACE(stage, wire_of(rig, event->index), "d%u notice: %s %d %d  %s", event->index,
              kinds[event->kind], event->numbers[0], event->numbers[1], text);
}

static void hear(struct rig *rig, const struct fleet_event *event)
{
    trace_event(rig, event);
    rig->notices[event->kind]++;
    if (event->subject) {
        rig->last_alarm = *event;
        memset(rig->last_alarm.texts, 0, sizeof(rig->last_alarm.texts));
    }
    if (rig->watched && event->kind <= FLEET_HELD_BACK)
        oracle_notice(&rig->oracle, event);
    if (rig->hooks.heard)
        rig->hooks.heard(rig->hooks.context, event);
}

static void take_events(struct rig *rig)
{
    if (rig->snmpd_away)
        return;
    rig->has_events = false;
    for (struct fleet_event *event; rig->engine && (event = engine_take_event(rig->engine));) {
        enum ambush ambush = event_tells_fault(event->kind) ? rig->ambush : AMBUSH_NONE;
        if (ambush != AMBUSH_UNSENT)
            hear(rig, event);
        free(event);
        if (ambush)
            rig_crash(rig);
    }
}

static void make_round(void *context)
{
    struct rig *rig = context;
    agenda_set(&rig->site.stage.agenda, &rig->round_task, rig_now(rig) + ROUND);
    take_events(rig);
    if (rig->watched)
        oracle_round(&rig->oracle, engine_view(rig->engine));
}

struct rig *rig_new(uint64_t seed, struct trace trace)
{
    struct rig *rig = sicp_alloc(1, sizeof(*rig));
    site_init(&rig->site, seed);
    rig->site.stage.trace = trace;
    world_init(&rig->world, &rig->site);
    store_init(&rig->store, &rig->site.stage);
    rig->watched = true;
    rig->round_task = (struct task){.run = make_round, .context = rig};
    return rig;
}

void rig_start(struct rig *rig)
{
    TRACE(&rig->site.stage, ANY_WIRE, "start");
    config_free(rig->config);
    rig->config = site_configure(&rig->site);
    if (rig->watched) {
        oracle_init(&rig->oracle, &rig->site);
        oracle_configured(&rig->oracle);
    }
    rig->engine = engine_new(&rig->world.calls, rig->config,
                             &(struct engine_hooks){.happened = on_happened,
                                                    .has_events = on_events,
                                                    .memory_changed = on_memory_changed,
                                                    .outcome = on_outcome,
                                                    .context = rig});
    rig->store.engine = rig->engine;
    engine_resume(rig->engine, rig->store.stored);
    make_round(rig);
}

void rig_reload(struct rig *rig)
{
    TRACE(&rig->site.stage, ANY_WIRE, "reload");
    if (rig->watched)
        oracle_round(&rig->oracle, engine_view(rig->engine));
    struct config *config = site_configure(&rig->site);
    if (rig->watched)
        oracle_configured(&rig->oracle);
    if (rig->dispatch)
        dispatch_dismiss_guests(rig->dispatch);
    engine_reload(rig->engine, config);
    config_free(rig->config);
    rig->config = config;
    make_round(rig);
}

bool rig_run(struct rig *rig, sicp_time duration)
{
    struct oracle *oracle = &rig->oracle;
    sicp_time until = rig_now(rig) + duration, instant = 0;
    unsigned steps = 0;
    while (!oracle->breach.rule && agenda_step(&rig->site.stage.agenda, until)) {
        if (rig->has_events)
            take_events(rig);
        if (oracle->stirred && rig->watched)
            oracle_glance(oracle, engine_view(rig->engine));
        steps = instant == rig_now(rig) ? steps + 1 : 0;
        instant = rig_now(rig);
        if (steps > STEPS_AT_ONCE_MAX)
            oracle->breach = (struct breach){"spins", instant, .text = "time stands still"};
    }
    return !oracle->breach.rule;
}

static void trace_call(const struct call *call, const char *what)
{
    const struct stage *stage = &call->rig->site.stage;
    const struct ask *ask = call->ask;
    for (size_t i = 0; ask && i < ask->expected_count; i++) {
        if (stage_traces(stage, wire_of(call->rig, ask->expected_writes[i].index))) {
            stage_print(stage, "SET %u %s", call->number, what);
            return;
        }
    }
}

static void on_answered(void *context)
{
    static const char *const verdicts[] = {"is done",
                                           "is refused: no such thing",
                                           "is refused: forbidden",
                                           "is refused: wrong value",
                                           "is refused: not now",
                                           "is not done",
                                           "is partly done"};
    struct call *call = context;
    size_t culprit;
    call->verdict = batch_verdict(call->batch, &culprit);
    trace_call(call, verdicts[call->verdict]);
    if (call->rig->watched)
        oracle_answered(&call->rig->oracle, call->ask, call->verdict);
    if (call->to_undo && call->verdict == FLEET_DONE) {
        call->to_undo = false;
        agenda_set(&call->rig->site.stage.agenda, &call->undo_task,
                   rig_now(call->rig) + UNDO_AFTER);
        return;
    }
    batch_free(call->batch);
    call->batch = NULL;
}

static void on_concluded(void *context, const struct fleet_outcome *outcome)
{
    const struct call *call = context;
    if (call->rig->watched)
        oracle_concluded(&call->rig->oracle, outcome);
}

static void undo(void *context)
{
    struct call *call = context;
    trace_call(call, "fails in another subagent");
    if (call->rig->watched)
        oracle_undo_asked(&call->rig->oracle, call->ask);
    batch_undo(call->batch, rig_now(call->rig));
}

static void trace_request(const struct call *call, const struct fleet_request *request)
{
    static const char *const modes[] = {"prompt", "thorough", "rehearsal"};
    char text[1024] = "";
    sicp_append(text, sizeof(text), "(%s):", modes[request->mode]);
    for (const struct fleet_target *target = request->targets;
         target < request->targets + request->count; target++)
        sicp_append(text, sizeof(text), " %c%u:%s",
                    target->list       ? 'l'
                    : target->is_group ? 'g'
                                       : 'd',
                    target->index, words_of_change(target->change).text);
    trace_call(call, text);
}

struct call *rig_write(struct rig *rig, const struct fleet_target *targets, size_t count,
                       enum fleet_mode mode)
{
    struct call *call = sicp_alloc(1, sizeof(*call));
    struct fleet_request request = {.targets = targets,
                                    .count = count,
                                    .mode = mode,
                                    .wait = mode == FLEET_THOROUGH ? rig->patience : 0,
                                    .answered = on_answered,
                                    .concluded = on_concluded,
                                    .context = call};
    for (size_t i = 0; i < count; i++)
        request.presume_standby |= targets[i].list && sicp_powers_on(&targets[i].change);
    *call = (struct call){.rig = rig,
                          .number = rig->calls ? rig->calls->number + 1 : 1,
                          .undo_task = {.run = undo, .context = call},
                          .next = rig->calls};
    if (rig->watched)
        call->ask = oracle_asked(&rig->oracle, engine_view(rig->engine), &request);
    rig->calls = call;
    if (stage_traces(&rig->site.stage, ANY_WIRE))
        trace_request(call, &request);
    call->batch = engine_write(rig->engine, &request);
    return call;
}

const struct display_view *rig_view(const struct rig *rig, const struct screen *screen)
{
    return fleet_find_display(engine_view(rig->engine), screen->unit.index);
}

static void go_down(struct rig *rig)
{
    struct agenda *agenda = &rig->site.stage.agenda;
    for (struct call *call = rig->calls; call; call = call->next) {
        agenda_set(agenda, &call->undo_task, SICP_NEVER);
        batch_free(call->batch);
        call->batch = NULL;
    }
    agenda_set(agenda, &rig->round_task, SICP_NEVER);
    engine_free(rig->engine);
    rig->engine = NULL;
    rig->watched = false;
    rig->ambush = AMBUSH_NONE;
    rig->site.tap = (struct wire_tap){0};
}

void rig_stop(struct rig *rig)
{
    if (!rig->engine)
        return;
    if (rig->oracle.breach.rule)
        rig->site.stage.trace.file = NULL;
    TRACE(&rig->site.stage, ANY_WIRE, "stop");
    if (rig->watched)
        oracle_stopping(&rig->oracle);
    if (rig->dispatch)
        dispatch_dismiss_guests(rig->dispatch);
    engine_stop(rig->engine);
    if (rig->watched)
        oracle_stopped(&rig->oracle);
    store_finish(&rig->store);
    go_down(rig);
}

/* The engine is stopped only so that it can be freed: nothing that it says then is kept. */
void rig_crash(struct rig *rig)
{
    TRACE(&rig->site.stage, ANY_WIRE, "crash");
    rig->watched = false;
    engine_stop(rig->engine);
    store_abandon(&rig->store);
    go_down(rig);
    if (rig->hooks.crashed)
        rig->hooks.crashed(rig->hooks.context);
}

void rig_free(struct rig *rig)
{
    rig_stop(rig);
    if (rig->oracle.site)
        oracle_free(&rig->oracle);
    store_free(&rig->store);
    config_free(rig->config);
    site_free(&rig->site);
    for (struct call *call = rig->calls, *next; call; call = next) {
        next = call->next;
        free(call);
    }
    free(rig);
}
