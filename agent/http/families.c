#include "agent/http/families.h"

#include "engine/common/drift.h"
#include "protocol/link/link.h"
#include "status/words.h"

static int32_t number_of(const struct subject *subject)
{
    return sicp_number(&subject->display->values, subject->family->which, 1);
}

static const void *member_of(const void *whole, const struct subject *subject)
{
    return (const char *)whole + subject->family->which;
}

static void write_text(struct series *series, const char *label, const char *text)
{
    if (!text || !*text)
        return;
    series_label(series, label, text);
    series_value(series, 1);
}

static void identity(struct series *series, const struct subject *subject)
{
    const struct display_view *display = subject->display;
    const struct config_standard *standard = display->config->standard;
    enum sicp_dialect dialect = display->model->profile.dialect;
    series_label(series, "link", sicp_link_name(subject->link->connection));
    series_label(series, "dialect", dialect == SICP_UNKNOWN ? NULL : sicp_dialect_name(dialect));
    series_label(series, "model", sicp_text(&display->values, SICP_MODEL));
    series_label(series, "firmware", sicp_text(&display->values, SICP_FIRMWARE));
    series_label(series, "serial_code", sicp_text(&display->values, SICP_SERIAL));
    series_label(series, "standard", standard ? standard->name : NULL);
    series_label(series, "site", status_site(display));
    series_value(series, 1);
}

static void health(struct series *series, const struct subject *subject)
{
    series_value(series, subject->display->health);
}

static void reachability(struct series *series, const struct subject *subject)
{
    series_value(series, subject->display->reachability);
}

static void alarm_number(struct series *series, const struct subject *subject)
{
    series_value(series, fleet_display_alarm(subject->display));
}

static void alarm_text(struct series *series, const struct subject *subject)
{
    char text[FLEET_TEXT_SIZE];
    write_text(series, "text", status_steady_alarm_text(subject->display, text));
}

static void grounds(struct series *series, const struct subject *subject)
{
    for (enum fleet_ground ground = 0; ground < GROUNDS; ground++)
        if (grounds_have(subject->display->grounds, ground))
            series_member(series, "ground", ground_row(ground)->label);
}

static void alarm_start(struct series *series, const struct subject *subject)
{
    if (subject->display->since)
        series_value(series, subject->display->since);
}

static void power(struct series *series, const struct subject *subject)
{
    int32_t state = number_of(subject);
    if (state == SICP_POWER_ON || state == SICP_POWER_OFF)
        series_value(series, state == SICP_POWER_ON);
}

static void signal_present(struct series *series, const struct subject *subject)
{
    int32_t state = number_of(subject);
    if (state == SICP_SIGNAL_PRESENT || state == SICP_SIGNAL_ABSENT)
        series_value(series, state == SICP_SIGNAL_PRESENT);
}

static void number(struct series *series, const struct subject *subject)
{
    if (number_of(subject) != SICP_ABSENT)
        series_value(series, number_of(subject));
}

static void hours(struct series *series, const struct subject *subject)
{
    if (number_of(subject) != SICP_ABSENT)
        series_value(series, (int64_t)number_of(subject) * 3600);
}

static void labelled(struct series *series, const struct subject *subject)
{
    size_t id = subject->family->which;
    int32_t value = number_of(subject);
    if (value == SICP_ABSENT || (id == SICP_SOURCE && value == SICP_SOURCE_UNKNOWN))
        return;
    const char *label = status_label(subject->display, id, value);
    if (label)
        series_label(series, subject->family->label, label);
    else
        series_label_number(series, subject->family->label, value);
    series_value(series, 1);
}

/* Only beside a temperature. */
static void threshold(struct series *series, const struct subject *subject)
{
    if (sicp_number(&subject->display->values, SICP_TEMPERATURE, 1) != SICP_ABSENT)
        series_value(series, *(const int *)member_of(subject->display->config, subject));
}

static void age(struct series *series, const struct subject *subject)
{
    sicp_time then = *(const sicp_time *)member_of(subject->display, subject);
    if (then)
        series_value(series, (subject->now - then) / SICP_SECOND);
}

static void drift_state(struct series *series, const struct subject *subject)
{
    if (subject->display->config->standard)
        series_value(series, drift_summary(subject->display).state);
}

static void drift_text(struct series *series, const struct subject *subject)
{
    char text[FLEET_TEXT_SIZE];
    drift_describe(subject->display, text);
    write_text(series, "text", text);
}

static void in_service(struct series *series, const struct subject *subject)
{
    series_value(series, !subject->display->config->out_of_service);
}

static void override_source(struct series *series, const struct subject *subject)
{
    write_text(series, "source", status_override(subject->display));
}

static void override_state(struct series *series, const struct subject *subject)
{
    if (subject->display->override)
        series_value(series, fleet_override_state(subject->display));
}

static void override_end(struct series *series, const struct subject *subject)
{
    if (subject->display->override_until)
        series_value(series, subject->display->override_until);
}

static void site_down(struct series *series, const struct subject *subject)
{
    series_value(series, subject->site->site.down);
}

static void site_displays(struct series *series, const struct subject *subject)
{
    series_value(series, (int64_t)subject->site->site.count);
}

static void counter(struct series *series, const struct subject *subject)
{
    series_value(series, *(const uint32_t *)member_of(subject->counters, subject));
}

static void reply_time(struct series *series, const struct subject *subject)
{
    if (subject->counters->reply_us)
        series_seconds(series, subject->counters->reply_us);
}

static void link_open(struct series *series, const struct subject *subject)
{
    series_value(series, sicp_link_is_open(subject->link->connection));
}

static void link_displays(struct series *series, const struct subject *subject)
{
    series_value(series, (int64_t)subject->link->display_count);
}

static void link_unreachable(struct series *series, const struct subject *subject)
{
    series_value(series, (int64_t)subject->link->unreachable_count);
}

#define THRESHOLD(member) .write = threshold, .which = offsetof(struct config_display, member)
#define AGE(member) .write = age, .which = offsetof(struct display_view, member)
#define COUNTER(member) .write = counter, .which = offsetof(struct fleet_counters, member)

const struct family http_families[] = {
    {"sicp_display_info", "What the display is, and its link and site.", .write = identity,
     .rows = OF_ALL_DISPLAYS},
    {"sicp_in_service", "0 if it is out of service, and then it has no other values; or else 1.",
     .write = in_service, .rows = OF_ALL_DISPLAYS},
    {"sicp_health", "1 ok, 2 warning, 3 critical, 4 unknown.", .write = health},
    {"sicp_reachability", "1 not known yet, 2 reachable, 3 unreachable, 4 asleep, 5 starting.",
     .write = reachability},
    {"sicp_alarm",
     "What to alert on: below 10 nothing, from 10 unknown, from 20 warning, "
     "from 30 critical, 40 for one display of a link or site that is down.",
     .write = alarm_number},
    {"sicp_alarm_info", "The cause of the alarm, in words.", .write = alarm_text},
    {"sicp_ground_info", "One series for each thing that is wrong with it.", .write = grounds},
    {"sicp_alarm_start_time_seconds", "When it ceased to be ok, since 1970.", .write = alarm_start},

    {"sicp_power_on", "1 if it is on, 0 in standby.", .write = power, SICP_POWER},
    {"sicp_input_source_info", "The input that it shows.", .write = labelled, SICP_SOURCE,
     "source"},
    {"sicp_signal_present", "1 if that input has a signal, or else 0.", .write = signal_present,
     SICP_SIGNAL},
    {"sicp_temperature_celsius", "The hottest of its sensors.", .write = number, SICP_TEMPERATURE},
    {"sicp_temperature_warning_celsius", "The temperature above which its health is warning.",
     THRESHOLD(temperature_warning)},
    {"sicp_temperature_critical_celsius", "The temperature above which its health is critical.",
     THRESHOLD(temperature_critical)},
    {"sicp_fan_speed_info", "The setting of its fan.", .write = labelled, SICP_FAN, "speed"},
    {"sicp_operating_seconds_total", "Its operating time, which it counts in hours.",
     .write = hours, SICP_HOURS},

    {"sicp_health_age_seconds", "Time since its health values were read.", AGE(health_at)},
    {"sicp_settings_age_seconds", "Time since its settings were read.", AGE(settings_at)},
    {"sicp_contact_age_seconds", "Time since it last answered.", AGE(contact_at)},

    {"sicp_drift", "Against its standard: 2 matches, 3 differs, 4 unread, 5 lacking.",
     .write = drift_state},
    {"sicp_drift_info", "What does not match its standard, in words.", .write = drift_text},

    {"sicp_override_info", "The input that an override has it show.", .write = override_source},
    {"sicp_override_state", "With an override: 2 pending, 3 showing, 4 not showing.",
     .write = override_state},
    {"sicp_override_end_time_seconds", "When its override ends by itself, since 1970.",
     .write = override_end},

    {"sicp_exchanges_total", "Requests sent to it.", COUNTER(exchanges)},
    {"sicp_timeouts_total", "Requests that it did not answer.", COUNTER(timeouts)},
    {"sicp_refusals_total", "Requests that it refused.", COUNTER(refusals)},
    {"sicp_bad_frames_total", "Exchanges with bytes that were no frame.", COUNTER(bad_frames)},
    {"sicp_reply_seconds", "A moving average of its reply time.", .write = reply_time},

    {"sicp_link_open", "1 if the port or connection is open, or else 0.", .write = link_open,
     .rows = OF_LINKS},
    {"sicp_link_displays", "Displays on the link.", .write = link_displays, .rows = OF_LINKS},
    {"sicp_link_unreachable_displays", "Displays on the link that are unreachable.",
     .write = link_unreachable, .rows = OF_LINKS},
    {"sicp_link_reconnects_total", "Times that the link was opened again.", COUNTER(reconnects),
     .rows = OF_LINKS},

    {"sicp_site_down", "1 if none of its displays answers, or else 0.", .write = site_down,
     .rows = OF_SITES},
    {"sicp_site_displays", "Its displays in service.", .write = site_displays, .rows = OF_SITES},
    {0},
};
