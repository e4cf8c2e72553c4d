/* What a manager may hear of one display or link, and what it has to, by the truth over time.
 *
 * The agent sees the truth late, by anything up to a lag. So a fault is *surely* seen once it has
 * shown for that long, and *perhaps* seen from its start until it has visibly been gone for that
 * long. The rules for the delay are applied to both. What they give for the first has to be
 * announced, and what they do not give for the second must not be. Time counts while the agent
 * runs.
 */
#ifndef LIFE_PROSPECT_H
#define LIFE_PROSPECT_H

#include "tests/simulation/life/truth.h"

/* The severities, from best to worst. */
enum level { LEVEL_UNKNOWN, LEVEL_WARNING, LEVEL_CRITICAL, LEVELS };

/* A fault with its gaps, until one is as long as the delay. Zeroed, there is none. */
struct spell {
    sicp_time began_at, lasted, gone;
};

/* What holds between two looks. */
struct lapse {
    sicp_time now, length, delay;
    sicp_time lag;       /* the manual's bound, less the delay */
    sicp_time age_limit; /* the lag for the temperature of a display that is steady */
    sicp_time heard_to;  /* all that the agent announced before this has been heard */
    bool behind_link;    /* its link's alarm may be open */
};

struct prospect {
    struct truth truth; /* at the last look */
    fleet_grounds possible, seen;
    bool lost_in_hours;
    sicp_time shown_for[GROUNDS], gone_for[GROUNDS];
    sicp_time steady_for, sound_for; /* the second, with nothing possible and nothing hidden */
    sicp_time unseen_for;            /* since `seen` was last not empty */
    struct spell surely[LEVELS], perhaps[LEVELS]; /* of a fault that is at least so bad */
    struct spell unwell;                          /* as `perhaps`, and by its link too */

    /* When each of these was last allowed. */
    sicp_time ground_at[GROUNDS], raise_at[LEVELS], clear_at;
    sicp_time earliest_start; /* of any alarm that is still to be heard of */
    sicp_time sure_since;     /* from when a fault has surely been seen without a gap; else zero */
    sicp_time unwell_at, flickered_at;
};

enum level level_of(enum fleet_health severity);

/* Lets time pass under the truth of the last look. */
void prospect_pass(struct prospect *prospect, const struct lapse *lapse);
/* Takes the truth of a new look. */
void prospect_take(struct prospect *prospect, struct truth truth, const struct lapse *lapse);
/* The agent starts. From its first reading, which may take the age limit, it waits afresh before it
 * clears, and after a crash also before it raises. */
void prospect_restart(struct prospect *prospect, bool crashed, sicp_time age_limit);

/* Takes nothing for seen any more, so that the bound runs afresh. */
void prospect_forget(struct prospect *prospect);

/* Whether an alarm of at least this level has to have been raised by now. */
bool prospect_is_due(const struct prospect *prospect, enum level level, sicp_time delay);

#endif
