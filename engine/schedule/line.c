#include "engine/schedule/line.h"

#include "engine/common/cause.h"
#include "engine/write/multicast.h"
#include "engine/schedule/shares.h"
#include "engine/write/queue.h"
#include "engine/write/step.h"

#include <stdlib.h>

#define AGE_GRACE (30 * SICP_SECOND)
#define AGE_ROUNDS 3
#define PROBES_CUT_MAX 3
/* What a busy chain takes to try one absent display in all framings, at the share that it gets. */
#define TIMEOUTS_FOR_A_TRY 18

enum errand { FOR_WRITE, FOR_QUESTION, FOR_PROBE, FOR_POLL, FOR_SWEEP };

/* A bid, and what it is for. */
struct task {
    struct bid bid;
    enum errand errand;
    struct station *station;
    struct write *write;
    struct question *question;
};

/* The best task of each duty. */
struct agenda {
    sicp_time now;
    struct task tasks[DUTY_NONE];
    unsigned waiting, earning; /* bits, by duty */
    size_t rounds;             /* that wait */
    sicp_time next_round_at;
};

struct line {
    struct chain chain; /* first */
    struct line *host;  /* that works the link: itself, unless it is a guest's */
    struct line *next_guest;
    struct questions questions;
    struct duties duties;
    unsigned silences;   /* in a row, from displays that should have answered */
    unsigned probes_cut; /* in a row */

    /* The exchange in progress. There is none while the task has no station. */
    struct task task;
    struct sicp_message asked;
    sicp_time started_at;
    bool is_set, is_multicast, is_for_display;
};

static struct station *station_at(const struct line *line, size_t place)
{
    return (struct station *)line->chain.displays[place];
}

static size_t station_count(const struct line *line)
{
    return line->chain.view.display_count;
}

/* Three periods and a little, or on a chain too long for that, three undisturbed rounds. The
 * readings of one that is asleep are its tries, which have only a share of a busy chain. */
static void set_age_limits(struct line *line)
{
    sicp_time round = 0, tries = 0;
    for (size_t i = 0; i < station_count(line); i++) {
        const struct station *station = station_at(line, i);
        const struct sicp_peer *peer = &station->display.peer;
        if (display_is_absent(&station->display))
            tries += TIMEOUTS_FOR_A_TRY * SICP_MS * (peer->timeout_ms + peer->gap_ms);
        else
            round += poll_round_time(&station->poll);
    }
    sicp_time period = line->chain.core->view.config->poll_health * SICP_SECOND;
    sicp_time limit = later(AGE_ROUNDS * period + AGE_GRACE, AGE_ROUNDS * round);
    line->chain.view.age_limit = limit;
    for (size_t i = 0; i < station_count(line); i++) {
        struct fleet_display *view = &line->chain.displays[i]->view;
        bool shares = view->reachability == FLEET_ASLEEP && station_count(line) > 1;
        view->age_limit = shares ? later(limit, limit / 2 + tries) : limit;
    }
}

/* Each module acts on the display's news, which may make more. Returns when to come again. */
static sicp_time tend(struct station *station, sicp_time now)
{
    struct display *display = &station->display;
    sicp_time next;
    do {
        unsigned news = display->news;
        display->news = 0;
        next = probe_tend(&station->probe, news, now);
        next = earlier(next, poll_tend(&station->poll, news, now));
        next = earlier(next, sweep_tend(&station->sweep, news, now));
        next = earlier(next, assess(&station->assessment, display, news, now));
        if (display->write_count > 0 && !display->news) {
            next = earlier(next, queue_tend(display, now));
            queue_reap(display);
        }
    } while (display->news);
    display->presumed_asleep &= display->write_count > 0;
    return next;
}

static void enter(struct agenda *agenda, struct task task)
{
    enum duty duty = task.bid.duty;
    if (duty == DUTY_NONE)
        return;
    if (!(agenda->waiting >> duty & 1) || task.bid.rank < agenda->tasks[duty].bid.rank)
        agenda->tasks[duty] = task;
    agenda->waiting |= 1U << duty;
    agenda->rounds += duty == DUTY_HEALTH;
    if (duty != DUTY_PROBE || probe_is_overdue(&task.station->probe, agenda->now))
        agenda->earning |= 1U << duty;
}

static void collect_bids(struct agenda *agenda, struct station *station)
{
    struct write *write;
    TAILQ_FOREACH (write, &station->display.writes, entry)
        enter(agenda,
              (struct task){queue_bid(write, agenda->now), FOR_WRITE, station, write, NULL});
    const struct task tasks[] = {
        {probe_bid(&station->probe, agenda->now), .errand = FOR_PROBE, .station = station},
        {poll_bid(&station->poll), .errand = FOR_POLL, .station = station},
        {poll_bid_minors(&station->poll), .errand = FOR_POLL, .station = station},
        {sweep_bid(&station->sweep, agenda->now), .errand = FOR_SWEEP, .station = station},
    };
    for (size_t i = 0; i < SICP_COUNT(tasks); i++)
        enter(agenda, tasks[i]);
    if (display_is_ready(&station->display))
        agenda->next_round_at = earlier(agenda->next_round_at, station->poll.due_at);
}

/* Returns when to come again. */
static sicp_time survey(struct line *line, struct agenda *agenda)
{
    sicp_time next = SICP_NEVER;
    agenda->now = core_now(line->chain.core);
    agenda->waiting = agenda->earning = 0;
    agenda->rounds = 0;
    agenda->next_round_at = SICP_NEVER;
    set_age_limits(line);
    for (const struct line *each = line; each; each = each->next_guest) {
        for (size_t i = 0; i < station_count(each); i++) {
            next = earlier(next, tend(station_at(each, i), agenda->now));
            collect_bids(agenda, station_at(each, i));
        }
    }
    /* Behind the writes that a front waits for, whose time is short. */
    struct question *question = TAILQ_FIRST(&line->questions);
    if (question)
        enter(agenda, (struct task){{DUTY_ANSWER, INT64_MAX},
                                    FOR_QUESTION,
                                    (struct station *)question->display,
                                    .question = question});
    return next;
}

/* Settings are not begun just before a round, unless they are owed their share. */
static const struct task *choose(const struct line *line, const struct agenda *agenda)
{
    struct duties duties = line->duties;
    duties.waiting = agenda->waiting;
    if (agenda->waiting == 1U << DUTY_SETTINGS) {
        const struct sicp_peer *peer = &agenda->tasks[DUTY_SETTINGS].station->display.peer;
        if (agenda->next_round_at < agenda->now + 2 * (peer->reply_time + peer->gap_ms * SICP_MS))
            duties.waiting |= 1U << DUTY_HEALTH;
    }
    enum duty duty = duties_choose(&duties);
    return agenda->waiting >> duty & 1 ? &agenda->tasks[duty] : NULL;
}

/* Hands the result to each write that the exchange was for. Without one, only lets go of them. */
static void release_writes(const struct line *line, const struct task *task,
                           const struct sicp_result *result)
{
    const struct chain *chain = task->station->display.chain;
    for (size_t i = 0; i < chain->view.display_count; i++) {
        struct display *display = chain->displays[i];
        struct write *write = display == &task->station->display ? task->write : NULL;
        if (line->is_multicast)
            TAILQ_FOREACH (write, &display->writes, entry)
                if (write->on_link)
                    break;
        if (!write)
            continue;
        write->on_link = false;
        if (result && result->multicast)
            display->peer.quiet_until = core_now(display->core) + display->peer.gap_ms * SICP_MS;
        if (result)
            step_take(write, result);
    }
}

static struct task end_task(struct line *line, bool served)
{
    struct task task = line->task;
    duties_book(&line->duties, task.bid.duty, core_now(line->chain.core) - line->started_at,
                served);
    line->task = (struct task){0};
    return task;
}

/* A request on the wire is waited out, since overlapping commands wedge some displays. One to a
 * display that has long been silent need not be, unless a stream of writes lets none end. */
static bool make_way(struct line *line, const struct task *next)
{
    const struct task *task = &line->task;
    bool for_write = next->bid.duty <= DUTY_WRITE;
    bool force = for_write && task->bid.duty == DUTY_PROBE && line->probes_cut < PROBES_CUT_MAX;
    if (next->bid.duty >= task->bid.duty || line->is_set ||
        !(for_write || task->bid.duty == DUTY_SETTINGS) ||
        !sicp_link_cancel(line->chain.view.link, force))
        return false;
    line->probes_cut += force;
    struct task cancelled = end_task(line, false);
    if (cancelled.write)
        release_writes(line, &cancelled, NULL);
    return true;
}

static bool prepare(const struct task *task, const struct agenda *agenda,
                    struct sicp_exchange *exchange)
{
    struct station *station = task->station;
    switch (task->errand) {
    case FOR_WRITE:
        if (!step_ask(task->write, exchange))
            return false;
        task->write->on_link = true;
        multicast_gather(task->write, exchange);
        break;
    case FOR_QUESTION:
        question_ask(task->question, exchange);
        break;
    case FOR_PROBE:
        probe_ask(&station->probe, (agenda->waiting & ((1U << DUTY_PROBE) - 1)) != 0, exchange);
        break;
    case FOR_POLL:
        poll_ask(&station->poll, task->bid.duty, agenda->rounds > 1, exchange);
        break;
    case FOR_SWEEP:
        sweep_ask(&station->sweep, exchange);
        break;
    }
    return true;
}

static void on_result(void *context, const struct sicp_result *result);

/* False if the task turned out to need no exchange. */
static bool start(struct line *line, const struct task *task, const struct agenda *agenda)
{
    struct display *display = &task->station->display;
    struct sicp_exchange exchange = {.peer = &display->peer, .done = on_result, .context = line};
    display->peer.id = display->id;
    display->peer.framing = display->view.framing;
    if (!prepare(task, agenda, &exchange))
        return false;
    line->task = *task;
    line->asked = exchange.request.message;
    line->started_at = agenda->now;
    line->duties.waiting = agenda->waiting;
    line->duties.earning = agenda->earning;
    line->is_set = exchange.request.is_set;
    line->is_multicast = exchange.multicast;
    line->is_for_display = exchange.peer == &display->peer && !exchange.multicast &&
                           !(task->question && task->question->asked.peer);
    sicp_link_start(line->chain.view.link, &exchange);
    return true;
}

static void run(struct line *line)
{
    struct agenda agenda;
    sicp_time next = SICP_NEVER;
    for (bool again = !line->chain.core->stopped; again;) {
        next = survey(line, &agenda);
        const struct task *task = choose(line, &agenda);
        if (!task)
            break;
        again = line->task.station ? make_way(line, task) : !start(line, task, &agenda);
    }
    chain_set_timer(&line->chain, next);
}

static void on_timer(void *context)
{
    struct line *line = context;
    line->chain.timer_at = SICP_NEVER;
    run(line->host);
}

static void on_bytes(void *context, enum sicp_direction direction, enum sicp_framing framing,
                     const uint8_t *bytes, size_t length)
{
    const struct line *line = context;
    const struct task *task = &line->task;
    struct fleet_frame frame = {.link = line->chain.view.link,
                                .direction = direction,
                                .framing = framing,
                                .bytes = bytes,
                                .length = length};
    if (task->station) {
        const struct display *display = &task->station->display;
        frame.display = task->question && task->question->is_for_stranger ? NULL : &display->view;
        frame.asker = task->question ? task->question->asked.asker
                      : task->write  ? task->write->orders.asker
                                     : display->core->hooks.asker;
    }
    const struct engine_hooks *hooks = &line->chain.core->hooks;
    hooks->frame(hooks->context, &frame);
}

/* The second silence in a row may be a wedged connection, and leaves one try on a new one before a
 * display counts as lost. An unanswered Set must not sit in the socket and arrive later. */
static void mind_silence(struct line *line, const struct display *display,
                         const struct sicp_result *result)
{
    if (sicp_answered(result->outcome))
        line->silences = 0;
    /* A guest may be a monitor id that nothing has. */
    if (result->outcome != SICP_SILENCE || (display->chain != &line->chain && !line->is_set))
        return;
    if (!display_is_absent(display) || line->chain.absent_count == station_count(line))
        line->silences++;
    bool wedged =
        line->silences >= 2 && !(display->state == DISPLAY_LOST && chain_listens_on(&line->chain));
    if (wedged || (line->is_set && result->sent) || display->state == DISPLAY_STARTING)
        sicp_link_reset(line->chain.view.link);
}

/* A link that is down is so for all its displays, and they need not each find that out. */
static void share_fault(const struct line *line, const struct display *finder,
                        const struct sicp_result *result)
{
    for (size_t i = 0; i < station_count(line) && core_polls(line->chain.core); i++) {
        struct display *display = line->chain.displays[i];
        if (display != finder && display->state != DISPLAY_STARTING)
            display_fail(display, result);
    }
}

/* Returns whether the display has another model now, so that the task has to begin again. */
static bool learn(const struct line *line, const struct task *task,
                  const struct sicp_result *result)
{
    if (!line->is_for_display || line->is_set || result->outcome != SICP_REPORT ||
        task->errand == FOR_PROBE)
        return false;
    probe_check_label(&task->station->probe, &line->asked, &result->report);
    return display_learn(&task->station->display, &line->asked, &result->report);
}

static void on_result(void *context, const struct sicp_result *result)
{
    struct line *line = context;
    struct task task = end_task(line, true);
    struct station *station = task.station;
    struct display *display = &station->display;
    if (task.bid.duty == DUTY_PROBE)
        line->probes_cut = 0;
    if (line->is_for_display) {
        chain_count(display->chain, &display->view.counters, result, display->peer.reply_time);
        mind_silence(line, display, result);
        display_note_exchange(display, result);
    }
    bool corrected = learn(line, &task, result);
    if (task.errand == FOR_WRITE)
        release_writes(line, &task, corrected ? NULL : result);
    else if (task.errand == FOR_QUESTION)
        question_take(&line->questions, task.question, result);
    else if (task.errand == FOR_PROBE)
        probe_take(&station->probe, result);
    else if (task.errand == FOR_POLL && !corrected)
        poll_take(&station->poll, result);
    else if (!corrected)
        sweep_take(&station->sweep, result);
    if (result->outcome == SICP_DOWN && task.errand >= FOR_PROBE)
        share_fault(line, display, result);
    run(line);
}

struct line *line_new(struct core *core, const struct sicp_endpoint *endpoint)
{
    struct line *line = sicp_alloc(1, sizeof(*line));
    line->chain = (struct chain){
        .view = {.link = core->host ? core->host->view.link : sicp_link_new(core->world, endpoint),
                 .counters.since = core_now(core)},
        .core = core,
        .timer = {.fire = on_timer, .context = line},
        .timer_at = SICP_NEVER,
    };
    TAILQ_INIT(&line->questions);
    line->host = core->host ? (struct line *)core->host : line;
    if (core->host) {
        line->next_guest = line->host->next_guest;
        line->host->next_guest = line;
    } else if (core->hooks.frame) {
        sicp_link_trace(line->chain.view.link, on_bytes, line);
    }
    return line;
}

static void leave_host(const struct line *guest)
{
    struct line *before = guest->host;
    while (before->next_guest != guest)
        before = before->next_guest;
    before->next_guest = guest->next_guest;
    chain_stir(&guest->host->chain);
}

void line_free(struct line *line)
{
    struct sicp_world *world = line->chain.core->world;
    world->drop_timer(world, &line->chain.timer);
    if (line->host == line)
        sicp_link_free(line->chain.view.link);
    else
        leave_host(line);
    free(line->chain.displays);
    free(line);
}

struct chain *line_chain(struct line *line)
{
    return &line->chain;
}

struct station *line_add(struct line *line, const struct config_display *config, sicp_time first_at)
{
    struct station *station = sicp_alloc(1, sizeof(*station));
    struct display *display = &station->display;
    display_init(display, &line->chain, config);
    station->probe = (struct probe){.display = display, .due_at = first_at};
    station->poll = (struct poll){.display = display, .due_at = SICP_NEVER};
    station->sweep = (struct sweep){.display = display, .due_at = SICP_NEVER};
    return station;
}

/* A multicast that is for others too goes on without the display, if it has been sent. */
void line_halt(struct station *station, enum fleet_cause cause)
{
    struct line *line = ((struct line *)station->display.chain)->host;
    struct sicp_link *link = line->chain.view.link;
    queue_end_all(&station->display, cause);
    if (line->task.station == station) {
        bool set_sent = line->is_set && sicp_link_has_sent(link);
        struct sicp_result sent = {.outcome = SICP_SILENCE, .sent = true, .multicast = true};
        struct task task = end_task(line, true);
        sicp_link_cancel(link, true);
        if (set_sent)
            sicp_link_reset(link);
        if (task.write)
            release_writes(line, &task, set_sent && line->is_multicast ? &sent : NULL);
    }
    struct write *write;
    TAILQ_FOREACH (write, &station->display.writes, entry)
        write->on_link = false;
    queue_reap(&station->display);
    questions_end(&line->questions, &station->display, cause_text(cause));
}

void line_remove(struct station *station)
{
    display_destroy(&station->display);
    free(station);
}

struct station *line_find(struct line *line, uint8_t id)
{
    for (line = line->host; line; line = line->next_guest)
        for (size_t i = 0; i < station_count(line); i++)
            if (station_at(line, i)->display.id == id)
                return station_at(line, i);
    return NULL;
}

bool line_ask(struct station *station, const struct fleet_question *asked)
{
    struct line *line = ((struct line *)station->display.chain)->host;
    struct station *owner = asked->peer ? line_find(line, asked->peer->id) : station;
    if (!question_is_harmless(asked, owner ? &owner->display : NULL))
        return false;
    struct question *question = sicp_alloc(1, sizeof(*question));
    *question = (struct question){
        .asked = *asked, .display = &(owner ? owner : station)->display, .is_for_stranger = !owner};
    TAILQ_INSERT_TAIL(&line->questions, question, entry);
    chain_stir(&line->chain);
    return true;
}

/* A Set that waits to go out has to pass the new configuration first. */
void line_reconsider(struct line *line)
{
    struct agenda agenda;
    if (line->task.station && line->is_set)
        sicp_link_withdraw(line->chain.view.link);
    survey(line, &agenda);
    chain_stir(&line->chain);
}
