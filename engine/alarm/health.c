#include "engine/alarm/health.h"

#include "engine/common/cause.h"
#include "engine/common/core.h"
#include "protocol/value.h"

struct check {
    const struct evidence *evidence;
    const struct transition *transition;
    const struct display_view *display;
    const struct config_display *config;
    sicp_time now;
    struct judgement *judgement;
};

/* Adds a clause to the reason. Returns the reason, so that the caller can append more. */
static char *say(const struct check *check, const char *words)
{
    char *reason = check->judgement->reason;
    sicp_append(reason, FLEET_TEXT_SIZE, "%s%s", *reason ? "; " : "", words);
    return reason;
}

static char *add_ground(const struct check *check, enum fleet_ground ground)
{
    check->judgement->grounds |= GROUND_BIT(ground);
    check->judgement->awaits_reading = false;
    return say(check, ground_row(ground)->words);
}

static void add_unknown(const struct check *check, const char *words)
{
    sicp_append(add_ground(check, GROUND_UNKNOWN), FLEET_TEXT_SIZE, "%s", words);
}

/* A first reading is still to come. That keeps a display from being ok, and adds nothing to one
 * that has a ground already. */
static void await_reading(const struct check *check, const char *words)
{
    if (check->judgement->grounds)
        return;
    add_unknown(check, words);
    check->judgement->awaits_reading = true;
}

static void judge_unit(const struct check *check)
{
    if (evidence_is_two_units(check->evidence))
        sicp_append(add_ground(check, GROUND_WRONG_UNIT), FLEET_TEXT_SIZE,
                    "s differ: " TWO_UNITS_FORMAT, check->config->id);
    else if (evidence_is_wrong_unit(check->evidence, check->config))
        sicp_append(add_ground(check, GROUND_WRONG_UNIT), FLEET_TEXT_SIZE,
                    " %s is not the configured %s", check->evidence->serial,
                    check->config->serial_code);
    else if (check->config->serial_code && check->evidence->serial_withheld)
        add_ground(check, GROUND_NO_SERIAL_CODE);
}

static void judge_heat(const struct check *check)
{
    const struct evidence *evidence = check->evidence;
    const struct config_display *config = check->config;
    if (evidence->heat == FLEET_OK)
        return;
    bool critical = evidence->heat == FLEET_CRITICAL;
    const char *level = critical ? "critical" : "warning";
    int threshold = critical ? config->temperature_critical : config->temperature_warning;
    char *reason = add_ground(check, critical ? GROUND_OVERHEATED : GROUND_HOT);
    if (evidence->temperature > threshold)
        sicp_append(reason, FLEET_TEXT_SIZE, " %d C (%s above %d)", evidence->temperature, level,
                    threshold);
    else
        sicp_append(reason, FLEET_TEXT_SIZE, " %d C (%s until it falls to %d)",
                    evidence->temperature, level, threshold - config->temperature_hysteresis);
}

static const char *darkness_words(const struct evidence *evidence)
{
    return evidence->darkness & DARK_BACKLIGHT ? "the backlight is off" : "A/V mute is on";
}

static bool should_be_off(const struct check *check)
{
    return fleet_expected_power(check->display) == SICP_POWER_OFF;
}

/* The agent is about to switch the display, or its last readings are from before a start, and so
 * perhaps from before an edge of its hours. That ends no fault but lets none begin. */
static bool is_excused(const struct check *check, enum fleet_ground ground)
{
    const struct display_view *display = check->display;
    bool outdated = display->reachability == FLEET_STARTING && check->evidence->read_at;
    return !grounds_have(display->grounds, ground) &&
           (outdated || grounds_have(display->excused, ground));
}

/* A start does not end the fault of being off. But hours that begin during one make none. */
static bool starts_in_time(const struct check *check)
{
    return !grounds_have(check->display->grounds, GROUND_OFF) &&
           (check->display->reachability == FLEET_STARTING ||
            transition_excuse(check->transition, check->now) == FLEET_STARTING_UP);
}

/* Some players put a screen "off" by its backlight, so dark counts as off. A display that has just
 * come on is therefore not called lit before a round has ended. */
static void judge_power(const struct check *check)
{
    const struct evidence *evidence = check->evidence;
    bool should_be_on = fleet_expected_power(check->display) == SICP_POWER_ON;
    bool lit = evidence->power == SICP_POWER_ON && !evidence->darkness &&
               evidence->read_at >= evidence->on_since;

    if (should_be_on && evidence->power == SICP_POWER_OFF && !starts_in_time(check) &&
        !is_excused(check, GROUND_OFF))
        add_ground(check, GROUND_OFF);
    if (should_be_on && evidence->darkness && !is_excused(check, GROUND_DARK))
        sicp_append(add_ground(check, GROUND_DARK), FLEET_TEXT_SIZE, ": %s",
                    darkness_words(evidence));
    if (should_be_off(check) && lit && !is_excused(check, GROUND_ON))
        add_ground(check, GROUND_ON);
}

static void judge_picture(const struct check *check)
{
    const struct evidence *evidence = check->evidence;
    int32_t source = evidence->source, wanted = fleet_expected_source(check->display);
    if (evidence->darkness && should_be_off(check))
        return;
    if (evidence->no_signal && !is_excused(check, GROUND_NO_SIGNAL))
        add_ground(check, GROUND_NO_SIGNAL);
    if (wanted && source != SICP_ABSENT && source != wanted &&
        !is_excused(check, GROUND_WRONG_SOURCE)) {
        char *reason = add_ground(check, GROUND_WRONG_SOURCE);
        sicp_append(reason, FLEET_TEXT_SIZE, " ");
        sicp_value_append(reason, FLEET_TEXT_SIZE, SICP_SOURCE, source);
        sicp_append(reason, FLEET_TEXT_SIZE, ", but expected ");
        sicp_value_append(reason, FLEET_TEXT_SIZE, SICP_SOURCE, wanted);
    }
    if (evidence->frozen && !is_excused(check, GROUND_FROZEN))
        add_ground(check, GROUND_FROZEN);
    if (evidence->test_pattern && !is_excused(check, GROUND_TEST_PATTERN))
        add_ground(check, GROUND_TEST_PATTERN);
}

/* Returns whether a reading that has aged since `from` is still within the age limit. */
static bool judge_age(const struct check *check, sicp_time from, const char *words)
{
    sicp_time limit = check->display->age_limit;
    if (check->now < from + limit) {
        check->judgement->oldest = earlier(check->judgement->oldest, from);
        return true;
    }
    add_unknown(check, words);
    sicp_append(check->judgement->reason, FLEET_TEXT_SIZE, " for over %lld s",
                (long long)(limit / SICP_SECOND));
    return false;
}

/* The same for a value that only a display that is on has to give. `then` is zero for never. A
 * display that is ok stays so until the limit, but none becomes ok without the value. */
static void judge_value(const struct check *check, sicp_time then, const char *words)
{
    /* After an acknowledged power off it owes no value, and has the whole limit to be found off. */
    sicp_time owed_since =
        check->evidence->switched_off ? check->transition->paused_until : check->evidence->on_since;
    sicp_time from =
        transition_ages_from(check->transition, later(then, owed_since), check->display->age_limit);
    bool in_time = judge_age(check, from, words);
    if (in_time && !then && check->display->grounds)
        await_reading(check, words);
}

static void judge_knowledge(const struct check *check)
{
    const struct evidence *evidence = check->evidence;
    const struct sicp_profile *profile = &check->display->model->profile;
    if (!evidence->read_at) {
        await_reading(check, "not read yet");
        return;
    }
    sicp_time read_at = earlier(evidence->read_at, evidence->power_at);
    /* A transition keeps a reading from ageing, but does not make one good that was too old. */
    if (!(check->display->grounds & GROUND_BIT(GROUND_UNKNOWN)))
        read_at = later(read_at, check->transition->paused_until);
    if (!judge_age(check, read_at, "not read"))
        return;
    if (evidence->power_refused)
        add_unknown(check, "answers, but will not give its power state");
    if (evidence->power != SICP_POWER_ON)
        return;
    if (evidence->has_sensor)
        judge_value(check, evidence->temperature_at, "has not given its temperature");
    if (profile->traits & SICP_FOREIGN) {
        add_unknown(check, "only its power is monitored: its replies fit no known dialect; set "
                           "dialect if one is right");
        return;
    }
    if (profile->dialect == SICP_UNKNOWN) {
        judge_value(check, 0, "has not told its dialect");
        return;
    }
    if (evidence->gives & GIVES_SIGNAL && evidence_signal_is_of_input(evidence))
        judge_value(check, evidence->signal_at, "has not given its signal");
    if (evidence->backlight_withheld && fleet_expected_power(check->display))
        add_unknown(check, "will not say whether its backlight is on");
    /* A display with no sensor has only its source to show that it answers more than the power
     * Get. */
    if (fleet_expected_source(check->display) || !evidence->has_sensor)
        judge_value(check, evidence->source_at, "has not given its source");
}

/* The reason of a display of which nothing else is to be said. */
static void say_state(const struct check *check)
{
    const struct evidence *evidence = check->evidence;
    char *reason = say(check, evidence->power == SICP_POWER_ON ? "on" : "in standby");
    if (evidence->darkness)
        sicp_append(reason, FLEET_TEXT_SIZE, ", but dark: %s", darkness_words(evidence));
    if (check->display->excused)
        say(check, "about to be switched");
}

void health_judge(const struct evidence *evidence, const struct transition *transition,
                  const struct display_view *display, sicp_time now, struct judgement *judgement)
{
    const struct check check = {evidence, transition, display, display->config, now, judgement};
    judgement->grounds = 0;
    judgement->awaits_reading = false;
    judgement->reason[0] = '\0';
    judgement->oldest = SICP_NEVER;

    if (evidence->lost)
        add_ground(&check, GROUND_UNREACHABLE);
    if (display->reachability == FLEET_ASLEEP)
        say(&check, display->period == PERIOD_UNPOWERED && !display->override
                        ? "asleep or unpowered"
                        : "asleep");
    if (display->reachability == FLEET_STARTING)
        say(&check, "starting");
    judge_unit(&check);
    judge_heat(&check);
    if (evidence->lost || evidence_is_two_units(evidence))
        return;
    judge_power(&check);
    judge_picture(&check);
    judge_knowledge(&check);
    if (!*judgement->reason)
        say_state(&check);
}
