#include "agent/http/detail.h"

#include "engine/common/drift.h"
#include "protocol/value.h"
#include "status/display.h"

static json_t *counters_of(const struct fleet_counters *counters)
{
    return json_pack("{sI sI sI sI sI so}", "exchanges", (json_int_t)counters->exchanges,
                     "timeouts", (json_int_t)counters->timeouts, "refusals",
                     (json_int_t)counters->refusals, "bad-frames", (json_int_t)counters->bad_frames,
                     "reconnects", (json_int_t)counters->reconnects, "reply-ms",
                     counters->reply_us ? json_real(counters->reply_us / 1000.0) : json_null());
}

static json_t *drift_of(const struct display_view *display)
{
    const struct config_standard *standard = display->config->standard;
    json_t *items = json_array();
    for (size_t i = 0; standard && i < standard->count; i++) {
        struct drift_item item = drift_item(display, i);
        char text[FLEET_TEXT_SIZE] = "";
        drift_item_append(text, sizeof(text), &item);
        if (*item.why) {
            sicp_append(text, sizeof(text), "; it should be ");
            sicp_value_append(text, sizeof(text), item.wanted.id, item.wanted.value);
        }
        json_array_append_new(items, json_pack("{ss so}", "state", drift_state_name(item.state),
                                               "text", status_text(text)));
    }
    return items;
}

/* The latest first. */
static json_t *events_of(struct diary_reading diary)
{
    json_t *events = json_array();
    for (const struct diary_event *event = diary.latest; event; event = event->earlier)
        json_array_append_new(events, json_pack("{sI ss so}", "time", (json_int_t)event->at, "kind",
                                                event->kind, "line", status_text(event->line)));
    return events;
}

static json_t *outages_of(const struct display_view *display)
{
    json_t *outages = json_array();
    for (size_t i = 0; i < display->outage_count; i++) {
        const struct fleet_outage *outage = &display->outages[i];
        json_array_append_new(outages, json_pack("{so so ss}", "since", status_date(outage->since),
                                                 "until", status_date(outage->until), "ground",
                                                 ground_row(outage->ground)->label));
    }
    return outages;
}

static json_t *temperatures_of(const struct trend *trend, const struct display_view *display,
                               sicp_time now)
{
    struct trend_series series = trend_series(trend, display);
    json_t *highest = json_array();
    for (size_t i = 0; i < series.count; i++)
        json_array_append_new(highest, series.highest[i] == TREND_NONE
                                           ? json_null()
                                           : json_integer(series.highest[i]));
    return json_pack("{si si sf sf so}", "warning", display->config->temperature_warning,
                     "critical", display->config->temperature_critical, "span",
                     (double)(now - series.start) / SICP_SECOND, "step",
                     (double)series.step / SICP_SECOND, "highest", highest);
}

json_t *http_detail(struct fleet *fleet, const struct trend *trend, uint32_t index)
{
    const struct fleet_view *view = fleet_lock(fleet);
    const struct display_view *display = fleet_find_display(view, index);
    json_t *detail = NULL;
    if (display) {
        sicp_time now = sicp_now();
        detail = status_display(display, status_groups(view, display), now);
        json_object_set_new(detail, "contact-age", status_age(display->contact_at, now));
        json_object_set_new(detail, "settings-age", status_age(display->settings_at, now));
        json_object_set_new(detail, "last-error", status_text(display->last_error));
        json_object_set_new(detail, "counters", counters_of(&display->counters));
        json_object_set_new(detail, "standard-settings", drift_of(display));
        struct diary_reading diary = diaries_read(fleet_diaries(fleet), index);
        json_object_set_new(detail, "events", events_of(diary));
        json_object_set_new(detail, "events-since", status_date(diary.since));
        json_object_set_new(detail, "outages", outages_of(display));
        json_object_set_new(detail, "temperatures", temperatures_of(trend, display, now));
    }
    fleet_unlock(fleet);
    return detail;
}
