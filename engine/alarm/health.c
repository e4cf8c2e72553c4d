#include "engine/alarm/health.h"

#include "protocol/value.h"

struct check {
    const struct evidence *evidence;
    const struct display_view *display;
    const struct config_display *config;
    sicp_time now;
    struct judgement *judgement;
};

bool health_is_worse(enum fleet_health a, enum fleet_health b)
{
    static const int weight[] = {
        [FLEET_OK] = 1, [FLEET_UNKNOWN] = 2, [FLEET_WARNING] = 3, [FLEET_CRITICAL] = 4};
    return weight[a] > weight[b];
}

static enum fleet_health health_of(enum fleet_alarm ground)
{
    if (ground >= FLEET_ALARM_UNREACHABLE)
        return FLEET_CRITICAL;
    if (ground >= FLEET_ALARM_HOT)
        return FLEET_WARNING;
    return ground >= FLEET_ALARM_UNKNOWN ? FLEET_UNKNOWN : FLEET_OK;
}

/* Adds a ground to the judgement, and its first words to the reason. Returns the reason, so that
 * the caller can append more. */
static char *add_ground(const struct check *check, enum fleet_alarm ground, const char *words)
{
    struct judgement *judgement = check->judgement;
    if (health_is_worse(health_of(ground), judgement->health)) {
        judgement->health = health_of(ground);
        judgement->ground = ground;
    }
    sicp_append(judgement->reason, FLEET_TEXT_SIZE, "%s%s", *judgement->reason ? "; " : "", words);
    return judgement->reason;
}

static void judge_unit(const struct check *check)
{
    if (evidence_is_wrong_unit(check->evidence, check->config))
        sicp_append(add_ground(check, FLEET_ALARM_WRONG_UNIT, "serial code "), FLEET_TEXT_SIZE,
                    "%s is not the configured %s", check->evidence->serial,
                    check->config->serial_code);
    else if (check->config->serial_code && check->evidence->serial_withheld)
        add_ground(check, FLEET_ALARM_NO_SERIAL_CODE, "does not give its serial code");
}

static void judge_heat(const struct check *check)
{
    const struct evidence *evidence = check->evidence;
    bool critical = evidence->heat == FLEET_CRITICAL;
    enum fleet_alarm ground = critical ? FLEET_ALARM_OVERHEATED : FLEET_ALARM_HOT;
    if (evidence->heat != FLEET_OK)
        sicp_append(add_ground(check, ground, "temperature "), FLEET_TEXT_SIZE,
                    "%d C (%s above %d)", evidence->temperature, critical ? "critical" : "warning",
                    critical ? check->config->temperature_critical
                             : check->config->temperature_warning);
}

static void judge_power(const struct check *check)
{
    int32_t wanted = fleet_expected_power(check->display);
    if (wanted == SICP_POWER_ON && check->evidence->power == SICP_POWER_OFF)
        add_ground(check, FLEET_ALARM_OFF, "power is off, but expected on");
    if (wanted == SICP_POWER_OFF && check->evidence->power == SICP_POWER_ON)
        add_ground(check, FLEET_ALARM_ON, "power is on, but expected off");
}

static int32_t wanted_source(const struct check *check)
{
    return fleet_expected_source(check->display);
}

static void judge_input(const struct check *check)
{
    int32_t source = check->evidence->source, wanted = wanted_source(check);
    if (check->evidence->no_signal)
        add_ground(check, FLEET_ALARM_NO_SIGNAL, "no signal");
    if (!wanted || source == SICP_ABSENT || source == wanted)
        return;
    char *reason = add_ground(check, FLEET_ALARM_WRONG_SOURCE, "source is ");
    sicp_value_append(reason, FLEET_TEXT_SIZE, SICP_SOURCE, source);
    sicp_append(reason, FLEET_TEXT_SIZE, ", but expected ");
    sicp_value_append(reason, FLEET_TEXT_SIZE, SICP_SOURCE, wanted);
}

static bool judge_age(const struct check *check, sicp_time then, const char *words)
{
    sicp_time limit = check->display->age_limit;
    if (check->now < then + limit) {
        if (then < check->judgement->oldest)
            check->judgement->oldest = then;
        return true;
    }
    sicp_append(add_ground(check, FLEET_ALARM_UNKNOWN, words), FLEET_TEXT_SIZE, " for over %lld s",
                (long long)(limit / SICP_SECOND));
    return false;
}

static sicp_time while_on(const struct evidence *evidence, sicp_time then)
{
    return then > evidence->on_since ? then : evidence->on_since;
}

static void judge_knowledge(const struct check *check)
{
    const struct evidence *evidence = check->evidence;
    if (!evidence->read_at) {
        add_ground(check, FLEET_ALARM_UNKNOWN, "not read yet");
        return;
    }
    sicp_time read_at =
        evidence->read_at < evidence->power_at ? evidence->read_at : evidence->power_at;
    if (!judge_age(check, read_at, "not read"))
        return;
    if (evidence->power_refused)
        add_ground(check, FLEET_ALARM_UNKNOWN, "answers, but will not give its power state");
    if (evidence->power != SICP_POWER_ON)
        return;
    if (evidence->has_sensor)
        judge_age(check, while_on(evidence, evidence->temperature_at),
                  "has not given its temperature");
    if (check->display->model->profile.traits & SICP_FOREIGN) {
        add_ground(
            check, FLEET_ALARM_UNKNOWN,
            "only its power is monitored: its replies fit no known dialect; set dialect if one is "
            "right");
        return;
    }
    if (check->display->model->profile.dialect == SICP_UNKNOWN) {
        judge_age(check, evidence->on_since, "has not told its dialect");
        return;
    }
    if (evidence->signal_at)
        judge_age(check, while_on(evidence, evidence->signal_at), "has not given its signal");
    /* A display with no sensor has only its source to show that it answers more than the power
     * Get. */
    if (wanted_source(check) || !evidence->has_sensor)
        judge_age(check, while_on(evidence, evidence->source_at), "has not given its source");
}

void health_judge(const struct evidence *evidence, const struct display_view *display,
                  sicp_time now, struct judgement *judgement)
{
    const struct check check = {evidence, display, display->config, now, judgement};
    judgement->health = FLEET_OK;
    judgement->ground = FLEET_ALARM_NONE;
    judgement->reason[0] = '\0';
    judgement->oldest = SICP_NEVER;

    if (evidence->lost)
        add_ground(&check, FLEET_ALARM_UNREACHABLE, "unreachable");
    if (display->reachability == FLEET_ASLEEP)
        add_ground(&check, FLEET_ALARM_NONE,
                   display->period == CONFIG_UNPOWERED ? "asleep or unpowered" : "asleep");
    if (display->reachability == FLEET_STARTING)
        add_ground(&check, FLEET_ALARM_NONE, "starting");
    judge_unit(&check);
    judge_heat(&check);
    if (evidence->lost)
        return;
    judge_power(&check);
    judge_input(&check);
    judge_knowledge(&check);
    if (!*judgement->reason)
        add_ground(&check, FLEET_ALARM_NONE,
                   evidence->power == SICP_POWER_ON ? "on" : "in standby");
}
