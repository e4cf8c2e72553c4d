#include "engine/alarm/subject.h"

static bool is_unread(const struct display *display)
{
    return display->awaits_reading || (!display->evidence.read_at && !display_is_absent(display));
}

static bool is_faulty(const struct link *link)
{
    return fleet_link_is_down(&link->view) ||
           (link->view.display_count > 1 && dropouts_recur(&link->dropouts, core_now(link->core)));
}

struct standing subject_of_display(const struct display *display)
{
    fleet_grounds grounds = display->view.grounds;
    bool shares_a_fault = fleet_site_is_down(&display->view) || is_faulty(display->link);
    fleet_grounds hidden = shares_a_fault ? fleet_shared_grounds(&display->view) : 0;
    const struct ground_row *worst = grounds_worst(grounds & ~hidden);
    if (hidden && worst->severity == FLEET_OK)
        return (struct standing){.kind = STANDING_HIDDEN};
    if (is_unread(display))
        return (struct standing){.kind = STANDING_UNREAD};
    if (worst->severity == FLEET_OK)
        return (struct standing){.kind = STANDING_SOUND};
    return (struct standing){STANDING_FAULTY, worst->alarm, worst->severity};
}

/* A link is known to work once one of its displays has been read and is not lost. */
struct standing subject_of_link(const struct link *link)
{
    bool tried = false, works = false;
    for (size_t i = 0; i < link->view.display_count; i++) {
        const struct display *display = link->displays[i];
        tried |= display->evidence.read_at || display_is_absent(display);
        works |= display->evidence.read_at && !display->evidence.lost;
    }
    if (is_faulty(link) && fleet_site_is_down(link->view.first))
        return (struct standing){.kind = STANDING_HIDDEN};
    if (is_faulty(link) && tried)
        return (struct standing){STANDING_FAULTY, FLEET_ALARM_LINK_DOWN, FLEET_CRITICAL};
    return (struct standing){.kind = works ? STANDING_SOUND : STANDING_UNREAD};
}

struct standing subject_of_site(const struct fleet_group *site)
{
    if (!site->site.tried)
        return (struct standing){.kind = STANDING_UNREAD};
    return site->site.down
               ? (struct standing){STANDING_FAULTY, FLEET_ALARM_LINK_DOWN, FLEET_CRITICAL}
               : (struct standing){.kind = STANDING_SOUND};
}

bool subject_may_be_link(const struct display *display)
{
    const struct link *link = display->link;
    if (!display->lost_at)
        return false;
    for (size_t i = 0; i < link->view.display_count; i++) {
        const struct display *other = link->displays[i];
        if (!other->lost_at &&
            later(other->view.contact_at, other->evidence.read_at) > display->lost_at)
            return false;
    }
    return link->view.display_count > 1 && !fleet_link_is_down(&link->view);
}

bool subject_exists(const struct fleet_view *view, enum fleet_subject subject, uint32_t index)
{
    const struct fleet_group *group = fleet_find_group(view, index);
    const struct display_view *display = fleet_find_display(view, index);
    if (subject == FLEET_OF_SITE)
        return group && group->site.count > 1;
    if (subject == FLEET_OF_LINK)
        return display && display->link->index == index && display->link->display_count > 1;
    return display && !display->config->out_of_service;
}
