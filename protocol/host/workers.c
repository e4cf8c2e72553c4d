#include "protocol/host/workers.h"

#include "protocol/base.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>
#include <unistd.h>

/* At the default of 8 MB, some hundreds would not fit a 32-bit machine. */
#define STACK_SIZE ((size_t)1024 * 1024)

TAILQ_HEAD(jobs, sicp_job);
STAILQ_HEAD(finished_jobs, sicp_job);

/* Whoever leaves last frees this: the owner, or a thread. */
struct sicp_workers {
    struct jobs running, waiting; /* of those that have a subject */
    struct event *wake;
    int wake_fd;

    pthread_mutex_t lock; /* guards the rest */
    struct finished_jobs finished;
    unsigned threads;
    bool closed;
};

static void unlock_and_leave(struct sicp_workers *workers)
{
    bool last = workers->closed && workers->threads == 0;
    pthread_mutex_unlock(&workers->lock);
    if (!last)
        return;
    close(workers->wake_fd);
    pthread_mutex_destroy(&workers->lock);
    free(workers);
}

static void finish(struct sicp_job *job)
{
    struct sicp_workers *workers = job->workers;
    pthread_mutex_lock(&workers->lock);
    bool closed = workers->closed;
    if (!closed) {
        STAILQ_INSERT_TAIL(&workers->finished, job, finished);
        eventfd_write(workers->wake_fd, 1);
    }
    workers->threads--;
    unlock_and_leave(workers);
    if (closed)
        job->discard(job);
}

static void *work(void *argument)
{
    struct sicp_job *job = argument;
    job->run(job);
    finish(job);
    return NULL;
}

static void launch(struct sicp_job *job)
{
    struct sicp_workers *workers = job->workers;
    if (job->subject)
        TAILQ_INSERT_TAIL(&workers->running, job, place);
    pthread_mutex_lock(&workers->lock);
    workers->threads++;
    pthread_mutex_unlock(&workers->lock);

    pthread_t thread;
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, STACK_SIZE);
    pthread_attr_setdetachstate(&attributes, PTHREAD_CREATE_DETACHED);
    if (pthread_create(&thread, &attributes, work, job) != 0)
        finish(job);
    pthread_attr_destroy(&attributes);
}

static struct sicp_job *find(const struct jobs *jobs, const char *subject)
{
    struct sicp_job *job;
    TAILQ_FOREACH (job, jobs, place)
        if (strcmp(job->subject, subject) == 0)
            return job;
    return NULL;
}

void sicp_job_start(struct sicp_workers *workers, struct sicp_job *job)
{
    job->workers = workers;
    if (job->subject && find(&workers->running, job->subject))
        TAILQ_INSERT_TAIL(&workers->waiting, job, place);
    else
        launch(job);
}

bool sicp_job_withdraw(struct sicp_job *job)
{
    struct sicp_job *waiting;
    TAILQ_FOREACH (waiting, &job->workers->waiting, place)
        if (waiting == job)
            break;
    if (waiting)
        TAILQ_REMOVE(&job->workers->waiting, job, place);
    return waiting;
}

static void hand_back(struct sicp_workers *workers, struct sicp_job *job)
{
    char *subject = sicp_copy(job->subject);
    if (subject)
        TAILQ_REMOVE(&workers->running, job, place);
    job->done(job);
    struct sicp_job *next = subject ? find(&workers->waiting, subject) : NULL;
    if (next && !find(&workers->running, subject)) {
        TAILQ_REMOVE(&workers->waiting, next, place);
        launch(next);
    }
    free(subject);
}

static struct sicp_job *take(struct finished_jobs *jobs)
{
    struct sicp_job *job = STAILQ_FIRST(jobs);
    if (job)
        STAILQ_REMOVE_HEAD(jobs, finished);
    return job;
}

static void deliver(evutil_socket_t fd, short what, void *argument)
{
    (void)what;
    struct sicp_workers *workers = argument;
    struct finished_jobs finished = STAILQ_HEAD_INITIALIZER(finished);
    eventfd_t count;
    eventfd_read(fd, &count);
    pthread_mutex_lock(&workers->lock);
    STAILQ_CONCAT(&finished, &workers->finished);
    pthread_mutex_unlock(&workers->lock);
    for (struct sicp_job *job; (job = take(&finished));)
        hand_back(workers, job);
}

struct sicp_workers *sicp_workers_new(struct event_base *base)
{
    int wake_fd = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
    if (wake_fd < 0)
        return NULL;
    struct sicp_workers *workers = sicp_alloc(1, sizeof(*workers));
    pthread_mutex_init(&workers->lock, NULL);
    TAILQ_INIT(&workers->running);
    TAILQ_INIT(&workers->waiting);
    STAILQ_INIT(&workers->finished);
    workers->wake_fd = wake_fd;
    workers->wake = sicp_must(event_new(base, wake_fd, EV_READ | EV_PERSIST, deliver, workers));
    event_add(workers->wake, NULL);
    return workers;
}

void sicp_workers_free(struct sicp_workers *workers)
{
    if (!workers)
        return;
    event_free(workers->wake);
    for (struct sicp_job *job = TAILQ_FIRST(&workers->waiting), *next; job; job = next) {
        next = TAILQ_NEXT(job, place);
        job->discard(job);
    }
    struct finished_jobs finished = STAILQ_HEAD_INITIALIZER(finished);
    pthread_mutex_lock(&workers->lock);
    STAILQ_CONCAT(&finished, &workers->finished);
    workers->closed = true;
    unlock_and_leave(workers);
    for (struct sicp_job *job; (job = take(&finished));)
        job->discard(job);
}
