#include "tests/simulation/life/life.h"

#include "tests/simulation/life/faults.h"
#include "tests/simulation/life/routine.h"

#include <inttypes.h>
#include <stdlib.h>

#define FAULTS_AT_ONCE 2 /* in each shop */

struct life {
    struct town town;
    struct judge judge;
    struct upkeep upkeep;
};

static void on_heard(void *context, const struct fleet_event *event)
{
    judge_heard(&((struct life *)context)->judge, event);
}

static void on_logged(void *context)
{
    judge_logged(&((struct life *)context)->judge);
}

static void on_crashed(void *context)
{
    struct life *life = context;
    judge_crashed(&life->judge);
    upkeep_plan_start(&life->upkeep);
}

struct run_result life_seed(struct run_plan plan, bool with_faults, struct life_tally *tally)
{
    struct life life;
    struct rig *rig = rig_new(plan.seed, plan.trace);
    sicp_time start = rig_now(rig);
    rig->watched = false;
    rig->hooks = (struct rig_hooks){on_heard, on_logged, on_crashed, &life};
    town_build(&life.town, rig, plan.displays, with_faults);
    judge_init(&life.judge, &life.town, !with_faults);
    life.judge.tally = *tally;
    upkeep_start(&life.upkeep, &life.judge);

    size_t shops = life.town.count;
    struct routine *routines = sicp_alloc(shops, sizeof(*routines));
    struct faults *faults = sicp_alloc(FAULTS_AT_ONCE * shops, sizeof(*faults));
    for (size_t i = 0; i < shops; i++)
        routine_start(&routines[i], &life.town.shops[i], &life.upkeep);
    for (size_t i = 0; i < FAULTS_AT_ONCE * shops && with_faults; i++)
        faults_start(&faults[i], &life.town.shops[i % shops], &life.upkeep);
    rig_run(rig, plan.minutes * MINUTE);

    struct run_result result = {.breach = rig->oracle.breach,
                                .displays = (unsigned)rig->site.screen_count,
                                .duration = rig_now(rig) - start,
                                .frames = rig->site.stage.frames,
                                .digest = rig->site.stage.digest};
    *tally = life.judge.tally;
    rig_free(rig);
    judge_free(&life.judge);
    town_free(&life.town);
    free(routines);
    free(faults);
    return result;
}

void life_print_tally(FILE *file, const struct life_tally *tally, bool faults)
{
    fprintf(file, "agent    %" PRIu64 " starts, %" PRIu64 " crashes, %" PRIu64 " heartbeats\n",
            tally->starts, tally->crashes, tally->heartbeats);
    uint64_t raised = 0;
    for (size_t row = 0; row <= TALLY_LINK; row++)
        raised += tally->raised[row];
    fprintf(file,
            "alarms   %" PRIu64 " raised, %" PRIu64 " of them as worse; %" PRIu64
            " cleared; %" PRIu64 " repeats\n",
            raised, tally->raised_again, tally->cleared, tally->repeats);
    fputs(faults ? "ground             raised  slowest, beyond the delay\n"
                 : "ground            left ok\n",
          file);
    for (enum fleet_ground row = 0; row < GROUNDS && !faults; row++)
        fprintf(file, "%-16s %8" PRIu64 "\n", ground_row(row)->label, tally->left_ok[row]);
    for (size_t row = 0; row <= TALLY_LINK && faults; row++)
        fprintf(file, "%-16s %8" PRIu64 "  %4.0f s; %3.0f%% of what the bound allows\n",
                row == TALLY_LINK ? "linkDown" : ground_row((enum fleet_ground)row)->label,
                tally->raised[row], tally->slowest[row], 100 * tally->slowest_share[row]);
}
