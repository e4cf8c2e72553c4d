/* The promises of docs/health.md: ok rests on a reading, a fault shows within its bound, an alarm
 * ends only on evidence, and it does end. */
#ifndef ORACLE_HEALTH_H
#define ORACLE_HEALTH_H

#include "tests/simulation/oracle/witness.h"

enum fault {
    FAULT_DEAD,
    FAULT_WRONG_UNIT,
    FAULT_HOT,
    FAULT_OFF,
    FAULT_WARM,
    FAULT_ON,
    FAULT_NO_SIGNAL,
    FAULT_WRONG_SOURCE,
    FAULTS
};

/* Sets of grounds have one bit for each. */
struct health_record {
    unsigned holding;        /* in truth */
    sicp_time since[FAULTS]; /* of those: with no report to the contrary */
    unsigned known;          /* the engine has raised them, and heard nothing that ends them */
    sicp_time excused_at[FLEET_UNKNOWN + 1]; /* when each health last had a true cause */
    sicp_time hindered_at;    /* when the engine last had cause not to know the whole truth */
    enum fleet_health health; /* at the last look */
    sicp_time link_down_at;   /* when all displays on its link were last unreachable */
    sicp_time awake_since;    /* it has kept saying that it is on, while taken for asleep */
    bool lost_by_nacks;       /* FAULT_DEAD is known, and was raised while it gave NACKs */
    sicp_time unknown_since;  /* the last look at which its health was anything else */
    sicp_time slept_at;
    sicp_time unsettled_at; /* when the engine last did not have the display as on */
};

void health_said(struct health_record *record, const struct witness *witness,
                 const struct saying *saying);
/* `old` is the entry that was in force before. */
void health_reloaded(struct health_record *record, const struct witness *witness,
                     const struct entry *old);
void health_judge_display(struct health_record *record, const struct witness *witness,
                          const struct display_view *view);

const char *health_name(enum fleet_health health);

#endif
