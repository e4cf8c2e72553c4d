/* Turns what is known of a display into its reachability and health, and into events. */
#include "agent/fleet/display.h"

#include "agent/fleet/health.h"
#include "agent/log.h"

#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>
#include <time.h>

void display_announce(struct display *display, enum fleet_event_kind kind, int32_t first,
                      int32_t second, const char *text)
{
    struct fleet *fleet = display->line->fleet;
    const struct config_display *config = display->view.config;
    struct fleet_event event = {.kind = kind,
                                .index = config->index,
                                .numbers = {first, second},
                                .texts = {config->name, config->location, text}};
    if (events_add(&fleet->events, &event, sicp_now()) && fleet->events.length == 1)
        eventfd_write(fleet->event_fd, 1);
}

static bool expects_now(const struct config_display *config)
{
    if (config->expect_hours_count == 0)
        return true;
    struct tm local;
    time_t now = time(NULL);
    localtime_r(&now, &local);
    int minute = (((local.tm_wday + 6) % 7) * 24 + local.tm_hour) * 60 + local.tm_min;
    return config_expects_at(config, (unsigned)minute);
}

static enum fleet_reachability reachability_of(const struct display *display)
{
    if (display->boot)
        return FLEET_STARTING;
    if (display->lost)
        return display->view.config->silent_in_standby ? FLEET_ASLEEP : FLEET_UNREACHABLE;
    return display->poll.complete ? FLEET_REACHABLE : display->view.reachability;
}

static void assess_reachability(struct display *display)
{
    struct fleet_display *view = &display->view;
    enum fleet_reachability before = view->reachability;
    view->reachability = reachability_of(display);

    if (view->reachability == FLEET_UNREACHABLE && !display->told.lost) {
        display->told.lost = true;
        log_line("%s: unreachable: %s", view->config->name, view->last_error);
        display_announce(display, FLEET_LOST, FLEET_UNREACHABLE, 0, view->last_error);
    }
    if (view->reachability != FLEET_REACHABLE || before == FLEET_REACHABLE)
        return;
    if (before == FLEET_UNREACHABLE || before == FLEET_ASLEEP)
        display_set_error(display, NULL);
    if (display->told.lost) {
        display->told.lost = false;
        log_line("%s: reachable again", view->config->name);
        display_announce(display, FLEET_BACK, FLEET_REACHABLE, 0, NULL);
    }
}

/* The first value is no change. */
static void tell(struct display *display, enum fleet_event_kind kind, int32_t *told, int32_t value)
{
    if (value == SICP_ABSENT || value == *told)
        return;
    if (*told)
        display_announce(display, kind, value, 0, NULL);
    *told = value;
}

static void assess_values(struct display *display, bool settling)
{
    struct fleet_display *view = &display->view;
    int32_t power = display_value(display, SICP_POWER);
    int32_t temperature = display_value(display, SICP_TEMPERATURE);
    if (power != SICP_POWER_UNKNOWN)
        tell(display, FLEET_POWER_CHANGED, &display->told.power, power);
    if (power == SICP_POWER_ON)
        tell(display, FLEET_SOURCE_CHANGED, &display->told.source,
             display_value(display, SICP_SOURCE));
    if (power == SICP_POWER_ON && !settling)
        tell(display, FLEET_SIGNAL_CHANGED, &display->told.signal,
             display_value(display, SICP_SIGNAL));

    enum fleet_health heat = health_of_temperature(view->config, view->heat, temperature);
    if (heat != view->heat)
        display_announce(display, FLEET_HEAT_CHANGED, temperature, (int32_t)heat, NULL);
    view->heat = heat;
}

static void assess_health(struct display *display, bool settling)
{
    struct fleet_display *view = &display->view;
    char reason[FLEET_TEXT_SIZE];
    view->expecting = expects_now(view->config);
    view->health = health_judge(view, settling, reason);
    if (!view->reason || strcmp(view->reason, reason) != 0) {
        free(view->reason);
        view->reason = sicp_copy(reason);
    }
    if (view->reachability == FLEET_UNHEARD || view->reachability == FLEET_STARTING)
        return;
    if (view->health != (display->told.health ? display->told.health : FLEET_OK))
        display_announce(display, FLEET_HEALTH_CHANGED, (int32_t)view->health, 0, reason);
    display->told.health = view->health;
}

void display_assess(struct display *display)
{
    bool settling = display->settled_at && sicp_now() < display->settled_at;
    assess_reachability(display);
    if (display->view.reachability == FLEET_REACHABLE)
        assess_values(display, settling);
    if (display->view.reachability == FLEET_ASLEEP)
        tell(display, FLEET_POWER_CHANGED, &display->told.power, SICP_POWER_UNKNOWN);
    assess_health(display, settling);
}
