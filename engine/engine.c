#include "engine/engine.h"

#include "engine/line.h"
#include "engine/plan.h"
#include "engine/roster.h"

#include <stdlib.h>

struct engine {
    struct core core;
};

struct engine *engine_new(struct sicp_world *world, const struct config *config,
                          const struct engine_hooks *hooks)
{
    struct engine *engine = sicp_alloc(1, sizeof(*engine));
    struct core *core = &engine->core;
    core->world = world;
    if (hooks)
        core->hooks = *hooks;
    core->epoch = core_now(core);
    events_init(&core->events);
    LIST_INIT(&core->unanswered);
    roster_apply(core, config);
    return engine;
}

void engine_reload(struct engine *engine, const struct config *config)
{
    roster_apply(&engine->core, config);
}

void engine_stop(struct engine *engine)
{
    struct core *core = &engine->core;
    core->stopped = true;
    for (size_t i = 0; i < core->view.config->display_count; i++)
        line_halt((struct station *)core->view.displays[i], CAUSE_STOPPING);
    batch_answer_all(core);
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

void engine_ask(struct engine *engine, uint32_t index, const struct sicp_request *request,
                void (*answered)(void *context, const struct sicp_result *result), void *context)
{
    struct station *station = (struct station *)fleet_find_display(&engine->core.view, index);
    station->question = (struct question){*request, answered, context, 0};
    chain_stir(station->display.chain);
}
