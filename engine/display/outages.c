#include "engine/display/outages.h"

#include <stdlib.h>
#include <string.h>

void outages_set(struct display *display, const struct fleet_outage *outages, size_t count)
{
    struct display_view *view = &display->view;
    free(view->outages);
    view->outage_count = count;
    view->outages =
        count ? memcpy(sicp_alloc(count, sizeof(*outages)), outages, count * sizeof(*outages))
              : NULL;
}

void outages_drop_present(struct display *display)
{
    display->view.since = 0;
    display->outage_grounds = 0;
}

static void end_outage(struct display *display)
{
    struct display_view *view = &display->view;
    struct fleet_outage outages[FLEET_OUTAGES] = {
        {view->since, core_date(display->core), grounds_worst_ground(display->outage_grounds)}};
    size_t count = 1;
    for (; count < FLEET_OUTAGES && count <= view->outage_count; count++)
        outages[count] = view->outages[count - 1];
    outages_set(display, outages, count);
    outages_drop_present(display);
}

void outages_follow(struct display *display)
{
    struct display_view *view = &display->view;
    display->outage_grounds |= view->grounds;
    if (view->grounds && !view->since)
        view->since = core_date(display->core);
    else if (!view->grounds && view->since)
        end_outage(display);
}
