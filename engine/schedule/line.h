/* A line: a chain at work. It tends its displays, and gives the link to the most urgent bid.
 *
 * Nothing is queued for it. Whenever an exchange ends or its timer fires, it looks at the state
 * of each display, so no change can be missed. Only the questions of fronts wait in a list.
 *
 * The line of a guest engine has no link of its own: its host's line works for both.
 */
#ifndef ENGINE_SCHEDULE_LINE_H
#define ENGINE_SCHEDULE_LINE_H

#include "engine/alarm/assess.h"
#include "engine/read/poll.h"
#include "engine/read/probe.h"
#include "engine/read/question.h"
#include "engine/read/sweep.h"

/* A display, with all that the line does for it. */
struct station {
    struct display display; /* first */
    struct probe probe;
    struct poll poll;
    struct sweep sweep;
    struct assessment assessment;
};

struct line;

struct line *line_new(struct core *core, const struct sicp_endpoint *endpoint);
/* Remove its stations first. */
void line_free(struct line *line);
struct chain *line_chain(struct line *line);

/* The caller puts it among the chain's displays. It is first asked at `first_at`. */
struct station *line_add(struct line *line, const struct config_display *config,
                         sicp_time first_at);
/* Ends its writes, and any exchange with it. */
void line_halt(struct station *station, enum fleet_cause cause);
/* Once halted. */
void line_remove(struct station *station);

/* False, and nothing is sent, if it might not be a Get. */
bool line_ask(struct station *station, const struct fleet_question *asked);
/* The display or the guest with this monitor id, or NULL. */
struct station *line_find(struct line *line, uint8_t id);

/* Brings its displays up to date with a new configuration. */
void line_reconsider(struct line *line);

#endif
