#include "engine/display/evidence.h"

/* The first version in which no firmware has the freeze command the other way round. */
#define FREEZE_SETTLED_VERSION 208

void evidence_clear(struct evidence *evidence)
{
    *evidence = (struct evidence){.power = SICP_ABSENT,
                                  .source = SICP_ABSENT,
                                  .last_source = SICP_ABSENT,
                                  .signal = SICP_ABSENT,
                                  .signal_source = SICP_ABSENT,
                                  .still_source = SICP_ABSENT,
                                  .heat = FLEET_OK,
                                  .temperature = SICP_ABSENT};
}

static void take_as_off(struct evidence *evidence)
{
    evidence->power = SICP_POWER_OFF;
    evidence->no_signal = evidence->serial_withheld = false;
    evidence->frozen = evidence->test_pattern = evidence->backlight_withheld = false;
    evidence->darkness = 0;
    evidence->source = evidence->signal = SICP_ABSENT;
}

/* A display that is switching off may go on reporting on for a moment. */
void evidence_power(struct evidence *evidence, int32_t power, enum fleet_transition excuse,
                    sicp_time now)
{
    bool first = !evidence->on_since;
    evidence->power_at = now;
    evidence->power_refused = power != SICP_POWER_ON && power != SICP_POWER_OFF;
    if (power == SICP_POWER_OFF) {
        take_as_off(evidence);
        evidence->switched_off = true;
    }
    if (power != SICP_POWER_ON)
        return;
    if (evidence->power != SICP_POWER_ON || first)
        evidence->on_since = now;
    evidence->power = power;
    evidence->switched_off &= excuse == FLEET_SWITCHING_OFF;
}

/* The signal is read before the source, so until that has been read it counts as this input's. */
bool evidence_signal_is_of_input(const struct evidence *evidence)
{
    return evidence->signal_source == evidence->last_source ||
           evidence->signal_at > evidence->source_at;
}

static void forget_signal(struct evidence *evidence)
{
    evidence->signal = SICP_ABSENT;
    evidence->gives &= ~(unsigned)GIVES_SIGNAL;
    evidence->no_signal = false;
}

void evidence_signal(struct evidence *evidence, int32_t signal, enum fleet_transition excuse,
                     sicp_time now)
{
    if (signal != SICP_ABSENT) {
        evidence->signal = evidence->power == SICP_POWER_OFF ? SICP_ABSENT : signal;
        evidence->signal_at = now;
        evidence->gives |= GIVES_SIGNAL;
        evidence->no_signal &= signal != SICP_SIGNAL_PRESENT;
    } else if (excuse == FLEET_STEADY && !evidence_signal_is_of_input(evidence)) {
        /* Not every input has a signal to report, and what was read on another says nothing. */
        forget_signal(evidence);
    }
}

void evidence_confirm_signal(struct evidence *evidence, const struct transition *transition)
{
    /* A display that refuses its power state may be at the end of a start. */
    if (evidence->signal == SICP_SIGNAL_ABSENT && !evidence->power_refused &&
        evidence->signal_at >= transition->excused_until)
        evidence->no_signal = true;
}

/* While a display starts or goes off, a wrong source counts only if it was wrong before. */
void evidence_source(struct evidence *evidence, int32_t wanted, int32_t source,
                     enum fleet_transition excuse, sicp_time now)
{
    if (source == SICP_ABSENT)
        return;
    /* The signal is read before the source, so after a change it may be of either input. */
    bool was_detected = evidence->detected_source == source &&
                        evidence->source_at < evidence->detected_at &&
                        evidence->detected_at < evidence->signal_at;
    if (!was_detected && evidence->last_source != source && evidence->last_source != SICP_ABSENT)
        evidence->signal_source = SICP_ABSENT;
    else if (evidence->signal_at > evidence->source_at)
        evidence->signal_source = source;
    evidence->last_source = source;
    bool was_wrong = wanted && evidence->source != SICP_ABSENT && evidence->source != wanted;
    bool counts = evidence->power != SICP_POWER_OFF &&
                  (excuse == FLEET_STEADY || excuse == FLEET_SWITCHING_SOURCE);
    evidence->source = was_wrong || counts ? source : SICP_ABSENT;
    evidence->source_at = now;
}

/* In 2021 the Set of 2.06 and 2.07 was turned round, and its report may have been too. Screens are
 * seldom frozen, so the first report of such a unit shows which code it has for "not frozen". */
static bool is_frozen(struct evidence *evidence, const struct sicp_profile *profile, int32_t value)
{
    if (profile->version >= FREEZE_SETTLED_VERSION)
        return value == SICP_ON;
    if (evidence->freeze_sense == FREEZE_UNSEEN)
        evidence->freeze_sense = value == SICP_OFF ? FREEZE_STRAIGHT : FREEZE_REVERSED;
    return value == SICP_ON && evidence->freeze_sense == FREEZE_STRAIGHT;
}

static void note_darkness(struct evidence *evidence, enum darkness kind, bool dark, bool may_begin)
{
    if (!dark)
        evidence->darkness &= ~(unsigned)kind;
    else if (may_begin)
        evidence->darkness |= kind;
}

/* Not every input can be frozen or show a pattern, and what was read on another says nothing. */
static void miss_picture(struct evidence *evidence, size_t id)
{
    bool same_input = evidence->still_source == evidence->last_source;
    evidence->backlight_withheld |= id == SICP_BACKLIGHT && evidence->gives & GIVES_BACKLIGHT;
    evidence->frozen &= id != SICP_FREEZE || same_input;
    evidence->test_pattern &= id != SICP_TEST_PATTERN || same_input;
}

void evidence_picture(struct evidence *evidence, const struct sicp_profile *profile, size_t id,
                      int32_t value, enum fleet_transition excuse)
{
    bool may_begin = excuse == FLEET_STEADY;
    if (evidence->power == SICP_POWER_OFF)
        return;
    if (value == SICP_ABSENT) {
        if (may_begin && !evidence->power_refused)
            miss_picture(evidence, id);
    } else if (id == SICP_BACKLIGHT) {
        evidence->gives |= GIVES_BACKLIGHT;
        evidence->backlight_withheld = false;
        note_darkness(evidence, DARK_BACKLIGHT, value == SICP_OFF, may_begin);
    } else if (id == SICP_AV_MUTE) {
        note_darkness(evidence, DARK_MUTED, value == SICP_ON, may_begin);
    } else {
        bool *fault = id == SICP_FREEZE ? &evidence->frozen : &evidence->test_pattern;
        bool shows = id == SICP_FREEZE ? is_frozen(evidence, profile, value) : value != SICP_OFF;
        *fault = shows && (may_begin || *fault);
        if (*fault)
            evidence->still_source = evidence->last_source;
    }
}

void evidence_fit_model(struct evidence *evidence, const struct sicp_model *model)
{
    if (!model->rows[SICP_SIGNAL])
        forget_signal(evidence);
    note_darkness(evidence, DARK_BACKLIGHT, model->rows[SICP_BACKLIGHT], false);
    note_darkness(evidence, DARK_MUTED, model->rows[SICP_AV_MUTE], false);
    evidence->backlight_withheld &= model->rows[SICP_BACKLIGHT] != NULL;
    evidence->frozen &= model->rows[SICP_FREEZE] != NULL;
    evidence->test_pattern &= model->rows[SICP_TEST_PATTERN] != NULL;
}

static int threshold_of(const struct config_display *config, enum fleet_health heat)
{
    return heat == FLEET_CRITICAL ? config->temperature_critical : config->temperature_warning;
}

void evidence_update_heat(struct evidence *evidence, const struct config_display *config)
{
    int32_t temperature = evidence->temperature;
    bool entered = evidence->heat_threshold == threshold_of(config, evidence->heat);
    enum fleet_health before = entered ? evidence->heat : FLEET_OK;
    int slack = config->temperature_hysteresis;
    if (temperature == SICP_ABSENT)
        return;
    if (temperature > config->temperature_critical - (before == FLEET_CRITICAL ? slack : 0))
        evidence->heat = FLEET_CRITICAL;
    else if (temperature > config->temperature_warning - (before != FLEET_OK ? slack : 0))
        evidence->heat = FLEET_WARNING;
    else
        evidence->heat = FLEET_OK;
    evidence->heat_threshold = threshold_of(config, evidence->heat);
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

void evidence_round_done(struct evidence *evidence, const struct transition *transition,
                         sicp_time now)
{
    evidence->read_at = now;
    evidence->lost = false;
    evidence->ruled_out = 0;
    evidence_confirm_signal(evidence, transition);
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
    evidence->heat_threshold = before->heat_threshold;
    evidence->temperature = before->temperature;
    evidence->temperature_at = before->temperature_at;
    evidence->has_sensor = before->has_sensor;
    evidence->sensors = before->sensors;
    evidence->no_signal = before->no_signal;
    /* The next source to be read would otherwise pass for the one that gave this signal. */
    evidence->signal_at = evidence_signal_is_of_input(before) ? before->signal_at : 0;
    evidence->gives = before->gives;
    evidence->source = before->source;
    evidence->last_source = before->last_source;
    evidence->signal_source = before->signal_source;
    evidence->darkness = before->darkness;
    evidence->frozen = before->frozen;
    evidence->test_pattern = before->test_pattern;
    evidence->still_source = before->still_source;
    evidence->freeze_sense = before->freeze_sense;
    evidence->ruled_out = before->ruled_out & EXCUSE_NO_MAINS;
}

void evidence_disinherit(struct evidence *evidence, sicp_time since, bool other_unit)
{
    if (evidence->signal_at < since) {
        evidence->gives &= ~(unsigned)GIVES_SIGNAL;
        evidence->no_signal &= !other_unit;
    }
    if (other_unit) {
        evidence->gives &= ~(unsigned)GIVES_BACKLIGHT;
        evidence->source = evidence->source_at < since ? SICP_ABSENT : evidence->source;
        evidence->darkness = 0;
        evidence->frozen = evidence->test_pattern = evidence->backlight_withheld = false;
        evidence->freeze_sense = FREEZE_UNSEEN;
    }
    if ((other_unit || evidence->heat == FLEET_OK) && evidence->temperature_at < since) {
        cool_down(evidence);
        evidence->has_sensor = false;
    }
}

bool evidence_is_two_units(const struct evidence *evidence)
{
    return evidence->units == UNITS_TWO || evidence->units == UNITS_PERHAPS_ONE;
}

bool evidence_is_wrong_unit(const struct evidence *evidence, const struct config_display *config)
{
    return config_is_wrong_unit(config->serial_code, evidence->serial);
}
