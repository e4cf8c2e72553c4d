#include "tests/simulation/manager.h"

#include "tests/simulation/layout.h"

#include <stdlib.h>

static struct chance *chance_of(const struct manager *manager)
{
    return &manager->rig->site.stage.chance;
}

static struct screen *any_screen(const struct manager *manager)
{
    const struct site *site = &manager->rig->site;
    return site->screens[chance_below(chance_of(manager), site->screen_count)];
}

static void add_target(struct cells *cells, uint32_t index, bool is_group,
                       struct sicp_change change)
{
    if (cells->count < CELLS_MAX)
        cells->targets[cells->count++] =
            (struct fleet_target){index, is_group, change, .object = sicp_setting(change.id)->name};
}

static void add_value(struct cells *cells, const struct unit *unit, size_t id, int32_t value)
{
    add_target(cells, unit->index, false, (struct sicp_change){(uint16_t)id, 1, value});
}

/* Nothing, if the unit's dialect lacks the setting. */
static void add_setting(struct cells *cells, const struct unit *unit, const char *name)
{
    uint16_t id = setting_named(name);
    if (!unit->model->rows[id])
        return;
    uint8_t instance = (uint8_t)(1 + chance_below(&unit->stage->chance, sicp_setting(id)->count));
    int32_t value = unit_any_value(unit, id);
    /* A clock is mostly put right by a minute. */
    if (unit->model->rows[id]->flags & SICP_TICKS && chance_percent(&unit->stage->chance, 50))
        value = (unit_value(unit, id) + 59) % 60;
    if (id == SICP_SOURCE && unit->dialect == SICP_PM_48 &&
        chance_percent(&unit->stage->chance, 30))
        value = NETWORK;
    add_target(cells, unit->index, false, (struct sicp_change){id, instance, value});
}

static void add_volume_limits(struct chance *chance, struct cells *cells, const struct unit *unit)
{
    uint16_t minimum = setting_named("volume-minimum");
    if (!unit->model->rows[minimum])
        return;
    add_value(cells, unit, minimum, chance_between(chance, 0, 1));
    add_value(cells, unit, setting_named("volume-maximum"), chance_between(chance, 59, 60));
    add_value(cells, unit, setting_named("volume-switch-on"), chance_between(chance, 30, 31));
}

static void add_picture_in_picture(struct chance *chance, struct cells *cells,
                                   const struct unit *unit)
{
    uint16_t position = setting_named("pip-position");
    add_setting(cells, unit, "pip-mode");
    if (unit->model->rows[position])
        add_value(cells, unit, position, chance_between(chance, 1, 2));
}

/* Those whose commands have more than one form. */
static void add_varied(struct chance *chance, struct cells *cells, const struct unit *unit)
{
    static const char *const settings[] = {
        "tiling-position", "frame-horizontal",   "frame-horizontal", "audio-out-volume",
        "black-level",     "schedule-playlist",  "pip-source3",      "red-gain",
        "stretch",         "schedule-brightness"};
    uint16_t columns = setting_named("tiling-columns");
    if (chance_percent(chance, 70)) {
        add_setting(cells, unit, CHANCE_PICK(chance, settings));
    } else if (unit->model->rows[columns]) {
        add_value(cells, unit, columns, chance_between(chance, 1, 5));
        add_value(cells, unit, setting_named("tiling-rows"), chance_between(chance, 1, 3));
    }
}

static void add_some(struct chance *chance, struct cells *cells, const struct unit *unit)
{
    static const char *const settings[] = {
        "volume",         "volume",       "brightness",      "contrast",
        "picture-format", "input-source", "fan-speed",       "schedule-start-hour",
        "clock-minute",   "keypad-lock",  "source-playlist", "teamviewer"};
    static const char *const actions[] = {"volume-step", "volume-step", "screenshot", "restart"};
    unsigned kind = chance_below(chance, 100);
    if (kind < 10) {
        add_varied(chance, cells, unit);
    } else if (kind < 50) {
        add_setting(cells, unit, CHANCE_PICK(chance, settings));
    } else if (kind < 62) {
        if (chance_percent(chance, 40))
            add_setting(cells, unit, chance_percent(chance, 50) ? "restart" : "volume-step");
        add_setting(cells, unit, "brightness");
        add_setting(cells, unit, "input-source");
    } else if (kind < 70) {
        add_setting(cells, unit, CHANCE_PICK(chance, actions));
    } else if (kind < 78) {
        add_picture_in_picture(chance, cells, unit);
    } else if (kind < 83) {
        add_volume_limits(chance, cells, unit);
    } else {
        add_value(cells, unit, SICP_POWER, kind < 92 ? SICP_POWER_ON : SICP_POWER_OFF);
    }
}

/* A display that is off is mostly switched on, often with a source. */
static void add_cells(struct chance *chance, struct cells *cells, const struct unit *unit)
{
    if (!unit_is_on(unit) && chance_percent(chance, 75)) {
        add_value(cells, unit, SICP_POWER,
                  chance_percent(chance, 80) ? SICP_POWER_ON : SICP_POWER_OFF);
        if (chance_percent(chance, 40))
            add_setting(cells, unit, "input-source");
        return;
    }
    do
        add_some(chance, cells, unit);
    while (chance_percent(chance, 30));
}

/* Returns one of the members. */
static struct screen *add_group_cells(struct manager *manager, struct cells *cells)
{
    struct chance *chance = chance_of(manager);
    uint32_t index = 1 + chance_below(chance, manager->rig->site.group_count);
    unsigned kind = chance_below(chance, 10);
    if (kind < 8)
        add_target(cells, index, true,
                   (struct sicp_change){SICP_POWER, 1, kind < 3 ? SICP_POWER_OFF : SICP_POWER_ON});
    if (kind > 6)
        add_target(cells, index, true,
                   (struct sicp_change){SICP_SOURCE, 1, chance_percent(chance, 50) ? HDMI_1 : VGA});
    const struct site_group *group = &manager->rig->site.groups[index - 1];
    return group->members[chance_below(chance, group->count)];
}

static void send(struct manager *manager, const struct cells *cells)
{
    struct chance *chance = chance_of(manager);
    if (cells->count == 0)
        return;
    unsigned kind = cells->targets->is_group ? 0 : chance_below(chance, 100);
    enum fleet_mode mode = kind < 88 ? FLEET_PROMPT : kind < 98 ? FLEET_THOROUGH : FLEET_REHEARSAL;
    struct call *call = rig_write(manager->rig, cells->targets, cells->count, mode);
    call->to_undo = mode == FLEET_PROMPT && chance_percent(chance, 8);
}

static void edit_entry(struct chance *chance, struct screen *screen)
{
    struct entry *entry = &screen->draft;
    unsigned kind = chance_below(chance, 10);
    if (!entry->listed || kind == 0)
        entry->listed = !entry->listed;
    else if (entry->id != screen->unit.id || kind == 1)
        entry->id = entry->id == screen->unit.id ? layout_dead_id(screen) : screen->unit.id;
    else if ((entry->serial_number && entry->serial_number != screen->unit.serial_number) ||
             kind == 2)
        entry->serial_number = screen->unit.serial_number;
    else if (entry->read_only || kind == 3)
        entry->read_only = !entry->read_only;
    else if (kind == 4)
        entry->names_dialect = !entry->names_dialect;
    else if (kind == 5)
        entry->warning = chance_between(chance, 50, 65);
    else if (kind == 6)
        entry->expect_source = entry->expect_source ? 0 : HDMI_1;
    else if (kind > 7 && screen->wire->unit_count == 1)
        entry->respelt = !entry->respelt;
    else
        entry->boot_wait = chance_below(chance, 10);
}

/* The operator sees to some of what is amiss, and changes something else. */
static void reload(struct manager *manager)
{
    struct chance *chance = chance_of(manager);
    const struct site *site = &manager->rig->site;
    for (size_t i = 0; i < site->screen_count; i++) {
        struct screen *screen = site->screens[i];
        const struct entry *entry = &screen->entry;
        bool amiss = !entry->listed ||
                     (entry->serial_number && entry->serial_number != screen->unit.serial_number) ||
                     (entry->id != screen->unit.id && chance_percent(chance, 20));
        if (amiss && chance_percent(chance, 50))
            edit_entry(chance, screen);
    }
    edit_entry(chance, chance_percent(chance, 50) ? manager->screen : any_screen(manager));
    rig_reload(manager->rig);
}

static void choose_new_values(struct manager *manager)
{
    struct cells *cells = &manager->last;
    for (struct fleet_target *target = cells->targets; target < cells->targets + cells->count;
         target++) {
        struct sicp_change *change = &target->change;
        const struct unit *unit =
            target->is_group ? NULL : &site_screen(&manager->rig->site, target->index)->unit;
        if (change->id == SICP_POWER)
            change->value = change->value == SICP_POWER_ON ? SICP_POWER_OFF : SICP_POWER_ON;
        else if (unit && change->id == SICP_SOURCE && change->value == NETWORK)
            change->value = unit_value(unit, SICP_SOURCE);
        else if (unit && unit->model->rows[change->id] &&
                 !(unit->model->rows[change->id]->flags & SICP_ORDERED))
            change->value = unit_any_value(unit, change->id);
    }
}

/* What may have to wait for an earlier SET, or call it off. */
static void add_sequel(struct chance *chance, struct cells *cells, const struct unit *unit)
{
    if (chance_percent(chance, 60))
        add_setting(cells, unit, chance_percent(chance, 50) ? "source-playlist" : "brightness");
    if (cells->count == 0 || chance_percent(chance, 40))
        add_value(cells, unit, SICP_POWER, SICP_POWER_OFF);
}

static const struct fleet_target *find_source(const struct cells *cells)
{
    for (size_t i = 0; i < cells->count; i++)
        if (cells->targets[i].change.id == SICP_SOURCE)
            return &cells->targets[i];
    return NULL;
}

static void go_on(void *context)
{
    struct manager *manager = context;
    if (manager->series == SERIES_NEW_VALUES) {
        choose_new_values(manager);
        if (manager->left == 1 && find_source(&manager->last) &&
            chance_percent(chance_of(manager), 60))
            mishaps_upset_setting(manager->mishaps, manager->screen, "input-source");
    } else if (manager->series == SERIES_NEW_CELLS) {
        manager->last.count = 0;
        add_cells(chance_of(manager), &manager->last, &manager->screen->unit);
    } else if (manager->series == SERIES_SEQUEL) {
        manager->last.count = 0;
        add_sequel(chance_of(manager), &manager->last, &manager->screen->unit);
    }
    if (manager->series == SERIES_RELOADS)
        rig_reload(manager->rig);
    else
        send(manager, &manager->last);
    if (--manager->left > 0)
        agenda_set(&manager->rig->site.stage.agenda, &manager->series_task,
                   rig_now(manager->rig) + manager->interval);
}

static void start_series(struct manager *manager, const struct cells *cells)
{
    static const int32_t longest_ms[] = {20, 1000, 1000, 3000, 12000};
    struct chance *chance = chance_of(manager);
    bool flood = chance_percent(chance, 6);
    manager->last = *cells;
    manager->series = (enum series)chance_below(chance, SERIES_RELOADS);
    if (!flood && find_source(cells) && chance_percent(chance, 60))
        manager->series =
            find_source(cells)->change.value == NETWORK ? SERIES_NEW_VALUES : SERIES_SEQUEL;
    manager->interval = chance_ms(chance, 0, CHANCE_PICK(chance, longest_ms));
    manager->left =
        flood ? 10 + chance_below(chance, manager->interval < SICP_SECOND ? 300 : 30) : 1;
    if (!flood && manager->series == SERIES_NEW_VALUES)
        manager->left += chance_below(chance, 3);
    if (flood && chance_percent(chance, 10)) {
        manager->series = SERIES_RELOADS;
        manager->left = 20;
    }
    if (flood)
        mishaps_upset_health(manager->mishaps, manager->screen);
    agenda_set(&manager->rig->site.stage.agenda, &manager->series_task,
               rig_now(manager->rig) + manager->interval);
}

/* A script that switches sources or steps the volume for minutes on end, on a display that is slow
 * to take commands. */
static void start_stream(struct manager *manager)
{
    struct chance *chance = chance_of(manager);
    struct screen *screen = any_screen(manager);
    for (size_t i = 0; i < manager->rig->site.screen_count && !screen->entry.gap_ms; i++)
        screen = any_screen(manager);
    manager->screen = screen;
    manager->last.count = 0;
    bool rapid = chance_percent(chance, 25);
    add_setting(&manager->last, &screen->unit, rapid ? "volume-step" : "input-source");
    manager->series = SERIES_NEW_VALUES;
    manager->interval = rapid ? chance_ms(chance, 100, 300) : chance_ms(chance, 2000, 12000);
    manager->left = (unsigned)((rapid ? 4 : 8) * MINUTE / manager->interval);
    mishaps_upset_health(manager->mishaps, screen);
    go_on(manager);
}

static void write_something(struct manager *manager)
{
    struct chance *chance = chance_of(manager);
    struct screen *screen = any_screen(manager), *upset = screen;
    struct cells cells = {0};
    bool to_group = chance_percent(chance, 10);
    if (to_group) {
        struct screen *member = add_group_cells(manager, &cells);
        if (chance_percent(chance, 50))
            screen = upset = member;
        if (screen == member && find_source(&cells))
            add_setting(&cells, &member->unit, "brightness");
    }
    if (!to_group || chance_percent(chance, 30))
        add_cells(chance, &cells, &screen->unit);
    while (chance_percent(chance, 30)) {
        upset = any_screen(manager);
        add_setting(&cells, &upset->unit, "volume");
    }
    const struct fleet_target *aim = find_source(&cells) ? find_source(&cells) : cells.targets;
    if (cells.count > 0 && chance_percent(chance, find_source(&cells) ? 40 : 15))
        mishaps_upset_setting(manager->mishaps, screen, aim->object);
    if ((upset != screen || !screen->unit.trouble.name) && chance_percent(chance, 35))
        mishaps_upset_writes(manager->mishaps, upset);
    send(manager, &cells);
    if (manager->left > 0)
        return;
    manager->screen = screen;
    if (chance_percent(chance, find_source(&cells) ? 60 : 40))
        start_series(manager, &cells);
    else if (chance_percent(chance, 1))
        start_stream(manager);
}

/* Some screens at random, or a group's, or all that are configured. */
static struct fleet_list choose_list(const struct manager *manager)
{
    static const unsigned staggers[] = {0, 0, 500, 3000};
    struct chance *chance = chance_of(manager);
    const struct fleet_view *view = engine_view(manager->rig->engine);
    unsigned kind = chance_below(chance, 10);
    struct fleet_list list = fleet_list_of(
        view, kind < 5 ? &view->groups[chance_below(chance, view->config->group_count)] : NULL);
    list.addressing = CONFIG_EACH;
    if (kind < 5 || kind == 9)
        return list;
    size_t kept = 0;
    for (size_t i = 0; i < list.count; i++)
        if (chance_below(chance, list.count) < 4)
            list.indexes[kept++] = list.indexes[i];
    list.count = kept;
    list.stagger_ms = CHANCE_PICK(chance, staggers);
    return list;
}

/* What may befall a member while the others are being written. */
static void disturb_member(void *context)
{
    struct manager *manager = context;
    struct screen *screen = manager->member;
    if (chance_percent(chance_of(manager), 70)) {
        edit_entry(chance_of(manager), screen);
        rig_reload(manager->rig);
    } else {
        wire_swap(screen->wire, &screen->unit, screen->unit.dialect);
    }
}

/* As sicpctl does with --all, --group, or several --display. */
static void write_to_many(struct manager *manager)
{
    struct chance *chance = chance_of(manager);
    struct fleet_list lists[] = {choose_list(manager), choose_list(manager)};
    struct cells cells = {0}, all = {0};
    if (lists[0].count > 0) {
        manager->member = site_screen(&manager->rig->site,
                                      lists[0].indexes[chance_below(chance, lists[0].count)]);
        add_cells(chance, &cells, &manager->member->unit);
        if (chance_percent(chance, 30))
            mishaps_upset_writes(manager->mishaps, manager->member);
        if (chance_percent(chance, 40))
            agenda_set(&manager->rig->site.stage.agenda, &manager->member_task,
                       rig_now(manager->rig) + chance_ms(chance, 0, 3000));
    }
    size_t list_count = chance_percent(chance, 20) ? 2 : 1;
    for (size_t i = 0; i < list_count * cells.count && all.count < CELLS_MAX; i++) {
        all.targets[all.count] = cells.targets[i % cells.count];
        all.targets[all.count].list = &lists[i / cells.count];
        /* With one unit's value for these, the oracle could not read the frame to another. */
        size_t id = all.targets[all.count].change.id;
        all.count += id != setting_named("tiling-position") && id != setting_named("pip-mode") &&
                     id != setting_named("pip-position") && id != setting_named("source-playlist");
    }
    if (all.count > 0)
        rig_write(manager->rig, all.targets, all.count, FLEET_THOROUGH);
    free(lists[0].indexes);
    free(lists[1].indexes);
}

/* sicpctl is given a sound value and a mistyped one, for a list of one display. */
static void write_with_slip(struct manager *manager, struct unit *unit, size_t id, int32_t value)
{
    uint32_t index = unit->index;
    struct fleet_list list = {.indexes = &index, .count = 1};
    struct cells cells = {0};
    add_value(&cells, unit, id, value);
    add_value(&cells, unit, setting_named("volume"), VALUE_FOR_NONE);
    cells.targets[0].list = cells.targets[1].list = &list;
    rig_write(manager->rig, cells.targets, cells.count, FLEET_THOROUGH);
}

/* A timer switches the group on. Now and then a request to switch its last member off follows,
 * which is refused. */
static void switch_group_on(void *context)
{
    struct manager *manager = context;
    const struct site_group *group = &manager->rig->site.groups[manager->group - 1];
    struct cells cells = {0};
    add_target(&cells, manager->group, true, (struct sicp_change){SICP_POWER, 1, SICP_POWER_ON});
    send(manager, &cells);
    if (chance_percent(chance_of(manager), 30))
        write_with_slip(manager, &group->members[group->count - 1]->unit, SICP_POWER,
                        SICP_POWER_OFF);
}

/* A person goes round a group with a remote control, too shortly before its timer for a poll. */
static void switch_off_before_timer(struct manager *manager)
{
    struct site *site = &manager->rig->site;
    struct chance *chance = chance_of(manager);
    manager->group = 1 + chance_below(chance, site->group_count);
    const struct site_group *group = &site->groups[manager->group - 1];
    for (size_t i = 0; i < group->count; i++)
        if (unit_is_on(&group->members[i]->unit) && chance_percent(chance, 60))
            unit_touch(&group->members[i]->unit, SICP_POWER, SICP_POWER_OFF);
    agenda_set(&site->stage.agenda, &manager->group_task,
               rig_now(manager->rig) + chance_ms(chance, 100, 3000));
}

/* A setting queues behind a source whose request is about to be refused. */
static void write_behind_slip(struct manager *manager)
{
    struct unit *unit = &any_screen(manager)->unit;
    struct cells cells = {0};
    write_with_slip(manager, unit, SICP_SOURCE, unit_any_value(unit, SICP_SOURCE));
    add_setting(&cells, unit, "brightness");
    send(manager, &cells);
}

/* A source that the display cannot name is selected, and another while that may yet be on its way.
 * The display may take only the first. */
static void leave_nameless_source(struct manager *manager)
{
    struct screen *screen = any_screen(manager);
    for (size_t i = 0; i < manager->rig->site.screen_count && screen->unit.dialect != SICP_PM_48;
         i++)
        screen = any_screen(manager);
    if (screen->unit.dialect != SICP_PM_48 || manager->left > 0)
        return;
    struct cells cells = {0};
    mishaps_upset_setting(manager->mishaps, screen, "input-source");
    add_value(&cells, &screen->unit, SICP_SOURCE, NETWORK);
    send(manager, &cells);
    cells.targets->change.value = unit_any_value(&screen->unit, SICP_SOURCE);
    manager->last = cells;
    manager->screen = screen;
    manager->series = SERIES_REPEAT;
    manager->left = 1;
    agenda_set(&manager->rig->site.stage.agenda, &manager->series_task,
               rig_now(manager->rig) + chance_ms(chance_of(manager), 500, 5000));
}

static void act(void *context)
{
    struct manager *manager = context;
    struct site *site = &manager->rig->site;
    if (chance_below(chance_of(manager), 10 + site->screen_count) == 0)
        reload(manager);
    else if (chance_percent(chance_of(manager), 4))
        write_to_many(manager);
    else if (chance_percent(chance_of(manager), 1))
        switch_off_before_timer(manager);
    else if (chance_percent(chance_of(manager), 1))
        write_behind_slip(manager);
    else if (chance_percent(chance_of(manager), 1))
        leave_nameless_source(manager);
    else
        write_something(manager);
    sicp_time pause = manager->mean_pause * chance_between(chance_of(manager), 0, 200) / 100;
    agenda_set(&site->stage.agenda, &manager->task,
               rig_now(manager->rig) + pause / (sicp_time)site->screen_count);
}

void manager_start(struct manager *manager, struct rig *rig, struct mishaps *mishaps,
                   sicp_time mean_pause)
{
    *manager = (struct manager){.rig = rig,
                                .mishaps = mishaps,
                                .mean_pause = mean_pause,
                                .task = {.run = act, .context = manager},
                                .series_task = {.run = go_on, .context = manager},
                                .member_task = {.run = disturb_member, .context = manager},
                                .group_task = {.run = switch_group_on, .context = manager},
                                .screen = rig->site.screens[0]};
    agenda_set(&rig->site.stage.agenda, &manager->task,
               rig_now(rig) + chance_ms(chance_of(manager), 0, 10000));
}

void manager_stop(struct manager *manager)
{
    agenda_set(&manager->rig->site.stage.agenda, &manager->task, SICP_NEVER);
    agenda_set(&manager->rig->site.stage.agenda, &manager->series_task, SICP_NEVER);
    agenda_set(&manager->rig->site.stage.agenda, &manager->member_task, SICP_NEVER);
    agenda_set(&manager->rig->site.stage.agenda, &manager->group_task, SICP_NEVER);
}
