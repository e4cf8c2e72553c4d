#include "status/list.h"

#include "status/display.h"

#include <stdlib.h>

struct membership {
    uint32_t display, group; /* indexes */
};

struct status_list {
    uint32_t *indexes;
    size_t count, given;
    struct membership *memberships; /* by display, then group */
    size_t membership_count;
};

static int compare_memberships(const void *left, const void *right)
{
    const struct membership *a = left, *b = right;
    if (a->display != b->display)
        return a->display < b->display ? -1 : 1;
    return (a->group > b->group) - (a->group < b->group);
}

static void take_memberships(struct status_list *list, const struct fleet_view *view)
{
    list->membership_count = view->member_count;
    list->memberships = sicp_alloc(view->member_count + 1, sizeof(*list->memberships));
    for (size_t i = 0; i < view->member_count; i++)
        list->memberships[i] =
            (struct membership){view->members[i].display->index, view->members[i].group_index};
    qsort(list->memberships, view->member_count, sizeof(*list->memberships), compare_memberships);
}

/* Zero takes any. */
static void take_displays(struct status_list *list, const struct fleet_view *view,
                          enum fleet_health health)
{
    for (size_t i = 0; i < view->config->display_count; i++)
        if (!health || view->displays[i]->health == health)
            list->indexes[list->count++] = view->displays[i]->index;
}

struct status_list *status_list_new(const struct fleet_view *view, enum status_order order)
{
    static const enum fleet_health worst_first[] = {FLEET_CRITICAL, FLEET_WARNING, FLEET_UNKNOWN,
                                                    FLEET_OK};
    struct status_list *list = sicp_alloc(1, sizeof(*list));
    list->indexes = sicp_alloc(view->config->display_count + 1, sizeof(*list->indexes));
    if (order == STATUS_BY_INDEX)
        take_displays(list, view, 0);
    else
        for (size_t i = 0; i < SICP_COUNT(worst_first); i++)
            take_displays(list, view, worst_first[i]);
    take_memberships(list, view);
    return list;
}

void status_list_free(struct status_list *list)
{
    if (!list)
        return;
    free(list->indexes);
    free(list->memberships);
    free(list);
}

const struct display_view *status_list_next(struct status_list *list, const struct fleet_view *view)
{
    const struct display_view *display = NULL;
    while (!display && list->given < list->count)
        display = fleet_find_display(view, list->indexes[list->given++]);
    return display;
}

static size_t first_membership(const struct status_list *list, uint32_t display)
{
    size_t low = 0, high = list->membership_count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (list->memberships[middle].display < display)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

json_t *status_list_groups(const struct status_list *list, const struct fleet_view *view,
                           const struct display_view *display)
{
    json_t *names = json_array();
    for (size_t i = first_membership(list, display->index);
         i < list->membership_count && list->memberships[i].display == display->index; i++) {
        uint32_t group = list->memberships[i].group;
        if (fleet_find_member(view, group, display->index))
            json_array_append_new(names, json_string(fleet_find_group(view, group)->config->name));
    }
    return names;
}

json_t *status_list_next_json(struct status_list *list, const struct fleet_view *view,
                              sicp_time now)
{
    const struct display_view *display = status_list_next(list, view);
    return display ? status_display(display, status_list_groups(list, view, display), now) : NULL;
}
