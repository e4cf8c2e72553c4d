#include "engine/display/overheard.h"

/* Long enough that a client which polls now and then is not logged anew each time. */
#define REMEMBERED (3600 * SICP_SECOND)

static const struct display *find(const struct link *link, uint8_t id)
{
    for (size_t i = 0; i < link->view.display_count; i++)
        if (link->displays[i]->id == id)
            return link->displays[i];
    return NULL;
}

void overheard_note(struct link *link, uint8_t id)
{
    const struct display *display = find(link, id);
    sicp_time now = core_now(link->core);
    if (!display || !display_is_ready(display) || sicp_peer_may_be_late(&display->peer, now))
        return;
    if (!overheard_lately(link, now))
        core_log(link->core, display->view.config, "reachability",
                 "another client is using %s, and its replies reach us too; values that could be "
                 "mistaken are now read twice",
                 sicp_link_name(link->view.connection));
    link->overheard_at = now;
}

bool overheard_lately(const struct link *link, sicp_time now)
{
    return link->overheard_at && now < link->overheard_at + REMEMBERED;
}
