#include "engine/engine.h"

#include "engine/schedule/scheduler.h"
#include "engine/write/plan.h"
#include "engine/alarm/alarms.h"
#include "engine/override.h"
#include "engine/reload.h"
#include "engine/remember.h"
#include "engine/write/rules.h"

#include <stdlib.h>

struct engine {
    struct core core;
};

static struct display_tasks *find_tasks(const struct engine *engine, uint32_t index)
{
    return (struct display_tasks *)fleet_find_display(&engine->core.view, index);
}

static struct engine *start(struct sicp_world *world, struct link *host,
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
    core->alarms = alarms_new(core);
    LIST_INIT(&core->unanswered);
    reload_apply(core, config);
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
    struct link *link = find_tasks(host, index)->display.link;
    if (scheduler_find_display((struct link_scheduler *)link, config->displays[0].id))
        return NULL;
    return start(host->core.world, link, config, hooks);
}

void engine_resume(struct engine *engine, const struct memory *memory)
{
    struct core *core = &engine->core;
    core->is_agent = true;
    if (memory)
        remember_recall(core, memory);
    alarms_announce_start(core->alarms);
}

struct memory *engine_remember(struct engine *engine)
{
    struct core *core = &engine->core;
    struct memory *memory = memory_new();
    memory->revision = ++core->last_revision;
    core->memory_is_old = false;
    remember_all(core, memory);
    return memory;
}

void engine_memory_saved(struct engine *engine, uint64_t revision)
{
    struct core *core = &engine->core;
    core->saved_revision = revision;
    if (core->events.length > 0 && core->hooks.has_events)
        core->hooks.has_events(core->hooks.context);
}

void engine_reload(struct engine *engine, const struct config *config)
{
    reload_apply(&engine->core, config);
    core_note_change(&engine->core);
}

static void halt(struct core *core, enum fleet_cause cause)
{
    core->stopped = true;
    for (size_t i = 0; i < core->view.config->display_count; i++)
        scheduler_halt_display((struct display_tasks *)core->view.displays[i], cause);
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
    core->hooks.memory_changed = NULL;
    reload_clear(core);
    alarms_free(core->alarms);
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
    struct core *core = &engine->core;
    if (core->events.taken)
        core_note_change(core);
    return events_take(&core->events, core->saved_revision, core_now(core));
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

enum fleet_cause engine_override_objection(const struct display_view *display, int32_t source,
                                           bool alone)
{
    return override_objection(display, source, alone);
}

enum fleet_verdict engine_check_override(struct engine *engine, const struct fleet_override *asked)
{
    return override_take(&engine->core, asked, false);
}

enum fleet_verdict engine_override(struct engine *engine, const struct fleet_override *asked)
{
    return override_take(&engine->core, asked, true);
}

struct raw_get *engine_raw_get(struct engine *engine, const struct fleet_raw_get *get)
{
    return scheduler_add_raw_get(find_tasks(engine, get->index), get);
}

void engine_withdraw_raw_get(struct raw_get *get)
{
    scheduler_withdraw_raw_get(get);
}

void engine_probe_now(struct engine *engine, uint32_t index)
{
    display_probe_now(&find_tasks(engine, index)->display);
}

bool engine_has_probed(const struct engine *engine, uint32_t index, sicp_time since)
{
    return display_has_been_probed(&find_tasks(engine, index)->display, since);
}

void engine_note_refusal(struct engine *engine, uint32_t index, bool is_group, const char *text)
{
    plan_set_refusal(&engine->core, index, is_group, text);
}
