/* The scheduler of one link: it decides which exchange comes next, and hands out the result.
 *
 * It keeps no queue of work. Whenever an exchange ends or its timer fires, it updates each display
 * on the link and asks each of their tasks for a candidate, so no change can be missed. Only raw
 * Gets wait in a list.
 *
 * A guest engine's scheduler has no link of its own: its host's scheduler works for both.
 */
#ifndef ENGINE_SCHEDULE_SCHEDULER_H
#define ENGINE_SCHEDULE_SCHEDULER_H

#include "engine/schedule/task.h"

struct link_scheduler;

struct link_scheduler *scheduler_new(struct core *core, const struct sicp_endpoint *endpoint);
/* Remove its displays first. */
void scheduler_free(struct link_scheduler *scheduler);
struct link *scheduler_link(struct link_scheduler *scheduler);

/* Makes a display, which is first probed at `first_at`. The caller adds it to `link->displays`. */
struct display_tasks *scheduler_add_display(struct link_scheduler *scheduler,
                                            const struct config_display *config,
                                            sicp_time first_at);
/* Ends the display's writes and raw Gets for this cause, and any exchange with it. */
void scheduler_halt_display(struct display_tasks *tasks, enum fleet_cause cause);
/* Frees a display that has been halted. */
void scheduler_remove_display(struct display_tasks *tasks);

/* As engine_raw_get and engine_withdraw_raw_get. */
struct raw_get *scheduler_add_raw_get(struct display_tasks *tasks,
                                      const struct fleet_raw_get *asked);
void scheduler_withdraw_raw_get(struct raw_get *get);
/* The display or the guest with this monitor id, or NULL. */
struct display_tasks *scheduler_find_display(struct link_scheduler *scheduler, uint8_t id);

/* Brings the link's displays up to date after a reload. */
void scheduler_reconfigure(struct link_scheduler *scheduler);

#endif
