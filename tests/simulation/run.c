#include "tests/simulation/run.h"

#include "tests/simulation/chores.h"
#include "tests/simulation/clients.h"
#include "tests/simulation/layout.h"
#include "tests/simulation/manager.h"
#include "tests/simulation/rival.h"

/* Stormy runs make events meet. Calm ones leave time for a fault to be overdue. */
static sicp_time any_pace(struct chance *chance)
{
    static const sicp_time minutes[] = {2, 5, 10, 10, 20, 40};
    return CHANCE_PICK(chance, minutes) * MINUTE;
}

struct run_result run_seed(struct run_plan plan)
{
    struct rig *rig = rig_new(plan.seed, plan.trace);
    struct stage *stage = &rig->site.stage;
    unsigned own_size = 2 + chance_below(&stage->chance, 40);
    struct run_result result = {.displays = plan.displays ? plan.displays : own_size};
    struct mishaps mishaps;
    struct manager manager;
    struct chores chores;
    struct clients clients;
    struct rival rival;
    sicp_time start = rig_now(rig), quiet = plan.minutes * MINUTE / 5;

    layout_site(&rig->site, result.displays);
    /* Only some runs have each of these chores, since they leave less time for the others. */
    const struct screen *slow = plan.seed % 16 == 0 ? layout_slow_down_one(&rig->site) : NULL;
    const struct screen *write_only =
        plan.seed % 16 == 9 ? chores_find_write_only(&rig->site) : NULL;
    if (plan.seed % 16 == 5)
        layout_slow_down_labels(&rig->site);
    rig_start(rig);
    mishaps_start(&mishaps, &rig->site, any_pace(&stage->chance));
    manager_start(&manager, rig, &mishaps, any_pace(&stage->chance));
    chores_start(&chores, rig, &mishaps, slow, write_only);
    clients_init(&clients, rig);
    if (plan.seed % 4 == 2)
        clients_start(&clients);
    rival_start(&rival, rig, plan.seed % 4 == 3 ? rival_find_screen(&rig->site) : NULL,
                start + quiet);
    /* Now and then the engine is stopped in the thick of it. */
    bool abrupt = chance_percent(&stage->chance, 10);
    if (rig_run(rig, abrupt ? 5 * quiet : 4 * quiet) && !abrupt) {
        manager_stop(&manager);
        chores_stop(&chores);
        clients_stop(&clients);
        rival_stop(&rival);
        mishaps_stop(&mishaps);
        rig_run(rig, quiet);
    }
    rig_stop(rig);
    clients_free(&clients);

    result.breach = rig->oracle.breach;
    result.tally = rig->oracle.tally;
    result.duration = rig_now(rig) - start;
    result.frames = stage->frames;
    result.digest = stage->digest;
    rig_free(rig);
    mishaps_free(&mishaps);
    return result;
}
