/* What all parts of the engine share: the world, the view, and the ways out to the front. */
#ifndef ENGINE_COMMON_CORE_H
#define ENGINE_COMMON_CORE_H

#include "engine/common/events.h"
#include "engine/common/request.h"

struct core {
    struct sicp_world *world;
    struct engine_hooks hooks;
    struct fleet_view view;
    struct sicp_model *models;
    struct events events;
    LIST_HEAD(, batch) unanswered;
    struct link *host; /* of a guest engine: the chain whose link it uses */

    sicp_time epoch;                 /* from which the displays' turns count */
    sicp_time next_settings_poll_at; /* when the next reading of a display's settings may begin */
    uint64_t last_batch;
    uint32_t last_unit;
    bool stopped;
};

static inline sicp_time core_now(const struct core *core)
{
    return core->world->now(core->world);
}

static inline sicp_time earlier(sicp_time a, sicp_time b)
{
    return a < b ? a : b;
}

static inline sicp_time later(sicp_time a, sicp_time b)
{
    return a > b ? a : b;
}

/* False where the engine only detects and writes. */
static inline bool core_polls(const struct core *core)
{
    return core->view.config->poll_health > 0;
}

/* The first moment after now that lies `phase`, from 0 to 1, into a period of so many seconds. */
sicp_time core_next_turn(const struct core *core, double phase, unsigned period);

/* For the log and the history. The display's name is put before the text. */
void core_log(const struct core *core, const struct config_display *about, const char *kind,
              const char *format, ...) SICP_PRINTF(4, 5);

/* Fills in index, name and location. False if the event is held back, which `ending` forbids. */
bool core_notify(struct core *core, const struct config_display *about, struct fleet_event event,
                 bool ending);

#endif
