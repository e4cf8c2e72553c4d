/* The states of a display and of a write, and the only ways from one to another. Pure logic.
 * docs/architecture.md has both tables in words. */
#ifndef ENGINE_STATE_H
#define ENGINE_STATE_H

enum display_state {
    DISPLAY_UNHEARD,
    DISPLAY_DETECTING, /* it answers; its dialect and first values are being read */
    DISPLAY_UP,
    DISPLAY_STARTING,
    DISPLAY_ASLEEP,
    DISPLAY_LOST,
};

enum display_event {
    DISPLAY_ANSWERED, /* a probe; while starting, that it is on, or anything once time is up */
    DISPLAY_WAS_READ, /* a round of health values has ended */
    DISPLAY_CHANGED,  /* it is another unit, or may be of another kind */
    DISPLAY_TOLD_TO_START,
    DISPLAY_FELL_SILENT, /* as it does in standby */
    DISPLAY_FAILED,
};

enum display_state display_next(enum display_state now, enum display_event event);

enum write_stage {
    WRITE_WAITING,
    WRITE_CHECKING,    /* that nobody answers to a new monitor id */
    WRITE_IDENTIFYING, /* that it is still the same unit */
    WRITE_READING,     /* the command's other fields, and the old values */
    WRITE_SENDING,
    WRITE_STARTING, /* until the display is up */
    WRITE_VERIFYING,
    WRITE_DONE,
};

enum write_event {
    WRITE_PASSED,      /* the stage is over, or was not needed */
    WRITE_RECONNECTED, /* so the unit may be another */
    WRITE_MAY_START,   /* the display has been told to start */
    WRITE_PUT_BACK,    /* it needs another turn */
    WRITE_ENDED,
};

enum write_stage write_next(enum write_stage now, enum write_event event);

#endif
