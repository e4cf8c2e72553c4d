/* Chooses a link's next exchange. The scheduler makes a shortlist anew for each choice, and shows
 * it every display. */
#ifndef ENGINE_SCHEDULE_SHORTLIST_H
#define ENGINE_SCHEDULE_SHORTLIST_H

#include "engine/schedule/shares.h"
#include "engine/schedule/task.h"

enum task_kind {
    TASK_WRITE,
    TASK_READ_BACK,
    TASK_RAW_GET,
    TASK_PROBE,
    TASK_HEALTH_POLL,
    TASK_SETTINGS_POLL
};

/* One piece of work that wants the link's next exchange. */
struct task {
    struct candidate candidate;
    enum task_kind kind;
    struct display_tasks *tasks;
    struct write *write;
    struct raw_get *raw_get;
    const struct check *check; /* valid only until the exchange starts */
    uint64_t asker;
};

/* The best task of each priority, among all displays on the link. */
struct shortlist {
    sicp_time now;
    enum priority for_clients; /* the priority that clients' reads have now */
    struct task best[PRIORITY_NONE];
    unsigned waiting, earning; /* a bit for each priority, as in struct shares */
    size_t rounds;             /* how many displays' health rounds are waiting */
    sicp_time next_round_at;
};

void shortlist_begin(struct shortlist *shortlist, sicp_time now, enum priority for_clients);
void shortlist_add_display(struct shortlist *shortlist, struct display_tasks *tasks);
void shortlist_add_raw_get(struct shortlist *shortlist, struct raw_get *get);

/* The task that gets the link, or NULL. */
const struct task *shortlist_choose(const struct shortlist *shortlist, struct shares shares);

#endif
