/* hours: the coming week of displays, from the file alone. Those with the same week share it. */
#include "status/display.h"
#include "tools/ctl/fleet/targets.h"
#include "tools/ctl/verbs.h"

#include <stdlib.h>
#include <string.h>
#include <time.h>

#define DAYS 7

/* `local` is as calendar_local_time gives it. */
static json_t *local_text(sicp_date local, const char *format)
{
    time_t seconds = (time_t)local;
    struct tm parts;
    char text[32] = "";
    if (gmtime_r(&seconds, &parts))
        strftime(text, sizeof(text), format, &parts);
    return json_string(text);
}

static json_t *clock_text(sicp_date local, int32_t day)
{
    return local == (sicp_date)(day + 1) * CALENDAR_DAY_SECONDS ? json_string("24:00")
                                                                : local_text(local, "%R");
}

static json_t *spans_of(const struct calendar *hours, int32_t day)
{
    json_t *spans = json_array();
    sicp_date opens, closes;
    while (calendar_span_on(hours, day, json_array_size(spans), &opens, &closes))
        json_array_append_new(
            spans, json_pack("{so so so so}", "from",
                             clock_text(calendar_local_time(hours->zone, opens), day), "to",
                             clock_text(calendar_local_time(hours->zone, closes), day), "opens",
                             status_date(opens), "closes", status_date(closes)));
    return spans;
}

static json_t *clock_change_of(const struct calendar_zone *zone, int32_t day)
{
    sicp_date before, after;
    if (!calendar_clock_change_on(zone, day, &before, &after))
        return json_null();
    return json_pack("{so so}", "from", local_text(before, "%R"), "to", local_text(after, "%R"));
}

static json_t *days_of(const struct calendar *hours, sicp_date now)
{
    json_t *days = json_array();
    int32_t today = (int32_t)(calendar_local_time(hours->zone, now) / CALENDAR_DAY_SECONDS);
    for (int32_t day = today; day < today + DAYS; day++) {
        sicp_date midnight = (sicp_date)day * CALENDAR_DAY_SECONDS;
        json_array_append_new(
            days, json_pack("{so so so sb so}", "date", local_text(midnight, "%F"), "weekday",
                            local_text(midnight, "%a"), "hours", spans_of(hours, day), "special",
                            calendar_special_on(hours, day) != NULL, "clock-change",
                            clock_change_of(hours->zone, day)));
    }
    return days;
}

static json_t *week_of(const struct config_display *display, sicp_date now)
{
    const struct calendar *hours = &display->hours;
    bool has_hours = calendar_has_hours(hours);
    return json_pack("{s[] so sb sb so}", "displays", "timezone",
                     status_text(has_hours ? hours->zone->name : NULL), "switching",
                     config_is_switched(display), "in-service", !display->out_of_service, "days",
                     has_hours ? days_of(hours, now) : json_array());
}

static json_t *weeks_of(const struct ctl_targets *targets, sicp_date now)
{
    json_t *weeks = json_array(), *by_text = json_object();
    for (size_t i = 0; i < targets->count; i++) {
        json_t *week = week_of(targets->items[i].config, now);
        char *text = sicp_must(json_dumps(week, JSON_COMPACT));
        if (!json_object_get(by_text, text)) {
            json_object_set(by_text, text, week);
            json_array_append(weeks, week);
        }
        json_array_append_new(json_object_get(json_object_get(by_text, text), "displays"),
                              json_string(targets->items[i].name));
        json_decref(week);
        free(text);
    }
    json_decref(by_text);
    return weeks;
}

static const char *text_at(const json_t *object, const char *key)
{
    return json_string_value(json_object_get(object, key));
}

static json_t *day_row(const json_t *day)
{
    char hours[CTL_CELL_SIZE] = "", note[CTL_CELL_SIZE] = "";
    const json_t *spans = json_object_get(day, "hours");
    const json_t *change = json_object_get(day, "clock-change");
    for (size_t i = 0; i < json_array_size(spans); i++)
        sicp_append(hours, sizeof(hours), "%s%s-%s", i ? ", " : "",
                    text_at(json_array_get(spans, i), "from"),
                    text_at(json_array_get(spans, i), "to"));
    if (json_is_true(json_object_get(day, "special")))
        sicp_append(note, sizeof(note), "special day");
    if (json_is_object(change))
        sicp_append(note, sizeof(note), "%sclocks go from %s to %s", *note ? "; " : "",
                    text_at(change, "from"), text_at(change, "to"));
    return json_pack("{ss ss ss ss}", "weekday", text_at(day, "weekday"), "date",
                     text_at(day, "date"), "hours", *hours ? hours : "closed", "note", note);
}

static void print_week(const json_t *week)
{
    static const char *const columns[] = {"weekday", "date", "hours", "note", NULL};
    const json_t *days = json_object_get(week, "days");
    const char *zone = text_at(week, "timezone");
    char *names = ctl_join(json_object_get(week, "displays"), ", ");
    ctl_print(stdout, "%s%s\n", names,
              json_is_true(json_object_get(week, "in-service")) ? "" : " (out of service)");
    free(names);
    if (json_array_size(days) == 0) {
        puts("No hours: what is expected holds around the clock, and sicpd does not switch.");
        return;
    }
    ctl_print(stdout, "Times in %s. sicpd %s by them.\n", zone ? zone : "this machine's zone",
              json_is_true(json_object_get(week, "switching")) ? "switches on and off"
                                                               : "does not switch");
    json_t *rows = json_array();
    for (size_t i = 0; i < json_array_size(days); i++)
        json_array_append_new(rows, day_row(json_array_get(days, i)));
    ctl_print_table(rows, columns, false);
}

enum ctl_exit ctl_hours(const struct ctl_options *options)
{
    struct ctl_options from_file = *options;
    from_file.config = ctl_config_path(options);
    from_file.direct = true;
    struct ctl_targets targets;
    enum ctl_exit status = ctl_targets_open(&targets, &from_file, CTL_NEEDS_FLEET);
    json_t *weeks = status == CTL_OK ? weeks_of(&targets, time(NULL)) : NULL;
    if (weeks && options->json)
        ctl_print_json(json_incref(weeks));
    for (size_t i = 0; i < json_array_size(weeks) && !options->json; i++) {
        if (i)
            putchar('\n');
        print_week(json_array_get(weeks, i));
    }
    json_decref(weeks);
    ctl_targets_close(&targets);
    return status;
}
