/* One verdict on a display's evidence, and the reason in words. Pure logic. */
#ifndef ENGINE_ALARM_HEALTH_H
#define ENGINE_ALARM_HEALTH_H

#include "engine/display/evidence.h"

struct health_verdict {
    enum fleet_health health;
    enum fleet_alarm ground; /* the first of the worst */
    char reason[FLEET_TEXT_SIZE];
    sicp_time oldest; /* of the readings that it relies on; SICP_NEVER if there is none */
};

/* Of `display`, only the configuration, dialect, reachability, period and the age limit count.
 */
void health_judge(const struct evidence *evidence, const struct display_view *display,
                  sicp_time now, struct health_verdict *verdict);

/* In the order ok, unknown, warning, critical. */
bool health_is_worse(enum fleet_health a, enum fleet_health b);

#endif
