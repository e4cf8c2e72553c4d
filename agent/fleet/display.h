/* One display: the one place that decides what of it is known, and what has gone stale. */
#ifndef FLEET_DISPLAY_H
#define FLEET_DISPLAY_H

#include "agent/fleet/line.h"
#include "agent/fleet/poll.h"

struct display {
    struct fleet_display view; /* first */
    struct line *line;
    struct sicp_peer peer;
    struct poll poll;

    /* These two run ahead of view.reachability, which waits until the health values are in. */
    bool answering, lost;
    bool framing_known, retired;
    unsigned failures;
    char serial[SICP_TEXT_SIZE]; /* the last that it named, whatever has happened since */
    uint32_t serial_opening;     /* the link's opening on which it did; zero once in doubt */
    uint32_t unit;               /* a number that changes with the display behind the index */
    int32_t last_source;         /* outlasts the cached one; zero for none yet */
    sicp_time settled_at;        /* when its input starts to count for health, after power on */

    /* What was last announced, or found at the start. Zero for nothing yet. */
    struct {
        int32_t power, source, signal;
        enum fleet_health health;
        bool lost;
    } told;

    struct job_queue jobs; /* oldest first */
    struct job *planned;
    struct job *boot; /* the job that waits for it to start */
    command_set held; /* written, and not yet showing: polls leave these values alone */
    uint64_t write_serial;
    enum fleet_write_state write_floor; /* of the latest write's parts that have ended */
};

struct display *display_new(struct line *line, const struct config_display *config);
void display_configure(struct display *display, const struct config_display *config);
/* Ends all that it has going. The caller then frees it. */
void display_retire(struct display *display);

int32_t display_value(const struct display *display, size_t id);
void display_put(struct display *display, const struct sicp_change *change);

/* Caches a report, and draws the consequences: another unit, power state or source. False if it
 * has the wrong length. */
bool display_store(struct display *display, const struct sicp_command *command,
                   const struct sicp_message *report);
void display_forget(struct display *display, const struct sicp_command *command);

/* Forgets all values that are not lasting. */
void display_forget_live(struct display *display);

/* Takes what detection has found. */
void display_identify(struct display *display, const struct sicp_detect *detect);

/* It has answered in a way that leaves no doubt. */
void display_revive(struct display *display);

/* Counts a failed exchange, and returns whether the display is lost. */
bool display_fail(struct display *display, const struct sicp_result *result);

void display_set_error(struct display *display, const char *text); /* NULL clears it */

/* Brings reachability and health up to date, and announces what has changed. */
void display_assess(struct display *display);
void display_announce(struct display *display, enum fleet_event_kind kind, int32_t first,
                      int32_t second, const char *text);

#endif
