#include "engine/schedule/shortlist.h"

#include "engine/write/queue.h"

void shortlist_begin(struct shortlist *shortlist, sicp_time now, enum priority for_clients)
{
    shortlist->now = now;
    shortlist->for_clients = for_clients;
    shortlist->waiting = shortlist->earning = 0;
    shortlist->rounds = 0;
    shortlist->next_round_at = SICP_NEVER;
}

static void consider(struct shortlist *shortlist, struct task task)
{
    enum priority priority = task.candidate.priority;
    if (priority == PRIORITY_NONE)
        return;
    if (!(shortlist->waiting >> priority & 1) ||
        task.candidate.rank < shortlist->best[priority].candidate.rank)
        shortlist->best[priority] = task;
    shortlist->waiting |= 1U << priority;
    shortlist->rounds += priority == PRIORITY_HEALTH;
    if (priority != PRIORITY_PROBE || probe_is_overdue(&task.tasks->probe, shortlist->now))
        shortlist->earning |= 1U << priority;
}

static void consider_read(struct shortlist *shortlist, struct display_tasks *tasks,
                          enum task_kind kind, struct candidate candidate)
{
    if (candidate.priority == PRIORITY_NONE)
        return;
    /* A guest is read only because a client has asked. */
    if (tasks->display.core->host)
        candidate.priority = shortlist->for_clients;
    consider(shortlist, (struct task){candidate, .kind = kind, .tasks = tasks});
}

void shortlist_add_display(struct shortlist *shortlist, struct display_tasks *tasks)
{
    sicp_time now = shortlist->now;
    struct write *write;
    TAILQ_FOREACH (write, &tasks->display.writes, entry)
        consider(shortlist, (struct task){queue_candidate(write, now), TASK_WRITE, tasks, write,
                                          .asker = write->terms.asker});
    const struct check *check;
    TAILQ_FOREACH (check, &tasks->display.checks, entry)
        consider(shortlist, (struct task){queue_check_candidate(check, now), TASK_READ_BACK, tasks,
                                          .check = check, .asker = check->write->terms.asker});
    if (now < tasks->display.peer.busy_until)
        return;
    const struct health_poll *health = &tasks->health_poll;
    consider_read(shortlist, tasks, TASK_PROBE, probe_candidate(&tasks->probe, now));
    consider_read(shortlist, tasks, TASK_HEALTH_POLL, health_poll_candidate(health, now));
    consider_read(shortlist, tasks, TASK_HEALTH_POLL, health_poll_secondary_candidate(health));
    consider_read(shortlist, tasks, TASK_SETTINGS_POLL,
                  settings_poll_candidate(&tasks->settings_poll, now));
    if (display_is_ready(&tasks->display))
        shortlist->next_round_at = earlier(shortlist->next_round_at, health->due_at);
}

void shortlist_add_raw_get(struct shortlist *shortlist, struct raw_get *get)
{
    consider(shortlist, (struct task){{shortlist->for_clients, get->queued_at},
                                      TASK_RAW_GET,
                                      (struct display_tasks *)get->display,
                                      .raw_get = get,
                                      .asker = get->asked.asker});
}

/* A setting is not read just before a health round is due, unless settings are owed their share. */
const struct task *shortlist_choose(const struct shortlist *shortlist, struct shares shares)
{
    shares.waiting = shortlist->waiting;
    if (shortlist->waiting == 1U << PRIORITY_SETTINGS) {
        const struct sicp_peer *peer = &shortlist->best[PRIORITY_SETTINGS].tasks->display.peer;
        if (shortlist->next_round_at <
            shortlist->now + 2 * (peer->reply_time + peer->gap_ms * SICP_MS))
            shares.waiting |= 1U << PRIORITY_HEALTH;
    }
    enum priority priority = shares_choose(&shares);
    for (enum priority urgent = 0; urgent <= PRIORITY_WRITE && urgent < priority; urgent++) {
        const struct task *task = &shortlist->best[urgent];
        if (shortlist->waiting >> urgent & 1 && task->write && queue_keeps_link(task->write))
            return task;
    }
    return shortlist->waiting >> priority & 1 ? &shortlist->best[priority] : NULL;
}
