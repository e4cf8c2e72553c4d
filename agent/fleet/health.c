#include "agent/fleet/health.h"

#include "protocol/value.h"

#include <string.h>

struct verdict {
    enum fleet_health health;
    char *reason;
};

enum fleet_health health_of_temperature(const struct config_display *config,
                                        enum fleet_health before, int32_t temperature)
{
    if (temperature == SICP_ABSENT)
        return before;
    int slack = config->temperature_hysteresis;
    if (temperature > config->temperature_critical - (before == FLEET_CRITICAL ? slack : 0))
        return FLEET_CRITICAL;
    if (temperature > config->temperature_warning - (before != FLEET_OK ? slack : 0))
        return FLEET_WARNING;
    return FLEET_OK;
}

bool health_is_wrong_unit(const struct fleet_display *display)
{
    const char *wanted = display->config->serial_code;
    const char *serial = sicp_text(&display->values, SICP_SERIAL);
    return wanted && *serial && strcasecmp(wanted, serial) != 0;
}

/* Starts another ground in the reason. */
static void add(struct verdict *verdict, enum fleet_health health, const char *words)
{
    if (health > verdict->health)
        verdict->health = health;
    sicp_append(verdict->reason, FLEET_TEXT_SIZE, "%s%s", *verdict->reason ? "; " : "", words);
}

static int32_t value_of(const struct fleet_display *display, size_t id)
{
    return sicp_number(&display->values, id, 1);
}

static void judge_unit(struct verdict *verdict, const struct fleet_display *display, bool on)
{
    if (on && display->config->serial_code && !*sicp_text(&display->values, SICP_SERIAL))
        add(verdict, FLEET_WARNING, "does not give its serial code");
    if (!health_is_wrong_unit(display))
        return;
    add(verdict, FLEET_CRITICAL, "serial code ");
    sicp_append(verdict->reason, FLEET_TEXT_SIZE, "%s is not the configured %s",
                sicp_text(&display->values, SICP_SERIAL), display->config->serial_code);
}

static void judge_heat(struct verdict *verdict, const struct fleet_display *display)
{
    const struct config_display *config = display->config;
    int32_t temperature = value_of(display, SICP_TEMPERATURE);
    if (temperature == SICP_ABSENT || display->heat == FLEET_OK)
        return;
    bool critical = display->heat == FLEET_CRITICAL;
    add(verdict, display->heat, "temperature ");
    sicp_append(verdict->reason, FLEET_TEXT_SIZE, "%d C (%s above %d)", temperature,
                critical ? "critical" : "warning",
                critical ? config->temperature_critical : config->temperature_warning);
}

static void judge_power(struct verdict *verdict, const struct fleet_display *display, bool on)
{
    int32_t wanted = display->expecting ? display->config->expect_power : 0;
    if (wanted == SICP_POWER_ON && !on)
        add(verdict, FLEET_CRITICAL, "power is off, but expected on");
    if (wanted == SICP_POWER_OFF && on)
        add(verdict, FLEET_WARNING, "power is on, but expected off");
}

static void judge_input(struct verdict *verdict, const struct fleet_display *display)
{
    int32_t source = value_of(display, SICP_SOURCE);
    int32_t wanted = display->expecting ? display->config->expect_source : 0;
    if (value_of(display, SICP_SIGNAL) == SICP_SIGNAL_ABSENT)
        add(verdict, FLEET_WARNING, "no signal");
    if (!wanted || source == SICP_ABSENT || source == wanted)
        return;
    add(verdict, FLEET_WARNING, "source is ");
    sicp_value_append(verdict->reason, FLEET_TEXT_SIZE, SICP_SOURCE, source);
    sicp_append(verdict->reason, FLEET_TEXT_SIZE, ", but expected ");
    sicp_value_append(verdict->reason, FLEET_TEXT_SIZE, SICP_SOURCE, wanted);
}

static void judge_reachable(struct verdict *verdict, const struct fleet_display *display,
                            bool settling)
{
    int32_t power = value_of(display, SICP_POWER);
    bool on = power == SICP_POWER_ON, known = on || power == SICP_POWER_OFF;
    judge_unit(verdict, display, on && !settling);
    judge_heat(verdict, display);
    if (known)
        judge_power(verdict, display, on);
    if (on && !settling)
        judge_input(verdict, display);
    if (verdict->health != FLEET_OK)
        return;
    if (known)
        add(verdict, FLEET_OK, on ? "on" : "in standby");
    else
        add(verdict, FLEET_UNKNOWN, "answers, but will not give its power state");
}

enum fleet_health health_judge(const struct fleet_display *display, bool settling,
                               char reason[FLEET_TEXT_SIZE])
{
    struct verdict verdict = {FLEET_OK, reason};
    *reason = '\0';
    switch (display->reachability) {
    case FLEET_UNHEARD:
        add(&verdict, FLEET_UNKNOWN, "not read yet");
        break;
    case FLEET_REACHABLE:
        judge_reachable(&verdict, display, settling);
        break;
    case FLEET_UNREACHABLE:
        add(&verdict, FLEET_CRITICAL, "unreachable");
        break;
    case FLEET_ASLEEP:
        add(&verdict, FLEET_OK, "asleep");
        judge_power(&verdict, display, false);
        break;
    case FLEET_STARTING:
        add(&verdict, FLEET_OK, "starting");
        break;
    }
    return verdict.health;
}
