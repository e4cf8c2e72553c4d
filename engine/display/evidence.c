#include "engine/display/evidence.h"

#define SETTLING_TIME (15 * SICP_SECOND)
/* A display that keeps restarting gets no new time to settle until this has passed, so that its
 * alarms still show. */
#define SETTLING_AGAIN (120 * SICP_SECOND)
#define SAME_SOURCE_WITHIN (15 * SICP_SECOND)

void evidence_clear(struct evidence *evidence)
{
    *evidence = (struct evidence){.power = SICP_ABSENT,
                                  .source = SICP_ABSENT,
                                  .last_source = SICP_ABSENT,
                                  .heat = FLEET_OK,
                                  .temperature = SICP_ABSENT};
}

void evidence_started(struct evidence *evidence, sicp_time now)
{
    if (evidence->settling && now < evidence->settled_at + SETTLING_AGAIN)
        return;
    evidence->settled_at = now + SETTLING_TIME;
    evidence->settling = true;
}

static void take_as_off(struct evidence *evidence)
{
    evidence->power = SICP_POWER_OFF;
    evidence->no_signal = evidence->serial_withheld = false;
    evidence->source = SICP_ABSENT;
}

void evidence_power(struct evidence *evidence, int32_t power, bool leaving, sicp_time now)
{
    evidence->power_at = now;
    evidence->power_refused = power != SICP_POWER_ON && power != SICP_POWER_OFF;
    if (power == SICP_POWER_OFF) {
        take_as_off(evidence);
        evidence->switched_off = true;
    }
    if (power != SICP_POWER_ON)
        return;
    if (evidence->power == SICP_POWER_OFF)
        evidence_started(evidence, now);
    if (evidence->power != SICP_POWER_ON)
        evidence->on_since = now;
    evidence->power = power;
    evidence->switched_off &= leaving;
}

static bool input_counts(const struct evidence *evidence, sicp_time now)
{
    return evidence->power != SICP_POWER_OFF && now >= evidence->settled_at;
}

void evidence_signal(struct evidence *evidence, int32_t signal, sicp_time now)
{
    if (signal != SICP_ABSENT)
        evidence->signal_at = now;
    if (signal == SICP_SIGNAL_PRESENT)
        evidence->no_signal = false;
    else if (signal == SICP_SIGNAL_ABSENT && input_counts(evidence, now))
        evidence->no_signal = true;
}

void evidence_source(struct evidence *evidence, const struct config_display *config, int32_t source,
                     sicp_time now)
{
    if (source == SICP_ABSENT)
        return;
    /* Not every input has a signal to report, so a new source starts with no signal reading. A
     * reading that came long after the old source was last seen may be the new input's, and
     * stays. */
    if (evidence->last_source != source && evidence->last_source != SICP_ABSENT &&
        evidence->signal_at < evidence->source_at + SAME_SOURCE_WITHIN)
        evidence->signal_at = 0;
    evidence->last_source = source;
    bool was_wrong = config->expect_source && evidence->source != SICP_ABSENT &&
                     evidence->source != config->expect_source;
    evidence->source = was_wrong || input_counts(evidence, now) ? source : SICP_ABSENT;
    evidence->source_at = now;
}

void evidence_update_heat(struct evidence *evidence, const struct config_display *config)
{
    int32_t temperature = evidence->temperature;
    enum fleet_health before = evidence->heat;
    int slack = config->temperature_hysteresis;
    if (temperature == SICP_ABSENT)
        return;
    if (temperature > config->temperature_critical - (before == FLEET_CRITICAL ? slack : 0))
        evidence->heat = FLEET_CRITICAL;
    else if (temperature > config->temperature_warning - (before != FLEET_OK ? slack : 0))
        evidence->heat = FLEET_WARNING;
    else
        evidence->heat = FLEET_OK;
}

/* While one of the display's sensors gives no value, the others can raise the temperature but not
 * lower it. */
void evidence_temperature(struct evidence *evidence, const struct config_display *config,
                          int32_t hottest, struct sicp_sensors sensors, sicp_time now)
{
    evidence->has_sensor |= sensors.fitted != 0;
    evidence->sensors |= sensors.fitted;
    if (hottest == SICP_ABSENT)
        return;
    if (sensors.valid == (evidence->sensors & ~sensors.unused))
        evidence->temperature_at = now;
    else if (hottest <= evidence->temperature)
        return;
    evidence->temperature = hottest;
    evidence_update_heat(evidence, config);
}

static void cool_down(struct evidence *evidence)
{
    evidence->heat = FLEET_OK;
    evidence->temperature = SICP_ABSENT;
    evidence->sensors = 0;
}

void evidence_round_done(struct evidence *evidence, sicp_time now)
{
    evidence->read_at = now;
    evidence->lost = false;
    if (input_counts(evidence, evidence->power_at))
        evidence->settling = false;
    /* Being off ends a heat alarm, unless the display gives its temperature in standby too. */
    if (evidence->power == SICP_POWER_OFF && evidence->switched_off && !evidence->power_refused &&
        evidence->temperature_at < evidence->power_at)
        cool_down(evidence);
}

void evidence_asleep(struct evidence *evidence, sicp_time now)
{
    take_as_off(evidence);
    evidence->read_at = evidence->power_at = now;
    evidence->lost = evidence->power_refused = false;
    if (evidence->switched_off)
        cool_down(evidence);
}

void evidence_inherit(struct evidence *evidence, const struct evidence *before)
{
    evidence->heat = before->heat;
    evidence->temperature = before->temperature;
    evidence->temperature_at = before->temperature_at;
    evidence->has_sensor = before->has_sensor;
    evidence->sensors = before->sensors;
    evidence->no_signal = before->no_signal;
    evidence->signal_at = before->signal_at;
    evidence->last_source = before->last_source;
}

void evidence_disinherit(struct evidence *evidence, sicp_time since, bool other_unit)
{
    if (evidence->signal_at < since) {
        evidence->signal_at = 0;
        evidence->no_signal &= !other_unit;
    }
    if ((other_unit || evidence->heat == FLEET_OK) && evidence->temperature_at < since) {
        cool_down(evidence);
        evidence->has_sensor = false;
    }
}

bool evidence_is_wrong_unit(const struct evidence *evidence, const struct config_display *config)
{
    return config_is_wrong_unit(config->serial_code, evidence->serial);
}
