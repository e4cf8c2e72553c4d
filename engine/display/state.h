/* The states of a display, and the only ways from one to another. Pure logic.
 * docs/architecture.md has the table in words. */
#ifndef ENGINE_DISPLAY_STATE_H
#define ENGINE_DISPLAY_STATE_H

enum display_state {
    DISPLAY_UNHEARD,
    DISPLAY_DETECTING, /* it answers; its dialect and first values are being read */
    DISPLAY_UP,
    DISPLAY_STARTING,
    DISPLAY_ASLEEP,
    DISPLAY_LOST,
};

enum display_event {
    /* It answered a probe. After power on the answer must be "on", until its time is up. */
    DISPLAY_ANSWERED,
    DISPLAY_ROUND_DONE, /* a round of health values has ended */
    DISPLAY_CHANGED,    /* it is another unit, or may need another model */
    DISPLAY_TOLD_TO_START,
    DISPLAY_FELL_SILENT, /* it stopped answering, and standby explains that */
    DISPLAY_FAILED,
};

enum display_state display_next(enum display_state now, enum display_event event);

#endif
