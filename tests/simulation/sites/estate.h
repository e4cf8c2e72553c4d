/* An estate: branches in several time zones, each a site of the configuration, and what the manual
 * promises of each of their screens. */
#ifndef SITES_ESTATE_H
#define SITES_ESTATE_H

#include "tests/simulation/rig.h"
#include "tests/simulation/sites/timetable.h"

#define BRANCHES_MAX 3
#define SPOTS_MAX 4
#define FIRST_SITE_INDEX 101

enum regime {
    REGIME_SWITCHED,  /* the agent switches it by its hours */
    REGIME_ALWAYS_ON, /* it has no hours, and is expected on */
    REGIME_FREE,      /* nothing is expected */
};

/* A power state and a source. Zero stands for "the manual does not say". */
struct showing {
    int32_t power, source;
};

/* One screen. Its times are by the estate's `uptime`. */
struct spot {
    struct branch *branch;
    struct screen *screen;
    struct showing due;     /* what it should come to show */
    struct showing earlier; /* what was due until `changed_at`, and may still be under way */
    sicp_time changed_at;
    sicp_time settles_at;
    sicp_time told_on_at;   /* by the stage's time */
    bool touched;           /* a person has switched it since the agent last switched it on */
    sicp_time faulty_until; /* up to then, an alarm of its own has a cause */

    int32_t override;
    sicp_time override_ends_at; /* by the stage's time; zero for never */
    struct showing before;
};

struct branch {
    uint32_t index;
    enum regime regime;
    bool has_sleepers; /* some screens are silent in standby */
    bool wants_off;    /* outside its hours */
    int32_t source;    /* that is expected, or zero */
    unsigned stagger_ms;
    struct timetable hours;
    size_t count;
    struct spot spots[SPOTS_MAX];

    sicp_date
        seen_at;  /* the date up to which its hours have been followed; zero before the start */
    bool cut_off; /* its network is down */
    sicp_time cut_at, blind_until; /* by `uptime`: up to the latter, the cut may still show */
    unsigned pages;                /* that the site has had for the latest cut */
    sicp_time switched_on_at;      /* by the stage's time, while the agent has been up; else zero */
};

struct estate {
    struct rig *rig;
    size_t count;
    struct branch branches[BRANCHES_MAX];
    char sites[2048];
    sicp_time uptime; /* for how long the agent has run */
};

void estate_build(struct estate *estate, struct rig *rig);
struct spot *estate_spot(struct estate *estate, uint32_t index);
size_t branch_in_service(const struct branch *branch);

static inline bool spot_is_in_service(const struct spot *spot)
{
    return !spot->screen->entry.out_of_service;
}

#endif
