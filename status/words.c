#include "status/words.h"

#include "protocol/value.h"

#include <string.h>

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

const char *status_override_state_name(enum fleet_override_state state)
{
    static const char *const names[] = {[OVERRIDE_NONE] = "none",
                                        [OVERRIDE_PENDING] = "pending",
                                        [OVERRIDE_SHOWING] = "showing",
                                        [OVERRIDE_NOT_SHOWING] = "notShowing"};
    return names[state];
}

const char *status_override(const struct display_view *display)
{
    return display->override ? sicp_value_label(SICP_SOURCE, display->override) : NULL;
}

const char *status_site(const struct display_view *display)
{
    return display->site ? display->site->config->name : NULL;
}

/* "temperature 74 C (critical above 70)" becomes "temperature (critical above 70)". */
const char *status_steady_alarm_text(const struct display_view *display, char text[FLEET_TEXT_SIZE])
{
    const char *words = ground_row(GROUND_HOT)->words;
    fleet_alarm_text(display, text);
    for (char *at = text; (at = strstr(at, words));) {
        at += strlen(words);
        const char *unit = at + strspn(at, " -0123456789");
        if (strncmp(unit, "C (", strlen("C (")) == 0)
            memmove(at, unit + 1, strlen(unit + 1) + 1);
    }
    return text;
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
