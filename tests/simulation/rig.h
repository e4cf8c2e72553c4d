/* A rig: the real engine in a site's world, with a state file and an snmpd.
 *
 * The oracle watches all that passes, from the first start until the agent first goes down. It
 * knows nothing of restarts: those are for the runs of life/ and for scenarios to judge.
 */
#ifndef SIMULATION_RIG_H
#define SIMULATION_RIG_H

#include "engine/engine.h"
#include "tests/simulation/oracle/oracle.h"
#include "tests/simulation/store.h"
#include "tests/simulation/world.h"

/* One SET. It lasts as long as its rig. */
struct call {
    struct rig *rig;
    unsigned number;
    struct ask *ask; /* the oracle's record; NULL if it does not watch */
    enum fleet_verdict verdict;
    struct batch *batch; /* NULL once it is freed */
    bool to_undo;        /* another subagent's part of it fails */
    struct task undo_task;
    struct call *next;
};

/* Who else is told what the agent does. Any may be NULL, and none may call the rig. */
struct rig_hooks {
    void (*heard)(void *context, const struct fleet_event *event); /* it has reached the manager */
    void (*logged)(void *context);
    void (*crashed)(void *context);
    void *context;
};

/* A crash that waits for the next notification of a fault's start or end. */
enum ambush {
    AMBUSH_NONE,
    AMBUSH_UNSENT, /* the agent has taken it from the engine, and the manager never hears it */
    AMBUSH_SENT,   /* the manager hears it, and the engine never learns that */
};

struct rig {
    struct site site;
    struct world world;
    struct oracle oracle;
    bool watched; /* by the oracle; it may be cleared before the start */
    struct rig_hooks hooks;
    struct store store;
    struct config *config;
    struct engine *engine;     /* NULL while the agent is down */
    struct dispatch *dispatch; /* if not NULL, its guests are dismissed for a reload or a stop */
    unsigned patience;         /* the seconds of sicpctl --wait, for thorough writes; or zero */
    bool snmpd_away;           /* notifications wait in the engine meanwhile */
    enum ambush ambush;
    struct task round_task;
    bool has_events;
    struct call *calls;
    FILE *log;                               /* if not NULL, gets each line of what happened */
    unsigned notices[FLEET_EVENT_KINDS_END]; /* how many of each kind */
    struct fleet_event last_alarm; /* the latest that was raised or cleared, without its texts */
};

/* With an empty site, to be filled before the start. */
struct rig *rig_new(uint64_t seed, struct trace trace);
/* Starts the agent, with the screens' drafts and with what it last stored. */
void rig_start(struct rig *rig);
/* Stops it in good order, so that it stores its memory. Time can pass while it is down. */
void rig_stop(struct rig *rig);
/* Kills it. Only the last memory that was wholly stored survives. */
void rig_crash(struct rig *rig);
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
