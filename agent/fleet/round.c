/* The round of health values, and what a reply or a silence in it means. */
#include "agent/fleet/display.h"
#include "agent/fleet/poll.h"

#define POWER_COMMAND 0

static bool is_read(const struct display *display, const struct sicp_command *command)
{
    return *sicp_text(&display->view.values, command->fields[0]);
}

/* Commands come in the model's order, where those of health and identity are among the first. */
void round_fill(struct display *display)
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

void round_begin(struct display *display)
{
    round_fill(display);
    if (display->poll.queue != &display->line->health)
        poll_move_to(display, &display->line->health);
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
    if (poll_fail(display, result))
        return;
    command_set_add(&poll->round, POWER_COMMAND);
    poll_move_to_head(display);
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
    poll_move_to(display, NULL);
    display->poll.complete = true;
    if (display->poll.round_whole)
        display->view.health_at = sicp_now();
    display->poll.round_whole = false;
    display_assess(display);
    sweep_after_round(display);
}

void round_step(struct display *display)
{
    struct poll *poll = &display->poll;
    int number = command_set_first(&poll->round);
    if (number < 0) {
        end_round(display);
        return;
    }
    poll->asking = &display->view.model->commands[number];
    line_exchange(display, &(struct sicp_exchange){.request = sicp_get_request(poll->asking)},
                  round_done, poll);
}
