/* The states of a display, and the only ways from one to another. Pure logic.
 *
 * sicpReachability is the state, but keeps its last value while the display is detecting. The
 * transition (transition.h) is kept beside the state, since a display that settles, changes its
 * source or goes off is up. presence.h decides which event has happened.
 */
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
    /* It has another serial code or model, a report has corrected its forms, or it is on after a
     * standby that hid its dialect. */
    DISPLAY_CHANGED,
    /* Power on, Wake-on-LAN or a restart went out; or it went quiet again within its start; or it
     * was in standby and now gives NAV, or silence that is not sleep. */
    DISPLAY_TOLD_TO_START,
    /* It stopped answering, and an unpowered night or silent_in_standby explains that. */
    DISPLAY_FELL_SILENT,
    /* It stopped answering for no such reason, or a reload took away what explained its sleep. */
    DISPLAY_FAILED,
};

enum display_state display_next(enum display_state now, enum display_event event);

#endif
