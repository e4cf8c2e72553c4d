#include "tools/ctl/fleet/run.h"

#include "tools/ctl/fleet/progress.h"
#include "tools/ctl/session/open.h"

#include <pthread.h>
#include <stdlib.h>

#define PARALLEL 32
/* Below the agent's CONTROL_CLIENTS_MAX, to leave room for its other clients. */
#define PARALLEL_THROUGH_AGENT 96

/* A port can be opened only once, so a link's displays take turns unless the agent has it. */
struct link_use {
    size_t at_work;
    bool via_agent; /* as the latest session on it has found */
};

struct run {
    struct ctl_targets *targets;
    enum ctl_exit (*work)(struct ctl_session *session);

    pthread_mutex_t lock;
    pthread_cond_t changed;
    bool *taken;
    struct link_use *links;
    size_t first_free;
    struct ctl_progress progress;
};

/* The next display to work on: the first whose link has the fewest sessions. Returns targets->count
 * if none can start now. */
static size_t pick(struct run *run)
{
    const struct ctl_targets *targets = run->targets;
    size_t best = targets->count, least = SIZE_MAX;
    while (run->first_free < targets->count && run->taken[run->first_free])
        run->first_free++;
    for (size_t i = run->first_free; i < targets->count && least > 0; i++) {
        const struct link_use *link = &run->links[targets->items[i].link];
        if (run->taken[i] || link->at_work >= (link->via_agent ? least : 1))
            continue;
        best = i;
        least = link->at_work;
    }
    return best;
}

static void note_via_agent(struct run *run, const struct ctl_target *target, bool via_agent)
{
    pthread_mutex_lock(&run->lock);
    if (run->links[target->link].via_agent != via_agent)
        pthread_cond_broadcast(&run->changed);
    run->links[target->link].via_agent = via_agent;
    pthread_mutex_unlock(&run->lock);
}

/* A session finds its display anew, and long after the agent chose it. */
static bool is_as_chosen(const struct ctl_session *session, const struct ctl_target *target)
{
    json_int_t unit = json_integer_value(json_object_get(session->opened, "unit"));
    return target->choice.holding == REPLY_NOT_HELD ||
           (session->via_agent && unit == target->choice.unit) ||
           ctl_session_say(session, "stopped, since sicpd no longer has the display as it was: it "
                                    "has been reloaded, or another unit has taken its place");
}

static void work_on(struct run *run, struct ctl_target *target)
{
    struct ctl_session session;
    ctl_target_clear_results(target);
    target->results.messages = json_array();
    target->status =
        ctl_session_open(&session, &run->targets->scope, target->name, &target->results);
    note_via_agent(run, target, session.via_agent);
    session.unit = target->unit;
    if (target->status == CTL_OK)
        target->status = is_as_chosen(&session, target) ? run->work(&session) : CTL_FAILED;
    target->unit = session.unit;
    ctl_session_close(&session);
}

static void *run_worker(void *context)
{
    struct run *run = context;
    pthread_mutex_lock(&run->lock);
    for (size_t place; (place = pick(run)) < run->targets->count || run->first_free < place;) {
        if (place == run->targets->count) {
            pthread_cond_wait(&run->changed, &run->lock);
            continue;
        }
        struct ctl_target *target = &run->targets->items[place];
        run->taken[place] = true;
        run->links[target->link].at_work++;
        pthread_mutex_unlock(&run->lock);
        work_on(run, target);
        pthread_mutex_lock(&run->lock);
        run->links[target->link].at_work--;
        ctl_progress_add(&run->progress, 1, target->status);
        pthread_cond_broadcast(&run->changed);
    }
    pthread_mutex_unlock(&run->lock);
    return NULL;
}

static void run_threads(struct run *run)
{
    const struct ctl_scope *scope = &run->targets->scope;
    size_t wanted = scope->options->parallel ? scope->options->parallel : PARALLEL, started = 0;
    if (scope->socket && wanted > PARALLEL_THROUGH_AGENT)
        wanted = PARALLEL_THROUGH_AGENT;
    pthread_t *threads = sicp_alloc(wanted, sizeof(*threads));
    /* The calling thread works too, so one fewer is started. */
    while (started + 1 < wanted && started + 1 < run->progress.total &&
           pthread_create(&threads[started], NULL, run_worker, run) == 0)
        started++;
    run_worker(run);
    while (started > 0)
        pthread_join(threads[--started], NULL);
    free(threads);
}

bool ctl_targets_run(struct ctl_targets *targets,
                     enum ctl_exit (*work)(struct ctl_session *session))
{
    struct run run = {.targets = targets,
                      .work = work,
                      .progress = ctl_progress_begin(targets->scope.options, 0),
                      .lock = PTHREAD_MUTEX_INITIALIZER,
                      .changed = PTHREAD_COND_INITIALIZER,
                      .taken = sicp_alloc(targets->count + 1, sizeof(bool))};
    size_t links = 1;
    for (size_t i = 0; i < targets->count; i++) {
        run.taken[i] = targets->items[i].skip;
        run.progress.total += !run.taken[i];
        links = targets->items[i].link < links ? links : targets->items[i].link + 1;
    }
    run.links = sicp_alloc(links, sizeof(*run.links));
    run_threads(&run);
    free(run.links);
    free(run.taken);
    return ctl_progress_end(&run.progress);
}
