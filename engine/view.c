#include "engine/view.h"

#include <stdlib.h>

static int order(uint32_t a, uint32_t b)
{
    return (a > b) - (a < b);
}

static int compare_display(const void *index, const void *item)
{
    return order(*(const uint32_t *)index, (*(struct fleet_display *const *)item)->index);
}

static int compare_group(const void *index, const void *item)
{
    return order(*(const uint32_t *)index, ((const struct fleet_group *)item)->config->index);
}

static int compare_member(const void *index, const void *item)
{
    return compare_display(index, &((const struct fleet_member *)item)->display);
}

struct fleet_display *fleet_find_display(const struct fleet_view *view, uint32_t index)
{
    struct fleet_display **found = bsearch(&index, view->displays, view->config->display_count,
                                           sizeof(*found), compare_display);
    return found ? *found : NULL;
}

struct fleet_group *fleet_find_group(const struct fleet_view *view, uint32_t index)
{
    return bsearch(&index, view->groups, view->config->group_count, sizeof(*view->groups),
                   compare_group);
}

struct fleet_member *fleet_find_member(const struct fleet_view *view, uint32_t group_index,
                                       uint32_t display_index)
{
    const struct fleet_group *group = fleet_find_group(view, group_index);
    if (!group)
        return NULL;
    return bsearch(&display_index, group->members, group->config->member_count,
                   sizeof(*group->members), compare_member);
}

static void count(struct fleet_tally *tally, const struct fleet_display *display)
{
    int32_t power = sicp_number(&display->values, SICP_POWER, 1);
    int32_t source = sicp_number(&display->values, SICP_SOURCE, 1);
    tally->reachability[display->reachability]++;
    tally->health[display->health]++;
    tally->on += power == SICP_POWER_ON;
    tally->off += power == SICP_POWER_OFF || display->reachability == FLEET_ASLEEP;
    if (source != SICP_ABSENT)
        tally->source =
            tally->source == SICP_ABSENT || tally->source == source ? source : SICP_SOURCE_UNKNOWN;
}

struct fleet_tally fleet_tally(const struct fleet_view *view, const struct fleet_group *group)
{
    struct fleet_tally tally = {.source = SICP_ABSENT};
    for (size_t i = 0; !group && i < view->config->display_count; i++)
        count(&tally, view->displays[i]);
    for (size_t i = 0; group && i < group->config->member_count; i++) {
        count(&tally, group->members[i].display);
        tally.writes[group->members[i].writes.state]++;
    }
    if (tally.source == SICP_ABSENT)
        tally.source = SICP_SOURCE_UNKNOWN;
    return tally;
}

enum fleet_write_state fleet_worse(enum fleet_write_state a, enum fleet_write_state b)
{
    static const int weight[] = {
        [FLEET_CONFIRMED] = 1, [FLEET_UNCONFIRMED] = 2, [FLEET_FAILED] = 3, [FLEET_PENDING] = 4};
    return weight[a] > weight[b] ? a : b;
}
