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
    DISPLAY_ANSWERED,   /* a probe; while starting, that it is on, or anything once time is up */
    DISPLAY_ROUND_DONE, /* a round of health values has ended */
    DISPLAY_CHANGED,    /* it is another unit, or may be of another kind */
    DISPLAY_TOLD_TO_START,
    DISPLAY_FELL_SILENT, /* as it does in standby */
    DISPLAY_FAILED,
};

enum display_state display_next(enum display_state now, enum display_event event);

#endif
