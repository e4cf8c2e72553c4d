/* Builds the lines, displays and groups for a configuration, keeping those that have not changed.
 */
#include "agent/fleet/display.h"

#include <stdlib.h>
#include <string.h>

/* First polls start this far apart, so that the first replies of a large fleet are not late. */
#define RAMP_STEP 150

static int compare_texts(const char *a, const char *b)
{
    return strcmp(a ? a : "", b ? b : "");
}

static int compare_endpoints(const struct sicp_endpoint *a, const struct sicp_endpoint *b)
{
    int order = compare_texts(a->device, b->device);
    if (order == 0 && a->device)
        return (a->baud > b->baud) - (a->baud < b->baud);
    order = order ? order : compare_texts(a->host, b->host);
    return order ? order : a->port - b->port;
}

static const struct sicp_endpoint *endpoint_of(const void *item)
{
    return sicp_link_endpoint((*(struct fleet_link *const *)item)->link);
}

static int compare_links(const void *a, const void *b)
{
    return compare_endpoints(endpoint_of(a), endpoint_of(b));
}

static int compare_with_link(const void *endpoint, const void *item)
{
    return compare_endpoints(endpoint, endpoint_of(item));
}

/* The line for each of the configuration's links. An old line that is taken over loses its index,
 * which is how the others are told apart afterwards. */
static struct line **match_lines(struct fleet *fleet, const struct fleet_view *old,
                                 const struct config *config)
{
    size_t old_count = old->config->link_count;
    struct line **lines = sicp_alloc(config->link_count, sizeof(*lines));
    qsort(old->links, old_count, sizeof(*old->links), compare_links);
    for (size_t i = 0; i < config->link_count; i++) {
        struct fleet_link **found = bsearch(&config->links[i], old->links, old_count,
                                            sizeof(*old->links), compare_with_link);
        lines[i] = found ? (struct line *)*found : line_new(fleet, &config->links[i]);
        lines[i]->view.index = 0;
    }
    return lines;
}

static bool is_same(const struct fleet_display *display, const struct config_display *config,
                    struct line *const *lines)
{
    return display->link == &lines[config->link]->view && display->config->id == config->id &&
           memcmp(&display->config->hints, &config->hints, sizeof(config->hints)) == 0;
}

/* Fills in the displays that stay, and frees the others. Both lists are in order of index. */
static void keep_displays(const struct fleet_view *old, struct fleet_view *view,
                          struct line *const *lines)
{
    const struct config *config = view->config;
    for (size_t i = 0, j = 0; i < old->config->display_count; i++) {
        struct fleet_display *display = old->displays[i];
        while (j < config->display_count && config->displays[j].index < display->index)
            j++;
        if (j < config->display_count && config->displays[j].index == display->index &&
            is_same(display, &config->displays[j], lines))
            view->displays[j] = display;
        else
            display_retire((struct display *)display);
    }
}

static void place_displays(struct fleet_view *view, struct line *const *lines)
{
    const struct config *config = view->config;
    size_t link_count = 0;
    for (size_t i = 0; i < config->link_count; i++)
        lines[i]->view.display_count = 0;
    for (size_t i = 0; i < config->display_count; i++) {
        const struct config_display *settings = &config->displays[i];
        struct line *line = lines[settings->link];
        struct display *display = (struct display *)view->displays[i];
        if (display)
            display_configure(display, settings);
        else
            display = display_new(line, settings);
        view->displays[i] = view->by_name[i] = &display->view;

        if (line->view.display_count == 0) {
            line->view.index = settings->index;
            view->links[link_count++] = &line->view;
        }
        line->displays = sicp_resize(line->displays, line->view.display_count + 1, sizeof(display));
        line->displays[line->view.display_count++] = display;
    }
}

static int compare_names(const void *a, const void *b)
{
    const char *first = (*(struct fleet_display *const *)a)->config->name;
    const char *second = (*(struct fleet_display *const *)b)->config->name;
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
        view->groups[i] = (struct fleet_group){group, next};
        for (size_t j = 0; j < group->member_count; j++) {
            struct fleet_display *display = view->displays[group->members[j]];
            const struct fleet_member *before =
                fleet_find_member(old, group->index, display->index);
            *next++ = before && before->display == display
                          ? *before
                          : (struct fleet_member){.group_index = group->index,
                                                  .display = display,
                                                  .write_state = FLEET_UNWRITTEN};
        }
        qsort(view->groups[i].members, group->member_count, sizeof(*next), compare_members);
    }
}

static void free_leftovers(const struct fleet_view *old)
{
    for (size_t i = 0; i < old->config->display_count; i++)
        if (((struct display *)old->displays[i])->retired)
            free(old->displays[i]);
    free(old->displays);
    free(old->by_name);
    free(old->links);
    free(old->groups);
    free(old->members);
}

static void set_going(struct fleet_view *view)
{
    size_t count = view->config->display_count;
    sicp_time delay = 0;
    for (size_t i = 0; i < count; i++) {
        struct display *display = (struct display *)view->displays[i];
        delay += display->poll.due_at ? 0 : RAMP_STEP;
        poll_schedule(display, (double)i / (double)count, delay);
        display_assess(display);
    }
    for (size_t i = 0; i < view->config->link_count; i++)
        line_kick((struct line *)view->links[i]);
}

void roster_apply(struct fleet *fleet, struct config *config)
{
    static const struct config empty = {0};
    struct fleet_view old = fleet->view, view = fleet->view;
    view.config = config ? config : &empty;
    view.displays = sicp_alloc(view.config->display_count, sizeof(*view.displays));
    view.by_name = sicp_alloc(view.config->display_count, sizeof(*view.by_name));
    view.links = sicp_alloc(view.config->link_count, sizeof(*view.links));
    view.groups = sicp_alloc(view.config->group_count, sizeof(*view.groups));
    view.member_count = 0;
    if (!old.config) {
        old = view;
        old.config = &empty;
    }

    struct line **lines = match_lines(fleet, &old, view.config);
    keep_displays(&old, &view, lines);
    for (size_t i = 0; i < old.config->link_count; i++)
        if (old.links[i]->index)
            line_free((struct line *)old.links[i]);
    place_displays(&view, lines);
    qsort(view.by_name, view.config->display_count, sizeof(*view.by_name), compare_names);
    place_members(&old, &view);
    free(lines);
    if (fleet->view.config)
        free_leftovers(&old);

    config_free(fleet->config);
    fleet->config = config;
    fleet->view = view;
    events_limit(&fleet->events, view.config->notify_per_minute, view.config->notify_queue);
    set_going(&fleet->view);
    if (!config) {
        free_leftovers(&fleet->view);
        fleet->view.config = NULL;
    }
}
