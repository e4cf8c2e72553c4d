#include "engine/alarm/site.h"

/* A try that fails this soon after a site's first answer may have begun before that. */
#define TRY_LENGTH (10 * SICP_SECOND)

struct census {
    size_t silent, faulty;
    size_t unpowered;              /* of the silent ones, those that need have no mains now */
    const struct link *fresh_link; /* of a display that was lost since anything there answered */
    bool spread;                   /* such displays are on several links */
    sicp_time oldest_try;          /* of the silent ones */
};

static void count(struct census *census, const struct display *display, sicp_time heard_at)
{
    if (!fleet_is_silent(&display->view))
        return;
    census->silent++;
    census->faulty += fleet_silent_grounds(&display->view) != 0;
    census->unpowered += display->expectation.period == PERIOD_UNPOWERED;
    census->oldest_try = earlier(census->oldest_try, display->absent_at);
    if (display->lost_at <= heard_at)
        return;
    census->spread |= census->fresh_link && census->fresh_link != display->link;
    census->fresh_link = display->link;
}

bool site_note(const struct display *display)
{
    struct fleet_site *site = &display->view.site->site;
    site->heard_at = later(site->heard_at, display->view.contact_at);
    site->is_due |= site->down || !site->tried || fleet_is_silent(&display->view);
    return site->is_due;
}

/* Displays that sleep when they may say nothing of the site. With those beside them, it takes new
 * losses on several links to show one cause: old ones would bring the site down every night. Once
 * down, it stays so until something answers, or an unpowered night explains it all. */
static bool is_all_gone(const struct fleet_site *site, const struct census *census)
{
    if (site->count < 2 || census->silent < site->count)
        return false;
    /* A site that is only a part of one chain has that chain's fault. */
    if (site->only_link && site->only_link->display_count > site->count)
        return false;
    if (site->down)
        return census->faulty > 0 || census->unpowered < site->count;
    return census->faulty == site->count || census->spread;
}

/* What sleeps there may be waiting to be switched on, and need not wait for its next try. */
static void try_all_now(const struct fleet_group *group)
{
    for (size_t i = 0; i < group->config->member_count; i++)
        if (display_is_absent((struct display *)group->members[i].display))
            display_probe_now((struct display *)group->members[i].display);
}

/* The displays come back one by one, so a site stays down until each has answered or failed again.
 */
bool site_review(struct fleet_group *group, sicp_time now)
{
    struct fleet_site *site = &group->site;
    struct census census = {.oldest_try = SICP_NEVER};
    site->count = site->first = 0;
    site->only_link = NULL;
    for (size_t i = 0; i < group->config->member_count; i++) {
        const struct display *display = (const struct display *)group->members[i].display;
        if (display->view.config->out_of_service)
            continue;
        if (site->count++ == 0) {
            site->first = display->view.index;
            site->only_link = display->view.link;
        }
        if (site->only_link != display->view.link)
            site->only_link = NULL;
        site->tried |= display->evidence.read_at || display_is_absent(display);
        count(&census, display, site->heard_at);
    }
    bool was_down = site->down, all_gone = is_all_gone(site, &census);
    if (was_down && !all_gone && !site->back_at) {
        site->back_at = now;
        try_all_now(group);
    }
    site->down = all_gone || (was_down && census.oldest_try < site->back_at + TRY_LENGTH);
    if (all_gone || !site->down)
        site->back_at = 0;
    site->is_due = false;
    return site->down != was_down;
}

void site_recall(struct fleet_group *group, bool down, sicp_time now)
{
    group->site = (struct fleet_site){.down = down, .heard_at = now};
}

/* A display in standby is given up only after boot_limit, so the others wait that long for it. */
bool site_may_be_down(const struct display *display, sicp_time since)
{
    const struct display_view *view = &display->view;
    sicp_time patience = view->config->boot_limit * SICP_SECOND + view->age_limit;
    return view->site && view->site->site.count > 1 && view->site->site.heard_at <= since &&
           core_now(display->core) < since + patience;
}
