#include "tools/ctl/fleet/run.h"

#include <pthread.h>
#include <stdlib.h>
#include <sys/queue.h>
#include <time.h>
#include <unistd.h>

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
    unsigned stagger_ms;
    bool terminal;

    pthread_mutex_t lock;
    pthread_cond_t changed;
    bool *taken;
    struct link_use *links;
    size_t first_free, total, done, failed;
    sicp_time next_start_at, next_write_at;
    TAILQ_HEAD(, waiter) waiters; /* the displays in progress that have yet to write */
};

/* A display's place in the queue of staggered writes. To stagger only the starts is not enough: a
 * display that is slow to detect would be switched on together with the next. */
struct waiter {
    struct run *run;
    TAILQ_ENTRY(waiter) entry;
    enum { WAITING, WRITING, PASSED } stage;
};

/* The next display to work on: the first whose link has the fewest sessions or, when staggering,
 * the first that can start. Returns targets->count if none can start now. */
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
        least = run->stagger_ms ? 0 : link->at_work;
    }
    return best;
}

/* A terminal gets one line that changes, and a log a line for each fifth of the way. */
static void show_progress(const struct run *run)
{
    if (run->total == 1 ||
        (!run->terminal && 5 * run->done / run->total == 5 * (run->done - 1) / run->total))
        return;
    fprintf(stderr, "%s  %zu of %zu done, %zu failed%s", run->terminal ? "\r\033[K" : "", run->done,
            run->total, run->failed, run->terminal ? "" : "\n");
}

static void note_via_agent(struct run *run, const struct ctl_target *target, bool via_agent)
{
    pthread_mutex_lock(&run->lock);
    if (run->links[target->link].via_agent != via_agent)
        pthread_cond_broadcast(&run->changed);
    run->links[target->link].via_agent = via_agent;
    pthread_mutex_unlock(&run->lock);
}

static void sleep_until(sicp_time when)
{
    sicp_time wait = when - sicp_now();
    if (wait <= 0)
        return;
    struct timespec pause = sicp_timespec(wait);
    nanosleep(&pause, NULL);
}

static void await_turn(void *context)
{
    struct waiter *waiter = context;
    struct run *run = waiter->run;
    pthread_mutex_lock(&run->lock);
    while (TAILQ_FIRST(&run->waiters) != waiter)
        pthread_cond_wait(&run->changed, &run->lock);
    sicp_time write_at = run->next_write_at;
    pthread_mutex_unlock(&run->lock);
    waiter->stage = WRITING;
    sleep_until(write_at);
}

static void pass_turn(void *context)
{
    struct waiter *waiter = context;
    struct run *run = waiter->run;
    if (waiter->stage == PASSED)
        return;
    pthread_mutex_lock(&run->lock);
    if (waiter->stage == WRITING)
        run->next_write_at = sicp_now() + run->stagger_ms * SICP_MS;
    TAILQ_REMOVE(&run->waiters, waiter, entry);
    pthread_cond_broadcast(&run->changed);
    pthread_mutex_unlock(&run->lock);
    waiter->stage = PASSED;
}

static void work_on(struct run *run, struct ctl_target *target, struct waiter *waiter)
{
    struct ctl_session session;
    const struct ctl_turn turn = {await_turn, pass_turn, waiter};
    ctl_target_clear_results(target);
    target->results.messages = json_array();
    target->status =
        ctl_session_open(&session, &run->targets->scope, target->name, &target->results);
    session.turn = run->stagger_ms ? &turn : NULL;
    note_via_agent(run, target, session.via_agent);
    if (target->status == CTL_OK)
        target->status = run->work(&session);
    pass_turn(waiter);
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
        sicp_time now = sicp_now(), start_at = run->next_start_at > now ? run->next_start_at : now;
        run->next_start_at = start_at + run->stagger_ms * SICP_MS;
        run->taken[place] = true;
        run->links[target->link].at_work++;
        struct waiter waiter = {.run = run};
        TAILQ_INSERT_TAIL(&run->waiters, &waiter, entry);
        pthread_mutex_unlock(&run->lock);
        sleep_until(start_at);
        work_on(run, target, &waiter);
        pthread_mutex_lock(&run->lock);
        run->links[target->link].at_work--;
        run->done++;
        run->failed += target->status != CTL_OK;
        show_progress(run);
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
    while (started + 1 < wanted && started + 1 < run->total &&
           pthread_create(&threads[started], NULL, run_worker, run) == 0)
        started++;
    run_worker(run);
    while (started > 0)
        pthread_join(threads[--started], NULL);
    free(threads);
}

bool ctl_targets_run(struct ctl_targets *targets,
                     enum ctl_exit (*work)(struct ctl_session *session), bool staggered)
{
    struct run run = {.targets = targets,
                      .work = work,
                      .stagger_ms = staggered ? targets->stagger_ms : 0,
                      .terminal = isatty(STDERR_FILENO) && !targets->scope.options->trace,
                      .lock = PTHREAD_MUTEX_INITIALIZER,
                      .changed = PTHREAD_COND_INITIALIZER,
                      .taken = sicp_alloc(targets->count + 1, sizeof(bool))};
    TAILQ_INIT(&run.waiters);
    size_t links = 1;
    for (size_t i = 0; i < targets->count; i++) {
        run.taken[i] = targets->items[i].skip;
        run.total += !run.taken[i];
        links = targets->items[i].link < links ? links : targets->items[i].link + 1;
    }
    run.links = sicp_alloc(links, sizeof(*run.links));
    run_threads(&run);
    if (run.terminal)
        fputs("\r\033[K", stderr);
    free(run.links);
    free(run.taken);
    return run.failed == 0;
}
