/* A line: one link, the displays on it, and the choice of what it does next.
 *
 * In order: writes, their read-backs, lost displays that have waited too long, health, other lost
 * displays, and in what time is left, settings.
 */
#ifndef FLEET_LINE_H
#define FLEET_LINE_H

#include "agent/fleet/core.h"

struct display;
TAILQ_HEAD(display_queue, display);

enum task { TASK_NONE, TASK_WRITE, TASK_CHECK, TASK_HEALTH, TASK_PROBE, TASK_SWEEP };

/* Takes the result of an exchange that a line made for a display. */
typedef void line_done_fn(struct display *display, void *context, const struct sicp_result *result);

struct line {
    struct fleet_link view; /* first */
    struct fleet *fleet;
    struct display **displays;
    size_t lost_count;

    struct job_queue writes, checks;
    struct display_queue health, probes, sweeps;
    TAILQ_ENTRY(line) sweeper;
    bool waits_to_sweep;

    /* The exchange in progress. */
    enum task task;
    struct display *display;
    line_done_fn *done;
    void *context;
    bool is_set;

    sicp_time health_first_until; /* its share of the time while displays start in silence */
    unsigned silences;            /* in a row, from displays that should have answered */
    uint32_t openings;
};

struct line *line_new(struct fleet *fleet, const struct sicp_endpoint *endpoint);
void line_free(struct line *line);

/* Starts the most urgent work, if the line is free or can be freed for it. */
void line_kick(struct line *line);

/* For the step functions that line_kick calls. Fills in the exchange's peer and callback. */
void line_exchange(struct display *display, struct sicp_exchange *exchange, line_done_fn *done,
                   void *context);

/* Nobody wants the result any more of the exchange that was started with `context`. */
void line_disown(struct line *line, void *context);

/* Ends any exchange with the display at once. */
void line_abort(struct display *display);

#endif
