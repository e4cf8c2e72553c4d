/* A rig: the real engine in a site's world, with the oracle watching all that passes. */
#ifndef SIMULATION_RIG_H
#define SIMULATION_RIG_H

#include "engine/engine.h"
#include "tests/simulation/oracle/oracle.h"
#include "tests/simulation/world.h"

/* One SET. It lasts as long as its rig. */
struct call {
    struct rig *rig;
    unsigned number;
    struct ask *ask;     /* the oracle's record, with the verdict */
    struct batch *batch; /* NULL once it is freed */
    bool to_undo;        /* another subagent's part of it fails */
    struct task undo_task;
    struct call *next;
};

struct rig {
    struct site site;
    struct world world;
    struct oracle oracle;
    struct config *config;
    struct engine *engine;
    struct task round_task;
    bool has_events;
    struct call *calls;
    FILE *log;                             /* if not NULL, gets each line of what happened */
    unsigned notices[FLEET_HELD_BACK + 1]; /* how many of each kind */
};

/* With an empty site, to be filled before the start. */
struct rig *rig_new(uint64_t seed, struct trace trace);
void rig_start(struct rig *rig);
/* Stops the engine under the oracle's eye. */
void rig_stop(struct rig *rig);
void rig_free(struct rig *rig);

/* False, at once, if a promise is broken. */
bool rig_run(struct rig *rig, sicp_time duration);

/* Puts the screens' drafts in force. */
void rig_reload(struct rig *rig);

struct call *rig_write(struct rig *rig, const struct fleet_target *targets, size_t count,
                       enum fleet_mode mode);

/* NULL if it is not configured. */
const struct display_view *rig_view(const struct rig *rig, const struct screen *screen);

static inline sicp_time rig_now(const struct rig *rig)
{
    return stage_now(&rig->site.stage);
}

#endif
