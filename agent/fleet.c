#include "agent/fleet.h"

#include "agent/log.h"
#include "engine/engine.h"

#include <string.h>
#include <sys/eventfd.h>
#include <unistd.h>
#include <stdlib.h>

/* What the writing thread waits for. */
enum job { JOB_NONE, JOB_WRITE, JOB_UNDO, JOB_ANSWER, JOB_OVERRIDE };

struct fleet {
    pthread_mutex_t lock;    /* held whenever the engine runs */
    pthread_cond_t progress; /* an errand or a reload is done */
    pthread_t thread;
    struct sicp_host *host;
    struct engine *engine;
    struct engine_hooks hooks;
    struct fleet_front front;
    struct fleet_store store;
    struct config *config;
    enum fleet_reload reload_outcome;
    char config_error[FLEET_TEXT_SIZE];
    struct history history;
    struct diaries *diaries;
    int event_fd;
    struct batch *batch; /* the latest, in case it has to be undone */

    /* From other threads, who then call wake. Only the fleet thread may touch the world. */
    int wake_fd;
    struct event *wake;
    enum job job;
    struct fleet_request request;
    struct fleet_override override;
    enum fleet_verdict override_verdict;
    struct config *next_config;
    bool started, running, woken;
};

static void wake(const struct fleet *fleet)
{
    eventfd_write(fleet->wake_fd, 1);
}

static void on_happened(void *context, uint32_t index, const char *kind, const char *line)
{
    struct fleet *fleet = context;
    log_line("%s", line);
    history_add(&fleet->history, index, kind, line);
    if (index)
        diaries_add(fleet->diaries, index, time(NULL), kind, line);
    if (fleet->front.happened)
        fleet->front.happened(fleet->front.context);
}

static void on_frame(void *context, const struct fleet_frame *frame)
{
    const struct fleet *fleet = context;
    if (fleet->front.frame)
        fleet->front.frame(fleet->front.context, frame);
}

static void on_events(void *context)
{
    eventfd_write(fleet_event_fd(context), 1);
}

static void on_memory_changed(void *context)
{
    const struct fleet *fleet = context;
    fleet->store.changed(fleet->store.context);
}

static void on_answered(void *context)
{
    struct fleet *fleet = context;
    fleet->job = JOB_NONE;
    pthread_cond_broadcast(&fleet->progress);
}

static void run_job(struct fleet *fleet)
{
    if (fleet->job == JOB_OVERRIDE) {
        fleet->override_verdict = engine_override(fleet->engine, &fleet->override);
        on_answered(fleet);
        return;
    }
    if (fleet->job == JOB_WRITE) {
        batch_free(fleet->batch);
        fleet->batch = engine_write(fleet->engine, &fleet->request);
    } else if (fleet->job == JOB_UNDO) {
        batch_undo(fleet->batch, fleet->request.asked_at);
    } else {
        return;
    }
    fleet->job = JOB_ANSWER;
}

static void on_wake(evutil_socket_t fd, short what, void *argument)
{
    (void)what;
    struct fleet *fleet = argument;
    eventfd_t count;
    eventfd_read(fd, &count);
    pthread_mutex_lock(&fleet->lock);
    fleet->woken = true;
    run_job(fleet);
    if (fleet->front.pausing && (fleet->next_config || !fleet->running))
        fleet->front.pausing(fleet->front.context);
    if (fleet->next_config) {
        engine_reload(fleet->engine, fleet->next_config);
        diaries_follow(fleet->diaries, fleet->config, fleet->next_config, time(NULL));
        config_free(fleet->config);
        fleet->config = fleet->next_config;
        fleet->next_config = NULL;
        pthread_cond_broadcast(&fleet->progress);
    }
    if (!fleet->running) {
        engine_stop(fleet->engine);
        event_base_loopbreak(sicp_host_base(fleet->host));
    }
    pthread_mutex_unlock(&fleet->lock);
}

static void *run(void *argument)
{
    struct fleet *fleet = argument;
    event_base_loop(sicp_host_base(fleet->host), 0);
    return NULL;
}

struct fleet *fleet_new(struct config *config, const struct fleet_store *store)
{
    struct fleet *fleet = sicp_alloc(1, sizeof(*fleet));
    pthread_mutex_init(&fleet->lock, NULL);
    pthread_cond_init(&fleet->progress, NULL);
    fleet->event_fd = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
    fleet->wake_fd = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
    fleet->host = sicp_must(sicp_host_new(&fleet->lock));
    fleet->wake = sicp_must(event_new(sicp_host_base(fleet->host), fleet->wake_fd,
                                      EV_READ | EV_PERSIST, on_wake, fleet));
    event_add(fleet->wake, NULL);
    fleet->woken = true;
    fleet->config = config;
    fleet->diaries = diaries_new(time(NULL));
    fleet->hooks = (struct engine_hooks){
        .happened = on_happened, .has_events = on_events, .frame = on_frame, .context = fleet};
    fleet->store = (struct fleet_store){.changed = store->changed, .context = store->context};
    struct engine_hooks hooks = fleet->hooks;
    hooks.memory_changed = store->changed ? on_memory_changed : NULL;
    fleet->engine = engine_new(sicp_host_world(fleet->host), config, &hooks);
    engine_resume(fleet->engine, store->memory);
    return fleet;
}

void fleet_start(struct fleet *fleet)
{
    pthread_mutex_lock(&fleet->lock);
    fleet->started = fleet->running = true;
    pthread_mutex_unlock(&fleet->lock);
    on_events(fleet);
    sicp_must(pthread_create(&fleet->thread, NULL, run, fleet) == 0 ? fleet : NULL);
    pthread_setname_np(fleet->thread, "sicpd-fleet");
}

void fleet_stop(struct fleet *fleet)
{
    pthread_mutex_lock(&fleet->lock);
    bool was_running = fleet->running;
    fleet->running = false;
    wake(fleet);
    pthread_mutex_unlock(&fleet->lock);
    if (was_running)
        pthread_join(fleet->thread, NULL);
}

void fleet_free(struct fleet *fleet)
{
    fleet_stop(fleet);
    batch_free(fleet->batch);
    engine_free(fleet->engine);
    config_free(fleet->config);
    history_clear(&fleet->history);
    diaries_free(fleet->diaries);
    event_free(fleet->wake);
    sicp_host_free(fleet->host);
    close(fleet->wake_fd);
    close(fleet->event_fd);
    pthread_cond_destroy(&fleet->progress);
    pthread_mutex_destroy(&fleet->lock);
    free(fleet);
}

void fleet_reload(struct fleet *fleet, struct config *config)
{
    pthread_mutex_lock(&fleet->lock);
    fleet->next_config = config;
    wake(fleet);
    while (fleet->next_config)
        pthread_cond_wait(&fleet->progress, &fleet->lock);
    fleet->reload_outcome = FLEET_RELOAD_APPLIED;
    fleet->config_error[0] = '\0';
    pthread_mutex_unlock(&fleet->lock);
}

void fleet_note_config_error(struct fleet *fleet, enum fleet_reload outcome, const char *error)
{
    pthread_mutex_lock(&fleet->lock);
    fleet->reload_outcome = outcome;
    fleet->config_error[0] = '\0';
    sicp_append(fleet->config_error, sizeof(fleet->config_error), "%.*s", (int)strcspn(error, "\n"),
                error);
    pthread_mutex_unlock(&fleet->lock);
}

enum fleet_reload fleet_reload_outcome(const struct fleet *fleet)
{
    return fleet->reload_outcome;
}

const char *fleet_config_error(const struct fleet *fleet)
{
    return fleet->config_error;
}

void fleet_attach(struct fleet *fleet, const struct fleet_front *front)
{
    fleet->front = *front;
}

struct engine *fleet_engine(const struct fleet *fleet)
{
    return fleet->engine;
}

const struct engine_hooks *fleet_hooks(const struct fleet *fleet)
{
    return &fleet->hooks;
}

struct sicp_host *fleet_host(const struct fleet *fleet)
{
    return fleet->host;
}

bool fleet_is_alive(struct fleet *fleet)
{
    pthread_mutex_lock(&fleet->lock);
    bool woken = fleet->woken;
    fleet->woken = false;
    wake(fleet);
    pthread_mutex_unlock(&fleet->lock);
    return woken;
}

const struct fleet_view *fleet_lock(struct fleet *fleet)
{
    pthread_mutex_lock(&fleet->lock);
    return engine_view(fleet->engine);
}

void fleet_unlock(struct fleet *fleet)
{
    pthread_mutex_unlock(&fleet->lock);
}

const struct history *fleet_history(const struct fleet *fleet)
{
    return &fleet->history;
}

const struct diaries *fleet_diaries(const struct fleet *fleet)
{
    return fleet->diaries;
}

int fleet_event_fd(const struct fleet *fleet)
{
    return fleet->event_fd;
}

struct fleet_event *fleet_take_event(struct fleet *fleet)
{
    pthread_mutex_lock(&fleet->lock);
    struct fleet_event *event = fleet->started ? engine_take_event(fleet->engine) : NULL;
    pthread_mutex_unlock(&fleet->lock);
    return event;
}

struct memory *fleet_remember(struct fleet *fleet)
{
    pthread_mutex_lock(&fleet->lock);
    struct memory *memory = engine_remember(fleet->engine);
    pthread_mutex_unlock(&fleet->lock);
    return memory;
}

void fleet_memory_saved(struct fleet *fleet, uint64_t revision)
{
    pthread_mutex_lock(&fleet->lock);
    engine_memory_saved(fleet->engine, revision);
    pthread_mutex_unlock(&fleet->lock);
}

enum fleet_verdict fleet_check(struct fleet *fleet, const struct fleet_request *request,
                               size_t *culprit)
{
    pthread_mutex_lock(&fleet->lock);
    enum fleet_verdict verdict = engine_check(fleet->engine, request, culprit);
    pthread_mutex_unlock(&fleet->lock);
    return verdict;
}

void fleet_note_refusal(struct fleet *fleet, uint32_t index, bool is_group, const char *text)
{
    pthread_mutex_lock(&fleet->lock);
    engine_note_refusal(fleet->engine, index, is_group, text);
    pthread_mutex_unlock(&fleet->lock);
}

/* With the lock held, and while the fleet runs. */
static void have_done(struct fleet *fleet, enum job job)
{
    fleet->job = job;
    wake(fleet);
    while (fleet->job != JOB_NONE)
        pthread_cond_wait(&fleet->progress, &fleet->lock);
}

/* The time counts from here, so a busy fleet thread sends nothing that is too late. */
static enum fleet_verdict await(struct fleet *fleet, enum job job, struct fleet_request request,
                                size_t *culprit)
{
    enum fleet_verdict verdict = FLEET_NOT_NOW;
    request.asked_at = sicp_now();
    request.answered = on_answered;
    request.context = fleet;
    pthread_mutex_lock(&fleet->lock);
    if (fleet->running) {
        fleet->request = request;
        have_done(fleet, job);
        verdict = batch_verdict(fleet->batch, culprit);
    }
    pthread_mutex_unlock(&fleet->lock);
    return verdict;
}

enum fleet_verdict fleet_write(struct fleet *fleet, const struct fleet_request *request,
                               size_t *culprit)
{
    *culprit = 0;
    return await(fleet, JOB_WRITE, *request, culprit);
}

enum fleet_verdict fleet_check_override(struct fleet *fleet, const struct fleet_override *asked)
{
    pthread_mutex_lock(&fleet->lock);
    enum fleet_verdict verdict = engine_check_override(fleet->engine, asked);
    pthread_mutex_unlock(&fleet->lock);
    return verdict;
}

enum fleet_verdict fleet_override(struct fleet *fleet, const struct fleet_override *asked)
{
    pthread_mutex_lock(&fleet->lock);
    fleet->override = *asked;
    fleet->override_verdict = FLEET_NOT_NOW;
    if (fleet->running)
        have_done(fleet, JOB_OVERRIDE);
    enum fleet_verdict verdict = fleet->override_verdict;
    pthread_mutex_unlock(&fleet->lock);
    return verdict;
}

bool fleet_undo(struct fleet *fleet)
{
    size_t culprit;
    return await(fleet, JOB_UNDO, (struct fleet_request){0}, &culprit) == FLEET_NOT_DONE;
}
