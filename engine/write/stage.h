/* The stages of a write, and the only ways from one to another. Pure logic.
 * docs/architecture.md has the table in words. */
#ifndef ENGINE_WRITE_STAGE_H
#define ENGINE_WRITE_STAGE_H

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
