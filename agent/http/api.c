#include "agent/http/api.h"

#include "agent/http/answer.h"
#include "engine/common/drift.h"
#include "protocol/link/link.h"
#include "status/display.h"
#include "status/list.h"
#include "status/words.h"

#include <stdlib.h>

#define DISPLAYS_FOR_A_LOCK 16

typedef json_t *describe_fn(const struct fleet_view *view, const struct display_view *display,
                            json_t *groups, sicp_time now);

struct listing {
    struct http_stream stream;
    struct fleet *fleet;
    struct status_list *list;
    describe_fn *describe;
    json_t *agent; /* if not NULL, the array is a member of an object, after this one */
    bool begun;
};

static size_t take(struct listing *listing, json_t *taken[DISPLAYS_FOR_A_LOCK])
{
    size_t count = 0;
    const struct fleet_view *view = fleet_lock(listing->fleet);
    sicp_time now = sicp_now();
    const struct display_view *display;
    while (count < DISPLAYS_FOR_A_LOCK && (display = status_list_next(listing->list, view)))
        taken[count++] =
            listing->describe(view, display, status_list_groups(listing->list, view, display), now);
    fleet_unlock(listing->fleet);
    return count;
}

static void add_opening(const struct listing *listing, struct evbuffer *out)
{
    if (listing->agent) {
        evbuffer_add_printf(out, "{\"agent\":");
        http_add_json(out, json_incref(listing->agent));
        evbuffer_add_printf(out, ",\"displays\":");
    }
    evbuffer_add_printf(out, "[\n");
}

static bool more(struct http_stream *stream, struct evbuffer *out)
{
    struct listing *listing = (struct listing *)stream;
    if (!listing->begun)
        add_opening(listing, out);
    json_t *taken[DISPLAYS_FOR_A_LOCK];
    size_t count = take(listing, taken);
    for (size_t i = 0; i < count; i++) {
        if (listing->begun || i)
            evbuffer_add(out, ",\n", 2);
        http_add_json(out, taken[i]);
    }
    listing->begun = true;
    if (count == DISPLAYS_FOR_A_LOCK)
        return true;
    evbuffer_add_printf(out, "\n]%s\n", listing->agent ? "}" : "");
    return false;
}

static void free_listing(struct http_stream *stream)
{
    struct listing *listing = (struct listing *)stream;
    status_list_free(listing->list);
    json_decref(listing->agent);
    free(listing);
}

static struct listing *new_listing(struct fleet *fleet, describe_fn *describe)
{
    struct listing *listing = sicp_alloc(1, sizeof(*listing));
    *listing = (struct listing){{more, free_listing}, fleet, .describe = describe};
    listing->list = status_list_new(fleet_lock(fleet), STATUS_FAULTS_FIRST);
    fleet_unlock(fleet);
    return listing;
}

static json_t *whole(const struct fleet_view *view, const struct display_view *display,
                     json_t *groups, sicp_time now)
{
    (void)view;
    return status_display(display, groups, now);
}

struct http_stream *http_api_displays(struct fleet *fleet)
{
    return &new_listing(fleet, whole)->stream;
}

/* The fault that the display shares with the others of its site or link, and what is left as its
 * own. Null if there is none. A link that keeps dropping out has an alarm, and is not down. */
static json_t *shared_fault(const struct fleet_view *view, const struct display_view *display)
{
    bool of_site = fleet_site_is_down(display);
    bool is_down = of_site || fleet_link_is_down(display->link);
    const struct alarm_view *alarm =
        of_site ? fleet_find_alarm(view, FLEET_OF_SITE, display->site->config->index)
                : fleet_find_alarm(view, FLEET_OF_LINK, display->link->index);
    if (display->config->out_of_service || (!is_down && !alarm))
        return json_null();
    fleet_grounds own = display->grounds & ~fleet_shared_grounds(display);
    const char *cause = of_site ? "siteDown" : is_down ? "linkDown" : "linkUnstable";
    bool is_silent = of_site ? fleet_is_silent(display) : own != display->grounds;
    return json_pack("[s o b s o]", cause, status_date(alarm ? alarm->since : display->since),
                     is_silent, status_health_name(grounds_worst(own)->severity),
                     status_grounds(own));
}

static json_t *tile(const struct fleet_view *view, const struct display_view *display,
                    json_t *groups, sicp_time now)
{
    (void)now;
    const struct config_display *config = display->config;
    return json_pack(
        "[I s s o o s o o o o o o s o o o o o o b]", (json_int_t)display->index, config->name,
        config->location, groups, status_text(sicp_link_name(display->link->connection)),
        status_health_name(display->health), status_text(display->reason),
        status_value(display, SICP_POWER, 1), status_value(display, SICP_SOURCE, 1),
        status_value(display, SICP_TEMPERATURE, 1), status_value(display, SICP_MODEL, 1),
        status_value(display, SICP_SERIAL, 1), drift_state_name(drift_summary(display).state),
        status_grounds(display->grounds), status_date(display->since),
        status_text(status_site(display)), shared_fault(view, display),
        status_text(status_override(display)), status_override_state(display),
        !config->out_of_service);
}

struct http_stream *http_api_wall(struct fleet *fleet)
{
    struct listing *listing = new_listing(fleet, tile);
    fleet_lock(fleet);
    listing->agent = json_pack("{ss so sb}", "version", PACKAGE_VERSION, "configError",
                               status_text(fleet_config_error(fleet)), "reloadRefused",
                               fleet_reload_outcome(fleet) == FLEET_RELOAD_REFUSED);
    fleet_unlock(fleet);
    return &listing->stream;
}
