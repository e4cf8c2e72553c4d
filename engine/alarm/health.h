/* Turns a display's evidence into its grounds, with the reason in words. Pure logic. A ground is
 * one thing that is wrong, and the display's health is that of the worst. */
#ifndef ENGINE_ALARM_HEALTH_H
#define ENGINE_ALARM_HEALTH_H

#include "engine/display/evidence.h"

struct judgement {
    fleet_grounds grounds;
    /* It is unknown only because its first readings have yet to come, which is no fault. */
    bool awaits_reading;
    char reason[FLEET_TEXT_SIZE];
    sicp_time oldest; /* when the oldest reading that it rests on began to age, or SICP_NEVER */
};

/* Of `display`, this uses only the configuration, model, reachability, age limit and earlier
 * grounds, and what is expected and excused. */
void health_judge(const struct evidence *evidence, const struct transition *transition,
                  const struct display_view *display, sicp_time now, struct judgement *judgement);

#endif
