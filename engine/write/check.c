#include "engine/write/check.h"

#include "engine/common/assertion.h"
#include "engine/display/cache.h"
#include "engine/display/reading.h"
#include "engine/write/outcome.h"
#include "protocol/effect.h"
#include "protocol/field.h"

#include <stdlib.h>

#define READ_PAUSE (500 * SICP_MS)
#define READ_TRIES 3
#define SENDINGS_MAX 3

/* The command to read, in the model that the display has now; NULL if that has none. */
static const struct sicp_command *command_of(const struct check *check)
{
    const struct sicp_change *change = &check->write->changes[check->cell];
    return sicp_command_of(check->write->display->view.model, change->id, change->instance);
}

static bool is_reported(const struct check *check, const struct sicp_change *change)
{
    const struct sicp_model *model = check->write->display->view.model;
    return sicp_command_of(model, change->id, change->instance) == command_of(check) &&
           sicp_can_report(model, change);
}

static bool can_be_settled(const struct check *check)
{
    for (size_t i = 0; i < check->write->count && command_of(check); i++)
        if (is_reported(check, &check->write->changes[i]))
            return true;
    return check->kind == CHECK_ADDRESS;
}

static bool is_acknowledged(const struct check *check)
{
    return check->write->sending.effect == EFFECT_ACKNOWLEDGED;
}

/* Frees the checks whose writes have a final verdict or are to be sent again, and tells the polls
 * which cached values to leave alone. */
static void tidy(struct display *display)
{
    display->unverified = (struct commands){0};
    for (struct check *check = TAILQ_FIRST(&display->checks), *next; check; check = next) {
        struct write *write = check->write;
        next = TAILQ_NEXT(check, entry);
        if (write->verdict.standing == VERDICT_FINAL || write->stage != WRITE_DONE) {
            TAILQ_REMOVE(&display->checks, check, entry);
            write_release(write);
            free(check);
        } else if (is_acknowledged(check) && command_of(check)) {
            commands_add(&display->unverified, command_of(check)->number);
        }
    }
}

/* Whether `write` changes what `older` has yet to show, which would then seem to have failed. */
static bool spoils(const struct write *write, const struct write *older)
{
    return sicp_command_of(write->model, older->changes->id, older->changes->instance) ==
               write->command ||
           (older->kind == KIND_SETTING && write->command->flags & SICP_UPSETS) ||
           (write->kind == KIND_SOURCE && write_depends_on_input(older));
}

/* Ends the checks that the write spoils, and the writes that wait to be sent again because of such
 * a check. Returns until when an earlier Set of its command may be on its way. */
static sicp_time supersede(const struct write *write)
{
    struct display *display = write->display;
    sicp_time until = write_selects_input(write) ? display->transition.source_shows_by : 0;
    struct check *check;
    struct write *older;
    TAILQ_FOREACH (check, &display->checks, entry) {
        if (command_of(check) == write->command)
            until = later(until, check->shows_by);
        if (spoils(write, check->write))
            outcome_abandon(check->write, CAUSE_SUPERSEDED, NULL);
    }
    TAILQ_FOREACH (older, &display->writes, entry)
        if (older->number < write->number && older->sending.effect == EFFECT_LOST &&
            spoils(write, older))
            outcome_abandon(older, CAUSE_SUPERSEDED, NULL);
    return until;
}

/* Reads have to go to the address that the write has given the display. False if it has kept its
 * old one. */
static bool follow_address(const struct write *write)
{
    struct display *display = write->display;
    enum sicp_framing before = display->view.framing, framing = before;
    uint8_t id = display->id;
    for (size_t i = 0; i < write->count; i++)
        sicp_follow_address(&write->changes[i], &display->id, &framing);
    if (sicp_dialect_frames(write->model->profile.dialect, framing))
        display->view.framing = framing;
    return id != display->id || display->view.framing != before;
}

/* A Set of the source may clear the playlist, so an earlier reading of that no longer holds. */
static void forget_reset_fields(const struct write *write)
{
    const struct sicp_command *command = write->command;
    for (const uint16_t *id = command->fields; id < command->fields + command->field_count; id++)
        if (write->model->rows[*id]->flags & SICP_DEFAULTED)
            sicp_number_put(&write->display->view.values, *id, command->page, SICP_ABSENT);
}

static void cache(const struct write *write)
{
    struct display *display = write->display;
    const struct sicp_command *command = write->command;
    if (write->kind == KIND_SOURCE)
        forget_reset_fields(write);
    for (size_t i = 0; i < write->count && !(command->flags & SICP_ACTION); i++)
        cache_put(display, &write->changes[i]);
    if (write->kind == KIND_POWER_OFF) {
        display->evidence.switched_off = true;
        display->reported_on_at = 0;
    }
    if (command->flags & SICP_UPSETS) {
        display->still_valid = command;
        display->news |= NEWS_SETTINGS | NEWS_POLL_NOW;
    }
}

static void poll_if_vital(const struct write *write)
{
    if (write->command->poll == SICP_POLL_HEALTH)
        write->display->news |= NEWS_POLL_NOW;
}

void check_begin(struct write *write, bool multicast)
{
    struct display *display = write->display;
    sicp_time now = core_now(display->core);
    assert(write->stage == WRITE_SENDING && write_is_sent(write));
    struct check *check = sicp_alloc(1, sizeof(*check));
    *check = (struct check){.write = write_hold(write),
                            .read_at = now,
                            .shows_by = now + write_time_to_show(write),
                            .earlier_until = supersede(write),
                            .framing_before = display->view.framing};
    if (follow_address(write) && !can_be_settled(check))
        check->kind = CHECK_ADDRESS;
    TAILQ_INSERT_TAIL(&display->checks, check, entry);
    write_move(write, WRITE_DONE);

    if (write_selects_input(write))
        transition_set_source(&display->transition, display->view.config, check->shows_by, now);
    /* The cache may have the earlier write's source, beside the picture settings of the input
     * before that. */
    if (write_selects_input(write) && now < check->earlier_until)
        display->news |= NEWS_SOURCE;
    if (write->kind == KIND_POWER_OFF)
        transition_switch_off(&display->transition, display->view.config, now);
    (is_acknowledged(check) ? cache : write_invalidate_cache)(write);

    if (!can_be_settled(check)) {
        poll_if_vital(write);
        outcome_by_reply(write);
    } else if (is_acknowledged(check)) {
        outcome_decide(write, FLEET_CONFIRMED, CAUSE_ACKNOWLEDGED);
    } else if (multicast) {
        outcome_accept(write, FLEET_UNCONFIRMED);
    }
    tidy(display);
}

struct sicp_request check_request(const struct check *check)
{
    return check->kind == CHECK_ADDRESS ? sicp_power_request()
                                        : sicp_get_request(command_of(check));
}

bool checks_amend(const struct display *display, const struct sicp_command *command,
                  struct sicp_message *report)
{
    const struct sicp_model *model = display->view.model;
    struct sicp_values values;
    const struct check *check = TAILQ_FIRST(&display->checks);
    while (check && (command_of(check) != command || !is_acknowledged(check)))
        check = TAILQ_NEXT(check, entry);
    if (!check || !sicp_decode_report(model, command, report, &values))
        return false;
    for (size_t i = 0; i < check->write->count; i++) {
        const struct sicp_change *change = &check->write->changes[i];
        if (is_reported(check, change) &&
            sicp_number(&values, change->id, change->instance) != SICP_ABSENT)
            sicp_field_write(&model->profile, model->rows[change->id], SICP_IN_REPORT,
                             change->instance, change->value, report);
    }
    return true;
}

/* A cell whose value a report does not show. */
struct difference {
    struct sicp_change shown; /* instance 0 if there is no such cell */
    int32_t old;
};

static struct difference find_difference(const struct check *check,
                                         const struct sicp_message *report)
{
    const struct write *write = check->write;
    struct sicp_values values;
    sicp_values_clear(&values);
    sicp_decode_report(write->display->view.model, command_of(check), report, &values);
    for (size_t i = 0; i < write->count; i++) {
        const struct sicp_change *change = &write->changes[i];
        int32_t value = sicp_number(&values, change->id, change->instance);
        /* A clock may have ticked on from the new time, but not if it still shows what it did
         * before. */
        bool unmoved = value == write->parts[i].old && value != change->value;
        if (is_reported(check, change) && (!sicp_shows(&values, change) || unmoved))
            return (struct difference){{change->id, change->instance, value}, write->parts[i].old};
    }
    return (struct difference){0};
}

static bool may_be_old(struct difference found)
{
    return found.old == found.shown.value || found.old == SICP_ABSENT;
}

/* Whether a report settles nothing yet. The new value has until `shows_by` to replace the old. And
 * even the right value may be from before an earlier Set, which has yet to take effect. */
static bool is_too_early(const struct check *check, struct difference found, sicp_time now)
{
    bool overlaps = now < check->earlier_until;
    if (!found.shown.instance)
        return overlaps && check->write->command->settle > 0;
    return now < check->shows_by &&
           (may_be_old(found) || overlaps || check->write->kind == KIND_SOURCE);
}

/* Whether a difference proves that the write failed. A source that the protocol cannot name may be
 * the one that was set, unless the display reported the same before. */
static bool is_conclusive(struct difference found)
{
    int32_t value = found.shown.value;
    bool nameless = value == SICP_OTHER || value == SICP_SOURCE_UNKNOWN;
    return value != SICP_ABSENT &&
           (found.shown.id != SICP_SOURCE || !nameless || value == found.old);
}

/* Just after a start, a display may acknowledge a Set and lose it. */
static bool may_send_again(const struct check *check)
{
    const struct write *write = check->write;
    if (write_is_itemized(write) || write->withdrawn || write->sending.count >= SENDINGS_MAX ||
        !display_is_on(write->display))
        return false;
    if (is_acknowledged(check))
        return write->sending.at < display_settles_at(write->display);
    return write->async && write->verdict.standing == VERDICT_OPEN;
}

static void read_later(struct check *check, sicp_time now)
{
    check->misses++;
    check->read_at = now + READ_PAUSE;
    if (check->write->async)
        outcome_accept(check->write, check->write->verdict.state);
}

static void take_match(struct check *check, sicp_time now)
{
    struct write *write = check->write;
    if (write_selects_input(write))
        transition_source_shown(&write->display->transition);
    /* Settings have been read again since `shows_by`, and perhaps before the source changed. */
    if (write_selects_input(write) && now > check->shows_by)
        write->display->news |= NEWS_SOURCE;
    if (write_is_itemized(write) && check->cell + 1 < write->count)
        check->cell++;
    else
        outcome_confirm(write, CAUSE_READ_BACK);
}

static void take_report(struct check *check, const struct sicp_message *report, sicp_time now)
{
    struct write *write = check->write;
    struct difference found = find_difference(check, report);
    if (is_too_early(check, found, now)) {
        read_later(check, now);
        return;
    }
    cache_put_report(write->display, command_of(check), report);
    poll_if_vital(write);
    if (!found.shown.instance) {
        take_match(check, now);
    } else if (is_conclusive(found) && may_be_old(found) && may_send_again(check)) {
        write_note_lost(write);
        write_retry(write, PASS_REAL, now);
        outcome_reopen(write);
    } else {
        outcome_note_shown(write, found.shown);
        if (is_conclusive(found))
            outcome_fail(write, CAUSE_DIFFERS, NULL);
        else
            outcome_abandon(write, CAUSE_NO_READ_BACK, NULL);
    }
}

static void take_silence(struct check *check, sicp_time now)
{
    struct write *write = check->write;
    struct display *display = write->display;
    bool busy = (write->kind == KIND_SOURCE && now < check->shows_by) ||
                (!write_is_power(write) && display_is_settling(display));
    if ((++check->silences < READ_TRIES || busy) && !display_is_absent(display)) {
        read_later(check, now);
        return;
    }
    display->view.framing = check->framing_before;
    poll_if_vital(write);
    outcome_abandon(write, CAUSE_NO_READ_BACK, NULL);
}

void checks_take_result(struct display *display, const struct sicp_message *get,
                        const struct sicp_result *result, bool is_read_back)
{
    sicp_time now = core_now(display->core);
    bool reported = result->outcome == SICP_REPORT, is_set = false;
    struct check *check;
    TAILQ_FOREACH (check, &display->checks, entry) {
        struct sicp_request own = check_request(check);
        if (check->kind == CHECK_ADDRESS && sicp_answered(result->outcome))
            outcome_confirm(check->write, CAUSE_READ_BACK);
        else if (reported && sicp_message_equal(&own.message, get))
            take_report(check, &result->report, now);
        else if (is_read_back && sicp_message_equal(&own.message, get))
            take_silence(check, now);
    }
    tidy(display);
    if (is_read_back && reported)
        reading_take_answer(display, sicp_match_request(display->view.model, get, &is_set),
                            SICP_REPORT, &result->report);
}

sicp_time checks_update(struct display *display, sicp_time now)
{
    sicp_time next = SICP_NEVER;
    struct check *check;
    TAILQ_FOREACH (check, &display->checks, entry) {
        if (check->write->unit != display->view.unit)
            outcome_doubt(check->write, CAUSE_REPLACED, NULL);
        else if (display->state == DISPLAY_STARTING)
            outcome_abandon(check->write, CAUSE_STARTING, NULL);
        else if (display_is_absent(display) && check->misses > 0)
            outcome_abandon(check->write, CAUSE_NO_READ_BACK, NULL);
        else if (!can_be_settled(check))
            outcome_abandon(check->write, CAUSE_OTHER_MODEL, NULL);
        else if (check->read_at > now)
            next = earlier(next, check->read_at);
    }
    tidy(display);
    return next;
}

void checks_end_all(struct display *display, enum fleet_cause cause)
{
    struct check *check;
    TAILQ_FOREACH (check, &display->checks, entry) {
        /* An ACK alone does not stand, but silence bears out that of a power off. */
        bool fell_silent = check->write->kind == KIND_POWER_OFF && check->silences > 0;
        (fell_silent ? outcome_abandon : outcome_doubt)(check->write, cause, NULL);
    }
    tidy(display);
}
