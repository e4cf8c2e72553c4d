#include "engine/display/display.h"

#include "engine/common/cause.h"
#include "protocol/form.h"

#include <stdlib.h>
#include <string.h>

#define FAILURES_TO_LOSE 3
/* After a restart is acknowledged, a display goes on answering for a moment. */
#define RESTART_PAUSE (5 * SICP_SECOND)

int32_t display_value(const struct display *display, size_t id)
{
    return sicp_number(&display->view.values, id, 1);
}

const struct sicp_command *display_command(const struct display *display, size_t id)
{
    return sicp_command_of(display->view.model, id, 1);
}

bool display_is_on(const struct display *display)
{
    return display_value(display, SICP_POWER) == SICP_POWER_ON;
}

bool display_is_absent(const struct display *display)
{
    return display->state == DISPLAY_LOST || display->state == DISPLAY_ASLEEP;
}

bool display_is_ready(const struct display *display)
{
    return (display->state == DISPLAY_UP || display->state == DISPLAY_DETECTING) &&
           display->profile > PROFILE_OLD;
}

bool display_can_wake(const struct display *display)
{
    return display->view.config->has_mac || display->view.config->silent_in_standby ||
           display->presumed_asleep;
}

enum config_period display_period(const struct display *display)
{
    const struct config_display *config = display->view.config;
    struct sicp_world *world = display->core->world;
    return config->expect_hours_count ? config_period_at(config, world->minute_of_week(world))
                                      : CONFIG_OPEN;
}

bool display_is_wrong_unit(const struct display *display)
{
    return evidence_is_wrong_unit(&display->evidence, display->view.config);
}

enum sicp_framing display_framing_after(const struct display *display, enum sicp_framing framing)
{
    do
        framing = (framing + 1) % SICP_FRAMINGS;
    while (!sicp_hints_allow(&display->view.config->hints, framing));
    return framing;
}

void display_set_error(struct display *display, const char *text)
{
    free(display->view.last_error);
    display->view.last_error = sicp_copy(text);
}

void display_forget(struct display *display, const struct sicp_command *command)
{
    sicp_forget(display->view.model, command, &display->view.values);
}

static void forget_live(struct display *display)
{
    const struct sicp_model *model = display->view.model;
    for (size_t i = 0; i < model->command_count; i++)
        if (!(model->commands[i].flags & SICP_LASTING))
            display_forget(display, &model->commands[i]);
}

static void set_lost_with_link(struct display *display, bool lost)
{
    display->link->view.untried_count -= display->lost_with_link;
    display->lost_with_link = lost;
    display->link->view.untried_count += lost;
}

static void set_reachability(struct display *display, enum fleet_reachability reachability)
{
    struct link_view *counts = &display->link->view;
    counts->unreachable_count -= display->view.reachability == FLEET_UNREACHABLE;
    display->view.reachability = reachability;
    counts->unreachable_count += reachability == FLEET_UNREACHABLE;

    set_lost_with_link(display, false);
    for (size_t i = 0;
         counts->unreachable_count == counts->display_count && i < counts->display_count; i++) {
        struct display *other = display->link->displays[i];
        set_lost_with_link(other, other->view.reachability == FLEET_UNREACHABLE);
    }
}

/* Until its first values are in, a display that answers again reads as it did before. */
static void move(struct display *display, enum display_event event)
{
    static const enum fleet_reachability reachabilities[] = {
        [DISPLAY_UNHEARD] = FLEET_UNHEARD,   [DISPLAY_UP] = FLEET_REACHABLE,
        [DISPLAY_STARTING] = FLEET_STARTING, [DISPLAY_ASLEEP] = FLEET_ASLEEP,
        [DISPLAY_LOST] = FLEET_UNREACHABLE,
    };
    display->link->absent_count -= display_is_absent(display);
    display->state = display_next(display->state, event);
    display->link->absent_count += display_is_absent(display);
    display->news |= NEWS_EVIDENCE;
    if (display->state == DISPLAY_DETECTING)
        return;
    set_reachability(display, reachabilities[display->state]);
    if (display->state != DISPLAY_STARTING)
        display->start.until = 0;
}

static void outdate_profile(struct display *display)
{
    if (display->profile > PROFILE_OLD)
        display->profile = PROFILE_OLD;
}

/* What a display answers differs between on and standby, so each is learned anew. */
static void follow_power(struct display *display)
{
    display->last_power = display_value(display, SICP_POWER);
    display->news |= NEWS_POWER;
    for (size_t i = 0; i < display->view.model->command_count; i++)
        backoff_retry(&display->backoffs[i]);
    if (display->profile == PROFILE_STANDBY && display_is_on(display)) {
        outdate_profile(display);
        move(display, DISPLAY_CHANGED);
    }
}

static void note_cached(struct display *display, const struct sicp_command *command)
{
    for (size_t i = 0; i < command->field_count; i++)
        display->core->view.ever_known[command->fields[i]] = true;
    commands_add(&display->fresh, command->number);
    if (command->fields[0] < SICP_COUNT(display->cached_at))
        display->cached_at[command->fields[0]] = core_now(display->core);

    int32_t source = display_value(display, SICP_SOURCE), before = display->last_source;
    if (source != SICP_ABSENT)
        display->last_source = source;
    if (before && display->last_source != before)
        display->news |= NEWS_SOURCE;
    if (command->number == POWER_COMMAND &&
        display_value(display, SICP_POWER) != display->last_power)
        follow_power(display);
}

void display_put(struct display *display, const struct sicp_change *change)
{
    sicp_number_put(&display->view.values, change->id, change->instance, change->value);
    note_cached(display, sicp_command_of(display->view.model, change->id, change->instance));
}

sicp_time display_expire(struct display *display)
{
    sicp_time now = core_now(display->core), limit = display->view.age_limit, oldest = SICP_NEVER;
    for (size_t id = 0; id < SICP_COUNT(display->cached_at); id++) {
        if (id == SICP_SERIAL || display_value(display, id) == SICP_ABSENT)
            continue;
        sicp_time from = display->cached_at[id] + (id == SICP_FAN ? 2 * limit : 0);
        if (now >= from + limit)
            display_forget(display, display_command(display, id));
        else
            oldest = earlier(oldest, from);
    }
    return oldest;
}

static void put_text(struct display *display, size_t id, const char *text)
{
    if (!*text || !display->view.model->rows[id])
        return;
    sicp_text_put(&display->view.values, id, (const uint8_t *)text, strlen(text));
    display->core->view.ever_known[id] = true;
}

/* All but the power state, which every dialect reports alike. */
static void clear_cache(struct display *display)
{
    int32_t power = display_value(display, SICP_POWER);
    sicp_values_clear(&display->view.values);
    sicp_number_put(&display->view.values, SICP_POWER, 1, power);
    memset(display->backoffs, 0, sizeof(display->backoffs));
    display->unverified = (struct commands){0};
    display->unanswered = NULL;
    display->view.settings_at = 0;
    display->news |= NEWS_MODEL;
    move(display, DISPLAY_CHANGED);
}

static void replace(struct display *display, const char *serial)
{
    const struct config_display *config = display->view.config;
    core_log(display->core, config, "identity", "replaced: the serial code was %s and is now %s",
             display->serial, serial);
    core_notify(display->core, config,
                (struct fleet_event){.kind = FLEET_REPLACED, .texts[2] = serial}, false);
    struct evidence before = display->evidence;
    evidence_clear(&display->evidence);
    display->evidence.lost = before.lost;
    display->evidence.settled_at = before.settled_at;
    display->evidence.settling = before.settling;
    display->unit = ++display->core->last_unit;
    display->profile = PROFILE_NONE;
    display->last_power = SICP_ABSENT;
    clear_cache(display);
    display_forget(display, display_command(display, SICP_POWER));
    put_text(display, SICP_SERIAL, serial);
}

/* A new serial_code may be that of a unit which hides its code for now. */
static void doubt_serial(struct display *display)
{
    display->serial_session = 0;
    if (!display->serial_code_changed || !display_is_wrong_unit(display))
        return;
    display->evidence.serial[0] = '\0';
    display_forget(display, display_command(display, SICP_SERIAL));
    display->news |= NEWS_EVIDENCE;
}

/* One refusal may be noise, if the code is known. */
static void miss_serial(struct display *display)
{
    struct evidence *evidence = &display->evidence;
    unsigned misses = display->backoffs[display_command(display, SICP_SERIAL)->number].misses;
    doubt_serial(display);
    if (display->moved)
        evidence_disinherit(evidence, display->view.counters.since, false);
    if (evidence->power != SICP_POWER_ON || core_now(display->core) < evidence->settled_at ||
        (misses == 1 && *evidence->serial))
        return;
    evidence->serial_withheld = true;
    display->news |= NEWS_EVIDENCE;
}

static void note_serial(struct display *display, const char *text)
{
    char serial[SICP_TEXT_SIZE];
    memcpy(serial, text, sizeof(serial));
    if (!*serial) {
        miss_serial(display);
        return;
    }
    bool other = strcmp(serial, display->serial) != 0;
    if (other && display->moved)
        evidence_disinherit(&display->evidence, display->view.counters.since, true);
    else if (other && *display->serial)
        replace(display, serial);
    if (strcmp(serial, display->evidence.serial) != 0)
        display->news |= NEWS_EVIDENCE;
    memcpy(display->serial, serial, sizeof(serial));
    memcpy(display->evidence.serial, serial, sizeof(serial));
    display->evidence.serial_withheld = display->serial_code_changed = display->moved = false;
    display->serial_session = sicp_link_session(display->link->view.connection);
    display->serial_ignored_session = 0;
    display->serial_at = core_now(display->core);
}

static bool same_grounds(const struct evidence *a, const struct evidence *b)
{
    return a->power == b->power && a->power_refused == b->power_refused &&
           a->no_signal == b->no_signal && a->source == b->source && a->heat == b->heat;
}

/* `report` is NULL, and `value` absent, if the display would not give it. */
static void update_evidence(struct display *display, size_t id, int32_t value,
                            const struct sicp_message *report)
{
    struct evidence *evidence = &display->evidence, before = *evidence;
    const struct config_display *config = display->view.config;
    sicp_time now = core_now(display->core);
    if (id == SICP_POWER)
        evidence_power(evidence, value, commands_have(&display->unverified, POWER_COMMAND), now);
    else if (id == SICP_SIGNAL)
        evidence_signal(evidence, value, now);
    else if (id == SICP_SOURCE)
        evidence_source(evidence, config, value, now);
    else if (report)
        evidence_temperature(evidence, config, value, sicp_sensors_of(display->view.model, report),
                             now);
    if (before.power == SICP_POWER_OFF && evidence->power == SICP_POWER_ON)
        display->started_at = now;
    if (!same_grounds(&before, evidence))
        display->news |= NEWS_EVIDENCE;
}

static bool decode(struct display *display, const struct sicp_command *command,
                   const struct sicp_message *report, struct sicp_values *values)
{
    size_t id = command->fields[0];
    bool valid = sicp_decode_report(display->view.model, command, report, values);
    display->view.counters.bad_frames += !valid;
    display->link->view.counters.bad_frames += !valid;
    if (command_is_vital(command))
        update_evidence(display, id, sicp_number(values, id, 1), report);
    else if (id == SICP_SERIAL)
        note_serial(display, sicp_text(values, id));
    return valid;
}

void display_observe(struct display *display, const struct sicp_command *command,
                     const struct sicp_message *report)
{
    struct sicp_values values;
    decode(display, command, report, &values);
}

bool display_store(struct display *display, const struct sicp_command *command,
                   const struct sicp_message *report)
{
    if (!decode(display, command, report, &display->view.values))
        return false;
    note_cached(display, command);
    return true;
}

static bool is_needed_for_health(const struct display *display, const struct sicp_command *command)
{
    return command_is_vital(command) ||
           (command->fields[0] == SICP_SERIAL && display->view.config->serial_code);
}

void display_take_answer(struct display *display, const struct sicp_command *command,
                         enum sicp_outcome outcome, const struct sicp_message *report)
{
    struct backoff *backoff = &display->backoffs[command->number];
    bool on = display_is_on(display),
         unverified = commands_have(&display->unverified, command->number);
    backoff_note(backoff, outcome, !on);
    if (display->evidence.power != SICP_POWER_OFF && is_needed_for_health(display, command))
        backoff_shorten(backoff);
    if (outcome == SICP_REPORT) {
        if (unverified)
            display_observe(display, command, report);
        else
            display_store(display, command, report);
        return;
    }
    /* Identity outlasts standby, but a display that is on and lacks the command is another one. */
    if (!unverified && (!(command->flags & SICP_LASTING) || (on && outcome != SICP_NAV)))
        display_forget(display, command);
    if (command->number == POWER_COMMAND) {
        display->last_power = SICP_ABSENT;
        update_evidence(display, SICP_POWER, SICP_ABSENT, NULL);
    } else if (command->fields[0] == SICP_SERIAL) {
        display->serial_ignored_session =
            outcome == SICP_SILENCE ? sicp_link_session(display->link->view.connection) : 0;
        miss_serial(display);
    }
}

/* A command that has been answered before gets a second try at once. */
static bool grant_retry(struct display *display, const struct sicp_command *command)
{
    struct backoff *backoff = &display->backoffs[command->number];
    if (!backoff->ever_answered || backoff->misses > 0 || !display_is_on(display))
        return false;
    backoff->misses = 1;
    return true;
}

/* Silence to one command may mean only that the display lacks it. Its power state decides. */
static bool take_failure(struct display *display, const struct sicp_command *command,
                         const struct sicp_result *result)
{
    bool ignored =
        command->number != POWER_COMMAND && result->sent && !grant_retry(display, command);
    if (ignored)
        display->unanswered = command;
    display_fail(display, result);
    return ignored;
}

bool display_take_poll(struct display *display, const struct sicp_command *command,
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
    display_take_answer(display, command, result->outcome, &result->report);
    if (display->unanswered)
        display_take_answer(display, display->unanswered, SICP_SILENCE, NULL);
    display->unanswered = NULL;
    return true;
}

void display_answered(struct display *display, enum sicp_framing framing, bool on)
{
    display->evidence.switched_off &= !on;
    display->reported_on_at = on && display->state != DISPLAY_UP ? core_now(display->core) : 0;
    if (display->framing_known && framing != display->view.framing)
        display->profile = PROFILE_NONE;
    display->view.framing = framing;
    display->framing_known = true;
    /* A detection that breaks off again and again has to end as a failure. */
    if (display->state != DISPLAY_DETECTING)
        display->failures = 0;
    if (display->state == DISPLAY_STARTING) {
        display->started_at = core_now(display->core);
        evidence_started(&display->evidence, display->started_at);
        if (display->start.restart || display->profile != PROFILE_SURE)
            outdate_profile(display);
    }
    move(display, DISPLAY_ANSWERED);
}

static void offer_actions(struct display *display)
{
    const struct sicp_model *model = display->view.model;
    for (size_t id = 0; id < sicp_setting_count(); id++)
        if (model->rows[id] && model->rows[id]->flags & SICP_ACTION)
            display_put(display, &(struct sicp_change){(uint16_t)id, 1, SICP_IDLE});
}

void display_detected(struct display *display, const struct sicp_detect *detect)
{
    enum display_profile profile = detect->certain ? PROFILE_SURE
                                   : detect->on    ? PROFILE_DOUBTFUL
                                                   : PROFILE_STANDBY;
    /* In standby a display may not say what it is. If it was known before, it is taken to be the
     * same until its serial code, or detection after power on, says otherwise. */
    bool same = profile == PROFILE_STANDBY && display->profile != PROFILE_NONE && *display->serial;
    const struct sicp_model *model = sicp_model_get(&display->core->models, &detect->profile);
    if (model != display->view.model && !same) {
        display->view.model = model;
        clear_cache(display);
    }
    if (detect->framing != SICP_A6) {
        put_text(display, SICP_VERSION, detect->labels.version);
        put_text(display, SICP_MODEL, detect->labels.model);
        put_text(display, SICP_PLATFORM, detect->labels.platform);
        put_text(display, SICP_PLATFORM_VERSION, detect->labels.platform_version);
    }
    /* The detection may have drawn what polls have given up asking for. */
    for (size_t id = SICP_SOURCE; id <= SICP_TEMPERATURE; id++)
        if (display_command(display, id))
            backoff_retry(&display->backoffs[display_command(display, id)->number]);
    display->failures = 0;
    /* It may have been switched on since the detection began. */
    display->profile =
        profile == PROFILE_STANDBY && display_is_on(display) ? PROFILE_DOUBTFUL : profile;
}

bool display_learn_forms(struct display *display, const struct sicp_message *get,
                         const struct sicp_message *report)
{
    struct sicp_profile profile = display->view.model->profile;
    if (!sicp_learn(&profile, get, report))
        return false;
    struct sicp_values known = display->view.values;
    display->view.model = sicp_model_get(&display->core->models, &profile);
    clear_cache(display);
    /* A form changes only settings, so health goes on without a gap. */
    memcpy(display->view.values.texts, known.texts, sizeof(known.texts));
    for (size_t id = SICP_SIGNAL; id <= SICP_HOURS; id++)
        sicp_number_put(&display->view.values, id, 1, sicp_number(&known, id, 1));
    return true;
}

void display_round_done(struct display *display)
{
    if (display->state != DISPLAY_UP)
        offer_actions(display);
    if (display->view.reachability == FLEET_UNREACHABLE ||
        display->view.reachability == FLEET_ASLEEP)
        display_set_error(display, NULL);
    display->reported_on_at = 0;
    display->lost_while_open = false;
    display->view.health_at = core_now(display->core);
    evidence_round_done(&display->evidence, display->view.health_at);
    move(display, DISPLAY_ROUND_DONE);
    display->news |= NEWS_ROUND_DONE;
}

static void stop_answering(struct display *display, enum display_event event)
{
    forget_live(display);
    display->last_power = SICP_ABSENT;
    display->unanswered = NULL;
    display->failures = 0;
    doubt_serial(display);
    move(display, event);
}

/* To be told again does not give it longer. */
void display_told_to_start(struct display *display, bool restart, unsigned limit)
{
    struct display_start *start = &display->start;
    sicp_time now = core_now(display->core), wait = display->view.config->boot_wait * SICP_SECOND;
    if (display->state != DISPLAY_STARTING)
        *start = (struct display_start){.until = now + limit * SICP_SECOND, .restart = restart};
    start->probe_at = now + (restart ? later(wait, RESTART_PAUSE) : wait);
    start->probes = 0;
    display->evidence.switched_off = false;
    stop_answering(display, DISPLAY_TOLD_TO_START);
}

static const struct display *live_neighbour(const struct display *display)
{
    const struct link *link = display->link;
    for (size_t i = 0; i < link->view.display_count; i++)
        if (link->displays[i] != display && display_is_ready(link->displays[i]) &&
            link->displays[i]->failures == 0)
            return link->displays[i];
    return NULL;
}

static void explain_silence(struct display *display, bool garbled)
{
    const struct sicp_link *connection = display->link->view.connection;
    const struct display *neighbour = live_neighbour(display);
    char text[FLEET_TEXT_SIZE];
    if (cause_explain_silence(text, &display->view)) {
        /* The line that said it was unreachable may have been written before this was known. */
        const char *before = display->view.last_error;
        if (display->state == DISPLAY_LOST && before && strcmp(before, text) != 0)
            core_log(display->core, display->view.config, "dialect", "%s", text);
        display_set_error(display, text);
        return;
    }
    sicp_append(text, sizeof(text), "no %sreply from monitor id %u on %s; ",
                garbled ? "valid " : "", display->id, sicp_link_name(connection));
    if (neighbour)
        sicp_append(text, sizeof(text), "id %u answers, so check the id and the chain's cable",
                    neighbour->id);
    else if (sicp_link_endpoint(connection)->device)
        sicp_append(text, sizeof(text), "check the id, the baud rate and the null-modem cable");
    else
        sicp_append(text, sizeof(text),
                    "the connection opens, so check the id and the display's standby mode");
    sicp_append(text, sizeof(text), ", or raise timeout_ms if it needs over %u ms",
                display->peer.timeout_ms);
    display_set_error(display, text);
}

/* Junk may be an answer spoilt by the cable. It may also be a gateway's greeting or the echo of an
 * A6 request, so there it says nothing. */
void display_note_exchange(struct display *display, const struct sicp_result *result)
{
    const struct sicp_command *temperature = display_command(display, SICP_TEMPERATURE);
    bool answered = sicp_answered(result->outcome);
    bool spoilt = !answered && result->garbled && display->view.framing != SICP_A6 &&
                  sicp_link_endpoint(display->link->view.connection)->device;
    if (answered)
        display->view.contact_at = core_now(display->core);
    if (answered || display->peer.framing == display->view.framing)
        display->garbled_tries = spoilt ? display->garbled_tries + 1 : 0;
    /* A report that comes too late to be used still shows that there is a sensor. */
    if (temperature && result->stray.opcode == temperature->get)
        display->evidence.has_sensor |=
            sicp_sensors_of(display->view.model, &result->stray).fitted != 0;
}

/* Not if something has lately spoken: a NACK, a gateway's complaint, junk at each try, a reply that
 * came too late, or a display that says it is on. */
bool display_may_be_asleep(const struct display *display, const struct sicp_result *result)
{
    sicp_time now = core_now(display->core);
    bool said_on =
        display->reported_on_at && now < display->reported_on_at + display->view.age_limit;
    bool still_lost = display->state == DISPLAY_LOST &&
                      display->view.contact_at > display->view.health_at &&
                      now < display->view.contact_at + display->view.age_limit;
    return display->view.config->silent_in_standby && result->outcome != SICP_NACK && !said_on &&
           !still_lost && !sicp_link_hears_late(display->link->view.connection, display->id) &&
           display->garbled_tries < 2 && !(result->outcome == SICP_DOWN && result->garbled);
}

/* The shop's router and gateway lose their power too, so a missing route is no fault then. A serial
 * port of this machine that will not open still is. */
static bool may_be_unpowered(const struct display *display, bool ours)
{
    return display_period(display) == CONFIG_UNPOWERED && !display->lost_while_open &&
           !(ours && sicp_link_endpoint(display->link->view.connection)->device);
}

void display_lose(struct display *display, const struct sicp_result *result)
{
    sicp_time now = core_now(display->core);
    bool ours = result->outcome == SICP_DOWN && result->fault.ours;
    outdate_profile(display);
    /* Some say that they are on, and then go quiet for the rest of their start. */
    if (now < display->start.until && !ours) {
        stop_answering(display, DISPLAY_TOLD_TO_START);
        return;
    }
    bool asleep =
        may_be_unpowered(display, ours) || (!ours && display_may_be_asleep(display, result));
    if (!asleep && display->view.config->outside_hours == CONFIG_OUTSIDE_UNPOWERED)
        display->lost_while_open |= display_period(display) == CONFIG_OPEN;
    stop_answering(display, asleep ? DISPLAY_FELL_SILENT : DISPLAY_FAILED);
    if (asleep)
        evidence_asleep(&display->evidence, now);
    else
        display->evidence.lost = true;
    display->view.garbled = result->garbled;
    display->view.link_down = result->outcome == SICP_DOWN;
    if (display->view.link_down)
        display_set_error(display, result->fault.text);
    else
        explain_silence(display, result->garbled || result->outcome == SICP_NACK);
    display->news |= NEWS_ABSENT | NEWS_ROUND_DONE;
}

void display_fail(struct display *display, const struct sicp_result *result)
{
    display->failed_at = core_now(display->core);
    if (display_is_absent(display) || ++display->failures >= FAILURES_TO_LOSE)
        display_lose(display, result);
}

static bool same_text(const char *a, const char *b)
{
    return a && b ? strcmp(a, b) == 0 : a == b;
}

void display_configure(struct display *display, const struct config_display *config)
{
    const struct config_display *before = display->view.config;
    display->view.config = config;
    display->peer.timeout_ms = config->timeout_ms;
    display->peer.gap_ms = config->gap_ms;
    evidence_update_heat(&display->evidence, config);
    display->news |= NEWS_ROUND_DONE;
    if (display->state == DISPLAY_ASLEEP && !config->silent_in_standby &&
        !may_be_unpowered(display, false)) {
        display->evidence.lost = true;
        move(display, DISPLAY_FAILED);
    }
    if (same_text(before->serial_code, config->serial_code))
        return;
    display->serial_code_changed = true;
    display->news |= NEWS_POLL_NOW;
    backoff_retry(&display->backoffs[display_command(display, SICP_SERIAL)->number]);
    if (!display->serial_session)
        miss_serial(display);
}

/* Until detection has spoken, it has the configured dialect, or what all have in common. */
void display_init(struct display *display, struct link *link, const struct config_display *config)
{
    const struct sicp_hints *hints = &config->hints;
    struct sicp_profile profile = sicp_profile_of(hints->dialect ? hints->dialect : SICP_UNKNOWN,
                                                  hints, &(struct sicp_labels){0});
    struct core *core = link->core;
    *display = (struct display){
        .view = {.index = config->index,
                 .config = config,
                 .link = &link->view,
                 .model = sicp_model_get(&core->models, &profile),
                 .reachability = FLEET_UNHEARD,
                 .health = FLEET_UNKNOWN,
                 .ground = FLEET_ALARM_UNKNOWN,
                 .heat = FLEET_OK,
                 .writes = {FLEET_UNWRITTEN, FLEET_UNWRITTEN, 0},
                 .counters.since = core_now(core)},
        .core = core,
        .link = link,
        .id = config->id,
        .unit = ++core->last_unit,
    };
    display->view.framing = display_framing_after(display, SICP_FRAMINGS - 1);
    sicp_values_clear(&display->view.values);
    evidence_clear(&display->evidence);
    TAILQ_INIT(&display->writes);
    display_configure(display, config);
}

void display_destroy(struct display *display)
{
    display->link->absent_count -= display_is_absent(display);
    display->link->view.unreachable_count -= display->view.reachability == FLEET_UNREACHABLE;
    set_lost_with_link(display, false);
    free(display->view.reason);
    free(display->view.last_error);
}
