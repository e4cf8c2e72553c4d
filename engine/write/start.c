#include "engine/write/start.h"

#include "engine/common/assertion.h"
#include "engine/display/presence.h"
#include "engine/display/reading.h"
#include "engine/write/outcome.h"
#include "engine/write/stagger.h"

/* A display that still says "off" this long after the Set has not heard it. */
#define RESEND_AFTER (10 * SICP_SECOND)
#define SERIAL_PAUSE (2 * SICP_SECOND)
#define SERIAL_TRIES 8

/* A write whose client gave a time to wait follows the start for that long, and no longer. */
static void follow(struct write *write)
{
    const struct core *core = write->display->core;
    if (!write->start.told_at && write->terms.wait && core_polls(core))
        write->start.gives_up_at = core_now(core) + write->terms.wait * SICP_SECOND;
    write->start.told_at = later(core_now(core), 1);
    write->start.probes = 0;
    write_move(write, WRITE_STARTING);
}

/* Lets this start also serve the power ons that wait behind the write, up to the next power off. */
static void merge_repeats(const struct write *write)
{
    for (struct write *other = TAILQ_NEXT(write, entry); other; other = TAILQ_NEXT(other, entry)) {
        if (other->stage != WRITE_WAITING)
            continue;
        if (other->kind == KIND_POWER_OFF)
            return;
        if (other->kind != KIND_POWER_ON || other->pass != PASS_REAL ||
            stagger_due_at(other) > core_now(write->display->core))
            continue;
        write_share_sending(other, write);
        follow(other);
        outcome_accept(other, FLEET_PENDING);
    }
}

/* The seconds that the start may take. A client's patience has no say in that, except in an engine
 * that judges no health and would not find the display again once it is lost. */
static unsigned start_limit(const struct write *write)
{
    const struct display *display = write->display;
    unsigned limit = display->view.config->boot_limit;
    unsigned settle = write->kind == KIND_RESTART ? write->command->settle : 0;
    if (settle > CONFIG_BOOT_LIMIT && settle > limit)
        limit = settle; /* a firmware upgrade */
    return write->terms.wait && !core_polls(display->core) ? write->terms.wait : limit;
}

void start_begin(struct write *write, bool multicast)
{
    bool restart = write->kind == KIND_RESTART;
    assert(write->stage == WRITE_SENDING && (restart || write->kind == KIND_POWER_ON));
    presence_told_to_start(write->display, restart, start_limit(write));
    follow(write);
    if (!restart)
        merge_repeats(write);
    if (restart && write->terms.mode == FLEET_THOROUGH)
        outcome_by_reply(write);
    else
        outcome_accept(write, multicast ? FLEET_UNCONFIRMED : FLEET_PENDING);
}

/* Of the power ons that follow one start, only the latest repeats anything. */
static bool is_latest_power_on(const struct write *write)
{
    for (const struct write *other = write; (other = TAILQ_NEXT(other, entry));)
        if (other->kind == KIND_POWER_ON && other->stage == WRITE_STARTING)
            return false;
    return write->kind == KIND_POWER_ON;
}

/* Whether power on has to be sent once more. Wake-on-LAN may have brought up only the network. And
 * if a display has never answered, its framing is not known, so each is tried in turn. */
static bool should_set_again(const struct write *write)
{
    const struct display *display = write->display;
    const struct write_sending *sending = &write->sending;
    enum sicp_framing framing;
    bool told = sending->framings >> display->view.framing & 1;
    if (display->start.last == SICP_REPORT)
        return !told || core_now(display->core) > sending->at + RESEND_AFTER;
    if (display->start.last != SICP_SILENCE || sending->effect == EFFECT_ACKNOWLEDGED ||
        display_is_wrong_unit(display))
        return false;
    return display->framing_known ? !told : write_untried_framing(write, &framing);
}

static void follow_probe(struct write *write)
{
    const struct display *display = write->display;
    if (write->start.probes == display->start.probes)
        return;
    write->start.probes = display->start.probes;
    if (!display->start.probes || write->withdrawn || !is_latest_power_on(write))
        return;
    if (write->sending.effect != EFFECT_ACKNOWLEDGED && !sicp_answered(display->start.last))
        write_wake(write);
    if (should_set_again(write))
        write_retry(write, PASS_REAL, 0);
}

/* Ends a power on whose display is up. The unit that answers now need not be the one that went to
 * sleep, so a configured serial code has to be read first. False if it has not been yet. */
static bool conclude_by_unit(struct write *write)
{
    const struct display *display = write->display;
    if (display->view.config->serial_code && display->serial_at < display->transition.came_on_at)
        return false;
    if (display_is_wrong_unit(display))
        outcome_fail(write, CAUSE_WRONG_UNIT, NULL);
    else
        outcome_confirm(write, CAUSE_READ_BACK);
    return true;
}

static void follow_arrival(struct write *write)
{
    const struct display *display = write->display;
    if (write->kind == KIND_RESTART)
        outcome_by_reply(write);
    else if (display->evidence.power != SICP_POWER_ON || display->evidence.power_refused)
        /* A wrong unit has had only Wake-on-LAN, and no Set. */
        outcome_fail(write, display_is_wrong_unit(display) ? CAUSE_WRONG_UNIT : CAUSE_STAYS_OFF,
                     NULL);
    else if (!conclude_by_unit(write))
        write_move(write, WRITE_RECOGNIZING);
}

static void end_in_silence(struct write *write)
{
    const struct display_view *view = &write->display->view;
    char why[2 * FLEET_TEXT_SIZE] = "";
    if (view->link_down)
        sicp_append(why, sizeof(why), "the display has not answered since: %s", view->last_error);
    (write->kind == KIND_POWER_ON ? outcome_fail : outcome_doubt)(write, CAUSE_STAYS_SILENT, why);
}

void start_follow(struct write *write)
{
    const struct display *display = write->display;
    sicp_time gives_up_at = write->start.gives_up_at, now = core_now(display->core);
    bool waits_on = now < gives_up_at && !write->withdrawn;
    bool starting = display->state == DISPLAY_STARTING;
    if (starting && (!gives_up_at || now < gives_up_at))
        follow_probe(write);
    else if (starting && display->start.last == SICP_REPORT)
        outcome_fail(write, CAUSE_STAYS_OFF, NULL);
    else if (starting)
        outcome_doubt(write, CAUSE_STAYS_SILENT, "the display is still starting");
    else if (display->state == DISPLAY_UP && (!waits_on || display_is_on(display)))
        follow_arrival(write);
    else if (display_is_absent(display) && !waits_on)
        end_in_silence(write);
}

void start_take_serial(struct write *write, const struct sicp_result *result)
{
    struct display *display = write->display;
    if (result->outcome == SICP_REPORT)
        reading_take_answer(display, display_command(display, SICP_SERIAL), SICP_REPORT,
                            &result->report);
    if (conclude_by_unit(write))
        return;
    write->start.asks_at = core_now(display->core) + SERIAL_PAUSE;
    if (++write->start.asks >= SERIAL_TRIES)
        outcome_doubt(write, CAUSE_UNIDENTIFIED, NULL);
}
