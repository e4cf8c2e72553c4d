#include "engine/engine.h"

#include "engine/schedule/line.h"
#include "engine/write/plan.h"
#include "engine/roster.h"
#include "engine/write/rules.h"

#include <stdlib.h>

struct engine {
    struct core core;
};

static struct station *find_station(const struct engine *engine, uint32_t index)
{
    return (struct station *)fleet_find_display(&engine->core.view, index);
}

static struct engine *start(struct sicp_world *world, struct chain *host,
                            const struct config *config, const struct engine_hooks *hooks)
{
    struct engine *engine = sicp_alloc(1, sizeof(*engine));
    struct core *core = &engine->core;
    core->world = world;
    core->host = host;
    if (hooks)
        core->hooks = *hooks;
    core->epoch = core_now(core);
    events_init(&core->events);
    LIST_INIT(&core->unanswered);
    roster_apply(core, config);
    return engine;
}

struct engine *engine_new(struct sicp_world *world, const struct config *config,
                          const struct engine_hooks *hooks)
{
    return start(world, NULL, config, hooks);
}

struct engine *engine_new_guest(struct engine *host, uint32_t index, const struct config *config,
                                const struct engine_hooks *hooks)
{
    struct chain *chain = find_station(host, index)->display.chain;
    if (line_find((struct line *)chain, config->displays[0].id))
        return NULL;
    return start(host->core.world, chain, config, hooks);
}

void engine_reload(struct engine *engine, const struct config *config)
{
    roster_apply(&engine->core, config);
}

static void halt(struct core *core, enum fleet_cause cause)
{
    core->stopped = true;
    for (size_t i = 0; i < core->view.config->display_count; i++)
        line_halt((struct station *)core->view.displays[i], cause);
    batch_answer_all(core);
}

void engine_stop(struct engine *engine)
{
    halt(&engine->core, CAUSE_STOPPING);
}

void engine_dismiss(struct engine *guest)
{
    halt(&guest->core, CAUSE_RELOADED);
}

void engine_free(struct engine *engine)
{
    struct core *core = &engine->core;
    engine_stop(engine);
    roster_clear(core);
    events_clear(&core->events);
    sicp_models_free(core->models);
    free(engine);
}

const struct fleet_view *engine_view(const struct engine *engine)
{
    return &engine->core.view;
}

struct fleet_event *engine_take_event(struct engine *engine)
{
    return events_take(&engine->core.events, core_now(&engine->core));
}

enum fleet_verdict engine_check(struct engine *engine, const struct fleet_request *request,
                                size_t *culprit)
{
    struct plan plan;
    enum fleet_verdict verdict = plan_make(&plan, &engine->core, request);
    *culprit = plan.culprit;
    plan_free(&plan);
    return verdict;
}

struct batch *engine_write(struct engine *engine, const struct fleet_request *request)
{
    return batch_new(&engine->core, request);
}

enum fleet_cause engine_permits(const struct config_display *config,
                                const struct fleet_target *target)
{
    return rules_permit(config, &target->change, target->raw);
}

bool engine_ask(struct engine *engine, const struct fleet_question *question)
{
    return line_ask(find_station(engine, question->index), question);
}

void engine_look(struct engine *engine, uint32_t index)
{
    probe_hasten(&find_station(engine, index)->probe, core_now(&engine->core));
}

bool engine_has_looked(const struct engine *engine, uint32_t index, sicp_time since)
{
    const struct station *station = find_station(engine, index);
    const struct display *display = &station->display;
    if (display_is_absent(display))
        return station->probe.lost_at >= since;
    return display->view.reachability == FLEET_STARTING ||
           (display->view.reachability == FLEET_REACHABLE && display_is_ready(display));
}
