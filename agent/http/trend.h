/* The last day's temperatures, in about 100 bytes for each display: the highest in each of
 * TREND_STEPS steps. The steps start short, so that a young agent has something to show. Whenever
 * they are used up they double, until they are a quarter of an hour; then the oldest goes.
 *
 * Pure logic, with no locking. A display is known by its index and its address.
 */
#ifndef HTTP_TREND_H
#define HTTP_TREND_H

#include "engine/common/view.h"

#define TREND_STEPS 96
#define TREND_LONGEST_STEP (900 * SICP_SECOND)
#define TREND_NONE INT8_MIN

struct trend;

struct trend *trend_new(sicp_time now);
void trend_free(struct trend *trend); /* takes NULL too */

/* Makes room for the displays of this configuration, and forgets all others. */
void trend_follow(struct trend *trend, const struct config *config);

/* Moves on to the step that `now` is in. */
void trend_advance(struct trend *trend, sicp_time now);
/* Takes the display's temperature into that step, if it has one. */
void trend_note(struct trend *trend, const struct display_view *display);

struct trend_series {
    const int8_t *highest; /* the oldest first; it lasts until the trend next changes */
    size_t count;
    sicp_time start, step;
};
struct trend_series trend_series(const struct trend *trend, const struct display_view *display);

#endif
