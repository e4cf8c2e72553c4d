/* Has health.c judge a display's evidence whenever that changes or grows old, puts the result in
 * the view, and logs and announces what has changed. */
#ifndef ENGINE_ALARM_ASSESS_H
#define ENGINE_ALARM_ASSESS_H

#include "engine/display/display.h"

/* What managers have been told about one display. It starts zeroed, and passes to the display that
 * takes the same index in a reload. */
struct assessment {
    /* The values last announced, or first read. Zero while there is none. */
    int32_t power, source, signal, temperature;
    enum fleet_health health, heat;
    bool lost;
    unsigned alarms;  /* a bit for each event kind whose alarm was announced and not yet ended */
    sicp_time oldest; /* when the oldest reading in use was made; the age limit runs from then */
};

/* `news` is the display's (enum display_news). Returns when to call again if there is no more. */
sicp_time assess(struct assessment *assessment, struct display *display, unsigned news,
                 sicp_time now);

/* Ends the announced alarms of a display that leaves the configuration. */
void assess_removal(struct assessment *assessment, struct display *display);

#endif
