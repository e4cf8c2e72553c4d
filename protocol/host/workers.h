/* Makes calls that may block on threads of their own, and reports back to the event loop.
 *
 * Such a call cannot be interrupted, so nothing here ever waits for one. These functions belong to
 * the thread that runs the loop.
 */
#ifndef SICP_WORKERS_H
#define SICP_WORKERS_H

#include <event2/event.h>
#include <stdbool.h>
#include <sys/queue.h>

struct sicp_workers;

/* The first member of a struct with all that the job needs, since it may outlast its owner. */
struct sicp_job {
    /* On the job's thread. It is left out if no thread can be had. */
    void (*run)(struct sicp_job *job);
    /* From the loop. The job is the owner's again. */
    void (*done)(struct sicp_job *job);
    /* In place of `done` once the workers have been freed, and perhaps of `run`. Any thread. */
    void (*discard)(struct sicp_job *job);
    /* Jobs about the same subject run one after another. NULL for none. */
    const char *subject;

    struct sicp_workers *workers;
    TAILQ_ENTRY(sicp_job) place;
    STAILQ_ENTRY(sicp_job) finished;
};

/* NULL, with errno set, if no descriptor is left. */
struct sicp_workers *sicp_workers_new(struct event_base *base);
/* Takes NULL too. */
void sicp_workers_free(struct sicp_workers *workers);

/* One that is started from `done` goes ahead of those that wait for the same subject. */
void sicp_job_start(struct sicp_workers *workers, struct sicp_job *job);
/* True if it was still waiting for its subject. It is then the owner's again. */
bool sicp_job_withdraw(struct sicp_job *job);

#endif
