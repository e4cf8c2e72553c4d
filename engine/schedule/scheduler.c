#include "engine/schedule/scheduler.h"

#include "engine/alarm/alarms.h"
#include "engine/common/assertion.h"
#include "engine/display/presence.h"
#include "engine/display/model.h"
#include "engine/display/overheard.h"
#include "engine/display/configure.h"
#include "engine/common/cause.h"
#include "engine/write/multicast.h"
#include "engine/schedule/shortlist.h"
#include "engine/write/queue.h"
#include "engine/write/step.h"
#include "protocol/prefetch.h"

#include <stdlib.h>

#define AGE_GRACE (30 * SICP_SECOND)
#define AGE_ROUNDS 3
#define PROBES_CUT_MAX 3
/* How many timeouts pass on a busy link for one try of an absent display: three framings, with a
 * sixth of the link's time. */
#define TIMEOUTS_FOR_A_TRY 18

struct link_scheduler {
    struct link link; /* first, so that a pointer to the link can be cast to its scheduler */
    /* The scheduler that runs the link: this one, except in a guest engine. */
    struct link_scheduler *host;
    struct link_scheduler *next_guest;
    struct raw_gets raw_gets;
    struct shares shares;
    unsigned silences;   /* timeouts in a row, of displays that should have answered */
    unsigned probes_cut; /* probes in a row that were cut short for a write */

    /* The exchange in progress. There is none while `task.tasks` is NULL. */
    struct task task;
    struct sicp_message asked;
    sicp_time started_at;
    bool is_set, is_multicast;
    bool is_for_display; /* it tells of the task's display, and not of a group or a scanned id */
    bool takes_turn;     /* it is less urgent than its display's round, which is next in line */
};

static struct display_tasks *tasks_at(const struct link_scheduler *scheduler, size_t place)
{
    return (struct display_tasks *)scheduler->link.displays[place];
}

static size_t display_count(const struct link_scheduler *scheduler)
{
    return scheduler->link.view.display_count;
}

/* The age limit is three polling periods and 30 s; or three undisturbed rounds, on a chain that is
 * too long for its period. A display that is asleep is "read" by its unanswered tries. On a shared
 * link those get only part of the time, so its limit also allows a try of each absent display. */
static void set_age_limits(struct link_scheduler *scheduler)
{
    sicp_time round = 0, tries = 0;
    for (size_t i = 0; i < display_count(scheduler); i++) {
        const struct display_tasks *tasks = tasks_at(scheduler, i);
        const struct sicp_peer *peer = &tasks->display.peer;
        if (display_is_absent(&tasks->display))
            tries += TIMEOUTS_FOR_A_TRY * SICP_MS * (peer->timeout_ms + peer->gap_ms);
        else
            round += health_poll_round_time(&tasks->health_poll);
    }
    sicp_time period = scheduler->link.core->view.config->poll_health * SICP_SECOND;
    sicp_time limit = later(AGE_ROUNDS * period + AGE_GRACE, AGE_ROUNDS * round);
    scheduler->link.view.age_limit = limit;
    for (size_t i = 0; i < display_count(scheduler); i++) {
        struct display_view *view = &scheduler->link.displays[i]->view;
        bool waits_for_link = view->reachability == FLEET_ASLEEP && display_count(scheduler) > 1;
        view->age_limit = waits_for_link ? later(limit, limit / 2 + tries) : limit;
    }
}

/* Whether a display that answers has used up three quarters of its age limit. */
static bool is_behind(const struct link_scheduler *scheduler, sicp_time now)
{
    for (size_t i = 0; i < display_count(scheduler) && core_polls(scheduler->link.core); i++) {
        const struct display *display = scheduler->link.displays[i];
        if (display->state == DISPLAY_UP &&
            now > display->view.health_at + display->view.age_limit * 3 / 4)
            return true;
    }
    return false;
}

/* Lets each module act on the display's news, until that makes no more. Returns when the display
 * next needs this. */
static sicp_time update_display(struct display_tasks *tasks, sicp_time now)
{
    struct display *display = &tasks->display;
    sicp_time next, next_edge = display_follow_hours(display);
    do {
        unsigned news = display->news;
        display->news = 0;
        next = probe_update(&tasks->probe, news, now);
        next = earlier(next, health_poll_update(&tasks->health_poll, news, now));
        next = earlier(next, settings_poll_update(&tasks->settings_poll, news, now));
        next = earlier(next, switching_update(&tasks->switching, news, now));
        next = earlier(next, assess(&tasks->assessment, display, news, now));
        if (display_is_being_written(display) && !display->news)
            next = earlier(next, queue_update(display, now));
    } while (display->news);
    display->presumed_asleep &= display->write_count > 0;
    sicp_time busy_until = display->peer.busy_until;
    return earlier(earlier(next, next_edge), now < busy_until ? busy_until : SICP_NEVER);
}

/* Updates every display on the link, and fills the shortlist. Returns when to do so again. */
static sicp_time update_all(struct link_scheduler *scheduler, struct shortlist *shortlist)
{
    sicp_time next = SICP_NEVER;
    sicp_time now = core_now(scheduler->link.core);
    set_age_limits(scheduler);
    shortlist_begin(shortlist, now,
                    is_behind(scheduler, now)
                        ? PRIORITY_SPARE
                        : shares_priority_of_clients(&scheduler->shares, now));
    for (const struct link_scheduler *each = scheduler; each; each = each->next_guest) {
        for (size_t i = 0; i < display_count(each); i++) {
            next = earlier(next, update_display(tasks_at(each, i), shortlist->now));
            shortlist_add_display(shortlist, tasks_at(each, i));
        }
    }
    if (scheduler->link.reassessed && core_polls(scheduler->link.core))
        alarms_follow(scheduler->link.core->alarms, &scheduler->link);
    scheduler->link.reassessed = false;
    struct raw_get *raw_get = raw_gets_next(&scheduler->raw_gets, shortlist->now);
    if (raw_get)
        shortlist_add_raw_get(shortlist, raw_get);
    return next;
}

/* Hands the result to each write that the exchange was for, which for a multicast is several. If
 * `result` is NULL, only marks them as off the link. */
static void release_writes(const struct link_scheduler *scheduler, const struct task *task,
                           const struct sicp_result *result)
{
    const struct link *link = task->tasks->display.link;
    for (size_t i = 0; i < link->view.display_count; i++) {
        struct display *display = link->displays[i];
        struct write *write = display == &task->tasks->display ? task->write : NULL;
        if (scheduler->is_multicast)
            TAILQ_FOREACH (write, &display->writes, entry)
                if (write->on_link)
                    break;
        if (!write)
            continue;
        write_set_on_link(write, false);
        if (result && result->multicast)
            display->peer.quiet_until = core_now(display->core) + display->peer.gap_ms * SICP_MS;
        if (result)
            step_handle_result(write, result);
    }
}

static struct task end_task(struct link_scheduler *scheduler, bool served)
{
    struct task task = scheduler->task;
    assert(task.tasks);
    sicp_time took = core_now(scheduler->link.core) - scheduler->started_at;
    /* A display has one turn for each gap. Work that takes a turn from its health round pays for
     * the whole gap, even if a task that gave way has waited out most of that. */
    sicp_time cost = took;
    if (served && scheduler->takes_turn)
        cost = later(took, task.tasks->display.peer.gap_ms * SICP_MS);
    shares_charge(&scheduler->shares, task.candidate.priority, cost, served);
    if (priority_is_for_clients(task.candidate.priority))
        shares_charge_clients(&scheduler->shares, scheduler->started_at, took);
    scheduler->task = (struct task){0};
    return task;
}

/* Whether a client's read goes to a monitor id at which there may well be no display. */
static bool is_search(const struct task *task)
{
    const struct display *display = &task->tasks->display;
    if (task->raw_get && task->raw_get->is_for_unknown_id)
        return !task->raw_get->asked.peer->reply_time;
    return display_is_absent(display) || !display->peer.reply_time;
}

/* Whether to stop waiting for the reply to a request that is on the wire. As a rule it is waited
 * out, since overlapping commands wedge some displays. The exceptions are requests that are
 * unlikely to be answered, when another display is wanted. A probe gives way only so often in a
 * row, so that a stream of writes lets some end. */
static bool may_cut_short(const struct link_scheduler *scheduler, const struct task *next)
{
    const struct task *task = &scheduler->task;
    if (next->tasks == task->tasks && scheduler->is_for_display)
        return false;
    if (priority_is_for_clients(task->candidate.priority))
        return next->candidate.priority == PRIORITY_AWAITED && is_search(task);
    return task->candidate.priority == PRIORITY_PROBE &&
           next->candidate.priority <= PRIORITY_WRITE && scheduler->probes_cut < PROBES_CUT_MAX;
}

/* Cancels the exchange in progress for a more urgent task, and says whether it did. */
static bool preempt(struct link_scheduler *scheduler, const struct task *next)
{
    enum priority priority = scheduler->task.candidate.priority;
    bool gives_way = next->candidate.priority <= PRIORITY_WRITE || priority >= PRIORITY_SPARE;
    bool force = may_cut_short(scheduler, next);
    if (next->candidate.priority >= priority || scheduler->is_set || !gives_way ||
        !sicp_link_cancel(scheduler->link.view.connection, force))
        return false;
    scheduler->probes_cut += force && priority == PRIORITY_PROBE;
    /* A client's search pays though it was cut short, or with a SET every few seconds it would
     * keep its credit, and the link, for good. */
    struct task cancelled = end_task(scheduler, force && priority_is_for_clients(priority));
    if (cancelled.write)
        release_writes(scheduler, &cancelled, NULL);
    if (cancelled.raw_get && cancelled.raw_get->is_withdrawn)
        raw_get_drop(&scheduler->raw_gets, cancelled.raw_get);
    return true;
}

static bool prepare(const struct task *task, const struct shortlist *shortlist,
                    struct sicp_exchange *exchange)
{
    struct display_tasks *tasks = task->tasks;
    switch (task->kind) {
    case TASK_WRITE:
        if (!step_prepare(task->write, exchange))
            return false;
        write_set_on_link(task->write, true);
        multicast_gather(task->write, exchange);
        break;
    case TASK_READ_BACK:
        exchange->request = check_request(task->check);
        break;
    case TASK_RAW_GET:
        raw_get_prepare(task->raw_get, exchange);
        break;
    case TASK_PROBE:
        probe_prepare(&tasks->probe, (shortlist->waiting & ((1U << PRIORITY_PROBE) - 1)) != 0,
                      exchange);
        break;
    case TASK_HEALTH_POLL:
        health_poll_prepare(&tasks->health_poll, task->candidate.priority, shortlist->rounds > 1,
                            exchange);
        break;
    case TASK_SETTINGS_POLL:
        settings_poll_prepare(&tasks->settings_poll, exchange);
        break;
    }
    return true;
}

static void on_result(void *context, const struct sicp_result *result);

/* Starts the task's exchange. False if the task turned out to need none. */
static bool start(struct link_scheduler *scheduler, const struct task *task,
                  const struct shortlist *shortlist)
{
    struct display *display = &task->tasks->display;
    struct sicp_exchange exchange = {
        .peer = &display->peer, .done = on_result, .context = scheduler};
    assert(!scheduler->task.tasks); /* one exchange at a time on a link */
    display->peer.id = display->id;
    display->peer.framing = display->view.framing;
    if (!prepare(task, shortlist, &exchange))
        return false;
    exchange.shared = overheard_lately(&scheduler->link, shortlist->now);
    scheduler->task = *task;
    scheduler->asked = exchange.request.message;
    scheduler->started_at = shortlist->now;
    scheduler->shares.waiting = shortlist->waiting;
    scheduler->shares.earning = shortlist->earning;
    scheduler->takes_turn = task->candidate.priority > PRIORITY_HEALTH &&
                            shortlist->waiting >> PRIORITY_HEALTH & 1 &&
                            shortlist->best[PRIORITY_HEALTH].tasks == task->tasks;
    scheduler->is_set = exchange.request.is_set;
    scheduler->is_multicast = exchange.multicast;
    scheduler->is_for_display = exchange.peer == &display->peer && !exchange.multicast &&
                                !(task->raw_get && task->raw_get->asked.peer);
    sicp_link_start(scheduler->link.view.connection, &exchange);
    return true;
}

static void run(struct link_scheduler *scheduler)
{
    struct shortlist shortlist;
    sicp_time next = SICP_NEVER;
    for (bool again = !scheduler->link.core->stopped; again;) {
        next = update_all(scheduler, &shortlist);
        const struct task *task = shortlist_choose(&shortlist, scheduler->shares);
        if (!task)
            break;
        again =
            scheduler->task.tasks ? preempt(scheduler, task) : !start(scheduler, task, &shortlist);
    }
    link_set_timer(&scheduler->link, next);
}

static void on_timer(void *context)
{
    struct link_scheduler *scheduler = context;
    scheduler->link.timer_at = SICP_NEVER;
    run(scheduler->host);
}

/* A reply's bytes are the first sign that all this is about to be needed. Of the cache, only the
 * health values at its start are. */
static void prefetch_for_result(const struct link_scheduler *scheduler)
{
    sicp_prefetch(scheduler, sizeof(*scheduler));
    const struct display_tasks *tasks = scheduler->task.tasks;
    if (!tasks)
        return;
    sicp_prefetch(tasks, offsetof(struct display_view, values) + SICP_CACHE_LINE);
    sicp_prefetch(&tasks->display.core, sizeof(*tasks) - sizeof(struct display_view));
    sicp_prefetch(scheduler->link.displays, 1);
    sicp_prefetch(tasks->display.view.config, sizeof(struct config_display));
}

static void on_bytes(void *context, enum sicp_direction direction, enum sicp_framing framing,
                     const uint8_t *bytes, size_t length)
{
    const struct link_scheduler *scheduler = context;
    const struct task *task = &scheduler->task;
    struct fleet_frame frame = {.link = scheduler->link.view.connection,
                                .direction = direction,
                                .framing = framing,
                                .bytes = bytes,
                                .length = length};
    if (direction == SICP_FROM_DISPLAY)
        prefetch_for_result(scheduler);
    if (task->tasks) {
        const struct display *display = &task->tasks->display;
        frame.display = task->raw_get && task->raw_get->is_for_unknown_id ? NULL : &display->view;
        frame.asker = task->kind < TASK_PROBE ? task->asker : display->core->hooks.asker;
    }
    const struct engine_hooks *hooks = &scheduler->link.core->hooks;
    hooks->frame(hooks->context, &frame);
}

/* Closes a TCP connection that may be wedged. That is done at the second silence in a row, which
 * leaves one try on a new connection before a display counts as lost. It is also done after an
 * unanswered Set, which must not sit in the socket and arrive later. */
static void reset_if_wedged(struct link_scheduler *scheduler, const struct display *display,
                            const struct sicp_result *result)
{
    if (sicp_answered(result->outcome))
        scheduler->silences = 0;
    /* Silence to a guest's Get proves nothing: no display may have that monitor id. */
    if (result->outcome != SICP_SILENCE ||
        (display->link != &scheduler->link && !scheduler->is_set))
        return;
    if (!display_is_absent(display) || scheduler->link.absent_count == display_count(scheduler))
        scheduler->silences++;
    bool wedged = scheduler->silences >= 2 &&
                  !(display->state == DISPLAY_LOST && link_awaits_late_replies(&scheduler->link));
    if (wedged || (scheduler->is_set && result->sent) || display->state == DISPLAY_STARTING)
        sicp_link_reset(scheduler->link.view.connection);
}

/* A link that is down is down for all its displays, so the failure counts for each of them. */
static void fail_neighbours(const struct link_scheduler *scheduler, const struct display *finder,
                            const struct sicp_result *result)
{
    for (size_t i = 0; i < display_count(scheduler) && core_polls(scheduler->link.core); i++) {
        struct display *display = scheduler->link.displays[i];
        /* Only its own try can turn a lost display into one that is asleep. */
        bool would_end_loss = display->state == DISPLAY_LOST && !result->fault.ours &&
                              presence_may_be_asleep(display, result);
        if (display != finder && display->state != DISPLAY_STARTING && !would_end_loss)
            presence_fail(display, result);
    }
}

/* Looks in a report for signs of another dialect or form. True if the display has another model
 * now, so that the task has to ask again. */
static bool learn_forms(const struct link_scheduler *scheduler, const struct task *task,
                        const struct sicp_result *result)
{
    if (!scheduler->is_for_display || scheduler->is_set || result->outcome != SICP_REPORT ||
        task->kind == TASK_PROBE)
        return false;
    probe_check_label(&task->tasks->probe, &scheduler->asked, &result->report);
    return model_learn_forms(&task->tasks->display, &scheduler->asked, &result->report);
}

static void on_result(void *context, const struct sicp_result *result)
{
    struct link_scheduler *scheduler = context;
    struct task task = end_task(scheduler, true);
    struct display_tasks *tasks = task.tasks;
    struct display *display = &tasks->display;
    if (task.candidate.priority == PRIORITY_PROBE)
        scheduler->probes_cut = 0;
    if (result->overheard)
        overheard_note(&scheduler->link, result->overheard);
    if (scheduler->is_for_display) {
        link_count_exchange(display->link, &display->view.counters, result,
                            display->peer.reply_time);
        reset_if_wedged(scheduler, display, result);
        presence_note_exchange(display, result);
    }
    bool corrected = learn_forms(scheduler, &task, result);
    if (scheduler->is_for_display && !scheduler->is_set && task.kind != TASK_PROBE && !corrected &&
        !TAILQ_EMPTY(&display->checks))
        checks_take_result(display, &scheduler->asked, result, task.kind == TASK_READ_BACK);
    if (task.kind == TASK_WRITE)
        release_writes(scheduler, &task, corrected ? NULL : result);
    else if (task.kind == TASK_RAW_GET)
        raw_get_handle_result(&scheduler->raw_gets, task.raw_get, result);
    else if (task.kind == TASK_PROBE)
        probe_handle_result(&tasks->probe, result);
    else if (task.kind == TASK_HEALTH_POLL && !corrected)
        health_poll_handle_result(&tasks->health_poll, result);
    else if (task.kind == TASK_SETTINGS_POLL && !corrected)
        settings_poll_handle_result(&tasks->settings_poll, result);
    if (result->outcome == SICP_DOWN && task.kind >= TASK_PROBE)
        fail_neighbours(scheduler, display, result);
    /* Polls follow a read-back. They wait for the replies that other links have ready, since a
     * write to a whole fleet is answered only after the last of those. */
    if (task.kind == TASK_READ_BACK && !display_is_being_written(display))
        link_reschedule(&scheduler->link);
    else
        run(scheduler);
}

struct link_scheduler *scheduler_new(struct core *core, const struct sicp_endpoint *endpoint)
{
    struct link_scheduler *scheduler = sicp_alloc(1, sizeof(*scheduler));
    scheduler->link = (struct link){
        .view = {.connection = core->host ? core->host->view.connection
                                          : sicp_link_new(core->world, endpoint),
                 .counters.since = core_now(core)},
        .core = core,
        .timer = {.fire = on_timer, .context = scheduler},
        .timer_at = SICP_NEVER,
    };
    TAILQ_INIT(&scheduler->raw_gets);
    scheduler->host = core->host ? (struct link_scheduler *)core->host : scheduler;
    if (core->host) {
        scheduler->next_guest = scheduler->host->next_guest;
        scheduler->host->next_guest = scheduler;
    } else if (core->hooks.frame) {
        sicp_link_trace(scheduler->link.view.connection, on_bytes, scheduler);
    }
    return scheduler;
}

static void leave_host(const struct link_scheduler *guest)
{
    struct link_scheduler *before = guest->host;
    while (before->next_guest != guest)
        before = before->next_guest;
    before->next_guest = guest->next_guest;
    link_reschedule(&guest->host->link);
}

void scheduler_free(struct link_scheduler *scheduler)
{
    struct sicp_world *world = scheduler->link.core->world;
    world->drop_timer(world, &scheduler->link.timer);
    if (scheduler->host == scheduler)
        sicp_link_free(scheduler->link.view.connection);
    else
        leave_host(scheduler);
    free(scheduler->link.displays);
    free(scheduler);
}

struct link *scheduler_link(struct link_scheduler *scheduler)
{
    return &scheduler->link;
}

struct display_tasks *scheduler_add_display(struct link_scheduler *scheduler,
                                            const struct config_display *config, sicp_time first_at)
{
    struct display_tasks *tasks = sicp_alloc(1, sizeof(*tasks));
    struct display *display = &tasks->display;
    display_init(display, &scheduler->link, config);
    configure_display(display, config);
    switching_init(&tasks->switching, display);
    tasks->probe = (struct probe){.display = display, .due_at = first_at};
    tasks->health_poll = (struct health_poll){.display = display, .due_at = SICP_NEVER};
    tasks->settings_poll = (struct settings_poll){.display = display, .due_at = SICP_NEVER};
    return tasks;
}

/* If a multicast has gone out for this display's write, the other members' writes go on from
 * there. */
void scheduler_halt_display(struct display_tasks *tasks, enum fleet_cause cause)
{
    struct link_scheduler *scheduler = ((struct link_scheduler *)tasks->display.link)->host;
    struct sicp_link *connection = scheduler->link.view.connection;
    queue_end_all(&tasks->display, cause);
    if (scheduler->task.tasks == tasks) {
        bool set_sent = scheduler->is_set && sicp_link_has_sent(connection);
        struct sicp_result sent = {.outcome = SICP_SILENCE, .sent = true, .multicast = true};
        struct task task = end_task(scheduler, true);
        sicp_link_cancel(connection, true);
        if (set_sent)
            sicp_link_reset(connection);
        if (task.write)
            release_writes(scheduler, &task, set_sent && scheduler->is_multicast ? &sent : NULL);
    }
    struct write *write;
    TAILQ_FOREACH (write, &tasks->display.writes, entry)
        write_set_on_link(write, false);
    queue_reap(&tasks->display);
    raw_gets_end(&scheduler->raw_gets, &tasks->display, cause_text(cause));
}

void scheduler_remove_display(struct display_tasks *tasks)
{
    switching_destroy(&tasks->switching);
    display_destroy(&tasks->display);
    free(tasks);
}

struct display_tasks *scheduler_find_display(struct link_scheduler *scheduler, uint8_t id)
{
    for (scheduler = scheduler->host; scheduler; scheduler = scheduler->next_guest)
        for (size_t i = 0; i < display_count(scheduler); i++)
            if (tasks_at(scheduler, i)->display.id == id)
                return tasks_at(scheduler, i);
    return NULL;
}

struct raw_get *scheduler_add_raw_get(struct display_tasks *tasks,
                                      const struct fleet_raw_get *asked)
{
    struct link_scheduler *scheduler = ((struct link_scheduler *)tasks->display.link)->host;
    struct display_tasks *owner =
        asked->peer ? scheduler_find_display(scheduler, asked->peer->id) : tasks;
    if (!raw_get_is_harmless(asked, owner ? &owner->display : NULL))
        return NULL;
    struct raw_get *raw_get = sicp_alloc(1, sizeof(*raw_get));
    *raw_get = (struct raw_get){.asked = *asked,
                                .display = &(owner ? owner : tasks)->display,
                                .queued_at = core_now(scheduler->link.core),
                                .is_for_unknown_id = !owner};
    TAILQ_INSERT_TAIL(&scheduler->raw_gets, raw_get, entry);
    link_reschedule(&scheduler->link);
    return raw_get;
}

void scheduler_withdraw_raw_get(struct raw_get *get)
{
    struct link_scheduler *scheduler = ((struct link_scheduler *)get->display->link)->host;
    get->is_withdrawn = true;
    if (scheduler->task.raw_get == get)
        sicp_link_withdraw(scheduler->link.view.connection);
    else
        raw_get_drop(&scheduler->raw_gets, get);
}

/* A Set that is waiting for the link is withdrawn, since the new configuration may forbid it. */
void scheduler_reconfigure(struct link_scheduler *scheduler)
{
    struct shortlist shortlist;
    if (scheduler->task.tasks && scheduler->is_set)
        sicp_link_withdraw(scheduler->link.view.connection);
    if (!scheduler->task.tasks && display_count(scheduler) == 0)
        sicp_link_close(scheduler->link.view.connection);
    /* The reload may have removed the only display that was not lost. */
    displays_note_link_down(&scheduler->link);
    update_all(scheduler, &shortlist);
    link_reschedule(&scheduler->link);
}
