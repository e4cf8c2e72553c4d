#include "engine/write/verify.h"

#include "engine/common/assertion.h"
#include "engine/display/cache.h"
#include "engine/display/reading.h"
#include "protocol/effect.h"
#include "protocol/field.h"

#define READ_PAUSE (500 * SICP_MS)
#define READ_TRIES 3
#define SENDINGS_MAX 3
/* For this long after a start, a display may acknowledge a Set and lose it. */
#define JUST_STARTED (15 * SICP_SECOND)

/* Whether the report of the write's command shows this change. Of several network parameters, a
 * report has only one. */
static bool is_reported(const struct write *write, const struct sicp_change *change)
{
    return sicp_command_of(write->model, change->id, change->instance) == write->command &&
           sicp_can_report(write->model, change);
}

static bool can_read_back(const struct write *write)
{
    for (size_t i = 0; i < write->count; i++)
        if (is_reported(write, &write->changes[i]))
            return true;
    return false;
}

/* Whether `write` changes what `older` has yet to read back, which would then seem to have
 * failed. */
static bool spoils_read_back(const struct write *older, const struct write *write)
{
    return older->command == write->command ||
           (older->kind == KIND_SETTING && write->command->flags & SICP_UPSETS) ||
           (write->kind == KIND_SOURCE && write_depends_on_input(older));
}

/* Whether the display may go on reporting `value` while the older write's cell is on its way. That
 * is so for the value from before it. If that is unknown, or the older write itself came on the
 * heels of another, it is so for any value but its own. */
static bool may_still_show(const struct write *older, size_t part, int32_t value)
{
    int32_t old = older->parts[part].old;
    return old == value || (older->changes[part].value != value &&
                            (older->sending.superseded_earlier || old == SICP_ABSENT));
}

/* Until when a report of the value that `write` asks for proves nothing, because it may be what the
 * display had before `older`. */
static sicp_time lags_until(const struct write *older, const struct write *write)
{
    for (size_t i = 0; i < older->count; i++)
        for (size_t j = 0; j < write->count; j++)
            if (older->changes[i].id == write->changes[j].id &&
                may_still_show(older, i, write->changes[j].value))
                return older->sending.shows_by;
    return older->sending.proves_from;
}

static void supersede(struct write *write)
{
    struct write *older;
    TAILQ_FOREACH (older, &write->display->writes, entry) {
        if (older == write)
            break;
        if (older->stage == WRITE_DONE || !older->outcome.sent || older->sending.starts ||
            !spoils_read_back(older, write))
            continue;
        write->sending.superseded_earlier |= older->command == write->command;
        if (older->command == write->command && write->command->settle > 0)
            write->sending.proves_from =
                later(write->sending.proves_from, lags_until(older, write));
        write_abandon(older, CAUSE_SUPERSEDED);
    }
}

/* The read-back has to go to the address that the write has given it. */
static void follow_address(struct write *write)
{
    struct display *display = write->display;
    enum sicp_framing framing = write->sending.framing_before = display->view.framing;
    uint8_t id = display->id;
    for (size_t i = 0; i < write->count; i++)
        sicp_follow_address(&write->changes[i], &display->id, &framing);
    if (sicp_dialect_frames(write->model->profile.dialect, framing))
        display->view.framing = framing;
    write->sending.moved =
        !can_read_back(write) &&
        (id != display->id || display->view.framing != write->sending.framing_before);
}

static void cache(struct write *write)
{
    struct display *display = write->display;
    const struct sicp_command *command = write->command;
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

void verify_begin(struct write *write, bool acknowledged, bool multicast)
{
    struct display *display = write->display;
    struct write_sending *sending = &write->sending;

    assert(write->stage == WRITE_SENDING && write->outcome.sent);
    supersede(write);
    follow_address(write);
    sending->acknowledged = acknowledged;
    sending->read_at = sending->at;
    sending->shows_by = sending->at + write_time_to_show(write);
    sending->misses = 0;
    /* A source that was set earlier may still be on its way, though its write has ended. */
    if (write_selects_input(write) && !sending->superseded_earlier)
        sending->proves_from = display->transition.source_shows_by;
    if (write_selects_input(write))
        transition_set_source(&display->transition, display->view.config, sending->shows_by,
                              sending->at);
    if (write->kind == KIND_POWER_OFF)
        transition_switch_off(&display->transition, display->view.config, sending->at);
    /* The cache may have the earlier write's source, beside the picture settings of the input
     * before that. */
    if (write_selects_input(write) && sending->superseded_earlier)
        display->news |= NEWS_SOURCE;
    if (acknowledged)
        cache(write);
    else
        write_invalidate_cache(write);

    if (!can_read_back(write) && !sending->moved) {
        if (write->command->poll == SICP_POLL_HEALTH)
            display->news |= NEWS_POLL_NOW;
        write_finish(write, acknowledged ? FLEET_CONFIRMED : FLEET_UNCONFIRMED,
                     acknowledged ? CAUSE_ACKNOWLEDGED : CAUSE_NO_ACK);
        return;
    }
    write_move(write, WRITE_PASSED);
    if (acknowledged) {
        commands_add(&display->unverified, write->command->number);
        write_decide(write, FLEET_CONFIRMED, CAUSE_ACKNOWLEDGED);
    } else if (multicast) {
        write_accept(write, FLEET_UNCONFIRMED);
    }
}

void verify_amend_report(const struct write *write, struct sicp_message *report)
{
    const struct sicp_model *model = write->model;
    struct sicp_values values;
    const struct write *older;
    TAILQ_FOREACH (older, &write->display->writes, entry) {
        if (older->command != write->command || older->stage != WRITE_VERIFYING ||
            !older->sending.acknowledged ||
            !sicp_decode_report(model, write->command, report, &values))
            continue;
        for (const struct sicp_change *change = older->changes;
             change < older->changes + older->count; change++)
            if (is_reported(older, change) &&
                sicp_number(&values, change->id, change->instance) != SICP_ABSENT)
                sicp_field_write(&model->profile, model->rows[change->id], SICP_IN_REPORT,
                                 change->instance, change->value, report);
    }
}

void verify_prepare(struct write *write, struct sicp_exchange *exchange)
{
    exchange->request =
        write->sending.moved ? sicp_power_request() : sicp_get_request(write->command);
}

/* The first cell whose value the report does not show, or NULL. What it shows instead is left in
 * `outcome.shown`. */
static const struct write_part *find_difference(struct write *write,
                                                const struct sicp_message *report)
{
    struct sicp_values values;
    sicp_values_clear(&values);
    sicp_decode_report(write->model, write->command, report, &values);
    for (size_t i = 0; i < write->count; i++) {
        const struct sicp_change *change = &write->changes[i];
        int32_t value = sicp_number(&values, change->id, change->instance);
        /* A clock may have ticked on from the new time, but not if it still shows what it did
         * before. */
        bool unmoved = value == write->parts[i].old && value != change->value;
        if (!is_reported(write, change) || (sicp_shows(&values, change) && !unmoved))
            continue;
        write->outcome.shown = *change;
        write->outcome.shown.value = value;
        return &write->parts[i];
    }
    return NULL;
}

/* Whether a differing read-back proves that the write failed. A source that the protocol cannot
 * name may be the one that was set, unless the display reported the same before. */
static bool is_conclusive(const struct sicp_change *shown, int32_t old)
{
    return shown->value != SICP_ABSENT &&
           (shown->id != SICP_SOURCE || shown->value == old ||
            (shown->value != SICP_OTHER && shown->value != SICP_SOURCE_UNKNOWN));
}

static bool may_send_again(const struct write *write)
{
    const struct write_sending *sending = &write->sending;
    const struct display *display = write->display;
    sicp_time came_on_at = display->transition.came_on_at;
    if (write->command->flags & SICP_ITEMIZED)
        return false;
    if (write->options.withdrawn || sending->count >= SENDINGS_MAX || !display_is_on(display))
        return false;
    if (sending->acknowledged)
        return came_on_at && sending->at < came_on_at + JUST_STARTED;
    return write->options.async && !write->decided;
}

/* Puts back a write whose Set the read-back shows lost. If an ACK had confirmed it, it is pending
 * again. */
static void send_again(struct write *write)
{
    if (write->sending.acknowledged) {
        commands_remove(&write->display->unverified, write->command->number);
        write->decided = false;
        write_accept(write, FLEET_PENDING);
    }
    write->outcome.shown = (struct sicp_change){0};
    write->sending.lost = write->options.async = true;
    write->options.deadline = 0;
    write->options.addressing = CONFIG_EACH;
    write_move(write, WRITE_PUT_BACK);
}

static void pause_reading(struct write *write, sicp_time now)
{
    write->outcome.shown = (struct sicp_change){0};
    write->sending.misses++;
    write->sending.read_at = now + READ_PAUSE;
    if (write->options.async)
        write_accept(write, write->outcome.state);
}

static void take_silence(struct write *write, sicp_time now)
{
    struct display *display = write->display;
    bool switching = write->kind == KIND_SOURCE && now < write->sending.shows_by;
    if ((++write->turn.tries < READ_TRIES || switching) && !display_is_absent(display)) {
        pause_reading(write, now);
        return;
    }
    display->view.framing = write->sending.framing_before;
    if (write->command->poll == SICP_POLL_HEALTH)
        display->news |= NEWS_POLL_NOW;
    write_abandon(write, CAUSE_NO_READ_BACK);
}

/* Network parameters are read back one after another. Turns to the next, or returns false after the
 * last. */
static bool turn_to_next_item(struct write *write)
{
    if (!(write->command->flags & SICP_ITEMIZED) || ++write->sending.cells_shown >= write->count)
        return false;
    const struct sicp_change *next = &write->changes[write->sending.cells_shown];
    write->command = sicp_command_of(write->model, next->id, next->instance);
    return true;
}

/* Gives the write its final outcome from a read-back, or sends it again. `differs` is NULL if the
 * report shows all that was written. */
static void conclude_read_back(struct write *write, const struct write_part *differs)
{
    struct display *display = write->display;
    const struct sicp_change *shown = &write->outcome.shown;
    if (write->command->poll == SICP_POLL_HEALTH)
        display->news |= NEWS_POLL_NOW;
    /* Settings have been read again since `shows_by`, and perhaps before the source changed. */
    if (write_selects_input(write) && !differs && core_now(display->core) > write->sending.shows_by)
        display->news |= NEWS_SOURCE;
    /* The source has changed, unless this is the first read after a write that superseded another.
     * That may show the source from before both, with the earlier one still to come. */
    if (write_selects_input(write) && !differs &&
        (!write->sending.superseded_earlier || write->sending.misses > 0))
        transition_source_shown(&display->transition);

    if (!differs && turn_to_next_item(write))
        return;
    if (!differs)
        write_finish(write, FLEET_CONFIRMED, CAUSE_READ_BACK);
    else if (!is_conclusive(shown, differs->old))
        write_abandon(write, CAUSE_NO_READ_BACK);
    else if ((differs->old == shown->value || differs->old == SICP_ABSENT) && may_send_again(write))
        send_again(write);
    else
        write_finish(write, FLEET_FAILED, CAUSE_DIFFERS);
}

void verify_handle_result(struct write *write, const struct sicp_result *result)
{
    struct display *display = write->display;
    const struct write_sending *sending = &write->sending;
    sicp_time now = core_now(display->core);
    if (sending->moved && sicp_answered(result->outcome)) {
        write_finish(write, FLEET_CONFIRMED, CAUSE_READ_BACK);
        return;
    }
    if (result->outcome != SICP_REPORT) {
        take_silence(write, now);
        return;
    }
    const struct write_part *differs = find_difference(write, &result->report);
    bool may_yet_show =
        differs && now < sending->shows_by &&
        (write->outcome.shown.value == differs->old || differs->old == SICP_ABSENT ||
         sending->superseded_earlier || write->kind == KIND_SOURCE);
    bool too_early = may_yet_show || (!differs && now < sending->proves_from);
    if (too_early && sending->acknowledged) {
        reading_observe(display, write->command, &result->report);
    } else {
        commands_remove(&display->unverified, write->command->number);
        reading_store(display, write->command, &result->report);
    }
    if (too_early)
        pause_reading(write, now);
    else
        conclude_read_back(write, differs);
}
