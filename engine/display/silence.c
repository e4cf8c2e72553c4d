#include "engine/display/silence.h"

#include "engine/common/cause.h"

#include <string.h>

static const struct display *live_neighbour(const struct display *display)
{
    const struct link *link = display->link;
    for (size_t i = 0; i < link->view.display_count; i++)
        if (link->displays[i] != display && display_is_ready(link->displays[i]) &&
            link->displays[i]->failures == 0)
            return link->displays[i];
    return NULL;
}

void silence_explain(struct display *display, bool garbled)
{
    const struct sicp_link *connection = display->link->view.connection;
    const struct display *neighbour = live_neighbour(display);
    char text[FLEET_TEXT_SIZE];
    if (cause_explain_silence(text, &display->view)) {
        /* The loss may have been logged before this cause was known, so a new cause is logged
         * too. */
        const char *before = display->view.last_error;
        if (display->state == DISPLAY_LOST && before && strcmp(before, text) != 0)
            core_log(display->core, display->view.config, "reachability", "%s", text);
        display_set_error(display, text);
        return;
    }
    sicp_append(text, sizeof(text), "no %sreply from monitor id %u on %s; ",
                garbled ? "valid " : "", display->id, sicp_link_name(connection));
    if (neighbour)
        sicp_append(text, sizeof(text), "id %u answers, so check the id and the chain's cable",
                    neighbour->id);
    else if (sicp_link_endpoint(connection)->device)
        sicp_append(text, sizeof(text), "check the id, the baud rate and the null-modem cable");
    else
        sicp_append(text, sizeof(text),
                    "the connection opens, so check the id and the display's standby mode");
    sicp_append(text, sizeof(text), ", or raise timeout_ms if it needs over %u ms",
                display->peer.timeout_ms);
    display_set_error(display, text);
}
