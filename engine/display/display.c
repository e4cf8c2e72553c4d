#include "engine/display/display.h"

#include "engine/common/assertion.h"

#include <stdlib.h>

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
           display->trust > TRUST_OLD;
}

/* An engine that does not poll probes a display only once. */
bool display_has_been_probed(const struct display *display, sicp_time since)
{
    if (display->view.config->out_of_service)
        return true;
    if (display_is_absent(display))
        return display->absent_at >= since || !core_polls(display->core);
    return display->view.reachability == FLEET_STARTING ||
           (display->view.reachability == FLEET_REACHABLE && display_is_ready(display));
}

bool display_hides_dialect(const struct display *display)
{
    const struct sicp_profile *profile = &display->view.model->profile;
    return profile->dialect == SICP_UNKNOWN && !(profile->traits & SICP_FOREIGN);
}

sicp_time display_settles_at(const struct display *display)
{
    bool off = display_value(display, SICP_POWER) == SICP_POWER_OFF;
    return off ? 0 : transition_settles_at(&display->transition);
}

bool display_is_settling(const struct display *display)
{
    return core_now(display->core) < display_settles_at(display);
}

bool display_is_being_written(const struct display *display)
{
    return display->write_count > 0 || !TAILQ_EMPTY(&display->checks);
}

bool display_can_wake(const struct display *display)
{
    return display->view.config->has_mac || display->view.config->silent_in_standby ||
           display->presumed_asleep;
}

sicp_time display_follow_hours(struct display *display)
{
    const struct config_display *config = display->view.config;
    /* Without hours, only a new configuration can change anything. */
    if (!calendar_has_hours(&config->hours) && display->expectation.holds_until)
        return SICP_NEVER;
    sicp_date seen_at = display->expectation.seen_at;
    unsigned seconds = expectation_follow(&display->expectation, config, core_date(display->core));
    /* The clock has gone back, and the edges from here on must not pass for done after a crash. */
    if (config->switching && display->expectation.seen_at < seen_at)
        core_note_change(display->core);
    return seconds ? core_now(display->core) + seconds * SICP_SECOND : SICP_NEVER;
}

enum fleet_transition display_excuse(const struct display *display)
{
    return transition_excuse(&display->transition, core_now(display->core));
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

void display_set_refusal(struct display *display, const char *text)
{
    char cut[FLEET_TEXT_SIZE] = "";
    free(display->view.last_refusal);
    sicp_append(cut, sizeof(cut), "%s", text ? text : "");
    display->view.last_refusal = text ? sicp_copy(cut) : NULL;
}

void display_probe_now(struct display *display)
{
    display->news |= NEWS_PROBE_NOW;
    link_reschedule(display->link);
}

void display_set_error(struct display *display, const char *text)
{
    free(display->view.last_error);
    display->view.last_error = sicp_copy(text);
}

static void set_lost_with_link(struct display *display, bool lost)
{
    display->link->view.untried_count -= display->lost_with_link;
    display->lost_with_link = lost;
    display->link->view.untried_count += lost;
}

static bool are_all_lost(const struct link *link)
{
    return link->view.unreachable_count == link->view.display_count;
}

void displays_note_link_down(const struct link *link)
{
    for (size_t i = 0; are_all_lost(link) && i < link->view.display_count; i++)
        set_lost_with_link(link->displays[i], true);
}

static void set_lost(struct display *display, bool lost)
{
    struct link *link = display->link;
    link->view.unreachable_count -= display->lost_at != 0;
    if (!lost || !display->lost_at)
        display->lost_at = lost ? core_now(display->core) : 0;
    link->view.unreachable_count += lost;
    set_lost_with_link(display, false);
}

/* A write shows nothing of a display that is lost, so one that is told to start still counts so. */
static void set_reachability(struct display *display, enum fleet_reachability reachability)
{
    struct link *link = display->link;
    display->view.reachability = reachability;
    if (reachability == FLEET_STARTING || reachability == FLEET_UNHEARD)
        return;
    if (are_all_lost(link) && reachability != FLEET_UNREACHABLE)
        link->back_at = core_now(display->core);
    set_lost(display, reachability == FLEET_UNREACHABLE);
    displays_note_link_down(link);
}

/* While a display is being detected, fronts go on seeing the reachability that it had before. */
void display_move(struct display *display, enum display_event event)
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
    if (display->state != DISPLAY_DETECTING)
        set_reachability(display, reachabilities[display->state]);
}

void display_distrust_model(struct display *display)
{
    if (display->trust > TRUST_OLD)
        display->trust = TRUST_OLD;
}

/* Until it is detected, a display has the configured dialect, or just the commands that all
 * dialects share. */
void display_init(struct display *display, struct link *link, const struct config_display *config)
{
    const struct sicp_hints *hints = &config->hints;
    struct sicp_profile profile = sicp_profile_of(hints->dialect ? hints->dialect : SICP_UNKNOWN,
                                                  hints, &(struct sicp_labels){0});
    struct core *core = link->core;
    *display = (struct display){
        .view = {.index = config->index,
                 .unit = ++core->last_unit,
                 .config = config,
                 .link = &link->view,
                 .model = sicp_model_get(&core->models, &profile),
                 .reachability = FLEET_UNHEARD,
                 .health = FLEET_UNKNOWN,
                 .grounds = GROUND_BIT(GROUND_UNKNOWN),
                 .transition = FLEET_STEADY,
                 .heat = FLEET_OK,
                 .writes = {FLEET_UNWRITTEN},
                 .counters.since = core_now(core)},
        .core = core,
        .link = link,
        .id = config->id,
        .hours = SICP_ABSENT,
        .awaits_reading = true,
    };
    display->view.framing = display_framing_after(display, SICP_FRAMINGS - 1);
    sicp_values_clear(&display->view.values);
    evidence_clear(&display->evidence);
    transition_init(&display->transition);
    TAILQ_INIT(&display->writes);
    TAILQ_INIT(&display->checks);
    if (!config->out_of_service)
        return;
    /* It is never judged, so this stays. */
    display->view.health = FLEET_OK;
    display->view.grounds = 0;
    display->view.reason = sicp_copy("out of service");
}

void display_take_over(struct display *display, const struct evidence *before)
{
    if (display->moved)
        evidence_inherit(&display->evidence, before);
    else
        display->evidence = *before;
    display->evidence.read_at = 0;
    set_lost(display, display->evidence.lost);
    display->news |= NEWS_EVIDENCE;
}

void display_destroy(struct display *display)
{
    assert(!display_is_being_written(display));
    display->link->absent_count -= display_is_absent(display);
    set_lost(display, false);
    free(display->view.outages);
    free(display->view.reason);
    free(display->view.last_error);
    free(display->view.last_refusal);
}
