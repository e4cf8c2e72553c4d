#include "engine/display/configure.h"

#include "engine/display/identity.h"
#include "engine/display/presence.h"

#include <string.h>

static bool same_text(const char *a, const char *b)
{
    return a && b ? strcmp(a, b) == 0 : a == b;
}

void configure_display(struct display *display, const struct config_display *config)
{
    const struct config_display *before = display->view.config;
    /* What was read before an edge of the hours is not to be judged by the hours after it. */
    display_follow_hours(display);
    bool edge_has_passed = display->state == DISPLAY_UP && core_polls(display->core) &&
                           display->expectation.period != display->view.period;
    display->view.config = config;
    display->expectation.holds_until = 0;
    display_follow_hours(display);
    display->peer.timeout_ms = config->timeout_ms;
    display->peer.gap_ms = config->gap_ms;
    evidence_update_heat(&display->evidence, config);
    display->news |= edge_has_passed ? NEWS_POLL_NOW : NEWS_ROUND_DONE;
    if (display->state == DISPLAY_ASLEEP && !config->silent_in_standby &&
        !presence_may_be_unpowered(display, false)) {
        display->evidence.lost = true;
        display_move(display, DISPLAY_FAILED);
    }
    if (same_text(before->serial_code, config->serial_code))
        return;
    display->serial_code_changed = true;
    display->news |= NEWS_POLL_NOW;
    backoff_retry(&display->backoffs[display_command(display, SICP_SERIAL)->number]);
    if (!display->serial_session && display->evidence.units == UNITS_ONE)
        identity_miss_serial(display);
}
