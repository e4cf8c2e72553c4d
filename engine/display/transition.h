/* A transition: a change that a display is going through, whoever caused it and however it was
 * noticed. It is starting, switching source or switching off. Pure logic.
 *
 * For a while a transition excuses the display: silence is no loss, and a reading can end a fault
 * of the picture but begin none. It is over once a whole round has been read after that while.
 * Transitions with no sound round between them share one allowance of time, so a display that keeps
 * restarting or flapping still alarms.
 *
 * Only these functions write the struct, which starts as transition_init leaves it.
 */
#ifndef ENGINE_DISPLAY_TRANSITION_H
#define ENGINE_DISPLAY_TRANSITION_H

#include "engine/common/view.h"

struct transition {
    enum fleet_transition kind;
    sicp_time until;         /* when the display should have settled */
    sicp_time excused_until; /* the same, or earlier if the allowance runs out */
    sicp_time allowance;     /* what is left of it at `excused_until` */
    bool allowance_in_use;   /* else the next transition gets a whole one */
    /* The display was starting or switching off between these times, so no reading aged. */
    sicp_time paused_from, paused_until;

    /* Of a start: it has to answer by this time. Zero once it has been read, or given up. */
    sicp_time answer_by;
    sicp_time came_on_at; /* when it first answered after its latest start */
    /* Until then a source that was set may still take effect, so what is kept for each input is
     * neither read nor written. */
    sicp_time source_shows_by;
};

void transition_init(struct transition *transition);

/* The display was told to start, or seems to be starting. That may take `seconds`. */
void transition_start(struct transition *transition, const struct config_display *config,
                      unsigned seconds, sicp_time now);
/* It has gone quiet again, before `answer_by`. */
void transition_go_on_starting(struct transition *transition, const struct config_display *config,
                               sicp_time now);
/* It says that it is on, after a start or after being off. */
void transition_come_on(struct transition *transition, const struct config_display *config,
                        sicp_time now);
/* It is on and answers again after a loss or a refusal, which may have been a restart of its own.
 */
void transition_return(struct transition *transition, const struct config_display *config,
                       sicp_time now);
void transition_switch_off(struct transition *transition, const struct config_display *config,
                           sicp_time now);
/* It reports another source than before. */
void transition_switch_source(struct transition *transition, const struct config_display *config,
                              sicp_time now);
/* It was on and has fallen silent, as some do for seconds while they change their source. */
void transition_seem_to_switch(struct transition *transition, const struct config_display *config,
                               sicp_time until, sicp_time now);
/* A Set of the source has gone out, which may take until `shows_by` to show. */
void transition_set_source(struct transition *transition, const struct config_display *config,
                           sicp_time shows_by, sicp_time now);
void transition_source_shown(struct transition *transition);

/* A round that began at `began_at` has ended. `on`: it found the display on. */
void transition_round_done(struct transition *transition, const struct config_display *config,
                           sicp_time began_at, bool on, sicp_time now);
/* A round has found the display on, with its signal. If it is steady, the next transition gets a
 * whole allowance. */
void transition_renew_allowance(struct transition *transition);
/* The display is lost or asleep, or did not come on. */
void transition_abandon(struct transition *transition, sicp_time now);

/* When the display has had its time to settle after it last came on; zero if it has not. */
sicp_time transition_settles_at(const struct transition *transition);
/* Whether a transition that began now would excuse anything. */
bool transition_has_allowance(const struct transition *transition, sicp_time now);
/* The transition that excuses the display now, or FLEET_STEADY. */
enum fleet_transition transition_excuse(const struct transition *transition, sicp_time now);
/* The time from which a reading that was made at `then` ages, if it grows old after `limit`. */
sicp_time transition_ages_from(const struct transition *transition, sicp_time then,
                               sicp_time limit);

#endif
