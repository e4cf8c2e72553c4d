/* Keeps a display's health up to date with its evidence, and announces what changes. */
#ifndef ENGINE_ALARM_ASSESS_H
#define ENGINE_ALARM_ASSESS_H

#include "engine/display/display.h"

/* Zeroed, nothing has been said yet. It passes to the next display with the same index. */
struct assessment {
    /* What was last announced, or found at the start. Zero for nothing yet. */
    int32_t power, source, signal, temperature;
    enum fleet_health health, heat;
    bool lost;
    unsigned alarms;  /* bits by event kind: those that went out, and have yet to be ended */
    sicp_time oldest; /* of the readings in use, from which the age limit runs */
};

/* Returns when to call again if there is no news. */
sicp_time assess(struct assessment *assessment, struct display *display, unsigned news,
                 sicp_time now);

/* The display leaves the configuration. */
void assess_removal(struct assessment *assessment, struct display *display);

#endif
