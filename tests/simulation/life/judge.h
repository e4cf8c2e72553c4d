/* The oracle of a life: it holds what a manager hears against the truth.
 *
 * Of the engine it reads only the age limit, in whose terms the manual gives its bound; the count
 * of open alarms, for the heartbeat; and for the tally, the grounds. A broken promise goes to the
 * rig's breach.
 */
#ifndef LIFE_JUDGE_H
#define LIFE_JUDGE_H

#include "tests/simulation/life/changes.h"
#include "tests/simulation/life/prospect.h"
#include "tests/simulation/life/receiver.h"
#include "tests/simulation/life/town.h"

#define TALLY_LINK GROUNDS /* in the tally, a dead link follows the grounds */

struct life_tally {
    uint64_t starts, crashes, raised_again, cleared, repeats, heartbeats;
    uint64_t raised[TALLY_LINK + 1];
    /* The longest from a fault's start to its alarm, less the delay: in seconds, and as a share of
     * what the bound allows. */
    double slowest[TALLY_LINK + 1], slowest_share[TALLY_LINK + 1];
    uint64_t left_ok[GROUNDS]; /* how often a display's health left ok, by the worst ground */
};

/* One key that a manager can hear of. */
struct subject {
    struct prospect prospect;
    sicp_time lag, age_limit; /* the longest since it was last sound */
};

struct dossier {
    struct place *place;
    struct subject display, link; /* a link has the index of its first display */
    struct changes changes;
    sicp_time changed_at; /* when the manager last heard of a change */
    struct entry entry;   /* as it was last seen in force */
    bool is_unwell;       /* in the engine's view */
    /* The ends of its latest start and of the one before. */
    sicp_time booted_at, booted_before;
};

struct judge {
    struct town *town;
    bool ordinary; /* nothing may be raised */
    struct life_tally tally;
    struct receiver receiver;
    struct dossier *dossiers; /* by index */
    struct task task, tally_task;

    sicp_time looked_at;
    bool running, crashed;
    sicp_time heard_to;      /* all that the agent announced before this has been heard */
    sicp_time open_since;    /* the agent has run, with snmpd, since then */
    sicp_time limited_until; /* the rate limit may hold something back until then */
    sicp_time heartbeat_at;
    bool awaits_start;
};

void judge_init(struct judge *judge, struct town *town, bool ordinary);
void judge_free(struct judge *judge);

/* It looks every few seconds by itself. Call this on both sides of a sudden change. */
void judge_look(struct judge *judge);
/* Just before the agent starts. */
void judge_starting(struct judge *judge);

/* For the rig's hooks. */
void judge_heard(struct judge *judge, const struct fleet_event *event);
void judge_logged(struct judge *judge);
void judge_crashed(struct judge *judge);

#endif
