#include "engine/write/start.h"

#include "engine/common/assertion.h"
#include "engine/display/presence.h"
#include "engine/display/reading.h"

/* A display that still says "off" this long after the Set has not heard it. */
#define RESEND_AFTER (10 * SICP_SECOND)
#define SERIAL_PAUSE (2 * SICP_SECOND)
#define SERIAL_TRIES 8

/* A write whose client gave a time to wait follows the start for that long, and no longer. */
static void set_patience(struct write *write)
{
    sicp_time wait = write->options.wait * SICP_SECOND;
    bool polls = core_polls(write->display->core);
    write->sending.shows_by = wait && polls ? core_now(write->display->core) + wait : 0;
}

/* Lets this start also serve the power ons that wait behind the write, up to the next power off. */
static void merge_repeats(const struct write *write)
{
    sicp_time now = core_now(write->display->core);
    for (struct write *other = TAILQ_NEXT(write, entry); other; other = TAILQ_NEXT(other, entry)) {
        if (other->stage != WRITE_WAITING)
            continue;
        if (other->kind == KIND_POWER_OFF)
            return;
        if (other->kind != KIND_POWER_ON || other->options.start_at > now ||
            other->options.mode == FLEET_REHEARSAL)
            continue;
        other->sending = write->sending;
        set_patience(other);
        other->outcome.sent = write->outcome.sent;
        write_move(other, WRITE_FOLLOW_START);
        write_accept(other, FLEET_PENDING);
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
    return write->options.wait && !core_polls(display->core) ? write->options.wait : limit;
}

void start_begin(struct write *write, bool multicast)
{
    bool restart = write->kind == KIND_RESTART;
    assert(write->stage == WRITE_SENDING && (restart || write->kind == KIND_POWER_ON));
    presence_told_to_start(write->display, restart, start_limit(write));
    if (!write->sending.starts)
        set_patience(write);
    write->sending.starts = true;
    write->sending.probes = 0;
    write_move(write, WRITE_FOLLOW_START);
    if (!restart)
        merge_repeats(write);
    if (restart && write->options.mode == FLEET_THOROUGH)
        write_finish(write, write->sending.acknowledged ? FLEET_CONFIRMED : FLEET_UNCONFIRMED,
                     write->sending.acknowledged ? CAUSE_ACKNOWLEDGED : CAUSE_NO_ACK);
    else
        write_accept(write, multicast ? FLEET_UNCONFIRMED : FLEET_PENDING);
}

bool start_untried_framing(const struct write *write, enum sicp_framing *framing)
{
    *framing = write->display->view.framing;
    for (unsigned i = 0; i < SICP_FRAMINGS; i++) {
        if (!(write->sending.framings >> *framing & 1))
            return true;
        *framing = display_framing_after(write->display, *framing);
    }
    return false;
}

static bool is_latest_power_on(const struct write *write)
{
    while ((write = TAILQ_NEXT(write, entry)))
        if (write->kind == KIND_POWER_ON && write->stage != WRITE_DONE)
            return false;
    return true;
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
    if (display->start.last != SICP_SILENCE || sending->acknowledged ||
        display_is_wrong_unit(display))
        return false;
    return display->framing_known ? !told : start_untried_framing(write, &framing);
}

static void follow_probe(struct write *write)
{
    const struct display *display = write->display;
    if (write->sending.probes == display->start.probes)
        return;
    write->sending.probes = display->start.probes;
    if (write->kind != KIND_POWER_ON || !display->start.probes || write->options.withdrawn ||
        !is_latest_power_on(write))
        return;
    if (!write->sending.acknowledged && !sicp_answered(display->start.last))
        write_wake(write);
    if (should_set_again(write)) {
        write->options.addressing = CONFIG_EACH;
        write->options.deadline = 0;
        write_move(write, WRITE_PUT_BACK);
    }
}

/* Ends a power on whose display is up. The unit that answers now need not be the one that went to
 * sleep, so a configured serial code has to be read first. False if it has not been yet. */
static bool conclude_by_unit(struct write *write)
{
    const struct display *display = write->display;
    if (display->view.config->serial_code && display->serial_at < display->transition.came_on_at)
        return false;
    if (display_is_wrong_unit(display))
        write_finish(write, FLEET_FAILED, CAUSE_WRONG_UNIT);
    else
        write_finish(write, FLEET_CONFIRMED, CAUSE_READ_BACK);
    return true;
}

static void follow_arrival(struct write *write)
{
    const struct evidence *evidence = &write->display->evidence;
    if (write->kind == KIND_RESTART) {
        bool acknowledged = write->sending.acknowledged;
        write_finish(write, acknowledged ? FLEET_CONFIRMED : FLEET_UNCONFIRMED,
                     acknowledged ? CAUSE_ACKNOWLEDGED : CAUSE_NO_ACK);
    } else if (evidence->power != SICP_POWER_ON || evidence->power_refused) {
        /* A wrong unit has had only Wake-on-LAN, and no Set. */
        write_finish(write, FLEET_FAILED,
                     display_is_wrong_unit(write->display) ? CAUSE_WRONG_UNIT : CAUSE_STAYS_OFF);
    } else if (!conclude_by_unit(write)) {
        write->sending.acknowledged = false;
        write->sending.read_at = 0;
        write_move(write, WRITE_PASSED);
    }
}

static void end_in_silence(struct write *write)
{
    const struct display *display = write->display;
    char why[2 * FLEET_TEXT_SIZE] = "";
    if (display_is_absent(display) && display->view.link_down)
        sicp_append(why, sizeof(why), "the display has not answered since: %s",
                    display->view.last_error);
    write_detail(write, why);
    write_finish(write, write->kind == KIND_POWER_ON ? FLEET_FAILED : FLEET_UNCONFIRMED,
                 CAUSE_STAYS_SILENT);
}

/* The client has stopped waiting, and the display has the rest of boot_limit. */
static void end_while_starting(struct write *write)
{
    if (write->display->start.last == SICP_REPORT) {
        write_finish(write, FLEET_FAILED, CAUSE_STAYS_OFF);
        return;
    }
    write_detail(write, "the display is still starting");
    write_finish(write, FLEET_UNCONFIRMED, CAUSE_STAYS_SILENT);
}

void start_follow(struct write *write)
{
    const struct display *display = write->display;
    sicp_time gives_up_at = write->sending.shows_by, now = core_now(display->core);
    bool waits_on = now < gives_up_at && !write->options.withdrawn;
    bool starting = display->state == DISPLAY_STARTING;
    if (starting && (!gives_up_at || now < gives_up_at))
        follow_probe(write);
    else if (starting)
        end_while_starting(write);
    else if (display->state == DISPLAY_UP && (!waits_on || display_is_on(display)))
        follow_arrival(write);
    else if (display_is_absent(display) && !waits_on)
        end_in_silence(write);
}

void start_prepare_serial(struct write *write, struct sicp_exchange *exchange)
{
    exchange->request = sicp_get_request(display_command(write->display, SICP_SERIAL));
}

void start_handle_serial(struct write *write, const struct sicp_result *result)
{
    struct display *display = write->display;
    if (result->outcome == SICP_REPORT)
        reading_take_answer(display, display_command(display, SICP_SERIAL), SICP_REPORT,
                            &result->report);
    if (conclude_by_unit(write))
        return;
    write->sending.read_at = core_now(display->core) + SERIAL_PAUSE;
    if (++write->turn.tries >= SERIAL_TRIES)
        write_finish(write, FLEET_UNCONFIRMED, CAUSE_UNIDENTIFIED);
}
