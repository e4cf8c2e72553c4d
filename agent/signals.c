#include "agent/signals.h"

#include <signal.h>

#define SIGNAL_DONE SIGRTMIN
#define LONGEST_WAIT (3600 * SICP_SECOND) /* fits any time_t */

static sigset_t stop_signals_and(int number)
{
    sigset_t signals;
    sigemptyset(&signals);
    sigaddset(&signals, SIGINT);
    sigaddset(&signals, SIGTERM);
    sigaddset(&signals, number);
    return signals;
}

void signals_take(void)
{
    sigset_t signals = stop_signals_and(SIGHUP);
    sigaddset(&signals, SIGNAL_DONE);
    sigprocmask(SIG_BLOCK, &signals, NULL);
    /* A peer that has gone, or a file that outgrows ulimit -f, is then a failed write. */
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
}

static void *run_task(void *argument)
{
    struct signals_task *task = argument;
    task->run(task->context);
    task->done = true;
    pthread_kill(task->waiter, SIGNAL_DONE);
    return NULL;
}

void signals_start_task(struct signals_task *task, const char *name, void (*run)(void *context),
                        void *context)
{
    *task = (struct signals_task){.run = run, .context = context, .waiter = pthread_self()};
    sicp_must(pthread_create(&task->thread, NULL, run_task, task) == 0 ? task : NULL);
    pthread_setname_np(task->thread, name);
}

enum signals_news signals_wait(struct signals_task *task, sicp_time until)
{
    sigset_t signals = stop_signals_and(task ? SIGNAL_DONE : SIGHUP);
    sicp_time left = until - sicp_now();
    do {
        left = left < LONGEST_WAIT ? left : LONGEST_WAIT;
        struct timespec pause = sicp_timespec(left > 0 ? left : 0);
        int number = sigtimedwait(&signals, NULL, &pause);
        if (number == SIGTERM || number == SIGINT)
            return SIGNALS_STOP;
        if (number == SIGHUP)
            return SIGNALS_RELOAD;
        if (number == SIGNAL_DONE && task && task->done) {
            pthread_join(task->thread, NULL);
            return SIGNALS_TASK_DONE;
        }
    } while ((left = until - sicp_now()) > 0);
    return SIGNALS_TIME_UP;
}

bool signals_finish_task(struct signals_task *task, sicp_time longest)
{
    sicp_time until = sicp_now() + longest;
    enum signals_news news;
    do
        news = signals_wait(task, until);
    while (news == SIGNALS_STOP);
    return news == SIGNALS_TASK_DONE;
}
