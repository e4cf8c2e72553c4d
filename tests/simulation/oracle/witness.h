/* What the oracle has seen pass between the engine and one display, and the bounds that follow. */
#ifndef ORACLE_WITNESS_H
#define ORACLE_WITNESS_H

#include "engine/common/view.h"
#include "tests/simulation/site.h"

/* Two passes of the detection must agree, and each asks twice. */
#define MISSES_TO_MISJUDGE 4

/* What the manual gives a transition: to settle, to start, and to several in a row. */
#define SETTLING (16 * SICP_SECOND)
#define BOOT_LIMIT (CONFIG_BOOT_LIMIT * SICP_SECOND)
#define TRANSITIONS_LIMIT (BOOT_LIMIT + 60 * SICP_SECOND)

/* The first promise that was broken. */
struct breach {
    const char *rule; /* NULL if there is none */
    sicp_time at;
    unsigned index, wire; /* zero if it concerns no one display */
    char text[512];
};

/* The latest report of one of the settings that code knows by name. */
struct said {
    int32_t value; /* SICP_ABSENT if there is none */
    sicp_time at;
    bool prompt, partial;
    bool served; /* the engine has had a value for it from this unit */
    sicp_time asked_at;
    unsigned unanswered; /* Gets since then */
};

/* What the witnesses of one wire share. */
struct line_record {
    sicp_time stirred_at; /* the latest write, loss or return of any of its displays */
    sicp_time late_at;    /* the latest reply of any of them that was not prompt */

    sicp_time configured_at;            /* the latest reload that changed any of its displays */
    sicp_time ended_at, ended_asked_at; /* of the last write that ended */
};

struct witness {
    const struct site *site;
    const struct screen *screen;
    struct breach *breach;
    size_t place; /* in the view's displays, while it is listed */

    struct line_record *line;

    sicp_time addressed_at, configured_at, serial_configured_at;
    sicp_time age_limit, age_limit_until; /* the longest that the engine has lately given */

    struct said said[SICP_KNOWN_END];
    int32_t last_temperature; /* that it reported, even before a reload; zero for none */
    sicp_time asked_at, replied_at;
    unsigned probed_on; /* the wire's `openings` if the last frame was a Get of the power state */
    sicp_time troubled_at; /* when it last truly was in trouble, asleep, starting or new */

    bool spoke_troubled;     /* its last reply came soon after `troubled_at` */
    bool nacks;              /* its last reply was a NACK to the power Get */
    bool withholds_power;    /* it refused the last power Get that it answered */
    bool power_unread;       /* it has refused one, and no power state has been served since */
    bool awaited;            /* its last request has drawn no reply yet */
    sicp_time on_since;      /* from its first report of being on; SICP_NEVER after one of off */
    bool on_served;          /* until the engine serves that too, `on_since` moves along */
    sicp_time served_off_at; /* when a whole round last found it off */
    sicp_time leaving_until; /* after acknowledging off, it may still say that it is on */
    bool agreed_off;         /* it has reported or acknowledged off since it last reported on */
    /* When it was last told to go off, or its reports showed it going off, coming on or back. */
    sicp_time power_changed_at;
    sicp_time input_changed_at; /* when it was last told to take a source, or reported another */
    /* When it last fell silent in standby or just after coming on, as one that starts may. */
    sicp_time seemed_to_start_at;
    sicp_time reported_at[SICP_COMMANDS_MAX];

    unsigned served_serial;                  /* the last that the engine had; zero for none */
    bool serial_is_local;                    /* it gave that at its present address */
    sicp_time swapped_at;                    /* the last `replaced_at` that was no move */
    sicp_time replaced_at;                   /* when that changed */
    int32_t served_source;                   /* the last that the engine had from a report */
    int32_t served_power;                    /* likewise */
    sicp_time source_known_at;               /* when the unit last reported another than before */
    sicp_time source_seen_at;                /* when it last saw one give way to another */
    sicp_time missed_at[MISSES_TO_MISJUDGE]; /* of its latest requests that drew no timely reply */
    unsigned misses;
    sicp_time evasive_at; /* when it last refused what it has */
    enum sicp_dialect taken_for;
    sicp_time known_at;     /* when that was last a dialect */
    sicp_time misjudged_at; /* when it was last taken for another dialect */
    enum fleet_reachability reachability;
    sicp_time seen_at[FLEET_STARTING + 1]; /* when it last had each reachability */
};

void witness_breach(const struct witness *witness, const char *rule, const char *format, ...)
    SICP_PRINTF(3, 4);

static inline sicp_time witness_now(const struct witness *witness)
{
    return stage_now(&witness->site->stage);
}

/* For an entry that is new, or has another address or dialect. */
void witness_start_afresh(struct witness *witness);
void witness_sent(struct witness *witness, const struct order *order);
void witness_said(struct witness *witness, const struct saying *saying, bool prompt);
void witness_look(struct witness *witness, const struct display_view *view);

/* Until when a start or a switching off keeps its readings from ageing. */
sicp_time witness_paused_until(const struct witness *witness);
/* Until when any transition excuses silence, or a fault of the picture. */
sicp_time witness_excused_until(const struct witness *witness);

/* Whether the unit has given a serial code other than the one that the engine has. */
bool witness_doubts_unit(const struct witness *witness);

/* From when nothing has been wrong with the unit, its wire or its entry; SICP_NEVER while it is. */
sicp_time witness_calm_since(const struct witness *witness);

/* Whether it has truly been in trouble, asleep, starting or new within the search bound. */
bool witness_was_troubled(const struct witness *witness);

/* Whether writes, or neighbours that start or fail, have lately taken time from its polls. */
bool witness_is_congested(const struct witness *witness);

/* Lost replies can make a display look like one of another dialect, until it is detected again.
 * What is read or written meanwhile may mean something else. */
bool witness_was_misjudged(const struct witness *witness, sicp_time since);

/* The time that it takes to ask each display on its wire three times in vain. */
sicp_time witness_tries_time(const struct witness *witness);

/* The age limit, and the time that a reply and its processing can take. */
sicp_time witness_bound(const struct witness *witness);
/* The time in which a display that answers again must be found, and one that does not given up. */
sicp_time witness_search_bound(const struct witness *witness);

/* Checks the age limit that the engine gives against the documented one. */
void witness_judge_age_limit(const struct witness *witness, const struct display_view *view);

#endif
