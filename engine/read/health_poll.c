#include "engine/read/health_poll.h"

#include "engine/common/assertion.h"
#include "engine/display/presence.h"
#include "engine/display/reading.h"

/* A display that refuses its power state may only be starting, and an input that has just lost its
 * signal may only be locking. A long period is cut short to this, lest one reading raise an alarm.
 */
#define SECOND_LOOK (10 * SICP_SECOND)

static sicp_time next_due(const struct health_poll *poll)
{
    const struct core *core = poll->display->core;
    return core_next_due(core, poll->phase, core->view.config->poll_health);
}

/* A poll that is already due sooner keeps its time, or a stream of reloads could put it off for
 * ever. */
void health_poll_schedule(struct health_poll *poll, double phase)
{
    poll->phase = phase;
    if (core_polls(poll->display->core))
        poll->due_at = earlier(poll->due_at, next_due(poll));
}

/* Whether a round asks this command. With `labels` it asks the labels again, since a display that
 * has been away may have new firmware. */
static bool is_wanted(const struct display *display, const struct sicp_command *command,
                      bool labels)
{
    /* This is the serial code of a display of another brand, asked only if it has to be checked. */
    if (command->poll == SICP_POLL_ON_DEMAND)
        return display->view.config->serial_code != NULL;
    return command->poll == SICP_POLL_HEALTH ||
           (command->poll == SICP_POLL_IDENTITY &&
            (labels || !*sicp_text(&display->view.values, command->fields[0])));
}

/* Adds the commands that are due to the round, apart from the power state. Secondary values are
 * added only once the earlier ones are all read, so that the last of them gets its turn too. */
static void fill(struct health_poll *poll, bool labels, sicp_time now)
{
    struct display *display = poll->display;
    const struct sicp_model *model = display->view.model;
    bool with_secondary = poll->in_full || !commands_any(&poll->secondary);
    for (unsigned i = POWER_COMMAND + 1; i < model->command_count; i++) {
        const struct sicp_command *command = &model->commands[i];
        if (!is_wanted(display, command, labels))
            continue;
        struct commands *set = command_is_vital(command) ? &poll->vitals : &poll->secondary;
        if ((set == &poll->vitals || with_secondary) && !commands_have(set, i) &&
            backoff_is_due(&display->backoffs[i]))
            commands_add(set, i);
    }
    if (with_secondary) {
        poll->secondary_at = now;
        poll->first_secondary = display->state == DISPLAY_DETECTING;
    }
}

/* As the hours begin or end, an old reading of the backlight must not be held against it. */
static bool has_new_period(const struct display *display)
{
    return display->expectation.period != display->view.period;
}

static void begin_round(struct health_poll *poll, sicp_time now)
{
    const struct display *display = poll->display;
    bool first = display->state == DISPLAY_DETECTING;
    poll->round_at = now;
    poll->in_full = first || has_new_period(display);
    /* Nor must the last unit's serial code, once the configuration names another. */
    poll->in_full |= display->serial_code_changed && display_is_wrong_unit(display);
    poll->again = false;
    /* A fault that is only remembered may not have had its second look. */
    poll->had_no_signal = display->evidence.no_signal && display->evidence.signal_at;
    commands_add(&poll->vitals, POWER_COMMAND);
    fill(poll, first && (display->view.health_at || *display->serial), now);
    if (first)
        poll->due_at = next_due(poll);
}

static bool is_to_be_read(const struct health_poll *poll, size_t id)
{
    const struct sicp_command *command = display_command(poll->display, id);
    return command && commands_have(&poll->secondary, command->number);
}

/* A full round waits for the serial code, for whether the screen is lit if that is to be judged,
 * and for the other secondary values up to one period. */
static bool awaits_secondary(const struct health_poll *poll, sicp_time now)
{
    const struct display *display = poll->display;
    sicp_time period = display->core->view.config->poll_health * SICP_SECOND;
    return poll->in_full && commands_any(&poll->secondary) &&
           (now < poll->round_at + period || is_to_be_read(poll, SICP_SERIAL) ||
            (fleet_expected_power(&display->view) &&
             (is_to_be_read(poll, SICP_BACKLIGHT) || is_to_be_read(poll, SICP_AV_MUTE))));
}

static bool is_whole(const struct health_poll *poll, sicp_time now)
{
    return !commands_any(&poll->vitals) && !awaits_secondary(poll, now) &&
           poll->display->failures == 0;
}

static void follow_news(struct health_poll *poll, unsigned news, sicp_time now)
{
    poll->again |= (news & NEWS_POLL_NOW) != 0;
    /* A display that has come on may have withheld its serial code and labels in standby. */
    bool came_on = news & NEWS_POWER && display_is_on(poll->display);
    if (!came_on && !(poll->round_at && !poll->in_full && has_new_period(poll->display)))
        return;
    if (!poll->round_at)
        begin_round(poll, now);
    poll->in_full = true;
    fill(poll, false, now);
}

sicp_time health_poll_update(struct health_poll *poll, unsigned news, sicp_time now)
{
    struct display *display = poll->display;
    if (news & NEWS_MODEL || !display_is_ready(display))
        *poll =
            (struct health_poll){.display = display, .phase = poll->phase, .due_at = poll->due_at};
    if (!display_is_ready(display))
        return SICP_NEVER;
    if (!core_polls(display->core)) {
        if (display->state == DISPLAY_DETECTING)
            presence_round_done(display, now);
        return SICP_NEVER;
    }

    follow_news(poll, news, now);
    if (poll->round_at && is_whole(poll, now)) {
        presence_round_done(display, poll->round_at);
        poll->round_at = 0;
        if (display->evidence.power_refused ||
            (display->evidence.no_signal && !poll->had_no_signal))
            poll->due_at = earlier(poll->due_at, now + SECOND_LOOK);
    }
    if (now >= poll->due_at) {
        poll->due_at = next_due(poll);
        poll->late = poll->round_at != 0;
        poll->again = true;
    }
    /* What is read during a transition begins no fault, so a round of its own follows it. */
    const struct transition *transition = &display->transition;
    sicp_time settled_at = transition->kind == FLEET_STEADY ? SICP_NEVER : transition->until;
    if (!poll->round_at &&
        (poll->again || now >= settled_at || display->state == DISPLAY_DETECTING))
        begin_round(poll, now);
    sicp_time try_at = presence_next_try_at(display);
    return earlier(poll->due_at, earlier(now < settled_at ? settled_at : SICP_NEVER,
                                         now < try_at ? try_at : SICP_NEVER));
}

/* A display that has just failed may cost one timeout after another, so it drops to the priority of
 * detection, unless its first failure was only one ignored command. The secondary values of a full
 * round have that priority too. When a whole chain starts, detections queue for minutes, so the
 * drop ends once the display's health is half way to its age limit. That holds too for one that is
 * being read anew after a change of model, since its old health is still served. That one has
 * lost its place among the rounds, and then goes to the front. */
struct candidate health_poll_candidate(const struct health_poll *poll, sicp_time now)
{
    const struct display *display = poll->display;
    if (!display_is_ready(display) || !core_polls(display->core) ||
        now < presence_next_try_at(display))
        return NO_CANDIDATE;
    bool first_doubt =
        display->failures == 1 && poll->asking && poll->asking->number != POWER_COMMAND;
    enum priority lesser = display_is_aging(display, now) ? PRIORITY_HEALTH : PRIORITY_DETECT;
    if (display->failures > 0)
        return first_doubt ? (struct candidate){PRIORITY_HEALTH, 0}
                           : (struct candidate){lesser, display->failed_at};
    if (!poll->round_at)
        return NO_CANDIDATE;
    bool is_overtaken = display->state == DISPLAY_DETECTING && display_is_aging(display, now);
    return (struct candidate){commands_any(&poll->vitals) ? PRIORITY_HEALTH : lesser,
                              is_overtaken ? 0 : poll->round_at};
}

struct candidate health_poll_secondary_candidate(const struct health_poll *poll)
{
    return commands_any(&poll->secondary) && poll->display->failures == 0
               ? (struct candidate){poll->first_secondary ? PRIORITY_DETECT : PRIORITY_SECONDARY,
                                    poll->secondary_at}
               : NO_CANDIDATE;
}

/* With time to spare, commands go in the model's order, which has the serial code before the values
 * that could be another unit's. Otherwise the vital ones go first. */
static int next_command(const struct health_poll *poll, enum priority priority, bool hurried)
{
    int vital = commands_first(&poll->vitals), secondary = commands_first(&poll->secondary);
    if (poll->display->failures > 0)
        return POWER_COMMAND;
    if (priority != PRIORITY_HEALTH || vital < 0)
        return secondary;
    bool has_time = poll->in_full || !(hurried || poll->late);
    return has_time && secondary >= 0 && secondary < vital ? secondary : vital;
}

void health_poll_prepare(struct health_poll *poll, enum priority priority, bool hurried,
                         struct sicp_exchange *exchange)
{
    int number = next_command(poll, priority, hurried);
    assert(number >= 0);
    poll->asking = &poll->display->view.model->commands[number];
    exchange->request = sicp_get_request(poll->asking);
}

void health_poll_handle_result(struct health_poll *poll, const struct sicp_result *result)
{
    const struct sicp_command *command = poll->asking;
    if (!reading_take_poll(poll->display, command, result))
        return;
    commands_remove(&poll->vitals, command->number);
    commands_remove(&poll->secondary, command->number);
}

sicp_time health_poll_round_time(const struct health_poll *poll)
{
    const struct display *display = poll->display;
    const struct sicp_row *const *rows = display->view.model->rows;
    int count = 1 + !!rows[SICP_SIGNAL] + !!rows[SICP_SOURCE] + !!rows[SICP_TEMPERATURE];
    return count * (display->view.counters.reply_us + display->peer.gap_ms * SICP_MS);
}
