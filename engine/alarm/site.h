/* Whether a site is down: none of its displays answers, and that is one fault, such as its network
 * or its mains. This module alone writes `site` in a group's view. */
#ifndef ENGINE_ALARM_SITE_H
#define ENGINE_ALARM_SITE_H

#include "engine/display/display.h"

/* A display of a site has been judged anew. Returns whether site_review is now due. */
bool site_note(const struct display *display);
/* Looks at all the site's displays. Returns whether it has gone down or come up. */
bool site_review(struct fleet_group *group, sicp_time now);
/* For a new engine: nothing before `now` is known, but whether the site was down. */
void site_recall(struct fleet_group *group, bool down, sicp_time now);

/* Whether a silence of this display, which has been a fault from `since`, may yet prove to be that
 * of its whole site. */
bool site_may_be_down(const struct display *display, sicp_time since);

#endif
