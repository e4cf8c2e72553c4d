/* A display's goals: the power state and the source that the agent itself has yet to bring about,
 * for an edge of the hours, an override or its release.
 *
 * Each goal becomes an ordinary write once the display can take one, however late that is. It is
 * dropped when it is reached, when the display refuses it, or when a person asks for a value of
 * their own. Only this module writes the struct, which starts zeroed.
 */
#ifndef ENGINE_SWITCH_GOALS_H
#define ENGINE_SWITCH_GOALS_H

#include "engine/display/display.h"

struct goals {
    struct display *display;
    struct batch *batch; /* the write that is under way, or NULL */
    sicp_time set_at;
    sicp_time stored_by; /* the writes wait for the memory of `revision`, but no longer than this */
    uint64_t revision;
    sicp_time try_at;      /* after a write that did not get through */
    uint8_t power, source; /* zero for none */
    uint8_t tries;         /* writes in a row that did not get through */
    bool was_absent;       /* since the display last answered */
};

/* Replaces both goals. Writes for the earlier ones send nothing more. */
void goals_set(struct goals *goals, int32_t power, int32_t source);
/* Holds the writes back until what the engine now remembers has been stored, so that a crash cannot
 * leave a display switched with no record of how it was. */
void goals_await_storing(struct goals *goals);
/* Starts the next write if there is one, and keeps `view.excused`. `news` is the display's. Returns
 * when to call again. */
sicp_time goals_update(struct goals *goals, unsigned news, sicp_time now);
/* Lets go of a write that is under way. */
void goals_destroy(struct goals *goals);

/* Makes `text` the display's last error, and tells managers that a write has failed. */
void goals_report_failure(struct display *display, enum fleet_write_state state, const char *text);

/* Whether the display is asleep, and nothing but its standby explains that. */
bool goals_sleeps_in_standby(const struct display *display);
/* Whether the display is up, and has been read since the goals were set. What was known before may
 * be a whole poll old, so nothing is written until then. */
bool goals_have_fresh_round(const struct goals *goals);
/* Whether that is so, and it is on, and has had its chance to tell which source it came on with. */
bool goals_may_set_source(const struct goals *goals);

#endif
