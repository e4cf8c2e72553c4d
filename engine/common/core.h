/* What all parts of one engine share: the world (its clock and I/O), the view, and the log and
 * notifications that go out to the fronts. */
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
    struct alarms *alarms;
    LIST_HEAD(, batch) unanswered;
    struct link *host; /* in a guest engine, the link that it borrows from its host; else NULL */

    sicp_time epoch; /* when the engine started; polling periods count from then */
    /* No display begins to read all its settings before this, which spreads the load. */
    sicp_time next_settings_poll_at;
    /* Each memory that is made has the next revision. */
    uint64_t last_revision, saved_revision;
    bool memory_is_old; /* something has changed since the last one was made */
    uint64_t last_batch, last_write;
    uint32_t last_unit;
    bool is_agent; /* any other engine, such as sicpctl's, switches nothing by itself */
    bool stopped;
};

static inline sicp_time core_now(const struct core *core)
{
    return core->world->now(core->world);
}

static inline sicp_date core_date(const struct core *core)
{
    return core->world->date(core->world);
}

static inline sicp_time earlier(sicp_time a, sicp_time b)
{
    return a < b ? a : b;
}

static inline sicp_time later(sicp_time a, sicp_time b)
{
    return a > b ? a : b;
}

/* False for an engine that only detects and writes, such as the one inside sicpctl. */
static inline bool core_polls(const struct core *core)
{
    return core->view.config->poll_health > 0;
}

/* When a periodic poll is next due. `period` is in seconds, and `phase`, from 0 to 1, says how far
 * into each period the poll falls. */
sicp_time core_next_due(const struct core *core, double phase, unsigned period);

/* Hands the front a line for its log and history, with the display's name before the text. */
void core_log(const struct core *core, const struct config_display *about, const char *kind,
              const char *format, ...) SICP_PRINTF(4, 5);

/* Something has changed that has to outlast a crash. */
void core_note_change(struct core *core);

/* Queues a notification. False if the rate limit drops it. One that tells of a fault goes out only
 * once it is stored, so that a crash can repeat it and cannot lose what follows from it. */
bool core_queue(struct core *core, const struct fleet_event *event);
/* The same for one about a display, whose index, name and location it fills in. */
bool core_notify(struct core *core, const struct config_display *about, struct fleet_event event);

#endif
