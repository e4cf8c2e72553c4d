#include "engine/write/step.h"

#include "engine/common/assertion.h"
#include "engine/common/cause.h"
#include "engine/display/cache.h"
#include "engine/display/identity.h"
#include "engine/display/overheard.h"
#include "engine/display/presence.h"
#include "engine/display/reading.h"
#include "engine/write/check.h"
#include "engine/write/outcome.h"
#include "engine/write/rules.h"
#include "engine/write/start.h"
#include "protocol/network.h"

#define TRIES_MAX 3 /* for each exchange */
#define RECONNECTS_MAX 5
#define NAV_PAUSE (2 * SICP_SECOND)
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
    bool configured = display->view.config->serial_code;
    bool put_off = write->kind == KIND_POWER_OFF && !write->turn.power &&
                   display_value(display, SICP_POWER) == SICP_POWER_OFF &&
                   !(configured && display->serial_session);
    write->turn.session = 0;
    if (put_off || write->turn.identity == IDENTITY_PUT_OFF)
        write->turn.identity = put_off ? IDENTITY_PUT_OFF : IDENTITY_SOUND;
    if (put_off || configured)
        return !put_off;
    if (identity_is_unsure(display) || identity_is_unchecked(display))
        return true;
    if (!*display->serial || display_is_absent(display))
        return false;
    if (display->state == DISPLAY_STARTING)
        return display->start.last == SICP_REPORT;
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
 * follow. Others do for the fields that they leave out, or for the value to undo to. */
static bool needs_reading(const struct write *write)
{
    if (write->kind == KIND_RAW || !write->command->get)
        return false;
    if (write_is_power(write))
        return write->kind == KIND_POWER_OFF || display_is_on(write->display);
    if (write->command->flags & SICP_ACTION)
        return true; /* such as a volume step, whose form the report shows */
    /* A chain has no time to read health values again, so there the last polled value serves. */
    bool has_time =
        write->display->link->view.display_count == 1 || write->command->poll != SICP_POLL_HEALTH;
    return needs_report(write) || (rules_reads_old(write) && !write->sending.count && has_time);
}

/* Among another client's replies, it can take many readings until two agree. */
static bool is_slow_to_read(const struct write *write)
{
    struct sicp_request get = sicp_get_request(write->command);
    return sicp_hides_selector(&get) &&
           overheard_lately(write->display->link, core_now(write->display->core));
}

/* Moves the write to the first stage that it needs, from this one on. */
static void advance(struct write *write, enum write_stage stage)
{
    if (stage == WRITE_VACANCY && rules_new_id(write) == write->display->id)
        stage++;
    if (stage == WRITE_IDENTIFYING && !needs_identifying(write))
        stage++;
    /* This unit ignores the serial code's Get, and it takes two timeouts to see that it still
     * does. */
    if (stage == WRITE_IDENTIFYING && write->display->serial_ignored_session)
        write_make_async(write);
    if (stage == WRITE_READING && !needs_reading(write))
        stage++;
    if (stage == WRITE_READING && is_slow_to_read(write))
        write_make_async(write);
    write->turn.tries = 0;
    if (stage != write->stage)
        write_move(write, stage);
}

void step_begin(struct write *write)
{
    const struct sicp_peer *peer = &write->display->peer;
    assert(write->stage == WRITE_WAITING);
    write->turn = (struct write_turn){.new_id = {.id = rules_new_id(write),
                                                 .timeout_ms = peer->timeout_ms,
                                                 .gap_ms = peer->gap_ms}};
    write_note_old(write);
    /* Network parameters take a Set each, which may be longer than the front's answer can wait. */
    if (write_is_itemized(write))
        write_make_async(write);
    advance(write, WRITE_VACANCY);
}

void step_end_rehearsal(struct write *write)
{
    if (write->terms.mode == FLEET_THOROUGH)
        write_retry(write, PASS_REAL, 0);
    else
        outcome_confirm(write, CAUSE_REHEARSED);
}

/* The latest time to send a request so that its reply still meets the write's deadline. */
static sicp_time last_chance(struct write *write)
{
    sicp_time margin = write->display->peer.reply_time * 5 / 4 + 10 * SICP_MS;
    return write_deadline(write) - earlier(margin, 400 * SICP_MS);
}

/* Ends a write whose exchanges have failed. If it has already told its display to start, it goes
 * back to following that start instead. */
static void give_up(struct write *write, enum fleet_cause cause, const char *detail)
{
    if (write->start.told_at)
        write_move(write, WRITE_STARTING);
    else if (write->pass == PASS_REHEARSAL_BEFORE_START && !display_is_on(write->display))
        step_end_rehearsal(write);
    else
        outcome_abandon(write, cause, detail);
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
    return result->fault.text;
}

/* Leaves the write in its stage for another try, or else gives it up. */
static void take_failure(struct write *write, const struct sicp_result *result)
{
    if (!may_try_again(write, result))
        give_up(write, cause_of(result->outcome), detail_of(result));
}

static void take_vacancy(struct write *write, const struct sicp_result *result)
{
    if (sicp_answered(result->outcome))
        outcome_fail(write, CAUSE_ID_TAKEN, NULL);
    else if (result->outcome != SICP_SILENCE)
        take_failure(write, result);
    else if (++write->turn.new_id.framing == SICP_FRAMINGS)
        advance(write, WRITE_IDENTIFYING);
}

/* Takes the answer to the serial code's Get. A display that is off may withhold its code, so power
 * on and off go on to read the power state all the same. Without a configured serial code, a
 * refusal stops no write. */
static void take_serial(struct write *write, const struct sicp_result *result)
{
    struct display *display = write->display;
    bool configured = display->view.config->serial_code;
    bool still_ignores = result->outcome == SICP_SILENCE && result->sent &&
                         display->serial_ignored_session && write->turn.tries > 0 && !configured;
    bool answered = sicp_answered(result->outcome) || still_ignores;
    bool in_standby =
        write_is_power(write) && !display_is_on(display) && result->outcome != SICP_EXPIRED;
    sicp_time named_before = display->serial_at;
    if (answered)
        reading_take_answer(display, display_command(display, SICP_SERIAL), result->outcome,
                            &result->report);
    if (result->outcome == SICP_REPORT && identity_is_unsure(display))
        return;
    bool named = display->serial_at != named_before;
    write->turn.identity = named || (answered && !configured) ? IDENTITY_SOUND : IDENTITY_WITHHELD;

    if (evidence_is_two_units(&display->evidence)) {
        outcome_abandon(write, CAUSE_TWO_UNITS, NULL);
    } else if (named && display_is_wrong_unit(display)) {
        outcome_fail(write, CAUSE_WRONG_UNIT, NULL);
    } else if (!answered && !in_standby && may_try_again(write, result)) {
        return;
    } else if (write->turn.identity == IDENTITY_WITHHELD && !write_is_power(write)) {
        give_up(write, configured ? CAUSE_UNIDENTIFIED : cause_of(result->outcome),
                detail_of(result));
    } else {
        uint32_t session = current_session(write);
        write->turn.session = !answered ? 0 : session ? session : SESSION_OVER;
        advance(write, WRITE_READING);
    }
}

static bool may_be_in_standby(const struct write *write, const struct sicp_result *result)
{
    return write->display->view.config->silent_in_standby &&
           (result->outcome == SICP_SILENCE ||
            (result->outcome == SICP_DOWN && !result->fault.ours));
}

/* The power state has been asked for, and power off goes only to a display that may be on. */
static void take_power_before_off(struct write *write, const struct sicp_result *result)
{
    struct display *display = write->display;
    int32_t power = write->turn.power;
    if (power == SICP_POWER_OFF) {
        display->news |= NEWS_POLL_NOW;
        outcome_confirm(write, CAUSE_ALREADY_SO);
    } else if (power && write->turn.identity == IDENTITY_PUT_OFF) {
        advance(write, WRITE_IDENTIFYING);
    } else if (power == SICP_ABSENT ? ++write->turn.tries < TRIES_MAX
                                    : may_try_again(write, result)) {
        return;
    } else if (power == SICP_ABSENT && display->evidence.switched_off) {
        outcome_doubt(write, CAUSE_ASLEEP,
                      "it will not give its power state, and was last seen off");
    } else if (power) {
        advance(write, WRITE_SENDING);
    } else if (may_be_in_standby(write, result) && presence_may_be_asleep(display, result)) {
        display->news |= NEWS_POLL_NOW;
        outcome_doubt(write, CAUSE_ASLEEP, NULL);
    } else {
        give_up(write, cause_of(result->outcome), detail_of(result));
    }
}

static void take_power(struct write *write, const struct sicp_result *result)
{
    struct display *display = write->display;
    write->turn.power = sicp_answered(result->outcome) ? SICP_ABSENT : 0;
    if (result->outcome == SICP_REPORT) {
        reading_store(display, write->command, &result->report);
        write_note_old(write);
        write->turn.power = display_value(display, SICP_POWER);
    }
    if (write->kind == KIND_POWER_OFF)
        take_power_before_off(write, result);
    else if (!may_be_in_standby(write, result) && may_try_again(write, result))
        return;
    else if (write->turn.power || display_can_wake(display))
        advance(write, WRITE_SENDING);
    else
        give_up(write, cause_of(result->outcome), detail_of(result));
}

/* Keeps the report from which the Set takes the fields that the write leaves out. An earlier write
 * may not show in it yet, and the Set must not take that back. False if the report is unusable. */
static bool take_report(struct write *write, const struct sicp_message *report)
{
    write->turn.report = *report;
    bool amended = checks_amend(write->display, write->command, &write->turn.report);
    /* Health must not rest on a value that was only written. */
    bool usable = (amended && write->command->poll == SICP_POLL_HEALTH) ||
                  reading_store(write->display, write->command, &write->turn.report);
    write_note_old(write);
    return usable;
}

static void take_reading(struct write *write, const struct sicp_result *result)
{
    bool needed = needs_report(write);
    write->turn.has_report =
        result->outcome == SICP_REPORT && (take_report(write, &result->report) || needed);
    if (write->turn.has_report || (!needed && sicp_answered(result->outcome)))
        advance(write, WRITE_SENDING);
    else
        take_failure(write, result);
}

/* Reads the network parameters one by one, so that those which do not change can be sent as they
 * are. */
static void take_item(struct write *write, const struct sicp_result *result)
{
    const struct sicp_command *command = sicp_network_command(write->model, write->turn.items_read);
    if (!sicp_answered(result->outcome)) {
        take_failure(write, result);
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
        advance(write, WRITE_SENDING);
    else
        take_failure(write, result);
}

/* Takes the reply to the Set of one network parameter. The display applies them only with the last,
 * so sending one again does no harm. */
static void take_item_set(struct write *write, const struct sicp_result *result)
{
    if (result->outcome != SICP_ACK || result->doubtful) {
        take_failure(write, result);
        return;
    }
    write->turn.items_sent++;
    write->turn.tries = 0;
}

/* The display has refused the Set. NAV to power on may mean that it is starting already, so that is
 * followed as a start. */
static void take_refusal(struct write *write, enum sicp_outcome reply)
{
    const struct display *display = write->display;
    bool may_start = reply == SICP_NAV || write->woke || !display->framing_known ||
                     display->state == DISPLAY_STARTING;
    if (write->kind == KIND_POWER_ON && write->turn.power == SICP_POWER_ON)
        outcome_confirm(write, CAUSE_ALREADY_SO);
    else if (write->kind == KIND_POWER_ON && may_start)
        start_begin(write, false);
    else
        outcome_fail(write, cause_of(reply), NULL);
}

static void take_raw(struct write *write, const struct sicp_result *result)
{
    write->turn.has_report = result->outcome == SICP_REPORT;
    write->turn.report = result->report;
    write_invalidate_cache(write);
    if (sicp_answered(write->sending.reply))
        outcome_confirm(write, CAUSE_ACKNOWLEDGED);
    else
        outcome_doubt(write, CAUSE_NO_ACK, detail_of(result));
}

/* Takes the reply to the write's Set. An ACK or a refusal that may be the late answer to an earlier
 * Set counts as silence. */
static void take_set(struct write *write, const struct sicp_result *result)
{
    struct display *display = write->display;
    bool starts = write->kind == KIND_RESTART ||
                  (write->kind == KIND_POWER_ON && write->turn.power != SICP_POWER_ON);
    if (!result->sent) {
        bool woken = write->woke && result->outcome == SICP_DOWN && step_is_in_session(write);
        if (woken && starts && !write->start.told_at)
            start_begin(write, false);
        else
            take_failure(write, result);
        return;
    }
    enum sicp_outcome reply = result->doubtful ? SICP_SILENCE : result->outcome;
    write_note_sent(write, reply);
    if (starts && reply == SICP_ACK && !display->framing_known) {
        display->view.framing = display->peer.framing;
        display->framing_known = true;
    }
    if (sicp_refused(reply))
        take_refusal(write, reply);
    else if (write->kind == KIND_RAW)
        take_raw(write, result);
    else
        (starts ? start_begin : check_begin)(write, result->multicast);
}

/* Some displays say that they are on, and answer NAV to all else for seconds more. Whether the
 * write is to wait that out. An action is never sent twice. */
static bool is_too_soon(const struct write *write, const struct sicp_result *result)
{
    if (result->outcome != SICP_NAV || result->doubtful || !write_is_before_set(write) ||
        write->kind == KIND_POWER_ON || write->kind == KIND_RAW)
        return false;
    bool acts = write->stage == WRITE_SENDING && write->command->flags & SICP_ACTION;
    return !acts && display_is_settling(write->display);
}

void step_handle_result(struct write *write, const struct sicp_result *result)
{
    assert(write->stage != WRITE_WAITING && write->stage != WRITE_STARTING);
    if (write->stage == WRITE_VACANCY)
        take_vacancy(write, result);
    else if (is_too_soon(write, result))
        write_retry(write, write->pass, core_now(write->display->core) + NAV_PAUSE);
    else if (write->stage == WRITE_IDENTIFYING)
        take_serial(write, result);
    else if (write->stage == WRITE_READING && write_is_power(write))
        take_power(write, result);
    else if (write->stage == WRITE_READING)
        (write_is_itemized(write) ? take_item : take_reading)(write, result);
    else if (write->stage == WRITE_SENDING)
        (write->turn.sends_item ? take_item_set : take_set)(write, result);
    else if (write->stage == WRITE_RECOGNIZING)
        start_take_serial(write, result);
}

static bool prepare_set(struct write *write, struct sicp_exchange *exchange)
{
    struct display *display = write->display;
    const char *misfit;
    enum fleet_cause cause = rules_request(write, &exchange->request, &misfit);
    /* Where a wrong unit was last seen, only Wake-on-LAN may go out, and no Set. */
    bool wakes_only =
        cause == CAUSE_WRONG_UNIT && rules_reach(display, write->kind) == NO_OBJECTION;
    if (cause != NO_OBJECTION && !wakes_only) {
        outcome_abandon(write, cause, misfit);
    } else if (write->pass != PASS_REAL) {
        step_end_rehearsal(write);
    } else if (wakes_only) {
        start_begin(write, false);
    } else {
        if (!display->framing_known)
            write_untried_framing(write, &display->peer.framing);
        write->turn.sends_item =
            write_is_itemized(write) &&
            sicp_network_queue(write->model, &display->view.values, write->changes, write->count,
                               write->turn.items_sent, &exchange->request.message);
        exchange->unfenced = write->kind == KIND_POWER_ON ? write->turn.power != SICP_POWER_ON
                                                          : display_is_absent(display);
        return true;
    }
    return false;
}

static void reconnect(struct write *write)
{
    write->turn.has_report = false;
    write->turn.items_read = 0;
    if (++write->turn.reconnects < RECONNECTS_MAX)
        advance(write, WRITE_IDENTIFYING);
    else
        give_up(write, CAUSE_LINK_DOWN, "the connection keeps breaking");
}

static struct sicp_request next_get(const struct write *write)
{
    if (write->stage == WRITE_VACANCY)
        return sicp_power_request();
    if (write->stage != WRITE_READING)
        return sicp_get_request(display_command(write->display, SICP_SERIAL));
    return sicp_get_request(write_is_itemized(write)
                                ? sicp_network_command(write->model, write->turn.items_read)
                                : write->command);
}

bool step_prepare(struct write *write, struct sicp_exchange *exchange)
{
    if (write->stage != WRITE_SENDING)
        exchange->request = next_get(write);
    if (write->stage == WRITE_RECOGNIZING)
        return true;
    assert(write_has_turn(write));
    if (!step_is_in_session(write)) {
        reconnect(write);
        return false;
    }
    /* Wake-on-LAN goes with the Set. Where the display's network may be off in standby, it goes
     * first, since no exchange would get through. */
    bool wakes = write->kind == KIND_POWER_ON && write->pass == PASS_REAL && !write->woke;
    if (wakes && !display_is_ready(write->display))
        write_wake(write);
    exchange->not_after = last_chance(write);
    exchange->session = write->turn.session;
    exchange->twice = write->stage == WRITE_READING;
    if (write->stage == WRITE_VACANCY)
        exchange->peer = &write->turn.new_id;
    if (write->stage == WRITE_SENDING && !prepare_set(write, exchange))
        return false;
    if (wakes && write->stage == WRITE_SENDING && !write->woke)
        write_wake(write);
    return true;
}
