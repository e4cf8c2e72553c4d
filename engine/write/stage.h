/* The stages of a write, and the only ways from one to another. Pure logic.
 * docs/architecture.md has the table in words. */
#ifndef ENGINE_WRITE_STAGE_H
#define ENGINE_WRITE_STAGE_H

enum write_stage {
    WRITE_WAITING,
    WRITE_CHECKING,    /* making sure that no display answers to a new monitor id */
    WRITE_IDENTIFYING, /* asking for the serial code, to see that it is the right unit */
    WRITE_READING,     /* reading the command's other fields, and the values to undo to */
    WRITE_SENDING,
    WRITE_STARTING, /* waiting for the display to come up, after power on or a restart */
    WRITE_VERIFYING,
    WRITE_DONE,
};

enum write_event {
    WRITE_PASSED,       /* the stage is over, or was not needed */
    WRITE_IDENTIFY,     /* the unit has to be identified first, as on a new connection */
    WRITE_FOLLOW_START, /* the display was told to start, so the write follows that */
    WRITE_PUT_BACK,     /* the write goes back to waiting, for another turn */
    WRITE_ENDED,
};

enum write_stage write_next(enum write_stage now, enum write_event event);

#endif
