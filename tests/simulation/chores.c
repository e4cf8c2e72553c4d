#include "tests/simulation/chores.h"

#define PAUSE_MAX_MS (6 * 60 * 1000)
#define LOOP_TIME (5 * MINUTE)
#define LOOP_PAUSE (80 * SICP_MS)

static struct chance *chance_of(const struct chores *chores)
{
    return &chores->rig->site.stage.chance;
}

static void write_value(const struct chores *chores, size_t id, int32_t value)
{
    struct fleet_target target = {.index = chores->screen->unit.index,
                                  .change = {(uint16_t)id, 1, value},
                                  .object = sicp_setting(id)->name};
    if (chores->screen->unit.model->rows[id])
        rig_write(chores->rig, &target, 1, FLEET_PROMPT);
}

/* A spare panel is hung in standby, its serial code is configured, and later it is switched on. */
static sicp_time replace_panel(struct chores *chores, unsigned step)
{
    struct screen *screen = chores->screen;
    if (step == 0) {
        wire_swap(screen->wire, &screen->unit, screen->unit.dialect);
        unit_touch(&screen->unit, SICP_POWER, SICP_POWER_OFF);
        return chance_ms(chance_of(chores), 5000, 30000);
    }
    if (step == 1) {
        screen->draft.serial_number = screen->unit.serial_number;
        rig_reload(chores->rig);
        return chance_ms(chance_of(chores), 1000, 300000);
    }
    write_value(chores, SICP_POWER, SICP_POWER_ON);
    return SICP_NEVER;
}

/* The display is made read_only while a picture setting may still wait for a new source. */
static sicp_time lock_display(struct chores *chores, unsigned step)
{
    struct screen *screen = chores->screen;
    uint16_t brightness = setting_named("brightness");
    if (step == 0) {
        write_value(chores, SICP_SOURCE, unit_any_value(&screen->unit, SICP_SOURCE));
        write_value(chores, brightness, chance_between(chance_of(chores), 0, 100));
        return chance_ms(chance_of(chores), 0, 2000);
    }
    screen->draft.read_only = step == 1;
    rig_reload(chores->rig);
    return step == 1 ? chance_ms(chance_of(chores), 1000, 30000) : SICP_NEVER;
}

/* A reload ends the write of a source, and the old one is asked for while the new is on its way. */
static sicp_time take_source_back(struct chores *chores, unsigned step)
{
    struct screen *screen = chores->screen;
    if (step == 0) {
        write_value(chores, SICP_SOURCE, unit_any_value(&screen->unit, SICP_SOURCE));
    } else if (step == 1) {
        screen->draft.names_dialect = !screen->draft.names_dialect;
        rig_reload(chores->rig);
    } else {
        mishaps_upset_setting(chores->mishaps, screen, "input-source");
        write_value(chores, SICP_SOURCE, unit_value(&screen->unit, SICP_SOURCE));
        return SICP_NEVER;
    }
    return chance_ms(chance_of(chores), 200, 2500);
}

/* A shell loop runs sicpctl over and over, on a display that needs a gap. Between two runs a poll
 * is chosen, and is cancelled by the next write before the gap is over. */
static sicp_time write_in_a_loop(struct chores *chores, unsigned step)
{
    if (step * LOOP_PAUSE > LOOP_TIME)
        return SICP_NEVER;
    const struct ask *last = step > 0 ? chores->call->ask : NULL;
    struct fleet_target target = {.index = chores->slow->unit.index,
                                  .change = {setting_named("volume"), 1, 20},
                                  .object = "volume"};
    if (last && verdict_refuses(last->verdict))
        return SICP_NEVER;
    if (!last || last->answered)
        chores->call = rig_write(chores->rig, &target, 1, FLEET_THOROUGH);
    return LOOP_PAUSE;
}

static bool has_write_only_inset(const struct unit *unit)
{
    const struct sicp_row *row = unit->model->rows[setting_named("pip-position")];
    return row && !row->get;
}

const struct screen *chores_find_write_only(const struct site *site)
{
    for (size_t i = 0; i < site->screen_count; i++)
        if (has_write_only_inset(&site->screens[i]->unit))
            return site->screens[i];
    return NULL;
}

/* A picture in picture that cannot be read back is set up, and later moved by a SET that fails in
 * another subagent. The undo has to repeat the mode, which has not changed. */
static sicp_time move_inset(struct chores *chores, unsigned step)
{
    const struct unit *unit = &chores->write_only->unit;
    uint16_t mode = setting_named("pip-mode"), position = setting_named("pip-position");
    if (!has_write_only_inset(unit))
        return SICP_NEVER;
    if (step == 0)
        chores->inset_mode = unit_any_value(unit, mode);
    struct fleet_target targets[] = {
        {.index = unit->index, .change = {mode, 1, chores->inset_mode}, .object = "pip-mode"},
        {.index = unit->index,
         .change = {position, 1, 1 + (int32_t)step},
         .object = "pip-position"}};
    rig_write(chores->rig, targets, 2, FLEET_PROMPT)->to_undo = step > 0;
    return step == 0 ? chance_ms(chance_of(chores), 1000, 60000) : SICP_NEVER;
}

static void plan_next(struct chores *chores)
{
    static sicp_time (*const all[])(struct chores *, unsigned) = {replace_panel, lock_display,
                                                                  take_source_back};
    struct site *site = &chores->rig->site;
    struct chance *chance = chance_of(chores);
    chores->chore = CHANCE_PICK(chance, all);
    if (chores->slow && chance_percent(chance, 30))
        chores->chore = write_in_a_loop;
    if (chores->write_only && chance_percent(chance, 50))
        chores->chore = move_inset;
    chores->step = 0;
    chores->screen = site->screens[chance_below(chance, site->screen_count)];
    agenda_set(&site->stage.agenda, &chores->task,
               rig_now(chores->rig) + chance_ms(chance, 0, PAUSE_MAX_MS));
}

static void take_step(void *context)
{
    struct chores *chores = context;
    sicp_time pause = chores->chore(chores, chores->step++);
    if (pause == SICP_NEVER)
        plan_next(chores);
    else
        agenda_set(&chores->rig->site.stage.agenda, &chores->task, rig_now(chores->rig) + pause);
}

void chores_start(struct chores *chores, struct rig *rig, struct mishaps *mishaps,
                  const struct screen *slow, const struct screen *write_only)
{
    *chores = (struct chores){rig, mishaps, .task = {.run = take_step, .context = chores}, slow,
                              write_only};
    plan_next(chores);
}

void chores_stop(struct chores *chores)
{
    agenda_set(&chores->rig->site.stage.agenda, &chores->task, SICP_NEVER);
}
