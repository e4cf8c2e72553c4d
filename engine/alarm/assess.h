/* Has health.c judge a display's evidence whenever that changes or grows old, puts the result in
 * the view, and logs and announces each change. alarms.h makes alarms of the result. */
#ifndef ENGINE_ALARM_ASSESS_H
#define ENGINE_ALARM_ASSESS_H

#include "engine/display/display.h"

/* What managers have been told about one display. It starts zeroed, and passes to the display that
 * takes the same index in a reload. */
struct assessment {
    struct told told;
    int32_t power, source; /* as last announced, or first read; zero while there is none */
    sicp_time oldest; /* when the oldest reading in use was made; the age limit runs from then */
};

/* `news` is the display's (enum display_news). Returns when to call again if there is no more. */
sicp_time assess(struct assessment *assessment, struct display *display, unsigned news,
                 sicp_time now);

/* Ends the announced faults of a display that leaves the configuration, or its service. */
void assess_removal(struct told *told, struct core *core, const struct config_display *config,
                    const char *reason);
#define REASON_REMOVED "removed from the configuration"
#define REASON_OUT_OF_SERVICE "taken out of service"

#endif
