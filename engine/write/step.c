#include "engine/write/step.h"

#include "engine/common/assertion.h"
#include "engine/display/cache.h"
#include "engine/display/presence.h"
#include "engine/display/reading.h"
#include "engine/common/cause.h"
#include "engine/write/rules.h"
#include "engine/write/start.h"
#include "engine/write/verify.h"
#include "protocol/network.h"

#define TRIES_MAX 3 /* for each exchange */
#define RECONNECTS_MAX 5
#define ASYNC_LIMIT (30 * SICP_SECOND)
/* Equals no session: the unit was identified on a connection that has closed since. */
#define SESSION_OVER UINT32_MAX

static uint32_t current_session(const struct write *write)
{
    return sicp_link_session(write->display->link->view.connection);
}

bool step_is_in_session(const struct write *write)
{
    return !write->turn.session || write->turn.session == current_session(write);
}

/* Whether the write has to ask for the serial code first. With a configured serial code, each write
 * does. Otherwise only the first on a new connection does, since the address may have gone to
 * another display. */
static bool needs_identifying(struct write *write)
{
    const struct display *display = write->display;
    write->turn.session = 0;
    write->turn.identifies_later = write->kind == KIND_POWER_OFF && !write->turn.power_read &&
                                   display_value(display, SICP_POWER) == SICP_POWER_OFF &&
                                   !(display->view.config->serial_code && display->serial_session);
    if (write->turn.identifies_later)
        return false;
    if (display->view.config->serial_code)
        return true;
    if (!*display->serial)
        return false;
    if (display->state == DISPLAY_STARTING)
        return display->start.last == SICP_REPORT;
    if (display_is_absent(display))
        return false;
    uint32_t known =
        display->serial_session ? display->serial_session : display->serial_ignored_session;
    if (!known || known != current_session(write))
        return true;
    write->turn.session = known;
    return false;
}

static bool needs_report(const struct write *write)
{
    return write->command->flags & SICP_VARIES ||
           sicp_needs_report(write->model, write->command, write->changes, write->count);
}

/* Whether the write has to read its command first. Power off does, since it may wake a display
 * that is off. Power on does if the display seems on, to learn whether there is a start to
 * follow. Others do for the fields that they leave out, or for the value to undo to. A chain has
 * no time to read health values again for an undo, so there the last polled value serves. */
static bool needs_reading(const struct write *write)
{
    const struct display *display = write->display;
    if (write->kind == KIND_RAW || !write->command->get)
        return false;
    if (write->kind == KIND_POWER_ON || write->kind == KIND_POWER_OFF)
        return write->kind == KIND_POWER_OFF || display_is_on(display);
    if (write->command->flags & SICP_ACTION)
        return true; /* such as a volume step, whose form the report shows */
    bool alone = display->link->view.display_count == 1;
    return needs_report(write) || (write->options.read_old && !write->sending.count &&
                                   (alone || write->command->poll != SICP_POLL_HEALTH));
}

static bool is_itemized(const struct write *write)
{
    return write->kind != KIND_RAW && write->command->flags & SICP_ITEMIZED;
}

static void make_async(struct write *write)
{
    if (!write->options.async)
        write->options.deadline = 0;
    write->options.async = true;
}

static void advance(struct write *write, enum write_event event)
{
    write_move(write, event);
    if (write->stage == WRITE_CHECKING && rules_new_id(write) == write->display->id)
        write_move(write, WRITE_PASSED);
    if (write->stage == WRITE_IDENTIFYING && !needs_identifying(write))
        write_move(write, WRITE_PASSED);
    /* This unit ignores the serial code's Get, and it takes two timeouts to see that it still
     * does. */
    if (write->stage == WRITE_IDENTIFYING && write->display->serial_ignored_session)
        make_async(write);
    if (write->stage == WRITE_READING && !needs_reading(write))
        write_move(write, WRITE_PASSED);
}

void step_begin(struct write *write)
{
    const struct display *display = write->display;
    assert(write->stage == WRITE_WAITING);
    write->turn = (struct write_turn){.new_id = {.id = rules_new_id(write),
                                                 .timeout_ms = display->peer.timeout_ms,
                                                 .gap_ms = display->peer.gap_ms}};
    if (!write->sending.count)
        write_note_old(write);
    /* Network parameters take a Set each, which may be longer than the front's answer can wait. */
    if (is_itemized(write))
        make_async(write);
    advance(write, WRITE_PASSED);
}

/* The latest time to send a request so that its reply still meets the write's deadline. */
static sicp_time last_chance(const struct write *write)
{
    sicp_time margin = write->display->peer.reply_time * 5 / 4 + 10 * SICP_MS;
    return write->options.deadline - earlier(margin, 400 * SICP_MS);
}

/* Ends a write whose exchanges have failed. If it has already told its display to start, it goes
 * back to following that start instead. */
static void give_up(struct write *write, enum fleet_cause cause, const char *detail)
{
    if (write->sending.starts) {
        write_move(write, WRITE_FOLLOW_START);
    } else if (write->options.before_start) {
        write_finish(write, FLEET_CONFIRMED, CAUSE_REHEARSED);
    } else {
        write_detail(write, detail);
        write_abandon(write, cause);
    }
}

static bool may_try_again(struct write *write, const struct sicp_result *result)
{
    if (sicp_answered(result->outcome) || core_now(write->display->core) >= last_chance(write))
        return false;
    /* A request that was withdrawn, or lost its connection before it went out, does not count as a
     * try. Nor does silence while the display switches its source. */
    if (result->outcome == SICP_EXPIRED || (!result->sent && !step_is_in_session(write)))
        return true;
    if (result->outcome == SICP_SILENCE && display_excuse(write->display) == FLEET_SWITCHING_SOURCE)
        return true;
    return ++write->turn.tries < TRIES_MAX;
}

static const char *detail_of(const struct sicp_result *result)
{
    return result->outcome == SICP_DOWN ? result->fault.text : NULL;
}

static void take_id_check(struct write *write, const struct sicp_result *result)
{
    struct sicp_peer *new_id = &write->turn.new_id;
    if (sicp_answered(result->outcome))
        write_finish(write, FLEET_FAILED, CAUSE_ID_TAKEN);
    else if (result->outcome != SICP_SILENCE && !may_try_again(write, result))
        give_up(write, cause_of(result->outcome), detail_of(result));
    else if (result->outcome == SICP_SILENCE && ++new_id->framing == SICP_FRAMINGS)
        advance(write, WRITE_PASSED);
}

/* Takes the answer to the serial code's Get. A display that is off may withhold its code, so power
 * on and off go on to read the power state all the same. Without a configured serial code, a
 * refusal stops no write. */
static void take_serial(struct write *write, const struct sicp_result *result)
{
    struct display *display = write->display;
    bool still_ignores = result->outcome == SICP_SILENCE && result->sent &&
                         display->serial_ignored_session && write->turn.tries > 0 &&
                         !display->view.config->serial_code;
    bool answered = sicp_answered(result->outcome) || still_ignores;
    bool is_power = write->kind == KIND_POWER_ON || write->kind == KIND_POWER_OFF;
    bool in_standby = is_power && !display_is_on(display) && result->outcome != SICP_EXPIRED;
    sicp_time named_before = display->serial_at;
    if (answered)
        reading_take_answer(display, display_command(display, SICP_SERIAL), result->outcome,
                            &result->report);
    bool named = display->serial_at != named_before;
    write->turn.unidentified = !named && (!answered || display->view.config->serial_code);

    if (named && display_is_wrong_unit(display)) {
        write_finish(write, FLEET_FAILED, CAUSE_WRONG_UNIT);
    } else if (!answered && !in_standby && may_try_again(write, result)) {
        return;
    } else if (write->turn.unidentified && !is_power) {
        give_up(write, CAUSE_UNIDENTIFIED, NULL);
    } else {
        uint32_t session = current_session(write);
        write->turn.session = !answered ? 0 : session ? session : SESSION_OVER;
        advance(write, WRITE_PASSED);
    }
}

/* Keeps the report from which the Set takes the fields that the write leaves out. An earlier write
 * may not show in it yet, and the Set must not take that back. False if the report is unusable. */
static bool take_report(struct write *write, const struct sicp_message *report)
{
    struct display *display = write->display;
    const struct sicp_command *command = write->command;
    if (command->settle > 0 && commands_have(&display->unverified, command->number)) {
        write->turn.report = sicp_encode_report(write->model, command, &display->view.values);
        return true;
    }
    write->turn.report = *report;
    verify_amend_report(write, &write->turn.report);
    bool usable = reading_store(display, command, &write->turn.report);
    if (!write->sending.count)
        write_note_old(write);
    return usable;
}

static bool may_be_in_standby(const struct write *write, const struct sicp_result *result)
{
    return write->display->view.config->silent_in_standby &&
           (result->outcome == SICP_SILENCE ||
            (result->outcome == SICP_DOWN && !result->fault.ours));
}

static void take_power(struct write *write, const struct sicp_result *result)
{
    struct display *display = write->display;
    bool off = write->kind == KIND_POWER_OFF;
    if (result->outcome == SICP_REPORT) {
        reading_store(display, write->command, &result->report);
        write_note_old(write);
    }
    int32_t power =
        result->outcome == SICP_REPORT ? display_value(display, SICP_POWER) : SICP_ABSENT;
    write->turn.was_on = power == SICP_POWER_ON;

    if (off && power == SICP_POWER_OFF) {
        display->news |= NEWS_POLL_NOW;
        write_finish(write, FLEET_CONFIRMED, CAUSE_ALREADY_SO);
        return;
    }
    if (write->turn.identifies_later && sicp_answered(result->outcome)) {
        write->turn.power_read = true;
        advance(write, WRITE_IDENTIFY);
        return;
    }
    if ((off || !may_be_in_standby(write, result)) && may_try_again(write, result))
        return;
    bool withheld = off && power != SICP_POWER_ON && sicp_answered(result->outcome);
    if (withheld && ++write->turn.tries < TRIES_MAX)
        return;
    if (withheld && display->evidence.switched_off) {
        write_detail(write, "it will not give its power state, and was last seen off");
        write_finish(write, FLEET_UNCONFIRMED, CAUSE_ASLEEP);
    } else if (sicp_answered(result->outcome) || (!off && display_can_wake(display))) {
        advance(write, WRITE_PASSED);
    } else if (may_be_in_standby(write, result) && presence_may_be_asleep(display, result)) {
        display->news |= NEWS_POLL_NOW;
        write_finish(write, FLEET_UNCONFIRMED, CAUSE_ASLEEP);
    } else {
        give_up(write, cause_of(result->outcome), detail_of(result));
    }
}

static void take_reading(struct write *write, const struct sicp_result *result)
{
    bool needed = needs_report(write);
    write->turn.has_report =
        result->outcome == SICP_REPORT && (take_report(write, &result->report) || needed);
    if (write->turn.has_report || (!needed && sicp_answered(result->outcome)))
        advance(write, WRITE_PASSED);
    else if (!may_try_again(write, result))
        give_up(write, cause_of(result->outcome), detail_of(result));
}

/* Reads the network parameters one by one, so that those which do not change can be sent as they
 * are. */
static void take_item(struct write *write, const struct sicp_result *result)
{
    const struct sicp_command *command = sicp_network_command(write->model, write->turn.items_read);
    if (!sicp_answered(result->outcome)) {
        if (!may_try_again(write, result))
            give_up(write, cause_of(result->outcome), detail_of(result));
        return;
    }
    cache_forget(write->display, command);
    bool usable =
        result->outcome == SICP_REPORT && reading_store(write->display, command, &result->report);
    if (usable && !write->turn.has_report) {
        write->turn.has_report = true;
        write->turn.report = result->report;
    }
    write->turn.tries = 0;
    if (sicp_network_command(write->model, ++write->turn.items_read))
        return;
    write->turn.items_read = 0;
    write_note_old(write);
    if (write->turn.has_report)
        advance(write, WRITE_PASSED);
    else
        give_up(write, cause_of(result->outcome), NULL);
}

static void take_unsent(struct write *write, const struct sicp_result *result)
{
    bool woken = write->outcome.woke && result->outcome == SICP_DOWN && step_is_in_session(write);
    if (woken && !write->turn.was_on && !write->sending.starts)
        start_begin(write, false);
    else if (!may_try_again(write, result))
        give_up(write, cause_of(result->outcome), detail_of(result));
}

/* The display has refused the Set. NAV to power on may mean that it is starting already, so that is
 * followed as a start. */
static void take_refusal(struct write *write, const struct sicp_result *result)
{
    const struct display *display = write->display;
    if (write->turn.was_on && write->kind == KIND_POWER_ON)
        write_finish(write, FLEET_CONFIRMED, CAUSE_ALREADY_SO);
    else if (write->kind == KIND_POWER_ON &&
             (result->outcome == SICP_NAV || write->outcome.woke || !display->framing_known ||
              display->state == DISPLAY_STARTING))
        start_begin(write, false);
    else
        write_finish(write, FLEET_FAILED, cause_of(result->outcome));
}

static void take_raw(struct write *write, const struct sicp_result *result)
{
    write->turn.has_report = result->outcome == SICP_REPORT;
    write->turn.report = result->report;
    write_detail(write, detail_of(result));
    if (!sicp_refused(result->outcome) || result->doubtful)
        write_invalidate_cache(write);
    if (sicp_answered(result->outcome) && !result->doubtful)
        write_finish(write, FLEET_CONFIRMED, CAUSE_ACKNOWLEDGED);
    else
        write_finish(write, FLEET_UNCONFIRMED, CAUSE_NO_ACK);
}

/* Takes the reply to the Set of one network parameter. The display applies them only with the last,
 * so sending one again does no harm. */
static void take_item_set(struct write *write, const struct sicp_result *result)
{
    if (result->outcome == SICP_ACK && !result->doubtful) {
        write->turn.items_sent++;
        write->turn.tries = 0;
    } else if (!may_try_again(write, result)) {
        give_up(write, cause_of(result->outcome), detail_of(result));
    }
}

/* Takes the reply to the write's Set. An ACK or a refusal that may be the late answer to an earlier
 * Set counts as silence. */
static void take_set(struct write *write, const struct sicp_result *result)
{
    struct display *display = write->display;
    struct write_sending *sending = &write->sending;
    if (!result->sent) {
        take_unsent(write, result);
        return;
    }
    bool acknowledged = result->outcome == SICP_ACK && !result->doubtful;
    write->outcome.reply = result->doubtful ? SICP_SILENCE : result->outcome;
    sending->count++;
    sending->at = core_now(display->core);
    sending->framings |= 1U << display->peer.framing;
    if (sicp_refused(write->outcome.reply)) {
        take_refusal(write, result);
        return;
    }
    write->outcome.sent = true;
    sending->lost = false;
    if (write->kind == KIND_RAW) {
        take_raw(write, result);
    } else if (write->kind == KIND_RESTART ||
               (write->kind == KIND_POWER_ON && !write->turn.was_on)) {
        if (acknowledged && !display->framing_known)
            display->view.framing = display->peer.framing;
        display->framing_known |= acknowledged;
        sending->acknowledged |= acknowledged;
        start_begin(write, result->multicast);
    } else {
        verify_begin(write, acknowledged, result->multicast);
    }
}

void step_handle_result(struct write *write, const struct sicp_result *result)
{
    bool is_power = write->kind == KIND_POWER_ON || write->kind == KIND_POWER_OFF;
    assert(write->stage != WRITE_WAITING && write->stage != WRITE_STARTING);
    if (write->stage == WRITE_CHECKING)
        take_id_check(write, result);
    else if (write->stage == WRITE_IDENTIFYING)
        take_serial(write, result);
    else if (write->stage == WRITE_READING)
        (is_power ? take_power : is_itemized(write) ? take_item : take_reading)(write, result);
    else if (write->stage == WRITE_SENDING)
        (write->turn.sends_item ? take_item_set : take_set)(write, result);
    else if (write->stage == WRITE_VERIFYING)
        (write->sending.starts ? start_handle_serial : verify_handle_result)(write, result);
}

/* Ends a rehearsed write where its Set would go. The writes behind a rehearsed power on can be
 * tried only as far as the display answers in standby. */
static void rehearse(struct write *write)
{
    bool starts = write->kind == KIND_POWER_ON && !write->turn.was_on;
    write_finish(write, FLEET_CONFIRMED, CAUSE_REHEARSED);
    for (struct write *other = write; starts && (other = TAILQ_NEXT(other, entry));) {
        if (other->outcome.batch != write->outcome.batch)
            continue;
        other->options.before_start = true;
        if (!other->command || !display_is_ready(write->display))
            write_finish(other, FLEET_CONFIRMED, CAUSE_REHEARSED);
    }
}

static bool prepare_set(struct write *write, struct sicp_exchange *exchange)
{
    struct display *display = write->display;
    bool powers_on = write->kind == KIND_POWER_ON;
    const char *misfit;
    enum fleet_cause cause = rules_request(write, &exchange->request, &misfit);
    /* Where a wrong unit was last seen, only Wake-on-LAN may go out, and no Set. */
    bool wakes_only =
        cause == CAUSE_WRONG_UNIT && rules_reach(display, write->kind) == NO_OBJECTION;
    if (cause != NO_OBJECTION && !wakes_only) {
        write_detail(write, misfit);
        write_abandon(write, cause);
    } else if (write->options.mode == FLEET_REHEARSAL) {
        rehearse(write);
    } else if (wakes_only) {
        start_begin(write, false);
    } else {
        if (powers_on && !write->outcome.woke)
            write_wake(write);
        if (!display->framing_known)
            start_untried_framing(write, &display->peer.framing);
        write->turn.sends_item =
            is_itemized(write) &&
            sicp_network_queue(write->model, &display->view.values, write->changes, write->count,
                               write->turn.items_sent, &exchange->request.message);
        exchange->unfenced = powers_on ? !write->turn.was_on : display_is_absent(display);
        return true;
    }
    return false;
}

static void begin_exchanges(struct write *write)
{
    const struct display *display = write->display;
    const struct config_display *config = display->view.config;
    if (!write->options.deadline)
        write->options.deadline = core_now(display->core) + ASYNC_LIMIT +
                                  8 * SICP_MS * (config->timeout_ms + config->gap_ms);
    /* The display's network may be off in standby, and then no exchange would get through. */
    if (write->kind == KIND_POWER_ON && !write->outcome.woke && !display_is_ready(display) &&
        write->options.mode != FLEET_REHEARSAL)
        write_wake(write);
}

static void reconnect(struct write *write)
{
    write->turn.has_report = false;
    write->turn.items_read = 0;
    if (++write->turn.reconnects < RECONNECTS_MAX)
        advance(write, WRITE_IDENTIFY);
    else
        give_up(write, CAUSE_LINK_DOWN, "the connection keeps breaking");
}

bool step_prepare(struct write *write, struct sicp_exchange *exchange)
{
    if (write->stage == WRITE_VERIFYING) {
        (write->sending.starts ? start_prepare_serial : verify_prepare)(write, exchange);
        return true;
    }
    assert(write->stage != WRITE_WAITING && write_is_before_set(write));
    if (!step_is_in_session(write)) {
        reconnect(write);
        return false;
    }
    begin_exchanges(write);
    exchange->not_after = last_chance(write);
    exchange->session = write->turn.session;
    if (write->stage == WRITE_SENDING)
        return prepare_set(write, exchange);
    if (write->stage == WRITE_CHECKING) {
        exchange->peer = &write->turn.new_id;
        exchange->request = sicp_power_request();
    } else if (write->stage == WRITE_IDENTIFYING) {
        exchange->request = sicp_get_request(display_command(write->display, SICP_SERIAL));
    } else {
        exchange->request = sicp_get_request(
            is_itemized(write) ? sicp_network_command(write->model, write->turn.items_read)
                               : write->command);
    }
    return true;
}
