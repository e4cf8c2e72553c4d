#include "status/words.h"

const char *status_health_name(enum fleet_health health)
{
    static const char *const names[] = {[FLEET_OK] = "ok",
                                        [FLEET_WARNING] = "warning",
                                        [FLEET_CRITICAL] = "critical",
                                        [FLEET_UNKNOWN] = "unknown"};
    return names[health];
}

const char *status_reachability_name(enum fleet_reachability reachability)
{
    static const char *const names[] = {[FLEET_UNHEARD] = "unknown",
                                        [FLEET_REACHABLE] = "reachable",
                                        [FLEET_UNREACHABLE] = "unreachable",
                                        [FLEET_ASLEEP] = "asleep",
                                        [FLEET_STARTING] = "starting"};
    return names[reachability];
}

bool status_is_cut_off(const struct fleet_display *display)
{
    return display->reachability == FLEET_UNREACHABLE && display->link_down;
}

const char *status_cause(const struct fleet_display *display)
{
    return display->reachability == FLEET_UNREACHABLE ? display->last_error : NULL;
}
