#include "status/display.h"

#include "engine/common/drift.h"
#include "protocol/link/link.h"
#include "status/words.h"

#include <stdlib.h>
#include <time.h>

/* jansson takes only UTF-8, which a message from the system need not be. */
static json_t *as_ascii(const char *text)
{
    char *copy = sicp_copy(text);
    for (char *at = copy; *at; at++)
        if (*at & 0x80)
            *at = '?';
    json_t *string = json_string(copy);
    free(copy);
    return string;
}

json_t *status_text(const char *text)
{
    if (!text || !*text)
        return json_null();
    json_t *string = json_string(text);
    return string ? string : as_ascii(text);
}

json_t *status_grounds(fleet_grounds grounds)
{
    json_t *labels = json_array();
    for (enum fleet_ground ground = 0; ground < GROUNDS; ground++)
        if (grounds_have(grounds, ground))
            json_array_append_new(labels, json_string_nocheck(ground_row(ground)->label));
    return labels;
}

json_t *status_date(sicp_date date)
{
    time_t seconds = (time_t)date;
    struct tm utc;
    char text[sizeof("2026-01-31T23:59:59Z")];
    if (!date || !gmtime_r(&seconds, &utc) || !strftime(text, sizeof(text), "%FT%TZ", &utc))
        return json_null();
    return json_string_nocheck(text);
}

json_t *status_age(sicp_time then, sicp_time now)
{
    return then ? json_integer((now - then) / SICP_SECOND) : json_null();
}

json_t *status_value(const struct display_view *display, size_t id, unsigned instance)
{
    if (sicp_setting(id)->is_text)
        return status_text(sicp_text(&display->values, id));
    int32_t value = sicp_number(&display->values, id, instance);
    if (value == SICP_ABSENT)
        return json_null();
    const char *label = status_label(display, id, value);
    return label ? json_string(label) : json_integer(value);
}

json_t *status_override_state(const struct display_view *display)
{
    return status_text(display->override ? status_override_state_name(fleet_override_state(display))
                                         : NULL);
}

json_t *status_groups(const struct fleet_view *view, const struct display_view *display)
{
    json_t *names = json_array();
    for (size_t i = 0; i < view->config->group_count; i++) {
        const struct config_group *group = view->groups[i].config;
        if (fleet_find_member(view, group->index, display->index))
            json_array_append_new(names, json_string(group->name));
    }
    return names;
}

static void put(json_t *object, const char *key, json_t *value)
{
    json_object_set_new_nocheck(object, key, value);
}

/* The fields of one display's `sicpctl status --json`. */
static void put_values(json_t *object, const struct display_view *display)
{
    static const enum sicp_known shown[] = {
        SICP_POWER, SICP_SOURCE, SICP_SIGNAL,   SICP_TEMPERATURE, SICP_FAN,      SICP_HOURS,
        SICP_MODEL, SICP_SERIAL, SICP_FIRMWARE, SICP_VERSION,     SICP_PLATFORM,
    };
    for (size_t i = 0; i < SICP_COUNT(shown); i++)
        put(object, sicp_setting(shown[i])->name, status_value(display, shown[i], 1));
    put(object, "dialect", json_string(sicp_dialect_name(display->model->profile.dialect)));
    put(object, "framing",
        status_text(display->contact_at ? sicp_framing_name(display->framing) : NULL));
}

json_t *status_display(const struct display_view *display, json_t *groups, sicp_time now)
{
    const struct config_display *config = display->config;
    json_t *object = json_object();
    put(object, "index", json_integer(display->index));
    put(object, "name", json_string(config->name));
    put(object, "location", json_string(config->location));
    put(object, "groups", groups);
    put(object, "link", status_text(sicp_link_name(display->link->connection)));
    put(object, "id", json_integer(config->id));
    put(object, "reachability", json_string(status_reachability_name(display->reachability)));
    put(object, "health", json_string(status_health_name(display->health)));
    put(object, "reason", json_string(display->reason ? display->reason : ""));
    put(object, "cause", status_text(status_cause(display)));
    put(object, "link-down", json_boolean(fleet_link_is_down(display->link)));
    put(object, "age", status_age(display->health_at, now));
    put(object, "standard", status_text(config->standard ? config->standard->name : NULL));
    put(object, "drift",
        status_text(config->standard ? drift_state_name(drift_summary(display).state) : NULL));
    put_values(object, display);
    /* New fields go last, since these are also the columns of a CSV file. */
    put(object, "since", status_date(display->since));
    put(object, "grounds", status_grounds(display->grounds));
    put(object, "site", status_text(status_site(display)));
    put(object, "override", status_text(status_override(display)));
    put(object, "override-state", status_override_state(display));
    put(object, "override-until", status_date(display->override_until));
    put(object, "in-service", json_boolean(!config->out_of_service));
    put(object, "site-down", json_boolean(fleet_site_is_down(display)));
    return object;
}
