#include "engine/read/poll.h"

static sicp_time next_turn(const struct poll *poll)
{
    const struct core *core = poll->display->core;
    return core_next_turn(core, poll->phase, core->view.config->poll_health);
}

/* A turn is never put off, or a stream of reloads could keep it from coming. */
void poll_schedule(struct poll *poll, double phase)
{
    poll->phase = phase;
    if (core_polls(poll->display->core))
        poll->due_at = earlier(poll->due_at, next_turn(poll));
}

/* `labels`: it has been away, and may have new firmware. */
static bool is_wanted(const struct display *display, const struct sicp_command *command,
                      bool labels)
{
    if (command->poll == SICP_POLL_ON_DEMAND)
        return display->view.config->serial_code != NULL;
    return command->poll == SICP_POLL_HEALTH ||
           (command->poll == SICP_POLL_IDENTITY &&
            (labels || !*sicp_text(&display->view.values, command->fields[0])));
}

/* All but the power state. Minor values that still wait are finished first, so that the last of
 * them has its turn too. */
static void fill(struct poll *poll, bool labels, sicp_time now)
{
    struct display *display = poll->display;
    const struct sicp_model *model = display->view.model;
    bool with_minors = poll->in_full || !commands_any(&poll->minors);
    for (unsigned i = POWER_COMMAND + 1; i < model->command_count; i++) {
        const struct sicp_command *command = &model->commands[i];
        if (!is_wanted(display, command, labels))
            continue;
        struct commands *set = command_is_vital(command) ? &poll->vitals : &poll->minors;
        if ((set == &poll->vitals || with_minors) && !commands_have(set, i) &&
            backoff_is_due(&display->backoffs[i]))
            commands_add(set, i);
    }
    if (with_minors) {
        poll->minors_at = now;
        poll->first_minors = display->state == DISPLAY_DETECTING;
    }
}

static void begin_round(struct poll *poll, sicp_time now)
{
    const struct display *display = poll->display;
    bool first = display->state == DISPLAY_DETECTING;
    poll->round_at = now;
    poll->in_full = first;
    poll->again = false;
    commands_add(&poll->vitals, POWER_COMMAND);
    fill(poll, first && display->view.health_at, now);
    if (first)
        poll->due_at = next_turn(poll);
}

/* A full round waits for the serial code, and for the other minor values up to one period. */
static bool awaits_minors(const struct poll *poll, sicp_time now)
{
    const struct display *display = poll->display;
    sicp_time period = display->core->view.config->poll_health * SICP_SECOND;
    return poll->in_full && commands_any(&poll->minors) &&
           (now < poll->round_at + period ||
            commands_have(&poll->minors, display_command(display, SICP_SERIAL)->number));
}

static bool is_whole(const struct poll *poll, sicp_time now)
{
    return !commands_any(&poll->vitals) && !awaits_minors(poll, now) &&
           poll->display->failures == 0;
}

static void follow_news(struct poll *poll, unsigned news, sicp_time now)
{
    poll->again |= (news & NEWS_OUTDATED) != 0;
    if (!(news & NEWS_POWER) || !display_is_on(poll->display))
        return;
    /* It may not have named itself in standby. */
    if (!poll->round_at)
        begin_round(poll, now);
    poll->in_full = true;
    fill(poll, false, now);
}

sicp_time poll_tend(struct poll *poll, unsigned news, sicp_time now)
{
    struct display *display = poll->display;
    if (news & NEWS_KIND || !display_is_ready(display))
        *poll = (struct poll){.display = display, .phase = poll->phase, .due_at = poll->due_at};
    if (!display_is_ready(display))
        return SICP_NEVER;
    if (!core_polls(display->core)) {
        if (display->state == DISPLAY_DETECTING)
            display_was_read(display);
        return SICP_NEVER;
    }

    follow_news(poll, news, now);
    if (poll->round_at && is_whole(poll, now)) {
        poll->round_at = 0;
        display_was_read(display);
    }
    if (now >= poll->due_at) {
        poll->due_at = next_turn(poll);
        poll->late = poll->round_at != 0;
        poll->again = true;
    }
    /* What was read of its input while that settled did not count. */
    sicp_time settled_at = display->evidence.settled_at;
    bool recounts = display->evidence.settling && settled_at != poll->recounted_for;
    if (recounts && now >= settled_at) {
        poll->recounted_for = settled_at;
        poll->again = true;
    }
    if (!poll->round_at && (poll->again || display->state == DISPLAY_DETECTING))
        begin_round(poll, now);
    return recounts && now < settled_at ? earlier(settled_at, poll->due_at) : poll->due_at;
}

/* A display that has not given its power state may cost one timeout after another, so it waits
 * among those that are being detected. So does the rest of a first round. */
struct bid poll_bid(const struct poll *poll)
{
    const struct display *display = poll->display;
    if (!display_is_ready(display) || !core_polls(display->core))
        return NO_BID;
    bool first_doubt =
        display->failures == 1 && poll->asking && poll->asking->number != POWER_COMMAND;
    if (display->failures > 0)
        return first_doubt ? (struct bid){DUTY_HEALTH, 0}
                           : (struct bid){DUTY_DETECT, display->failed_at};
    if (!poll->round_at)
        return NO_BID;
    return commands_any(&poll->vitals) ? (struct bid){DUTY_HEALTH, poll->round_at}
                                       : (struct bid){DUTY_DETECT, poll->round_at};
}

struct bid poll_bid_minors(const struct poll *poll)
{
    return commands_any(&poll->minors) && poll->display->failures == 0
               ? (struct bid){poll->first_minors ? DUTY_DETECT : DUTY_MINOR, poll->minors_at}
               : NO_BID;
}

/* With time to spare the order is the model's, which has the serial code before the values that
 * could be another unit's. */
static int next_command(const struct poll *poll, enum duty duty, bool hurried)
{
    int vital = commands_first(&poll->vitals), minor = commands_first(&poll->minors);
    if (poll->display->failures > 0)
        return POWER_COMMAND;
    if (duty != DUTY_HEALTH || vital < 0)
        return minor;
    bool has_time = poll->in_full || !(hurried || poll->late);
    return has_time && minor >= 0 && minor < vital ? minor : vital;
}

void poll_ask(struct poll *poll, enum duty duty, bool hurried, struct sicp_exchange *exchange)
{
    poll->asking = &poll->display->view.model->commands[next_command(poll, duty, hurried)];
    exchange->request = sicp_get_request(poll->asking);
}

void poll_take(struct poll *poll, const struct sicp_result *result)
{
    const struct sicp_command *command = poll->asking;
    if (!display_take_poll(poll->display, command, result))
        return;
    commands_remove(&poll->vitals, command->number);
    commands_remove(&poll->minors, command->number);
}

sicp_time poll_round_time(const struct poll *poll)
{
    const struct display *display = poll->display;
    const struct sicp_row *const *rows = display->view.model->rows;
    int count = 1 + !!rows[SICP_SIGNAL] + !!rows[SICP_SOURCE] + !!rows[SICP_TEMPERATURE];
    return count * (display->view.counters.reply_us + display->peer.gap_ms * SICP_MS);
}
