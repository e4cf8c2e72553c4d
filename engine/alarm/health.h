/* Turns a display's evidence into its health, with the reason in words. Pure logic. A ground is one
 * thing that is wrong, and the worst ground decides. */
#ifndef ENGINE_ALARM_HEALTH_H
#define ENGINE_ALARM_HEALTH_H

#include "engine/display/evidence.h"

struct judgement {
    enum fleet_health health;
    enum fleet_alarm ground; /* the worst; of equally bad ones, the first that was found */
    char reason[FLEET_TEXT_SIZE];
    sicp_time oldest; /* when the oldest reading that it rests on was made, or SICP_NEVER */
};

/* Of `display`, this uses only the configuration, model, reachability, period and age limit. */
void health_judge(const struct evidence *evidence, const struct display_view *display,
                  sicp_time now, struct judgement *judgement);

/* Whether `a` is worse than `b`. From best to worst: ok, unknown, warning, critical. */
bool health_is_worse(enum fleet_health a, enum fleet_health b);

#endif
