/* A line: a chain at work. It tends its displays, and gives the link to the most urgent bid.
 *
 * Nothing is queued for it. Whenever an exchange ends or its timer fires, it looks at the state
 * of each display, so no change can be missed. Only the questions of fronts wait in a list.
 *
 * The line of a guest engine has no link of its own: its host's line works for both.
 */
#ifndef ENGINE_SCHEDULE_SCHEDULER_H
#define ENGINE_SCHEDULE_SCHEDULER_H

#include "engine/alarm/assess.h"
#include "engine/read/health_poll.h"
#include "engine/read/probe.h"
#include "engine/read/raw_get.h"
#include "engine/read/settings_poll.h"

/* A display, with all that the line does for it. */
struct display_tasks {
    struct display display; /* first */
    struct probe probe;
    struct health_poll health_poll;
    struct settings_poll settings_poll;
    struct assessment assessment;
};

struct link_scheduler;

struct link_scheduler *scheduler_new(struct core *core, const struct sicp_endpoint *endpoint);
/* Remove its stations first. */
void scheduler_free(struct link_scheduler *scheduler);
struct link *scheduler_link(struct link_scheduler *scheduler);

/* The caller puts it among the chain's displays. It is first asked at `first_at`. */
struct display_tasks *scheduler_add_display(struct link_scheduler *scheduler,
                                            const struct config_display *config,
                                            sicp_time first_at);
/* Ends its writes, and any exchange with it. */
void scheduler_halt_display(struct display_tasks *tasks, enum fleet_cause cause);
/* Once halted. */
void scheduler_remove_display(struct display_tasks *tasks);

/* False, and nothing is sent, if it might not be a Get. */
bool scheduler_add_raw_get(struct display_tasks *tasks, const struct fleet_raw_get *asked);
/* The display or the guest with this monitor id, or NULL. */
struct display_tasks *scheduler_find_display(struct link_scheduler *scheduler, uint8_t id);

/* Brings its displays up to date with a new configuration. */
void scheduler_reconfigure(struct link_scheduler *scheduler);

#endif
