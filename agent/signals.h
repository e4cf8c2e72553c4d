/* How the main thread waits: for a signal, or for a task.
 *
 * Whatever may wait for a disk or the resolver is a task, on a thread of its own. The main thread
 * thus always sees SIGTERM, and can end the process without a task that hangs.
 */
#ifndef AGENT_SIGNALS_H
#define AGENT_SIGNALS_H

#include "protocol/base.h"

#include <pthread.h>

enum signals_news { SIGNALS_TIME_UP, SIGNALS_RELOAD, SIGNALS_STOP, SIGNALS_TASK_DONE };

struct signals_task {
    void (*run)(void *context);
    void *context;

    pthread_t thread, waiter;
    _Atomic bool done;
};

/* Call this before any other thread exists, so that all inherit the mask. */
void signals_take(void);

/* The task must stay in place until it is done, or the process ends. */
void signals_start_task(struct signals_task *task, const char *name, void (*run)(void *context),
                        void *context);

/* Waits no longer than `until`. With a task, SIGHUP stays pending until a wait without one. */
enum signals_news signals_wait(struct signals_task *task, sicp_time until);

/* Waits for the task alone. False if it is not done in that time. */
bool signals_finish_task(struct signals_task *task, sicp_time longest);

#endif
