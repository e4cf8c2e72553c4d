#include "tests/simulation/rival.h"

#define PAGES 7
/* Nearly a minute of them, in which a display that has just come on is detected too. */
#define READS_TO_SHOW 100

static const struct sicp_command *page_of(const struct unit *unit, unsigned page)
{
    return sicp_command_of(unit->model, setting_named("schedule-start-hour"), page);
}

struct screen *rival_find_screen(const struct site *site)
{
    for (size_t i = 0; i < site->screen_count; i++) {
        struct screen *screen = site->screens[i];
        if (screen->wire->kind == WIRE_GATEWAY && page_of(&screen->unit, 1) &&
            screen->draft.id == screen->unit.id)
            return screen;
    }
    return NULL;
}

static void read_next(void *context)
{
    struct rival *rival = context;
    struct stage *stage = &rival->rig->site.stage;
    struct unit *unit = &rival->screen->unit;
    agenda_set(&stage->agenda, &rival->read_task,
               stage_now(stage) + chance_ms(&stage->chance, 450, 550));
    /* It keeps off a display that leaves our Gets unanswered, since two of its own reports could
     * then agree, as docs/gateways.md says. */
    if (rival->screen->wire->fault || unit->trouble.name || !unit_is_on(unit) ||
        unit_is_booting(unit) || screen_lacks_gap(rival->screen))
        return;
    bool has_shown = rival->reads++ >= READS_TO_SHOW;
    wire_copy_report(rival->screen->wire, unit,
                     stage_now(stage) < rival->pages_from || !has_shown
                         ? sicp_command_of(unit->model, setting_named("volume"), 1)
                         : page_of(unit, 1 + chance_below(&stage->chance, PAGES)));
}

static void write_next(void *context)
{
    static const char *const fields[] = {"schedule-start-hour", "schedule-end-hour"};
    struct rival *rival = context;
    struct stage *stage = &rival->rig->site.stage;
    struct fleet_target target = {.index = rival->screen->unit.index,
                                  .object = CHANCE_PICK(&stage->chance, fields)};
    target.change.id = setting_named(target.object);
    target.change.instance = (uint8_t)(1 + chance_below(&stage->chance, PAGES));
    target.change.value = chance_between(&stage->chance, 0, 23);
    rig_write(rival->rig, &target, 1, FLEET_PROMPT);
    agenda_set(&stage->agenda, &rival->write_task,
               stage_now(stage) + chance_ms(&stage->chance, 10000, 60000));
}

void rival_start(struct rival *rival, struct rig *rig, struct screen *screen, sicp_time pages_from)
{
    *rival =
        (struct rival){rig, screen, pages_from, .read_task = {.run = read_next, .context = rival},
                       .write_task = {.run = write_next, .context = rival}};
    if (!screen)
        return;
    agenda_set(&rig->site.stage.agenda, &rival->read_task, 0);
    agenda_set(&rig->site.stage.agenda, &rival->write_task, pages_from);
}

void rival_stop(struct rival *rival)
{
    agenda_set(&rival->rig->site.stage.agenda, &rival->read_task, SICP_NEVER);
    agenda_set(&rival->rig->site.stage.agenda, &rival->write_task, SICP_NEVER);
}
