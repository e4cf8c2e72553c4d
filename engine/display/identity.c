#include "engine/display/identity.h"

#include "engine/display/cache.h"
#include "engine/display/outages.h"

#include <string.h>

#define HOURS_RANGE 65536
/* A count that steps across the end of its range by less than this has wrapped round. */
#define HOURS_STEP_MAX 2000

static void replace(struct display *display, const char *serial)
{
    const struct config_display *config = display->view.config;
    core_log(display->core, config, "identity", "replaced: the serial code was %s and is now %s",
             display->serial, serial);
    core_notify(display->core, config,
                (struct fleet_event){.kind = FLEET_REPLACED, .texts[2] = serial});
    bool lost = display->evidence.lost;
    evidence_clear(&display->evidence);
    display->evidence.lost = lost;
    display->view.unit = ++display->core->last_unit;
    display->trust = TRUST_NONE;
    display->last_power = SICP_ABSENT;
    cache_reset(display);
    cache_forget(display, display_command(display, SICP_POWER));
    cache_put_text(display, SICP_SERIAL, serial);
}

static void set_units(struct display *display, enum units units)
{
    bool were_two = evidence_is_two_units(&display->evidence);
    display->evidence.units = units;
    if (units != UNITS_ONE)
        display->serial_session = display->peer.unit = 0;
    if (were_two == evidence_is_two_units(&display->evidence))
        return;
    /* What has been read meanwhile may be the other unit's. */
    display->news |= were_two ? NEWS_POLL_NOW | NEWS_SETTINGS : NEWS_EVIDENCE;
}

static bool names_another_unit(const struct display *display, const struct sicp_message *message)
{
    struct sicp_values values;
    if (!*display->serial || !sicp_is_of_serial_code(message) ||
        !sicp_decode_report(display->view.model, display_command(display, SICP_SERIAL), message,
                            &values))
        return false;
    const char *serial = sicp_text(&values, SICP_SERIAL);
    return *serial && strcmp(serial, display->serial) != 0;
}

void identity_note_exchange(struct display *display, const struct sicp_result *result)
{
    static const enum units after[][2] = {
        /*                    one code, two codes */
        [UNITS_ONE] = {UNITS_ONE, UNITS_PERHAPS_TWO},
        [UNITS_PERHAPS_TWO] = {UNITS_ONE, UNITS_TWO},
        [UNITS_TWO] = {UNITS_PERHAPS_ONE, UNITS_TWO},
        [UNITS_PERHAPS_ONE] = {UNITS_ONE, UNITS_TWO},
    };
    enum units units = display->evidence.units;
    bool is_code = result->outcome == SICP_REPORT && sicp_is_of_serial_code(&result->report);
    bool two = is_code && sicp_names_two_units(&result->report, &result->stray);
    /* One unit may be too slow for both codes to come in one exchange, until the link waits. */
    two |= units == UNITS_ONE && !is_code && names_another_unit(display, &result->stray);
    if (is_code || two)
        set_units(display, after[units][two]);
}

bool identity_is_unsure(const struct display *display)
{
    return display->evidence.units == UNITS_PERHAPS_TWO ||
           display->evidence.units == UNITS_PERHAPS_ONE;
}

bool identity_is_unchecked(const struct display *display)
{
    const struct sicp_command *command = display_command(display, SICP_SERIAL);
    return display->peer.repeats && !*display->serial && command->poll != SICP_POLL_ON_DEMAND &&
           !display->backoffs[command->number].misses && display_is_ready(display);
}

/* If the configured serial_code has just been corrected, the code on record is dropped: the right
 * unit may be there by now and withhold its code in standby, and could then never be switched
 * on. */
void identity_doubt(struct display *display)
{
    display->serial_session = 0;
    set_units(display, UNITS_ONE);
    if (!display->serial_code_changed || !display_is_wrong_unit(display))
        return;
    display->evidence.serial[0] = '\0';
    cache_forget(display, display_command(display, SICP_SERIAL));
    display->news |= NEWS_EVIDENCE;
}

/* A display that is on and withholds its code gets a warning. If it has given the code before, a
 * single refusal is taken for noise. */
void identity_miss_serial(struct display *display)
{
    struct evidence *evidence = &display->evidence;
    unsigned misses = display->backoffs[display_command(display, SICP_SERIAL)->number].misses;
    identity_doubt(display);
    /* Without its code, nothing says that this is the unit of which the state file tells. */
    bool unproven = *display->serial && !*evidence->serial && !display->view.since &&
                    evidence->power == SICP_POWER_ON && misses > 1;
    if (display->moved || unproven)
        evidence_disinherit(evidence, display->view.counters.since, false);
    if (evidence->power != SICP_POWER_ON || evidence->power_refused || display_is_absent(display) ||
        display_excuse(display) == FLEET_STARTING_UP || (misses == 1 && *evidence->serial))
        return;
    /* It may have gone into standby since it gave its power state. */
    if (!evidence->serial_withheld && display->view.config->serial_code)
        display->news |= NEWS_POLL_NOW;
    evidence->serial_withheld = true;
    display->news |= NEWS_EVIDENCE;
}

void identity_take_serial(struct display *display, const char *text)
{
    char serial[SICP_TEXT_SIZE];
    memcpy(serial, text, sizeof(serial));
    if (!*serial) {
        identity_miss_serial(display);
        return;
    }
    if (display->evidence.units != UNITS_ONE) {
        cache_put_text(display, SICP_SERIAL, display->evidence.serial);
        return;
    }
    bool other = strcmp(serial, display->serial) != 0;
    if (other)
        core_note_change(display->core);
    if (other && *display->serial) {
        display->hours = SICP_ABSENT;
        outages_set(display, NULL, 0);
        /* At the same address, the outage that the new unit ends was that of its place too. */
        if (display->moved)
            outages_drop_present(display);
    }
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

int32_t identity_count_hours(struct display *display, int32_t reported)
{
    if (reported == SICP_ABSENT)
        return reported;
    int32_t known = display->hours == SICP_ABSENT ? reported : display->hours;
    int32_t rounds = known / HOURS_RANGE, step = reported - known % HOURS_RANGE;
    if (step < HOURS_STEP_MAX - HOURS_RANGE && known < INT32_MAX - 2 * HOURS_RANGE)
        rounds++;
    else if (step > HOURS_RANGE - HOURS_STEP_MAX && rounds > 0)
        rounds--;
    if (display->hours == SICP_ABSENT || rounds != known / HOURS_RANGE)
        core_note_change(display->core);
    return display->hours = rounds * HOURS_RANGE + reported;
}
