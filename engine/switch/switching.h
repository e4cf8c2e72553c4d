/* What the agent switches by itself: a display at each edge of its hours, for an override, and back
 * at its release. This module decides on the goals, and goals.h brings them about.
 *
 * It alone writes the struct, and the override in the display's view.
 */
#ifndef ENGINE_SWITCH_SWITCHING_H
#define ENGINE_SWITCH_SWITCHING_H

#include "engine/switch/goals.h"

struct switching {
    struct goals goals;
    sicp_time override_ends_at; /* zero if it does not end by itself */
    uint32_t unit;              /* that the override was last given to */
    /* As they were before the first override; each is zero until the display has shown it. */
    uint8_t power_before, source_before;
    bool by_hours; /* whether it was switched by its hours, when that was last looked at */
};

void switching_init(struct switching *switching, struct display *display);
void switching_destroy(struct switching *switching);

/* `news` is the display's. Returns when to call again. */
sicp_time switching_update(struct switching *switching, unsigned news, sicp_time now);

/* Begins an override, or changes the one that is in force. `seconds` is zero for no end, and `by`
 * may be NULL. */
void switching_override(struct switching *switching, int32_t source, unsigned seconds,
                        const char *by);
/* Does nothing to a display that has no override. */
void switching_release(struct switching *switching, const char *by);

/* These carry it across a restart, and across a reload that makes the display anew. */
struct memory_switching switching_remember(const struct switching *switching);
void switching_recall(struct switching *switching, const struct memory_switching *record);

#endif
