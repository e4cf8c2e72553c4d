/* The fleet's thread, and what other threads post to it. */
#include "agent/fleet/plan.h"

#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>
#include <unistd.h>

void fleet_wake(struct fleet *fleet)
{
    eventfd_write(fleet->wake_fd, 1);
}

/* All of a write's jobs are queued before any line starts, so that a group's can go as one. */
static void admit_jobs(struct fleet *fleet)
{
    size_t count = 0;
    struct job *job;
    TAILQ_FOREACH (job, &fleet->inbox, entry)
        count++;
    struct line **lines = sicp_alloc(count, sizeof(*lines));
    for (size_t i = 0; i < count; i++) {
        job = TAILQ_FIRST(&fleet->inbox);
        TAILQ_REMOVE(&fleet->inbox, job, entry);
        job->queue = NULL;
        lines[i] = job->display->line;
        job_admit(job);
    }
    for (size_t i = 0; i < count; i++)
        line_kick(lines[i]);
    free(lines);
}

static void withdraw_jobs(struct fleet *fleet)
{
    const struct plan *plan = fleet->withdrawing;
    for (size_t i = 0; i < plan->job_count; i++) {
        struct job *job = plan->jobs[i];
        if (!job->withdrawn || job->stage == JOB_ENDED)
            continue;
        struct line *line = job->display->line;
        job_withdraw(job);
        line_kick(line);
    }
    fleet->withdrawing = NULL;
    pthread_cond_broadcast(&fleet->progress);
}

static void on_wake(evutil_socket_t fd, short what, void *argument)
{
    (void)what;
    struct fleet *fleet = argument;
    eventfd_t count;
    eventfd_read(fd, &count);
    pthread_mutex_lock(&fleet->lock);
    fleet->woken = true;
    admit_jobs(fleet);
    if (fleet->withdrawing)
        withdraw_jobs(fleet);
    if (fleet->next_config) {
        roster_apply(fleet, fleet->next_config);
        fleet->next_config = NULL;
        pthread_cond_broadcast(&fleet->progress);
    }
    if (!fleet->running) {
        for (size_t i = 0; i < fleet->config->display_count; i++)
            job_end_all((struct display *)fleet->view.displays[i], "sicpd is stopping");
        event_base_loopbreak(fleet->base);
    }
    pthread_mutex_unlock(&fleet->lock);
}

static void *run(void *argument)
{
    struct fleet *fleet = argument;
    event_base_loop(fleet->base, 0);
    return NULL;
}

static void init_locks(struct fleet *fleet)
{
    pthread_condattr_t monotonic;
    pthread_condattr_init(&monotonic);
    pthread_condattr_setclock(&monotonic, CLOCK_MONOTONIC);
    pthread_cond_init(&fleet->progress, &monotonic);
    pthread_condattr_destroy(&monotonic);
    pthread_mutex_init(&fleet->lock, NULL);
}

struct fleet *fleet_new(struct config *config)
{
    struct fleet *fleet = sicp_alloc(1, sizeof(*fleet));
    init_locks(fleet);
    events_init(&fleet->events);
    TAILQ_INIT(&fleet->inbox);
    TAILQ_INIT(&fleet->sweepers);
    fleet->event_fd = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
    fleet->wake_fd = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
    fleet->base = sicp_must(event_base_new());
    fleet->resolver = sicp_must(sicp_resolver_new(fleet->base));
    fleet->wake =
        sicp_must(event_new(fleet->base, fleet->wake_fd, EV_READ | EV_PERSIST, on_wake, fleet));
    event_add(fleet->wake, NULL);
    fleet->epoch = sicp_now();
    fleet->woken = true;
    roster_apply(fleet, config);
    return fleet;
}

void fleet_start(struct fleet *fleet)
{
    pthread_mutex_lock(&fleet->lock);
    fleet->running = true;
    pthread_mutex_unlock(&fleet->lock);
    sicp_must(pthread_create(&fleet->thread, NULL, run, fleet) == 0 ? fleet : NULL);
    pthread_setname_np(fleet->thread, "sicpd-fleet");
}

void fleet_stop(struct fleet *fleet)
{
    pthread_mutex_lock(&fleet->lock);
    bool was_running = fleet->running;
    fleet->running = false;
    fleet_wake(fleet);
    pthread_mutex_unlock(&fleet->lock);
    if (was_running)
        pthread_join(fleet->thread, NULL);
}

void fleet_free(struct fleet *fleet)
{
    fleet_stop(fleet);
    roster_apply(fleet, NULL);
    events_clear(&fleet->events);
    sicp_models_free(fleet->models);
    sicp_resolver_free(fleet->resolver);
    event_free(fleet->wake);
    event_base_free(fleet->base);
    close(fleet->wake_fd);
    close(fleet->event_fd);
    pthread_cond_destroy(&fleet->progress);
    pthread_mutex_destroy(&fleet->lock);
    free(fleet->view.config_error);
    free(fleet);
}

void fleet_reload(struct fleet *fleet, struct config *config)
{
    pthread_mutex_lock(&fleet->lock);
    fleet->next_config = config;
    fleet_wake(fleet);
    while (fleet->next_config)
        pthread_cond_wait(&fleet->progress, &fleet->lock);
    pthread_mutex_unlock(&fleet->lock);
    fleet_note_config_error(fleet, "");
}

void fleet_note_config_error(struct fleet *fleet, const char *error)
{
    char line[FLEET_TEXT_SIZE] = "";
    sicp_append(line, sizeof(line), "%.*s", (int)strcspn(error, "\n"), error);
    pthread_mutex_lock(&fleet->lock);
    free(fleet->view.config_error);
    fleet->view.config_error = *line ? sicp_copy(line) : NULL;
    pthread_mutex_unlock(&fleet->lock);
}

bool fleet_is_alive(struct fleet *fleet)
{
    pthread_mutex_lock(&fleet->lock);
    bool woken = fleet->woken;
    fleet->woken = false;
    fleet_wake(fleet);
    pthread_mutex_unlock(&fleet->lock);
    return woken;
}

const struct fleet_view *fleet_lock(struct fleet *fleet)
{
    pthread_mutex_lock(&fleet->lock);
    return &fleet->view;
}

void fleet_unlock(struct fleet *fleet)
{
    pthread_mutex_unlock(&fleet->lock);
}

int fleet_event_fd(const struct fleet *fleet)
{
    return fleet->event_fd;
}

struct fleet_event *fleet_take_event(struct fleet *fleet)
{
    pthread_mutex_lock(&fleet->lock);
    struct fleet_event *event = events_take(&fleet->events, sicp_now());
    pthread_mutex_unlock(&fleet->lock);
    return event;
}
