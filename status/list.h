/* The fleet, one display at a time, for a front that must not hold the view for long.
 *
 * A list fixes which displays it gives and their order when it is made, and keeps no pointer into
 * the view. The engine may run and reload between calls: a display that has gone is left out.
 * The caller holds whatever guards the view during each call that takes it.
 */
#ifndef STATUS_LIST_H
#define STATUS_LIST_H

#include "engine/common/view.h"

#include <jansson.h>

enum status_order {
    STATUS_BY_INDEX,
    STATUS_FAULTS_FIRST, /* critical, warning, unknown, ok; within each, by index */
};

struct status_list;

struct status_list *status_list_new(const struct fleet_view *view, enum status_order order);
void status_list_free(struct status_list *list); /* takes NULL too */

/* NULL after the last. */
const struct display_view *status_list_next(struct status_list *list,
                                            const struct fleet_view *view);

/* As status_groups, but quick. */
json_t *status_list_groups(const struct status_list *list, const struct fleet_view *view,
                           const struct display_view *display);

/* The next display as status_display gives it; NULL after the last. */
json_t *status_list_next_json(struct status_list *list, const struct fleet_view *view,
                              sicp_time now);

#endif
