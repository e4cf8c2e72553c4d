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

/* If the configured serial_code has just been corrected, the code on record is dropped: the right
 * unit may be there by now and withhold its code in standby, and could then never be switched
 * on. */
void identity_doubt(struct display *display)
{
    display->serial_session = 0;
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
    bool other = strcmp(serial, display->serial) != 0;
    if (other)
        core_note_change(display->core);
    if (other && *display->serial) {
        display->hours = SICP_ABSENT;
        outages_set(display, NULL, 0);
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
