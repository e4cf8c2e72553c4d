/* Tells a link that keeps dropping out, as with a loose plug, from displays that fail each for
 * itself. Pure logic.
 *
 * In a dropout nothing on the link answers, several displays begin to fail, and one is given up.
 * It may be over before all of them are, so the link is never seen to be down.
 */
#ifndef ENGINE_DISPLAY_DROPOUTS_H
#define ENGINE_DISPLAY_DROPOUTS_H

#include "engine/common/view.h"

/* Zeroed, there has been none. */
struct dropouts {
    unsigned failing; /* displays that have begun to fail since the link's last answer */
    bool ongoing;
    unsigned in_a_row;
    sicp_time last_at;
};

void dropouts_answered(struct dropouts *dropouts);
/* A display that was up has failed its first exchange. */
void dropouts_failed(struct dropouts *dropouts);
/* A display is given up as lost, or has failed again since. */
void dropouts_lost(struct dropouts *dropouts, sicp_time now);

/* Whether one dropout has lately followed another. */
bool dropouts_recur(const struct dropouts *dropouts, sicp_time now);

#endif
