/* What the steps of a trial share: what has been learnt, the session, and the report so far.
 *
 * A serial port takes one user at a time, and an engine keeps the keys that it began with. So a
 * step that needs a wire, or other keys, closes the session and opens another. */
#ifndef CTL_TRIAL_STATE_H
#define CTL_TRIAL_STATE_H

#include "protocol/detect.h"
#include "tools/ctl/session/session.h"

#define TRIAL_TEXT_SIZE 4096
#define TRIAL_KEPT_MAX 32

enum trial_standby {
    TRIAL_STANDBY_UNTRIED,
    TRIAL_STANDBY_ANSWERS,
    TRIAL_STANDBY_SILENT,
    TRIAL_STANDBY_OFFLINE, /* it takes no connection */
};

/* A setting that the trial may change. */
struct trial_kept {
    struct sicp_change was;
    int32_t now; /* SICP_ABSENT from a write until it has been read again */
};

struct trial {
    const struct ctl_session *given; /* as the command line opened it; it sends nothing */
    struct ctl_options options;      /* a copy, whose `wait` a step may change */
    struct config_display display;   /* the given keys, with the timeout and gap that were found */
    struct ctl_session session;
    bool is_open;

    bool answered;             /* it has answered a Get of trial_find_pace */
    struct sicp_detect detect; /* the latest */
    int32_t power;             /* as it was reported to that; zero if it was refused */
    struct ctl_unit unit;
    sicp_time quickest, slowest; /* of its replies */
    bool cuts_network;           /* by its power-saving mode */
    bool reports_mac;
    uint8_t mac[6];
    bool needs_dialect; /* detection alone does not find the given one */
    enum trial_standby standby;
    unsigned start_seconds; /* zero unless it was seen to start */

    struct trial_kept kept[TRIAL_KEPT_MAX];
    size_t kept_count;

    char rows[TRIAL_TEXT_SIZE];   /* each after a newline */
    char faults[TRIAL_TEXT_SIZE]; /* a line each; empty if the display can be relied on */
};

/* Opens a new session, which has sent nothing yet. Sets the session's error if it returns false. */
bool trial_open(struct trial *trial, const struct config_display *display);
/* Opens a session with the trial's keys, and detects the display. Likewise. */
bool trial_connect(struct trial *trial);
void trial_close(struct trial *trial);
/* Whether the unit is still the one that the trial began with. Likewise. */
bool trial_hold_unit(struct trial *trial);

/* For the first use of a new connection, which has failed: whether to try it again, after a pause
 * that this makes. A gateway needs a moment to free its port. `since` is the first try's time. */
bool trial_may_retry(const struct trial *trial, sicp_time since);
void trial_pause(sicp_time time);

/* Prints a line of the report. It also goes into the capture, so it must hold nothing private. */
void trial_row(struct trial *trial, const char *label, const char *format, ...) SICP_PRINTF(3, 4);
/* Notes a reason not to rely on the display, for the verdict. Returns false. */
bool trial_fault(struct trial *trial, const char *format, ...) SICP_PRINTF(2, 3);
/* The same for the session's error. */
bool trial_fail(struct trial *trial);

#endif
