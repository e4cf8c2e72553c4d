/* The fleet's own state. Private to agent/fleet.
 *
 * Every entry from the event loop takes `lock` and holds it throughout, so all other functions of
 * the fleet may assume it. Only the fleet thread may touch libevent or a link.
 */
#ifndef FLEET_CORE_H
#define FLEET_CORE_H

#include "agent/fleet/fleet.h"

#include <pthread.h>

TAILQ_HEAD(job_queue, job);

struct fleet {
    pthread_mutex_t lock;
    pthread_cond_t progress; /* a job has its answer, or a reload is done */
    pthread_t thread;
    struct fleet_view view;
    struct config *config;
    struct sicp_model *models;
    struct events events;
    int event_fd;

    struct event_base *base;
    struct sicp_resolver *resolver;
    sicp_time epoch; /* from which the displays' polling phases count */
    uint32_t units;  /* the last number given to one */

    /* Lines that may poll settings now, and those that wait their turn. */
    size_t sweeping;
    TAILQ_HEAD(, line) sweepers;

    /* From other threads, who then call fleet_wake. */
    int wake_fd;
    struct event *wake;
    struct job_queue inbox;
    struct config *next_config;
    bool running, woken;
    uint64_t write_serial;
    size_t awaited;                 /* jobs that the writer waits for */
    const struct plan *withdrawing; /* whose jobs it wants stopped */
};

void fleet_wake(struct fleet *fleet);

/* Makes the lines, displays and groups match `config`, and frees the one before. NULL frees all. */
void roster_apply(struct fleet *fleet, struct config *config);

#endif
