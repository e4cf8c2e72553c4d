#include "engine/display/reading.h"

#include "engine/display/cache.h"
#include "engine/display/identity.h"
#include "engine/display/presence.h"

static bool same_picture(const struct evidence *a, const struct evidence *b)
{
    return a->darkness == b->darkness && a->frozen == b->frozen &&
           a->test_pattern == b->test_pattern && a->backlight_withheld == b->backlight_withheld;
}

static bool same_grounds(const struct evidence *a, const struct evidence *b)
{
    return a->power == b->power && a->power_refused == b->power_refused &&
           a->no_signal == b->no_signal && a->source == b->source && a->heat == b->heat &&
           same_picture(a, b);
}

/* What a display can report depends on its input, so a new one is asked at once. */
static void retry_for_new_input(struct display *display)
{
    static const size_t ids[] = {SICP_SIGNAL, SICP_FREEZE, SICP_TEST_PATTERN};
    for (size_t i = 0; i < SICP_COUNT(ids); i++)
        if (display_command(display, ids[i]))
            backoff_retry(&display->backoffs[display_command(display, ids[i])->number]);
}

/* Whether a probe has seen the display come on since the last poll, and it has settled since. A
 * slow detection can take that long, and must not earn the display its time to settle once more. */
static bool has_settled_unread(const struct display *display)
{
    return display->transition.came_on_at > display->evidence.power_at &&
           core_now(display->core) >= transition_settles_at(&display->transition);
}

/* A report that differs from the one before shows a transition, whoever caused it. */
static void notice_transition(struct display *display, size_t id, int32_t value)
{
    const struct evidence *evidence = &display->evidence;
    const struct config_display *config = display->view.config;
    struct transition *transition = &display->transition;
    sicp_time now = core_now(display->core);
    bool was_on = evidence->power == SICP_POWER_ON, was_off = evidence->power == SICP_POWER_OFF;
    if (id == SICP_POWER && value == SICP_POWER_ON && was_off && !has_settled_unread(display))
        transition_come_on(transition, config, now);
    else if (id == SICP_POWER && value == SICP_POWER_ON && evidence->power_refused)
        transition_return(transition, config, now);
    /* For one that has acknowledged power off, the time began then. */
    if (id == SICP_POWER && value == SICP_POWER_OFF && was_on && !evidence->switched_off &&
        display->state != DISPLAY_STARTING)
        transition_switch_off(transition, config, now);
    if (id == SICP_SOURCE && was_on && value != evidence->last_source && value != SICP_ABSENT &&
        evidence->last_source != SICP_ABSENT) {
        transition_switch_source(transition, config, now);
        retry_for_new_input(display);
        display->news |= NEWS_EVIDENCE;
    }
}

/* An excuse is there to spare an alarm. Where dark counts as off, or the display is critical
 * already, it would only make a dark screen pass for lit. */
static bool needs_no_excuse(const struct display *display, size_t id, int32_t value)
{
    return (id == SICP_BACKLIGHT || id == SICP_AV_MUTE) && value != SICP_ABSENT &&
           (fleet_expected_power(&display->view) == SICP_POWER_OFF ||
            display->view.health == FLEET_CRITICAL);
}

/* Passes a health value to the evidence. If the display refused it, `report` is NULL and `value` is
 * SICP_ABSENT. */
static void update_evidence(struct display *display, size_t id, int32_t value,
                            const struct sicp_message *report)
{
    struct evidence *evidence = &display->evidence, before = *evidence;
    const struct config_display *config = display->view.config;
    const struct sicp_model *model = display->view.model;
    sicp_time now = core_now(display->core);
    notice_transition(display, id, value);
    enum fleet_transition excuse = display_excuse(display);
    if (id == SICP_POWER)
        evidence_power(evidence, value, excuse, now);
    else if (id == SICP_SIGNAL)
        evidence_signal(evidence, value, excuse, now);
    else if (id == SICP_SOURCE)
        evidence_source(evidence,
                        display->view.override ? display->view.override : config->expect_source,
                        value, excuse, now);
    else if (id == SICP_TEMPERATURE)
        evidence_temperature(evidence, config, value, sicp_sensors_of(model, report), now);
    else
        evidence_picture(evidence, &model->profile, id, value,
                         needs_no_excuse(display, id, value) ? FLEET_STEADY : excuse);
    if (id == SICP_SOURCE && evidence->read_at)
        evidence_confirm_signal(evidence, &display->transition);
    if (!same_grounds(&before, evidence))
        display->news |= NEWS_EVIDENCE;
    /* The picture is read after its round has ended, and it takes a round to end a fault. */
    if (!same_picture(&before, evidence) && id != SICP_POWER)
        display->news |= NEWS_POLL_NOW;
    if (before.freeze_sense != evidence->freeze_sense || before.has_sensor != evidence->has_sensor)
        core_note_change(display->core);
}

/* Whether an input answers the signal's Get is learnt anew for each, once it has settled. */
static bool is_signal_of_new_input(const struct display *display,
                                   const struct sicp_command *command)
{
    return command->fields[0] == SICP_SIGNAL && display->transition.kind != FLEET_STEADY &&
           display_is_on(display);
}

static bool decode(struct display *display, const struct sicp_command *command,
                   const struct sicp_message *report, struct sicp_values *values)
{
    size_t id = command->fields[0];
    bool valid = sicp_decode_report(display->view.model, command, report, values);
    display->view.counters.bad_frames += !valid;
    display->link->view.counters.bad_frames += !valid;
    if (command_is_vital(command) || command_shows_picture(command))
        update_evidence(display, id, sicp_number(values, id, 1), report);
    else if (id == SICP_SERIAL)
        identity_take_serial(display, sicp_text(values, id));
    else if (id == SICP_HOURS)
        sicp_number_put(values, id, 1, identity_count_hours(display, sicp_number(values, id, 1)));
    return valid;
}

void reading_observe(struct display *display, const struct sicp_command *command,
                     const struct sicp_message *report)
{
    struct sicp_values values;
    decode(display, command, report, &values);
}

void reading_note_detection(struct display *display, const struct sicp_message *report)
{
    const struct sicp_command *command = display_command(display, SICP_SOURCE);
    struct sicp_values values;
    if (!command || report->opcode != command->get ||
        !sicp_decode_report(display->view.model, command, report, &values))
        return;
    display->evidence.detected_source = sicp_number(&values, SICP_SOURCE, 1);
    display->evidence.detected_at = core_now(display->core);
}

bool reading_store(struct display *display, const struct sicp_command *command,
                   const struct sicp_message *report)
{
    if (!decode(display, command, report, &display->view.values))
        return false;
    cache_note_fresh(display, command);
    return true;
}

static bool is_needed_for_health(const struct display *display, const struct sicp_command *command)
{
    return command_is_vital(command) ||
           (command->fields[0] == SICP_BACKLIGHT && display->evidence.gives & GIVES_BACKLIGHT) ||
           (command->fields[0] == SICP_SERIAL && display->view.config->serial_code);
}

/* Whether the unit is known to have this value: from any time, or by the configuration. */
static bool is_known_to_have(const struct display *display, const struct sicp_command *command)
{
    size_t id = command->fields[0];
    return (id == SICP_TEMPERATURE && display->evidence.has_sensor) ||
           (id == SICP_SIGNAL && display->evidence.gives & GIVES_SIGNAL &&
            evidence_signal_is_of_input(&display->evidence)) ||
           (id == SICP_BACKLIGHT && display->evidence.gives & GIVES_BACKLIGHT) ||
           (id == SICP_SERIAL && (*display->serial || display->view.config->serial_code));
}

void reading_take_answer(struct display *display, const struct sicp_command *command,
                         enum sicp_outcome outcome, const struct sicp_message *report)
{
    struct backoff *backoff = &display->backoffs[command->number];
    bool on = display_is_on(display),
         unverified = commands_have(&display->unverified, command->number);
    backoff->ever_answered = backoff->ever_answered || is_known_to_have(display, command);
    backoff_note(backoff, outcome, !on);
    if (display->evidence.power != SICP_POWER_OFF && is_needed_for_health(display, command))
        backoff_shorten(backoff);
    if (is_signal_of_new_input(display, command) ||
        (outcome == SICP_NAV && display_is_settling(display)))
        backoff_retry(backoff);
    if (outcome == SICP_REPORT) {
        if (unverified)
            reading_observe(display, command, report);
        else
            reading_store(display, command, report);
        return;
    }
    /* A refusal drops the cached value. Labels and other lasting values are spared in standby and
     * on NAV, since those refusals pass. */
    if (!unverified && (!(command->flags & SICP_LASTING) || (on && outcome != SICP_NAV)))
        cache_forget(display, command);
    if (command->number == POWER_COMMAND) {
        display->last_power = SICP_ABSENT;
        update_evidence(display, SICP_POWER, SICP_ABSENT, NULL);
    } else if (command->fields[0] == SICP_SIGNAL || command_shows_picture(command)) {
        update_evidence(display, command->fields[0], SICP_ABSENT, NULL);
    } else if (command->fields[0] == SICP_SERIAL) {
        display->serial_ignored_session =
            outcome == SICP_SILENCE ? sicp_link_session(display->link->view.connection) : 0;
        identity_miss_serial(display);
    }
}

/* A command that the unit has answered before, or is known to have, gets a second try at once. */
static bool grant_retry(struct display *display, const struct sicp_command *command)
{
    struct backoff *backoff = &display->backoffs[command->number];
    bool has = backoff->ever_answered || is_known_to_have(display, command);
    if (!has || backoff->misses > 0 || !display_is_on(display))
        return false;
    backoff->misses = 1;
    return true;
}

/* Silence to one command may mean only that the display lacks it. The power Get that follows tells
 * which. Returns true if this poll should not ask the command again. */
static bool take_failure(struct display *display, const struct sicp_command *command,
                         const struct sicp_result *result)
{
    bool ignored =
        command->number != POWER_COMMAND && result->sent && !grant_retry(display, command);
    if (ignored)
        display->unanswered = command;
    presence_fail(display, result);
    return ignored;
}

bool reading_take_poll(struct display *display, const struct sicp_command *command,
                       const struct sicp_result *result)
{
    bool is_power = command->number == POWER_COMMAND;
    /* A NACK of the one command that all displays have means that the frame was not understood. */
    if (!sicp_answered(result->outcome) || (is_power && result->outcome == SICP_NACK))
        return take_failure(display, command, result);
    display->failures = 0;
    if (result->outcome != SICP_REPORT && is_needed_for_health(display, command) &&
        grant_retry(display, command))
        return false;
    if (is_power && result->outcome == SICP_NAV && presence_refused_power(display))
        return true;
    reading_take_answer(display, command, result->outcome, &result->report);
    if (display->unanswered)
        reading_take_answer(display, display->unanswered, SICP_SILENCE, NULL);
    display->unanswered = NULL;
    return command->fields[0] != SICP_SERIAL || !identity_is_unsure(display);
}
