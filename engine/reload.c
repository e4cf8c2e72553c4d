#include "engine/reload.h"

#include "engine/alarm/alarms.h"
#include "engine/display/cache.h"
#include "engine/display/configure.h"
#include "engine/display/outages.h"
#include "engine/schedule/scheduler.h"
#include "engine/write/stagger.h"

#include <stdlib.h>
#include <string.h>

/* New displays are first probed this many microseconds apart, so that a large fleet's first replies
 * are not read late. */
#define RAMP_STEP 150

static int compare_texts(const char *a, const char *b)
{
    return strcmp(a ? a : "", b ? b : "");
}

static int compare_endpoints(const struct sicp_endpoint *a, const struct sicp_endpoint *b)
{
    int order = compare_texts(a->device, b->device);
    order = order ? order : compare_texts(a->host, b->host);
    order = order ? order : a->port - b->port;
    order = order ? order : (int)a->gateway - (int)b->gateway;
    return order ? order : (int)a->baud - (int)b->baud;
}

static const struct sicp_endpoint *endpoint_of(const void *item)
{
    return sicp_link_endpoint((*(struct link_view *const *)item)->connection);
}

static int compare_links(const void *a, const void *b)
{
    return compare_endpoints(endpoint_of(a), endpoint_of(b));
}

static int compare_with_link(const void *endpoint, const void *item)
{
    return compare_endpoints(endpoint, endpoint_of(item));
}

static struct display_tasks *tasks_of(struct display_view *display)
{
    return (struct display_tasks *)display;
}

/* Returns a scheduler for each of the configuration's links, reusing the old one for the same
 * endpoint, unless its path has come to mean another port. Those in use get index zero for now, so
 * free_leftovers knows the rest by their index. */
static struct link_scheduler **match_schedulers(struct core *core, const struct config *config)
{
    struct link_view **old = core->view.links;
    size_t old_count = core->view.config->link_count;
    struct link_scheduler **schedulers = sicp_alloc(config->link_count, sizeof(*schedulers));
    qsort(old, old_count, sizeof(*old), compare_links);
    for (size_t i = 0; i < config->link_count; i++) {
        struct link_view **found =
            bsearch(&config->links[i], old, old_count, sizeof(*old), compare_with_link);
        schedulers[i] = found && !sicp_link_is_misplaced((*found)->connection)
                            ? (struct link_scheduler *)*found
                            : scheduler_new(core, &config->links[i]);
        scheduler_link(schedulers[i])->view.index = 0;
    }
    return schedulers;
}

static bool has_address(const struct display_view *display, const struct config_display *config,
                        struct link_scheduler *const *schedulers)
{
    return display->link == &scheduler_link(schedulers[config->link])->view &&
           display->config->id == config->id;
}

/* Whether the display keeps its values and counters. Its hints are the keys that choose its
 * commands: dialect, protocol_version, platform, group_byte and zero_bezel. */
static bool stays(const struct display_view *display, const struct config_display *config,
                  struct link_scheduler *const *schedulers)
{
    return has_address(display, config, schedulers) &&
           display->config->out_of_service == config->out_of_service &&
           memcmp(&display->config->hints, &config->hints, sizeof(config->hints)) == 0;
}

/* A display that goes out of service, or is out of it, passes on only which unit it was. */
static void hand_over_identity(struct display_tasks *old, struct display_tasks *new,
                               struct link_scheduler *const *schedulers)
{
    struct display *display = &new->display;
    assess_removal(&old->assessment.told, display->core, old->display.view.config,
                   REASON_OUT_OF_SERVICE);
    outages_set(display, old->display.view.outages, old->display.view.outage_count);
    memcpy(display->serial, old->display.serial, sizeof(display->serial));
    display->hours = old->display.hours;
    display->moved =
        old->display.moved || !has_address(&old->display.view, display->view.config, schedulers);
    if (!display->view.config->out_of_service)
        return;
    display->view.model = old->display.view.model;
    display->view.values = old->display.view.values;
    cache_forget_live(display);
}

/* Passes on what must outlast a change of a display's address or dialect. The successor ends the
 * alarms that were announced. At the same address all the evidence holds. At another address it may
 * still be the same unit, so heat and signal hold until its serial code says otherwise. */
static void hand_over(const struct display_tasks *old, struct display_tasks *new,
                      struct link_scheduler *const *schedulers)
{
    struct display *display = &new->display;
    new->assessment = old->assessment;
    display->view.heat = old->display.view.heat;
    display->view.grounds = old->display.view.grounds;
    display->view.since = old->display.view.since;
    display->view.writes = old->display.view.writes;
    if (display->view.writes.state >= FLEET_FAILED)
        display_set_error(display, old->display.view.last_error);
    display->outage_grounds = old->display.outage_grounds;
    outages_set(display, old->display.view.outages, old->display.view.outage_count);
    display->transition = old->display.transition;
    memcpy(display->serial, old->display.serial, sizeof(display->serial));
    display->hours = old->display.hours;
    display->serial_code_changed =
        old->display.serial_code_changed || compare_texts(old->display.view.config->serial_code,
                                                          display->view.config->serial_code) != 0;
    display->moved = !has_address(&old->display.view, display->view.config, schedulers);
    display_take_over(display, &old->display.evidence);
    display->moved |= old->display.moved;
    struct memory_switching switching = switching_remember(&old->switching);
    switching_recall(&new->switching, &switching);
}

/* Fills in the new view's displays, and halts the old ones that are not among them. */
static void match_displays(struct core *core, struct fleet_view *view,
                           struct link_scheduler *const *schedulers)
{
    const struct config *config = view->config;
    sicp_time first_at = core_now(core);
    for (size_t i = 0; i < config->display_count; i++) {
        const struct config_display *settings = &config->displays[i];
        struct display_view *old = fleet_find_display(&core->view, settings->index);
        if (old && stays(old, settings, schedulers)) {
            view->displays[i] = old;
            continue;
        }
        struct display_tasks *tasks =
            scheduler_add_display(schedulers[settings->link], settings, first_at += RAMP_STEP);
        view->displays[i] = &tasks->display.view;
    }
    for (size_t i = 0; i < core->view.config->display_count; i++) {
        struct display_tasks *old = tasks_of(core->view.displays[i]);
        struct display_view *successor = fleet_find_display(view, old->display.view.index);
        if (successor == &old->display.view)
            continue;
        scheduler_halt_display(old, CAUSE_RELOADED);
        if (!successor ||
            !config_is_same_display(core->view.config, config, old->display.view.index))
            assess_removal(&old->assessment.told, core, old->display.view.config, REASON_REMOVED);
        else if (successor->config->out_of_service || old->display.view.config->out_of_service)
            hand_over_identity(old, tasks_of(successor), schedulers);
        else
            hand_over(old, tasks_of(successor), schedulers);
    }
}

static int compare_names(const void *a, const void *b)
{
    const char *first = (*(struct display_view *const *)a)->config->name;
    const char *second = (*(struct display_view *const *)b)->config->name;
    size_t first_length = strlen(first), second_length = strlen(second);
    return first_length != second_length ? (first_length < second_length ? -1 : 1)
                                         : strcmp(first, second);
}

static int compare_members(const void *a, const void *b)
{
    uint32_t first = ((const struct fleet_member *)a)->display->index;
    uint32_t second = ((const struct fleet_member *)b)->display->index;
    return (first > second) - (first < second);
}

static void place_members(const struct fleet_view *old, struct fleet_view *view)
{
    const struct config *config = view->config;
    for (size_t i = 0; i < config->group_count; i++)
        view->member_count += config->groups[i].member_count;
    struct fleet_member *next = view->members = sicp_alloc(view->member_count, sizeof(*next));
    for (size_t i = 0; i < config->group_count; i++) {
        const struct config_group *group = &config->groups[i];
        const struct fleet_group *was = fleet_find_group(old, group->index);
        view->groups[i] = (struct fleet_group){.config = group, .members = next};
        if (was && was->stagger)
            view->groups[i].stagger = stagger_hold(was->stagger, group->stagger_ms);
        if (was && group->is_site)
            view->groups[i].site = was->site;
        for (size_t j = 0; j < group->member_count; j++) {
            struct display_view *display = view->displays[group->members[j]];
            const struct fleet_member *before =
                fleet_find_member(old, group->index, display->index);
            *next++ = (struct fleet_member){
                group->index, display,
                before ? before->writes : (struct fleet_writes){.state = FLEET_UNWRITTEN}};
        }
        qsort(view->groups[i].members, group->member_count, sizeof(*next), compare_members);
    }
}

/* Frees all of the old view that `view` has not taken over. */
static void free_leftovers(const struct fleet_view *old, const struct fleet_view *view)
{
    for (size_t i = 0; i < old->config->display_count; i++)
        if (fleet_find_display(view, old->displays[i]->index) != old->displays[i])
            scheduler_remove_display(tasks_of(old->displays[i]));
    for (size_t i = 0; i < old->config->link_count; i++)
        if (old->links[i]->index)
            scheduler_free((struct link_scheduler *)old->links[i]);
    for (size_t i = 0; i < old->config->group_count; i++)
        stagger_release(old->groups[i].stagger);
    free(old->displays);
    free(old->by_name);
    free(old->links);
    free(old->groups);
    free(old->members);
}

static void add_to_link(struct display *display)
{
    struct link *link = display->link;
    if (!link->view.first)
        link->view.first = &display->view;
    link->displays =
        sicp_resize(link->displays, link->view.display_count + 1, sizeof(*link->displays));
    link->displays[link->view.display_count++] = display;
}

/* A display that is out of service is on no link's list, so nothing polls or judges it. */
static void place_displays(struct fleet_view *view, struct link_scheduler *const *schedulers)
{
    const struct config *config = view->config;
    size_t link_count = 0;
    for (size_t i = 0; i < config->link_count; i++) {
        struct link_view *link = &scheduler_link(schedulers[i])->view;
        link->display_count = link->out_of_service_count = 0;
        link->first = NULL;
    }
    for (size_t i = 0; i < config->display_count; i++) {
        const struct config_display *settings = &config->displays[i];
        struct display *display = &tasks_of(view->displays[i])->display;
        display->view.site = settings->site ? &view->groups[settings->site - config->groups] : NULL;
        if (!display->link->view.index) {
            display->link->view.index = settings->index;
            view->links[link_count++] = &display->link->view;
        }
        if (settings->out_of_service)
            display->link->view.out_of_service_count++;
        else
            add_to_link(display);
    }
    /* The new keys come after all displays are on their links: a key can make a display
     * unreachable, and whether its link is then down depends on all the others. */
    for (size_t i = 0; i < config->display_count; i++) {
        struct display_tasks *tasks = tasks_of(view->displays[i]);
        double phase = (double)i / (double)config->display_count;
        configure_display(&tasks->display, &config->displays[i]);
        health_poll_schedule(&tasks->health_poll, phase);
        settings_poll_schedule(&tasks->settings_poll, phase);
        view->by_name[i] = view->displays[i];
    }
    qsort(view->by_name, config->display_count, sizeof(*view->by_name), compare_names);
}

static struct fleet_view empty_view(const struct fleet_view *old, const struct config *config)
{
    struct fleet_view view = *old;
    view.config = config;
    view.displays = sicp_alloc(config->display_count, sizeof(*view.displays));
    view.by_name = sicp_alloc(config->display_count, sizeof(*view.by_name));
    view.links = sicp_alloc(config->link_count, sizeof(*view.links));
    view.groups = sicp_alloc(config->group_count, sizeof(*view.groups));
    view.members = NULL;
    view.member_count = 0;
    return view;
}

static const struct config empty_config = {0};

void reload_apply(struct core *core, const struct config *config)
{
    if (!core->view.config)
        core->view = empty_view(&core->view, &empty_config);
    struct fleet_view view = empty_view(&core->view, config);
    view.loaded_at = core_now(core);
    struct link_scheduler **schedulers = match_schedulers(core, config);
    match_displays(core, &view, schedulers);
    place_members(&core->view, &view);
    free_leftovers(&core->view, &view);
    core->view = view;
    events_limit(&core->events, config->notify_per_minute, config->notify_queue);
    place_displays(&core->view, schedulers);
    alarms_reconfigure(core->alarms);
    for (size_t i = 0; i < config->link_count; i++)
        scheduler_reconfigure(schedulers[i]);
    free(schedulers);
}

void reload_clear(struct core *core)
{
    events_limit(&core->events, 0, 0);
    reload_apply(core, &empty_config);
    free_leftovers(&core->view, &core->view);
}
