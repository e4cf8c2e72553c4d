#include "engine/switch/switching.h"

#include "protocol/value.h"

void switching_init(struct switching *switching, struct display *display)
{
    *switching = (struct switching){.goals.display = display};
}

void switching_destroy(struct switching *switching)
{
    goals_destroy(&switching->goals);
}

static void log_override(const struct display *display, const char *what, const char *by)
{
    core_log(display->core, display->view.config, "override", "override %s%s%s%s", what,
             by ? " (asked by " : "", by ? by : "", by ? ")" : "");
}

/* The display's power state if that is known, and else zero. One that is lost is left until it is
 * back, unless it is about to be woken. */
static int32_t known_power(const struct goals *goals)
{
    const struct display *display = goals->display;
    int32_t reported = display->evidence.power == SICP_ABSENT ? 0 : display->evidence.power;
    if (display->view.reachability == FLEET_STARTING)
        return goals->batch || display->lost_at ? 0 : SICP_POWER_ON;
    if (goals_sleeps_in_standby(display))
        return display->expectation.period == PERIOD_UNPOWERED ? 0 : SICP_POWER_OFF;
    bool is_woken = display->state == DISPLAY_LOST && display_can_wake(display) &&
                    display->expectation.period != PERIOD_UNPOWERED;
    return is_woken || goals_have_fresh_round(goals) ? reported : 0;
}

/* Notes each value as soon as the display shows it, which is before it can be written. */
static void note_before(struct switching *switching)
{
    const struct display *display = switching->goals.display;
    uint8_t power = switching->power_before, source = switching->source_before;
    if (!power)
        switching->power_before = (uint8_t)known_power(&switching->goals);
    if (!source && goals_may_set_source(&switching->goals))
        switching->source_before =
            (uint8_t)(display->last_source > 0 ? display->last_source : SICP_SOURCE_UNKNOWN);
    if (power != switching->power_before || source != switching->source_before)
        goals_await_storing(&switching->goals);
}

static void set_end(struct switching *switching, sicp_date seconds)
{
    struct display *display = switching->goals.display;
    switching->override_ends_at = seconds ? core_now(display->core) + seconds * SICP_SECOND : 0;
    display->view.override_until = seconds ? core_date(display->core) + seconds : 0;
}

void switching_override(struct switching *switching, int32_t source, unsigned seconds,
                        const char *by)
{
    struct goals *goals = &switching->goals;
    struct display *display = goals->display;
    /* What an edge or an earlier release has yet to bring about counts as done. */
    if (!display->view.override) {
        switching->power_before = goals->power;
        switching->source_before = goals->source;
    }
    display->view.override = (uint8_t)source;
    switching->unit = display->view.unit;
    set_end(switching, seconds);
    goals_set(goals, SICP_POWER_ON, source);
    note_before(switching);
    goals_await_storing(goals);
    display_probe_now(display);

    char what[64] = "to ";
    sicp_value_append(what, sizeof(what), SICP_SOURCE, source);
    if (seconds)
        sicp_append(what, sizeof(what), " for %u s", seconds);
    log_override(display, what, by);
}

static int32_t due_power(const struct display *display, int32_t otherwise)
{
    int32_t power = expectation_power_to_set(&display->expectation, display->view.config);
    return power ? power : otherwise;
}

static int32_t due_source(const struct display *display, int32_t otherwise)
{
    int32_t source = expectation_source_to_set(&display->expectation, display->view.config);
    return source ? source : otherwise;
}

static void end_override(struct switching *switching)
{
    struct display *display = switching->goals.display;
    int32_t source = switching->source_before;
    /* The display did not say, or named an input that no Set selects. Its hours will want this. */
    bool is_unknown = source && !sicp_value_possible(SICP_SOURCE, source);
    if (is_unknown)
        source = display->view.config->expect_source;
    display->view.override = 0;
    set_end(switching, 0);
    goals_set(&switching->goals, due_power(display, switching->power_before),
              due_source(display, source));
    if (is_unknown && !source) {
        const char *text = "the release leaves its source as it is, since that before the override "
                           "is not known; set the source, and expect_source for the next time";
        core_log(display->core, display->view.config, "override", "%s", text);
        goals_report_failure(display, FLEET_FAILED, text);
    }
    switching->power_before = switching->source_before = 0;
    display_probe_now(display);
}

void switching_release(struct switching *switching, const char *by)
{
    if (!switching->goals.display->view.override)
        return;
    log_override(switching->goals.display, "released", by);
    end_override(switching);
}

/* An override's length is real time, so the date of its end moves when the clock is set. It does
 * not move for the seconds by which dates are rounded. */
static sicp_date end_date(const struct switching *switching)
{
    const struct display *display = switching->goals.display;
    if (!switching->override_ends_at)
        return 0;
    sicp_date known = display->view.override_until;
    sicp_date date = core_date(display->core) +
                     (switching->override_ends_at - core_now(display->core)) / SICP_SECOND + 1;
    return date >= known - 1 && date <= known + 3 ? known : date;
}

static void follow_override(struct switching *switching, unsigned news, sicp_time now)
{
    struct goals *goals = &switching->goals;
    struct display *display = goals->display;
    if (switching->override_ends_at && now >= switching->override_ends_at) {
        log_override(display, "has ended, since its time is up", NULL);
        end_override(switching);
        return;
    }
    if (display->view.override_until != end_date(switching)) {
        display->view.override_until = end_date(switching);
        core_note_change(display->core);
    }
    note_before(switching);
    /* A display that has been away may have restarted, or be another. One that is asleep may have
     * been switched off by a person, so it gets only its source again. */
    bool is_new = switching->unit != display->view.unit;
    int32_t power = is_new || display->state == DISPLAY_LOST ? SICP_POWER_ON : goals->power;
    switching->unit = display->view.unit;
    if ((is_new || news & NEWS_ABSENT) && (power != goals->power || !goals->source))
        goals_set(goals, power, display->view.override);
}

/* Goals that a release has left waiting follow the hours too, and an opening ends a power off. When
 * `switching` is turned on, the latest edge is still to be acted on; when it is turned off, no edge
 * is. */
static void follow_hours(struct switching *switching)
{
    struct goals *goals = &switching->goals;
    const struct display *display = goals->display;
    bool by_hours = config_is_switched(display->view.config);
    if (!display->expectation.edge_passed && switching->by_hours == by_hours)
        return;
    int32_t power = 0;
    if (by_hours || (goals->power && !switching->by_hours))
        power = due_power(display, display->expectation.open && goals->power == SICP_POWER_OFF &&
                                           calendar_has_hours(&display->view.config->hours)
                                       ? 0
                                       : goals->power);
    if (power || goals->power || goals->source)
        goals_set(goals, power, goals->source ? due_source(display, goals->source) : 0);
}

sicp_time switching_update(struct switching *switching, unsigned news, sicp_time now)
{
    struct display *display = switching->goals.display;
    if (!display->core->is_agent)
        return SICP_NEVER;
    if (display->view.override)
        follow_override(switching, news, now);
    if (!display->view.override)
        follow_hours(switching);
    switching->by_hours = config_is_switched(display->view.config);
    display->expectation.edge_passed = false;
    sicp_time next = goals_update(&switching->goals, news, now);
    return switching->override_ends_at ? earlier(next, switching->override_ends_at) : next;
}

struct memory_switching switching_remember(const struct switching *switching)
{
    const struct display *display = switching->goals.display;
    const struct expectation *expectation = &display->expectation;
    bool follows = switching->by_hours && !expectation->edge_passed;
    return (struct memory_switching){.hours_seen_at = follows ? expectation->seen_at : 0,
                                     .hours_open = follows && expectation->open,
                                     .power_goal = switching->goals.power,
                                     .source_goal = switching->goals.source,
                                     .override = display->view.override,
                                     .override_until = end_date(switching),
                                     .power_before = switching->power_before,
                                     .source_before = switching->source_before};
}

void switching_recall(struct switching *switching, const struct memory_switching *record)
{
    struct display *display = switching->goals.display;
    switching->by_hours = record->hours_seen_at != 0;
    display->expectation =
        (struct expectation){.seen_at = record->hours_seen_at, .open = record->hours_open};
    if (record->power_goal || record->source_goal)
        goals_set(&switching->goals, record->power_goal, record->source_goal);
    if (!record->override)
        return;
    display->view.override = (uint8_t)record->override;
    switching->unit = display->moved ? 0 : display->view.unit;
    switching->power_before = (uint8_t)record->power_before;
    switching->source_before = (uint8_t)record->source_before;
    if (!record->override_until)
        return;
    /* A date is rounded down, and the override must not end early for that. */
    sicp_date left = record->override_until - core_date(display->core) + 1;
    display->view.override_until = record->override_until;
    switching->override_ends_at =
        core_now(display->core) + earlier(later(left, 0), FLEET_OVERRIDE_SECONDS_MAX) * SICP_SECOND;
}
