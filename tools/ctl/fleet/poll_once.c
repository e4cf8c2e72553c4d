#include "tools/ctl/fleet/poll_once.h"

#include "engine/engine.h"
#include "protocol/host/host.h"
#include "status/list.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#define TICK_US 20000
#define SITE_PATIENCE (2 * SICP_SECOND)
#define SECONDS_FOR_A_DISPLAY 2 /* to detect and read it at 9600 baud, with room to spare */

/* Whether to stop waiting for a display. Past its age limit the agent would call its health
 * unknown, so the wait ends there too. */
static bool is_settled(const struct display_view *display, sicp_time elapsed)
{
    if (display->config->out_of_service || (display->age_limit && elapsed > display->age_limit))
        return true;
    return display->reachability != FLEET_UNHEARD &&
           (display->reachability != FLEET_REACHABLE || display->health_at);
}

/* The engine judges a site a moment after its displays. A large one may be due again at once, so
 * the wait for that has a limit. */
static bool has_site_verdict(const struct display_view *display, sicp_time elapsed)
{
    return elapsed > SITE_PATIENCE || !display->site || !display->site->site.is_due ||
           !fleet_is_silent(display);
}

static void await_targets(const struct ctl_targets *targets, const struct fleet_view *view,
                          struct event_base *base,
                          bool (*is_ready)(const struct display_view *display, sicp_time elapsed))
{
    sicp_time start = sicp_now();
    for (size_t next = 0; next < targets->count;) {
        if (is_ready(fleet_find_display(view, targets->items[next].index), sicp_now() - start)) {
            next++;
            continue;
        }
        event_base_loopexit(base, &(struct timeval){.tv_usec = TICK_US});
        event_base_dispatch(base);
    }
}

/* A display's first round waits for its backlight and the like for one period at most. On a chain
 * that takes longer to read, a dark screen would pass for ok. */
static unsigned period_for(const struct config *config)
{
    unsigned period = config->poll_health;
    unsigned *seconds = sicp_alloc(config->link_count + 1, sizeof(*seconds));
    for (size_t i = 0; i < config->display_count; i++) {
        unsigned needed = seconds[config->displays[i].link] += SECONDS_FOR_A_DISPLAY;
        period = needed > period ? needed : period;
    }
    free(seconds);
    return period;
}

json_t *ctl_poll_once(const struct ctl_targets *targets)
{
    ctl_raise_descriptor_limit();
    struct sicp_host *host = sicp_host_new(NULL);
    if (!host) {
        ctl_error("cannot start: %s", strerror(errno));
        return NULL;
    }
    struct config config = *targets->scope.file;
    config.poll_health = period_for(&config);
    config.poll_settings = 0;
    struct engine *engine = engine_new(sicp_host_world(host), &config, NULL);
    const struct fleet_view *view = engine_view(engine);
    await_targets(targets, view, sicp_host_base(host), is_settled);
    await_targets(targets, view, sicp_host_base(host), has_site_verdict);

    json_t *rows = json_array();
    struct status_list *list = status_list_new(view, STATUS_FAULTS_FIRST);
    for (json_t *row; (row = status_list_next_json(list, view, sicp_now()));)
        json_array_append_new(rows, row);
    status_list_free(list);
    engine_free(engine);
    sicp_host_free(host);
    return rows;
}
