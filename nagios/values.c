#include "nagios/checks.h"

#include "nagios/display.h"

#include <inttypes.h>

/* The life that signage panels are commonly rated for. Age is no outage, so it is never critical.
 */
#define HOURS_WARNING 50000

#define PHRASE_SIZE 128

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

/* Whether the agent's verdict, which stands first in the line, has these words. */
static bool is_said(const struct judgement *judgement, const char *words)
{
    return !judgement->alone && display_reason_has(judgement->display, words);
}

/* Holds a value against --expect, or else against what the agent's configuration expects. */
static void judge_expected(const struct judgement *judgement, const char *label,
                           const struct cell *value, const struct cell *configured,
                           enum state if_not_as_configured)
{
    char digits[NAMES_NUMBER_SIZE], other[NAMES_NUMBER_SIZE], words[PHRASE_SIZE];
    const char *shown = cell_show(value, digits), *expect = judgement->criteria->expect;
    bool unexpected = *expect && !cell_matches(value, expect);
    bool differs = configured && configured->present && configured->number != value->number;
    const char *wanted = differs ? cell_show(configured, other) : "";
    snprintf(words, sizeof words, "%s is %s, but expected %s", label, shown, wanted);

    /* The cell takes a write at its ACK, but the agent's alarm stands until the display shows it.
     */
    char alarm[PHRASE_SIZE];
    snprintf(alarm, sizeof alarm, "%s is ", label);
    bool unshown = !differs && display_reason_has(judgement->display, alarm);

    if (differs && is_said(judgement, words) && (!unexpected || cell_matches(configured, expect)))
        report_raise(judgement->report, unexpected ? STATE_CRITICAL : STATE_OK);
    else if (unexpected)
        report_note(judgement->report, STATE_CRITICAL, "%s %s (expected %s)", label, shown, expect);
    else if (!*expect && judgement->alone && differs)
        report_note(judgement->report, if_not_as_configured, "%s %s (expected %s)", label, shown,
                    wanted);
    else if (!*expect && judgement->alone && unshown)
        report_note(judgement->report, STATE_WARNING, "%s %s is set, but does not show", label,
                    shown);
    else
        report_note(judgement->report, STATE_OK, "%s %s", label, shown);
}

static bool judge_power(const struct judgement *judgement)
{
    struct cell power = *cell_of(judgement, MIB_sicpPowerState);
    bool standby = display_in_standby(judgement->display);
    if (!standby && !cell_is(&power, MIB_sicpPowerState_on)) {
        if (display_health(judgement->display) != STATE_UNKNOWN)
            report_fail(judgement->report, "answers, but does not report its power state");
        return false;
    }
    bool asleep = standby && power.number != MIB_sicpPowerState_off;
    power.number = standby ? MIB_sicpPowerState_off : MIB_sicpPowerState_on;
    judge_expected(judgement, "power", &power, cell_of(judgement, MIB_sicpExpectedPower),
                   standby ? STATE_CRITICAL : STATE_WARNING);
    if (asleep && display_reason_has(judgement->display, "unpowered"))
        report_note(judgement->report, STATE_OK, "asleep or unpowered");
    else if (standby)
        report_note(judgement->report, STATE_OK, "%s", asleep ? "asleep in standby" : "in standby");
    report_metric(judgement->report,
                  (struct metric){.label = "power", .value = !standby, .limits = "0;1"});
    return true;
}

static bool judge_source(const struct judgement *judgement)
{
    const struct cell *source = cell_of(judgement, MIB_sicpInputSource);
    const struct cell *signal = cell_of(judgement, MIB_sicpSignal);
    if (!source->present || display_in_standby(judgement->display))
        return false;
    judge_expected(judgement, "source", source, cell_of(judgement, MIB_sicpExpectedSource),
                   STATE_WARNING);
    /* The agent's alarm outlasts a reading that the display refuses. */
    bool lost = signal->present ? cell_is(signal, MIB_sicpSignal_absent)
                                : display_reason_has(judgement->display, "no signal");
    if (lost && judgement->alone)
        report_note(judgement->report, STATE_WARNING, "no signal");
    if (signal->present)
        report_metric(judgement->report,
                      (struct metric){.label = "signal", .value = !lost, .limits = "0;1"});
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
    char words[PHRASE_SIZE];
    snprintf(words, sizeof words, "temperature %" PRId64 " C", metric.value);
    if (state == STATE_OK && is_said(judgement, words))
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
        judge_expected(judgement, "fan", fan, NULL, STATE_OK);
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
                            .limits = "0;65535"};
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
        judge_expected(judgement, "serial", serial, NULL, STATE_OK);
    return serial->present;
}

static const struct value {
    const char *name;
    bool (*judge)(const struct judgement *judgement); /* false if there is no value to judge */
    size_t need_count;
    enum mib_name needs[4];
} values[CHECK_DISPLAY] = {
    [CHECK_POWER] = {NULL, judge_power, 1, {MIB_sicpExpectedPower}},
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
    struct judgement judgement = {display, request->options, &request->criteria[check], alone,
                                  report};
    if (values[check].judge(&judgement) || !values[check].name)
        return;
    if (alone || (*judgement.criteria->expect && !display_in_standby(display)))
        display_report_absent(display, values[check].name, report);
}

void check_values(const struct request *request, struct client *client)
{
    struct display display;
    struct report *report = client->report;
    if (!fetch(request, client, &display))
        return;
    if (request->check == CHECK_TEMPERATURE)
        display_report_held_heat(&display, report);
    if (!display_report_standing(&display, scope_of(request->check), report) ||
        !display_is_fresh(&display, DISPLAY_HEALTH, request->options->max_age, report))
        return;
    for (enum check check = 0; check < CHECK_DISPLAY; check++)
        if (covers(request, check))
            judge(request, check, &display, report);
}

void check_last_hours(const struct request *request, struct client *client)
{
    struct display display;
    struct judgement judgement = {&display, request->options, &request->criteria[CHECK_HOURS], true,
                                  client->report};
    if (fetch(request, client, &display) && !judge_hours(&judgement))
        report_note(client->report, request->held, "the agent has no operating hours for it");
}
