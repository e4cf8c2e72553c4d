/* What befalls the agent: reloads, stops, crashes, and an snmpd that goes away. */
#ifndef LIFE_UPKEEP_H
#define LIFE_UPKEEP_H

#include "tests/simulation/life/judge.h"

struct upkeep {
    struct judge *judge;
    struct task task, start_task, snmpd_task;
    sicp_time due_at; /* of `task` */
};

/* Starts the agent, too. */
void upkeep_start(struct upkeep *upkeep, struct judge *judge);

/* Has the next thing befall the agent by about then, so that it meets a fault or a start. */
void upkeep_hasten(struct upkeep *upkeep, sicp_time when);
/* Puts the drafts in force, now or with the next start. */
void upkeep_reload(struct upkeep *upkeep);
/* The agent has gone down. */
void upkeep_plan_start(struct upkeep *upkeep);

#endif
