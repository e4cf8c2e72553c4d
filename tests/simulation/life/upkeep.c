#include "tests/simulation/life/upkeep.h"

#define PAUSE_MS (3 * 3600 * 1000)
#define STORING_MS 2000

static struct rig *rig_of(const struct upkeep *upkeep)
{
    return upkeep->judge->town->rig;
}

static struct chance *chance_of(const struct upkeep *upkeep)
{
    return &rig_of(upkeep)->site.stage.chance;
}

static void schedule(struct upkeep *upkeep, struct task *task, sicp_time when)
{
    agenda_set(&rig_of(upkeep)->site.stage.agenda, task, when);
}

/* Seconds as a rule, and now and then hours. */
static sicp_time any_absence(struct chance *chance)
{
    static const int32_t longest_s[] = {5, 5, 5, 60, 60, 600, 600, 3 * 3600};
    return chance_ms(chance, 100, 1000 * CHANCE_PICK(chance, longest_s));
}

static void start_agent(void *context)
{
    struct upkeep *upkeep = context;
    struct rig *rig = rig_of(upkeep);
    rig->store.duration = chance_ms(chance_of(upkeep), 1, STORING_MS);
    judge_starting(upkeep->judge);
    rig_start(rig);
    judge_look(upkeep->judge);
}

void upkeep_plan_start(struct upkeep *upkeep)
{
    schedule(upkeep, &upkeep->start_task, rig_now(rig_of(upkeep)) + any_absence(chance_of(upkeep)));
}

void upkeep_reload(struct upkeep *upkeep)
{
    if (!rig_of(upkeep)->engine)
        return;
    judge_look(upkeep->judge);
    rig_reload(rig_of(upkeep));
    judge_look(upkeep->judge);
}

/* Edits that are right before and after. A display that has been taken out comes back. */
static void edit(struct upkeep *upkeep)
{
    struct chance *chance = chance_of(upkeep);
    struct shop *shop = town_any_shop(upkeep->judge->town);
    struct entry *entry = &shop_any_place(shop)->screen->draft;
    for (size_t i = 0; i < shop->count; i++)
        shop->places[i].screen->draft.listed = true;
    switch (chance_below(chance, 7)) {
    case 0:
        entry->warning = entry->warning == 60 ? 55 : 60;
        break;
    case 1:
        entry->respelt = shop->count == 1 && !entry->respelt;
        break;
    case 2:
        entry->names_dialect = !entry->names_dialect;
        break;
    case 3:
        entry->timeout_ms = entry->timeout_ms == 500 ? 800 : 500;
        break;
    case 4:
        entry->standard = entry->standard ? NULL : "shop";
        break;
    case 5:
        entry->listed = chance_percent(chance, 50);
        break;
    default:
        break;
    }
}

static void toggle_snmpd(void *context)
{
    struct upkeep *upkeep = context;
    struct rig *rig = rig_of(upkeep);
    judge_look(upkeep->judge);
    rig->snmpd_away = !rig->snmpd_away;
    TRACE(&rig->site.stage, ANY_WIRE, "snmpd is %s", rig->snmpd_away ? "away" : "back");
    schedule(upkeep, &upkeep->snmpd_task,
             rig->snmpd_away ? rig_now(rig) + any_absence(chance_of(upkeep)) : SICP_NEVER);
    judge_look(upkeep->judge);
}

static void befall(void *context)
{
    struct upkeep *upkeep = context;
    struct rig *rig = rig_of(upkeep);
    struct chance *chance = chance_of(upkeep);
    unsigned kind = chance_below(chance, 100);
    upkeep->due_at = SICP_NEVER;
    upkeep_hasten(upkeep, rig_now(rig) + chance_ms(chance, 0, PAUSE_MS));
    if (kind < 35 || !rig->engine) {
        edit(upkeep);
        upkeep_reload(upkeep);
    } else if (kind < 60) {
        judge_look(upkeep->judge);
        rig_stop(rig);
        judge_look(upkeep->judge);
        upkeep_plan_start(upkeep);
    } else if (kind < 75) {
        rig_crash(rig);
    } else if (kind < 90) {
        rig->ambush = chance_percent(chance, 50) ? AMBUSH_SENT : AMBUSH_UNSENT;
    } else {
        toggle_snmpd(upkeep);
    }
}

void upkeep_hasten(struct upkeep *upkeep, sicp_time when)
{
    if (when >= upkeep->due_at)
        return;
    upkeep->due_at = when;
    schedule(upkeep, &upkeep->task, when);
}

void upkeep_start(struct upkeep *upkeep, struct judge *judge)
{
    *upkeep = (struct upkeep){.judge = judge,
                              .task = {.run = befall, .context = upkeep},
                              .start_task = {.run = start_agent, .context = upkeep},
                              .snmpd_task = {.run = toggle_snmpd, .context = upkeep},
                              .due_at = SICP_NEVER};
    start_agent(upkeep);
    upkeep_hasten(upkeep, rig_now(rig_of(upkeep)) + chance_ms(chance_of(upkeep), 0, PAUSE_MS));
}
