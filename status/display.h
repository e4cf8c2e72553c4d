/* One display as JSON: an element of `sicpctl status --all --json` and of /api/displays, whose
 * fields docs/web.md lists. What is not known is null.
 *
 * These read the view, so the caller holds whatever guards it. Each returns a new reference, which
 * points to nothing in the view.
 */
#ifndef STATUS_DISPLAY_H
#define STATUS_DISPLAY_H

#include "engine/common/view.h"

#include <jansson.h>

/* Takes over `groups`, an array of names. For the whole fleet, see list.h. */
json_t *status_display(const struct display_view *display, json_t *groups, sicp_time now);

/* The names of the groups that it is in. It asks each group, which is too slow for a fleet. */
json_t *status_groups(const struct fleet_view *view, const struct display_view *display);

/* A setting's value: a label, a number, a text or null. */
json_t *status_value(const struct display_view *display, size_t id, unsigned instance);

/* How it stands with its override; null if it has none. */
json_t *status_override_state(const struct display_view *display);

/* Null for NULL, and for an empty text. */
json_t *status_text(const char *text);

/* The labels of a set of grounds, as an array. */
json_t *status_grounds(fleet_grounds grounds);

/* RFC 3339, in UTC; null for zero. */
json_t *status_date(sicp_date date);

/* Whole seconds since `then`; null if that is zero. */
json_t *status_age(sicp_time then, sicp_time now);

#endif
