/* Detection and the health round. */
#include "agent/fleet/poll.h"

#include "agent/fleet/display.h"

#include <string.h>

#define POWER_COMMAND 0

/* How often a lost display is tried: alone on its link, and at the most on a shared one. */
#define RETRY_ALONE (5 * SICP_SECOND)
#define RETRY_SHARED_MAX (45 * SICP_SECOND)
#define RETRY_PER_LOST (2 * SICP_SECOND)
/* A detection that is in doubt is repeated, at intervals that double. */
#define REDETECT_FIRST (2 * SICP_SECOND)
#define REDETECT_DOUBLINGS 11
#define SETTLING_TIME (15 * SICP_SECOND)

static void move_to(struct display *display, struct display_queue *queue)
{
    struct poll *poll = &display->poll;
    if (poll->queue)
        TAILQ_REMOVE(poll->queue, display, poll.entry);
    poll->queue = queue;
    if (queue)
        TAILQ_INSERT_TAIL(queue, display, poll.entry);
}

static void move_to_head(struct display *display)
{
    move_to(display, NULL);
    display->poll.queue = &display->line->health;
    TAILQ_INSERT_HEAD(display->poll.queue, display, poll.entry);
}

sicp_time poll_next_turn(const struct display *display, unsigned period)
{
    sicp_time length = period * SICP_SECOND, now = sicp_now();
    sicp_time first =
        display->line->fleet->epoch + (sicp_time)(display->poll.phase * (double)length);
    /* The timer's clock is coarser than ours, and may ring a few milliseconds early. */
    return first + ((now + length / 16 - first + length) / length) * length;
}

static void set_timer(struct display *display, sicp_time when)
{
    display->poll.due_at = when;
    sicp_timer_at(&display->poll.timer, when);
}

static void await_turn(struct display *display)
{
    set_timer(display, poll_next_turn(display, display->line->fleet->config->poll_health));
}

static void await_retry(struct display *display)
{
    const struct line *line = display->line;
    sicp_time period = line->fleet->config->poll_health * SICP_SECOND;
    sicp_time wait = period < RETRY_ALONE ? period : RETRY_ALONE;
    if (line->lost_count < line->view.display_count)
        wait += RETRY_PER_LOST * (sicp_time)line->lost_count;
    display->poll.probed_at = sicp_now();
    set_timer(display,
              display->poll.probed_at + (wait < RETRY_SHARED_MAX ? wait : RETRY_SHARED_MAX));
}

bool poll_is_awake(const struct display *display)
{
    return display_value(display, SICP_POWER) == SICP_POWER_ON;
}

/* Displays on one chain tend to be alike. */
static enum sicp_framing likely_framing(const struct display *display)
{
    const struct line *line = display->line;
    for (size_t i = 0; !display->framing_known && i < line->view.display_count; i++)
        if (line->displays[i]->framing_known)
            return line->displays[i]->poll.framing;
    return display->poll.framing;
}

static void begin_detection(struct display *display)
{
    struct poll *poll = &display->poll;
    poll->detecting = true;
    poll->detect.framings_tried = 0;
    poll->detect.answered = false;
    poll->round = (command_set){0};
    poll->suspect = -1;
    sweep_stop(display);
    move_to(display, display->lost ? &display->line->probes : &display->line->health);
}

static bool is_read(const struct display *display, const struct sicp_command *command)
{
    return *sicp_text(&display->view.values, command->fields[0]);
}

/* Commands come in the model's order, where those of health and identity are among the first. */
static void fill_round(struct display *display)
{
    const struct sicp_model *model = display->view.model;
    struct poll *poll = &display->poll;
    poll->round_whole = true;
    command_set_add(&poll->round, POWER_COMMAND);
    for (unsigned i = 1; i < model->command_count; i++) {
        const struct sicp_command *command = &model->commands[i];
        bool wanted = command->poll == SICP_POLL_HEALTH ||
                      (command->poll == SICP_POLL_IDENTITY &&
                       (poll->labels_stale || !is_read(display, command)));
        if (wanted && !command_set_has(&poll->round, i) && backoff_is_due(&poll->backoffs[i]))
            command_set_add(&poll->round, i);
    }
    poll->labels_stale = false;
}

static void begin_round(struct display *display)
{
    fill_round(display);
    if (display->poll.queue != &display->line->health)
        move_to(display, &display->line->health);
}

void poll_soon(struct display *display)
{
    if (display->answering && !display->boot && !display->poll.detecting)
        begin_round(display);
}

static void on_timer(evutil_socket_t fd, short what, void *argument)
{
    (void)fd, (void)what;
    struct display *display = argument;
    struct poll *poll = &display->poll;
    struct fleet *fleet = display->line->fleet;
    pthread_mutex_lock(&fleet->lock);
    await_turn(display);
    if ((!poll->queue || !(poll->detecting || poll->round_whole)) && !display->boot) {
        bool doubtful =
            !poll->detect.certain && poll_is_awake(display) && sicp_now() > poll->redetect_at;
        if (!display->answering || doubtful)
            begin_detection(display);
        else
            begin_round(display);
        line_kick(display->line);
    }
    pthread_mutex_unlock(&fleet->lock);
}

void poll_init(struct display *display)
{
    display->poll.suspect = -1;
    event_assign(&display->poll.timer, display->line->fleet->base, -1, 0, on_timer, display);
    sweep_init(display);
}

void poll_end(struct display *display)
{
    poll_suspend(display);
    event_del(&display->poll.timer);
    event_del(&display->poll.sweep_timer);
}

void poll_schedule(struct display *display, double phase, sicp_time delay)
{
    struct poll *poll = &display->poll;
    poll->phase = phase;
    if (!poll->due_at)
        set_timer(display, sicp_now() + delay);
    else if (display->answering &&
             poll_next_turn(display, display->line->fleet->config->poll_health) < poll->due_at)
        await_turn(display);
    sweep_schedule(display);
}

void poll_suspend(struct display *display)
{
    struct poll *poll = &display->poll;
    line_disown(display->line, poll);
    move_to(display, NULL);
    poll->detecting = poll->complete = false;
    poll->round = (command_set){0};
    poll->suspect = -1;
    sweep_stop(display);
}

void poll_resume(struct display *display, bool redetect)
{
    poll_power_changed(display);
    if (redetect || !display->answering)
        begin_detection(display);
    else
        poll_soon(display);
}

void poll_unlearn(struct display *display)
{
    memset(display->poll.backoffs, 0, sizeof(display->poll.backoffs));
    display->poll.sweep_wanted = true;
}

void poll_start_afresh(struct display *display)
{
    poll_suspend(display);
    poll_unlearn(display);
    display->poll.afresh = true;
    begin_detection(display);
}

/* What a display answers differs between on and standby, so each is learned anew. */
void poll_power_changed(struct display *display)
{
    struct poll *poll = &display->poll;
    for (size_t i = 0; i < display->view.model->command_count; i++)
        backoff_retry(&poll->backoffs[i]);
    sweep_stop(display);
    poll->sweep_wanted = true;
    if (poll_is_awake(display) && display->told.power && display->told.power != SICP_POWER_ON)
        display->settled_at = sicp_now() + SETTLING_TIME;
    if (poll_is_awake(display) && !poll->detect.on && !poll->detect.certain && display->answering &&
        !display->boot && !poll->detecting)
        begin_detection(display);
    else if (poll->queue && !poll->detecting)
        fill_round(display);
}

void poll_source_changed(struct display *display)
{
    sweep_again(display, SICP_PER_SOURCE, NULL);
}

static void lose(struct display *display)
{
    poll_suspend(display);
    await_retry(display);
}

/* A link that will not open is down for all its displays, and they need not each find that out. */
static bool fail(struct display *display, const struct sicp_result *result)
{
    const struct line *line = display->line;
    for (size_t i = 0; result->outcome == SICP_DOWN && i < line->view.display_count; i++) {
        struct display *other = line->displays[i];
        if (other != display && !other->lost && !other->boot && display_fail(other, result))
            lose(other);
    }
    return display_fail(display, result);
}

static void detection_done(struct display *display, void *context, const struct sicp_result *result)
{
    (void)context;
    struct poll *poll = &display->poll;
    struct sicp_request request;
    bool answered = poll->detect.answered;
    sicp_detect_feed(&poll->detect, result->outcome, &result->report);
    bool more = sicp_detect_next(&poll->detect, &display->peer.framing, &request);

    if (more && poll->detect.answered) {
        /* It is alive: see it through at the head of the line. */
        if (!answered)
            move_to_head(display);
    } else if (more) {
        display->failures += !display->lost;
    } else if (poll->detect.answered) {
        bool was_answering = display->answering;
        display_identify(display, &poll->detect);
        poll->framing = poll->detect.framing;
        poll->doubts = was_answering ? poll->doubts + (poll->doubts < REDETECT_DOUBLINGS) : 0;
        poll->redetect_at = sicp_now() + (REDETECT_FIRST << poll->doubts);
        poll->detecting = poll->afresh = false;
        poll->sweep_wanted |= !was_answering;
        poll->labels_stale = display->view.health_at && !poll->complete;
        await_turn(display);
        begin_round(display);
    } else if (fail(display, result)) {
        lose(display);
    } else {
        begin_detection(display);
    }
    /* A write may come between two steps, and must not go out in a framing that is being tried. */
    if (display->framing_known)
        display->peer.framing = poll->framing;
}

/* On a shared line, the less likely framings of a lost display get only the time that a neighbour
 * would need. Waiting all of them out would cost the others a sixth of their polls. */
static unsigned probe_timeout(const struct display *display)
{
    const struct line *line = display->line;
    const struct sicp_detect *detect = &display->poll.detect;
    if (!display->lost || detect->answered || line->lost_count == line->view.display_count ||
        detect->framing == likely_framing(display) || TAILQ_EMPTY(&line->health))
        return 0;
    unsigned short_ms = 40 + 2 * line->view.counters.reply_us / 1000;
    return short_ms < display->peer.timeout_ms ? short_ms : 0;
}

static void detection_step(struct display *display)
{
    struct poll *poll = &display->poll;
    if (!poll->detect.framings_tried) {
        sicp_detect_start(&poll->detect, &display->view.config->hints, likely_framing(display));
        if (display->answering)
            sicp_detect_keep_framing(&poll->detect);
    }
    struct sicp_exchange exchange = {.probe = !poll->detect.answered};
    sicp_detect_next(&poll->detect, &display->peer.framing, &exchange.request);
    exchange.timeout_ms = probe_timeout(display);
    line_exchange(display, &exchange, detection_done, poll);
}

void poll_take(struct display *display, const struct sicp_command *command,
               enum sicp_outcome outcome, const struct sicp_message *report)
{
    backoff_note(&display->poll.backoffs[command->number], outcome, !poll_is_awake(display));
    if (command_set_has(&display->held, command->number))
        return;
    /* Identity outlasts standby, but a display that is on and lacks the command is another one. */
    bool lacks = outcome != SICP_NAV && poll_is_awake(display);
    if (outcome == SICP_REPORT)
        display_store(display, command, report);
    else if (lacks || !(command->flags & SICP_LASTING))
        display_forget(display, command);
}

/* Silence to one command may mean only that the display lacks it. Its power state decides. */
void poll_suspect(struct display *display, const struct sicp_command *command,
                  const struct sicp_result *result)
{
    struct poll *poll = &display->poll;
    if (command->number != POWER_COMMAND && result->sent)
        poll->suspect = command->number;
    if (fail(display, result)) {
        lose(display);
        return;
    }
    command_set_add(&poll->round, POWER_COMMAND);
    move_to_head(display);
}

/* A command that has been answered before gets a second try at once. */
static void judge_suspect(struct display *display)
{
    struct poll *poll = &display->poll;
    if (poll->suspect < 0)
        return;
    const struct sicp_command *command = &display->view.model->commands[poll->suspect];
    struct backoff *backoff = &poll->backoffs[command->number];
    poll->suspect = -1;
    if (backoff->proven && backoff->strikes == 0 && poll_is_awake(display)) {
        backoff->strikes = 1;
        return;
    }
    command_set_remove(&poll->round, command->number);
    command_set_remove(&poll->sweep, command->number);
    poll_take(display, command, SICP_SILENCE, NULL);
}

static void round_done(struct display *display, void *context, const struct sicp_result *result)
{
    struct poll *poll = context;
    const struct sicp_command *command = poll->asking;
    bool is_power = command->number == POWER_COMMAND;
    if (result->outcome > SICP_NAV || (is_power && result->outcome == SICP_NACK)) {
        poll_suspect(display, command, result);
        return;
    }
    display->failures = 0;
    poll_take(display, command, result->outcome, &result->report);
    command_set_remove(&poll->round, command->number);
    if (is_power && !poll->detecting)
        judge_suspect(display);
}

static void end_round(struct display *display)
{
    move_to(display, NULL);
    display->poll.complete = true;
    if (display->poll.round_whole)
        display->view.health_at = sicp_now();
    display->poll.round_whole = false;
    display_assess(display);
    sweep_after_round(display);
}

void poll_step(struct display *display)
{
    struct poll *poll = &display->poll;
    if (poll->detecting) {
        detection_step(display);
        return;
    }
    int number = command_set_first(&poll->round);
    if (number < 0) {
        end_round(display);
        return;
    }
    poll->asking = &display->view.model->commands[number];
    line_exchange(display, &(struct sicp_exchange){.request = sicp_get_request(poll->asking)},
                  round_done, poll);
}
