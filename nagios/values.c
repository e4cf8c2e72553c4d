#include "nagios/checks.h"

#include "nagios/display.h"

#include <inttypes.h>

/* The life that signage panels are commonly rated for. Age is no outage, so it is never critical.
 */
#define HOURS_WARNING 50000

struct judgement {
    const struct display *display;
    const struct options *options;
    const struct criteria *criteria;
    bool alone; /* otherwise the agent's verdict is reported too, and need not be repeated */
    struct report *report;
};

static const struct cell *cell_of(const struct judgement *judgement, enum mib_name object)
{
    return display_cell(judgement->display, object);
}

static bool has(const struct judgement *judgement, unsigned ground)
{
    return display_has_ground(judgement->display, ground);
}

/* Reports a ground that belongs to this check, unless the agent's verdict has. */
static void note_ground(const struct judgement *judgement, unsigned ground, enum state state,
                        const char *words)
{
    if (judgement->alone && has(judgement, ground))
        report_note(judgement->report, state, "%s", words);
}

/* A value, and what the agent has against it. */
struct finding {
    const char *label;
    const struct cell *value;
    const char *shown;             /* in place of the value's own label; may be NULL */
    const struct cell *configured; /* what the agent expects; may be NULL */
    enum state alarm;              /* of the agent's ground against this value; else OK */
    bool excused;                  /* --expect does not hold just now */
};

/* Holds a value against --expect, or else reports the agent's alarm about it. Only the agent knows
 * when its own expectation is excused. */
static void judge_expected(const struct judgement *judgement, struct finding finding)
{
    struct report *report = judgement->report;
    char digits[NAMES_NUMBER_SIZE], other[NAMES_NUMBER_SIZE];
    const char *label = finding.label, *expect = judgement->criteria->expect;
    const char *shown = finding.shown ? finding.shown : cell_show(finding.value, digits);
    const struct cell *configured = finding.configured;
    bool unexpected = *expect && !finding.excused && !cell_matches(finding.value, expect);
    bool differs = configured && configured->present && configured->number != finding.value->number;
    bool alarmed = finding.alarm != STATE_OK;
    bool said = alarmed && differs && !judgement->alone; /* by the verdict, first in the line */

    if (said && (!unexpected || cell_matches(configured, expect)))
        report_raise(report, unexpected ? STATE_CRITICAL : STATE_OK);
    else if (unexpected)
        report_note(report, STATE_CRITICAL, "%s %s (expected %s)", label, shown, expect);
    else if (*expect || !judgement->alone || !alarmed)
        report_note(report, STATE_OK, "%s %s", label, shown);
    else if (differs)
        report_note(report, finding.alarm, "%s %s (expected %s)", label, shown,
                    cell_show(configured, other));
    else /* The cell takes a write at its ACK, but the alarm stands until the display shows it. */
        report_note(report, STATE_WARNING, "%s %s is set, but does not show", label, shown);
}

/* An agent without sicpGrounds reads these two only with the settings, which is too seldom. */
static bool is_dark(const struct judgement *judgement)
{
    if (!cell_of(judgement, MIB_sicpGrounds)->present)
        return false;
    return has(judgement, MIB_sicpGrounds_dark) ||
           cell_is(cell_of(judgement, MIB_sicpBacklight), MIB_sicpBacklight_off) ||
           cell_is(cell_of(judgement, MIB_sicpAvMute), MIB_sicpAvMute_on);
}

static enum state power_alarm(const struct judgement *judgement)
{
    if (has(judgement, MIB_sicpGrounds_unexpectedlyOff) || has(judgement, MIB_sicpGrounds_dark))
        return STATE_CRITICAL;
    return has(judgement, MIB_sicpGrounds_unexpectedlyOn) ? STATE_WARNING : STATE_OK;
}

/* Only the agent knows whether the mains may be cut now, and its reason for ok says so. */
static const char *sleep_words(const struct judgement *judgement)
{
    const char *reason = cell_of(judgement, MIB_sicpHealthReason)->text;
    return display_health(judgement->display) == STATE_OK && *reason ? reason : "asleep";
}

static void report_no_power_state(const struct judgement *judgement)
{
    const char *transition = display_transition(judgement->display);
    if (transition)
        report_note(judgement->report, STATE_OK, "%s", transition);
    else if (display_health(judgement->display) != STATE_UNKNOWN)
        report_fail(judgement->report, "answers, but does not report its power state");
}

/* A dark screen counts as off, as it does for the agent. */
static bool judge_power(const struct judgement *judgement)
{
    struct cell power = *cell_of(judgement, MIB_sicpPowerState);
    bool standby = display_in_standby(judgement->display);
    if (!standby && !cell_is(&power, MIB_sicpPowerState_on)) {
        report_no_power_state(judgement);
        return false;
    }
    bool asleep = standby && power.number != MIB_sicpPowerState_off;
    bool dark = !standby && is_dark(judgement);
    power.number = standby || dark ? MIB_sicpPowerState_off : MIB_sicpPowerState_on;
    judge_expected(judgement,
                   (struct finding){.label = "power",
                                    .value = &power,
                                    .shown = dark ? "on, but dark" : NULL,
                                    .configured = cell_of(judgement, MIB_sicpExpectedPower),
                                    .alarm = power_alarm(judgement)});
    if (standby)
        report_note(judgement->report, STATE_OK, "%s",
                    asleep ? sleep_words(judgement) : "in standby");
    report_metric(judgement->report,
                  (struct metric){.label = "power", .value = !standby, .limits = "0;1"});
    return true;
}

static bool judge_source(const struct judgement *judgement)
{
    const struct cell *source = cell_of(judgement, MIB_sicpInputSource);
    const struct cell *signal = cell_of(judgement, MIB_sicpSignal);
    const char *transition = display_transition(judgement->display);
    if (display_in_standby(judgement->display))
        return false;
    note_ground(judgement, MIB_sicpGrounds_noSignal, STATE_WARNING, "no signal");
    note_ground(judgement, MIB_sicpGrounds_frozen, STATE_WARNING, "the picture is frozen");
    note_ground(judgement, MIB_sicpGrounds_testPattern, STATE_WARNING, "shows a test pattern");
    if (!source->present)
        return false;
    judge_expected(
        judgement,
        (struct finding){
            .label = "source",
            .value = source,
            .configured = cell_of(judgement, MIB_sicpExpectedSource),
            .alarm = has(judgement, MIB_sicpGrounds_wrongSource) ? STATE_WARNING : STATE_OK,
            .excused = cell_is(cell_of(judgement, MIB_sicpTransition), MIB_sicpTransition_starting),
        });
    if (transition && judgement->alone)
        report_note(judgement->report, STATE_OK, "%s", transition);
    if (signal->present)
        report_metric(judgement->report,
                      (struct metric){.label = "signal",
                                      .value = !cell_is(signal, MIB_sicpSignal_absent),
                                      .limits = "0;1"});
    return true;
}

static void default_to(struct range *range, const struct cell *limit)
{
    if (!range->given && limit->present)
        *range = range_up_to((double)limit->number);
}

static void note_number(struct report *report, enum state state, const char *unit,
                        struct metric metric)
{
    char text[RANGE_TEXT_SIZE];
    bool critical = state == STATE_CRITICAL;
    range_format(critical ? &metric.thresholds.critical : &metric.thresholds.warning, text);
    if (state == STATE_OK)
        report_note(report, state, "%" PRId64 " %s", metric.value, unit);
    else
        report_note(report, state, "%" PRId64 " %s (%s threshold %s)", metric.value, unit,
                    critical ? "critical" : "warning", text);
    report_metric(report, metric);
}

static struct metric temperature_metric(const struct judgement *judgement)
{
    struct metric metric = {.label = "temperature", .thresholds = judgement->criteria->thresholds};
    metric.value = cell_of(judgement, MIB_sicpTemperature)->number;
    default_to(&metric.thresholds.warning, cell_of(judgement, MIB_sicpTemperatureWarning));
    return metric;
}

static bool judge_temperature(const struct judgement *judgement)
{
    if (!cell_of(judgement, MIB_sicpTemperature)->present)
        return display_held_heat(judgement->display) != STATE_OK;
    struct metric metric = temperature_metric(judgement);
    default_to(&metric.thresholds.critical, cell_of(judgement, MIB_sicpTemperatureCritical));
    const struct thresholds *given = &judgement->criteria->thresholds;
    enum state state =
        thresholds_judge(judgement->alone ? &metric.thresholds : given, (double)metric.value);
    bool hot = has(judgement, MIB_sicpGrounds_hot) || has(judgement, MIB_sicpGrounds_overheated);
    if (state == STATE_OK && hot && !judgement->alone) /* the verdict has the temperature */
        report_metric(judgement->report, metric);
    else
        note_number(judgement->report, state, "C", metric);

    /* The agent's own state has hysteresis, which keeps a display at its threshold from flapping.
     */
    const struct cell *held = cell_of(judgement, MIB_sicpTemperatureState);
    if (!judgement->alone || given->warning.given || given->critical.given)
        return true;
    if (cell_is(held, MIB_sicpTemperatureState_critical) && state != STATE_CRITICAL)
        report_note(judgement->report, STATE_CRITICAL, "not cooled down far enough yet");
    else if (cell_is(held, MIB_sicpTemperatureState_warning) && state == STATE_OK)
        report_note(judgement->report, STATE_WARNING, "not cooled down far enough yet");
    return true;
}

/* Reports a fan that is off in the heat, and returns the state of that. */
static enum state judge_stopped_fan(const struct judgement *judgement)
{
    if (display_held_heat(judgement->display) != STATE_OK) {
        report_note(judgement->report, STATE_WARNING, "fan off, and too hot when last read");
        return STATE_WARNING;
    }
    if (!cell_of(judgement, MIB_sicpTemperature)->present)
        return STATE_OK;
    struct metric heat = temperature_metric(judgement);
    enum state state = thresholds_judge(&heat.thresholds, (double)heat.value);
    if (state != STATE_OK)
        report_note(judgement->report, state, "fan off while the display is hot at %" PRId64 " C",
                    heat.value);
    return state;
}

static bool judge_fan(const struct judgement *judgement)
{
    const struct cell *fan = cell_of(judgement, MIB_sicpFanSpeed);
    if (!fan->present || display_in_standby(judgement->display))
        return false;
    enum state state = cell_is(fan, MIB_sicpFanSpeed_off) ? judge_stopped_fan(judgement) : STATE_OK;
    if (state == STATE_OK || *judgement->criteria->expect)
        judge_expected(judgement, (struct finding){.label = "fan", .value = fan});
    report_metric(judgement->report,
                  (struct metric){.label = "fan", .value = fan->number, .limits = "1;5"});
    return true;
}

static bool judge_hours(const struct judgement *judgement)
{
    const struct cell *hours = cell_of(judgement, MIB_sicpOperatingHours);
    if (!hours->present)
        return false;
    struct metric metric = {.label = "hours",
                            .value = hours->number,
                            .thresholds = judgement->criteria->thresholds,
                            .limits = "0"};
    if (!metric.thresholds.warning.given && !judgement->options->no_hours)
        metric.thresholds.warning = range_up_to(HOURS_WARNING);
    note_number(judgement->report, thresholds_judge(&metric.thresholds, (double)metric.value),
                "hours", metric);
    return true;
}

static bool judge_serial(const struct judgement *judgement)
{
    const struct cell *serial = cell_of(judgement, MIB_sicpSerialCode);
    if (serial->present)
        judge_expected(judgement, (struct finding){.label = "serial", .value = serial});
    if (*judgement->criteria->expect)
        return serial->present;
    note_ground(judgement, MIB_sicpGrounds_wrongUnit, STATE_CRITICAL,
                "not the unit of the configured serial_code");
    note_ground(judgement, MIB_sicpGrounds_noSerialCode, STATE_WARNING,
                "does not give its serial code");
    return serial->present || has(judgement, MIB_sicpGrounds_wrongUnit) ||
           has(judgement, MIB_sicpGrounds_noSerialCode);
}

static const struct value {
    const char *name;
    bool (*judge)(const struct judgement *judgement); /* false if there is no value to judge */
    size_t need_count;
    enum mib_name needs[4];
} values[CHECK_DISPLAY] = {
    [CHECK_POWER] = {NULL,
                     judge_power,
                     3,
                     {MIB_sicpExpectedPower, MIB_sicpBacklight, MIB_sicpAvMute}},
    [CHECK_SOURCE] = {"input source",
                      judge_source,
                      3,
                      {MIB_sicpInputSource, MIB_sicpSignal, MIB_sicpExpectedSource}},
    [CHECK_TEMPERATURE] = {"temperature",
                           judge_temperature,
                           4,
                           {MIB_sicpTemperature, MIB_sicpTemperatureWarning,
                            MIB_sicpTemperatureCritical, MIB_sicpTemperatureState}},
    [CHECK_FAN] = {"fan setting",
                   judge_fan,
                   4,
                   {MIB_sicpFanSpeed, MIB_sicpTemperature, MIB_sicpTemperatureWarning,
                    MIB_sicpTemperatureState}},
    [CHECK_HOURS] = {"operating hours", judge_hours, 1, {MIB_sicpOperatingHours}},
    [CHECK_SERIAL] = {"serial code", judge_serial, 1, {MIB_sicpSerialCode}},
};

static bool covers(const struct request *request, enum check check)
{
    return request->check == check || request->check == CHECK_DISPLAY;
}

static bool fetch(const struct request *request, struct client *client, struct display *display)
{
    if (!display_find(display, client))
        return false;
    for (enum check check = 0; check < CHECK_DISPLAY; check++)
        for (size_t i = 0; covers(request, check) && i < values[check].need_count; i++)
            display_want(display, values[check].needs[i]);
    return display_fetch(display, client);
}

static enum display_scope scope_of(enum check check)
{
    if (check == CHECK_DISPLAY)
        return DISPLAY_WHOLE;
    return check == CHECK_POWER ? DISPLAY_PRESENCE : DISPLAY_ONE_VALUE;
}

/* Among all six, a value that the model lacks matters only if --expect names it. */
static void judge(const struct request *request, enum check check, const struct display *display,
                  struct report *report)
{
    bool alone = request->check == check;
    struct criteria criteria = request->criteria[check];
    /* An override takes the place of --expect, as it does of what sicpd.conf expects. */
    if (display_has_override(display) && (check == CHECK_POWER || check == CHECK_SOURCE))
        criteria.expect[0] = '\0';
    struct judgement judgement = {display, request->options, &criteria, alone, report};
    if (values[check].judge(&judgement) || !values[check].name)
        return;
    if (alone || (*judgement.criteria->expect && !display_in_standby(display)))
        display_report_absent(display, values[check].name, report);
}

/* The state for an override that is not showing. Unknown health stays UNKNOWN. */
static enum state override_alarm(const struct request *request, const struct display *display)
{
    if (request->check != CHECK_DISPLAY)
        return STATE_OK;
    return display_health(display) == STATE_UNKNOWN ? STATE_UNKNOWN : STATE_WARNING;
}

void check_values(const struct request *request, struct client *client)
{
    struct display display;
    struct report *report = client->report;
    if (!fetch(request, client, &display) || !display_is_in_service(&display, report))
        return;
    /* A confirmed warning that turned critical would page at once, before a dependency holds. */
    if (request->held == STATE_WARNING && display_report_shared_loss(&display, report))
        return;
    if (request->check == CHECK_TEMPERATURE)
        display_report_held_heat(&display, report);
    bool has_values = display_report_standing(&display, scope_of(request->check), report) &&
                      display_is_fresh(&display, DISPLAY_HEALTH, request->options->max_age, report);
    if (covers(request, CHECK_POWER) || covers(request, CHECK_SOURCE))
        display_report_override(&display, override_alarm(request, &display), report);
    for (enum check check = 0; has_values && check < CHECK_DISPLAY; check++)
        if (covers(request, check))
            judge(request, check, &display, report);
}

void check_last_hours(const struct request *request, struct client *client)
{
    struct display display;
    struct judgement judgement = {&display, request->options, &request->criteria[CHECK_HOURS], true,
                                  client->report};
    if (fetch(request, client, &display) && display_is_in_service(&display, client->report) &&
        !judge_hours(&judgement))
        report_note(client->report, request->held, "the agent has no operating hours for it");
}
