#include "status/words.h"

#include "protocol/value.h"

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

const char *status_label(const struct display_view *display, size_t id, int32_t value)
{
    return display->model->rows[id] ? sicp_model_label(display->model, id, value)
                                    : sicp_value_label(id, value);
}

const char *status_cause(const struct display_view *display)
{
    return display->reachability == FLEET_UNREACHABLE ? display->last_error : NULL;
}
