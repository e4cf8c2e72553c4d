#include "tests/simulation/scenarios/scene.h"

#include "protocol/value.h"

#include <stdlib.h>
#include <string.h>

#define CELLS_MAX 8
#define THOROUGH_SECONDS 200

int scene_set_up(void **state)
{
    *state = rig_new(1, (struct trace){.file = getenv("SIMULATION_TRACE") ? stdout : NULL});
    return 0;
}

int scene_tear_down(void **state)
{
    rig_free(*state);
    return 0;
}

struct screen *add_to(struct rig *rig, struct wire *wire, enum sicp_dialect dialect,
                      struct habits habits)
{
    if (!habits.delay)
        habits.delay = 20 * SICP_MS;
    struct screen *screen = site_add_screen(&rig->site, wire, dialect, habits);
    screen->draft.gap_ms = (unsigned)(habits.gap / SICP_MS);
    screen->draft.silent_in_standby = habits.standby >= STANDBY_DEAF_TO_GETS;
    return screen;
}

struct screen *add_chain(struct rig *rig, enum wire_kind kind, size_t count, struct habits habits)
{
    struct wire *wire = site_add_wire(&rig->site, kind);
    struct screen *first = add_to(rig, wire, SICP_2_07, habits);
    while (wire->unit_count < count)
        add_to(rig, wire, SICP_2_07, habits);
    return first;
}

struct screen *add_lone(struct rig *rig, struct habits habits)
{
    return add_chain(rig, WIRE_NETWORK, 1, habits);
}

struct site_group *add_group_of_all(struct rig *rig)
{
    struct site_group *group = &rig->site.groups[rig->site.group_count++];
    for (size_t i = 0; i < rig->site.screen_count; i++)
        group->members[group->count++] = rig->site.screens[i];
    return group;
}

void pass_ms(struct rig *rig, sicp_time milliseconds)
{
    const struct breach *breach = &rig->oracle.breach;
    if (!rig_run(rig, milliseconds * SICP_MS))
        fail_msg("%s: d%u at %.3f: %s", breach->rule, breach->index, seconds(breach->at),
                 breach->text);
}

void pass(struct rig *rig, sicp_time time_in_seconds)
{
    pass_ms(rig, 1000 * time_in_seconds);
}

void start(struct rig *rig)
{
    rig_start(rig);
    pass(rig, 60);
}

static struct sicp_change change_of(const char *text)
{
    char name[64], value[64];
    assert_int_equal(sscanf(text, "%63[^=]=%63s", name, value), 2);
    struct sicp_change change = {setting_named(name), 1, 0};
    assert_true(sicp_value_parse(change.id, value, &change.value));
    return change;
}

struct call *submit(struct rig *rig, enum fleet_mode mode, const char *cells)
{
    struct fleet_target targets[CELLS_MAX], target = {0};
    size_t count = 0;
    char text[256] = "", *rest = text;
    sicp_append(text, sizeof(text), "%s", cells);
    for (const char *word; count < CELLS_MAX && (word = strsep(&rest, " "));) {
        if (!strchr(word, '=')) {
            target.is_group = *word == 'g';
            target.index = (uint32_t)strtoul(word + 1, NULL, 10);
            continue;
        }
        target.change = change_of(word);
        target.object = sicp_setting(target.change.id)->name;
        targets[count++] = target;
    }
    return rig_write(rig, targets, count, mode);
}

enum fleet_verdict verdict_of(struct rig *rig, const struct call *call)
{
    AWAIT(rig, THOROUGH_SECONDS, !call->batch);
    return call->verdict;
}

enum fleet_verdict set(struct rig *rig, const char *cells)
{
    return verdict_of(rig, submit(rig, FLEET_PROMPT, cells));
}

void touch(struct screen *screen, const char *change)
{
    struct sicp_change parsed = change_of(change);
    unit_touch(&screen->unit, parsed.id, parsed.value);
}

void switch_off(struct screen *screen)
{
    unit_touch(&screen->unit, SICP_POWER, OFF);
}

void suffer(struct screen *screen, struct trouble trouble)
{
    trouble.name = "by the scenario";
    unit_suffer(&screen->unit, trouble);
}

void recover(struct screen *screen)
{
    unit_suffer(&screen->unit, (struct trouble){0});
}

int32_t actual(const struct screen *screen, const char *setting)
{
    return unit_value(&screen->unit, setting_named(setting));
}

int32_t served(const struct rig *rig, const struct screen *screen, const char *setting)
{
    return sicp_number(&rig_view(rig, screen)->values, setting_named(setting), 1);
}

static size_t command_number(const struct screen *screen, const char *setting)
{
    return sicp_command_of(screen->unit.model, setting_named(setting), 1)->number;
}

unsigned gets_of(const struct screen *screen, const char *setting)
{
    return screen->unit.gets[command_number(screen, setting)];
}

unsigned sets_of(const struct screen *screen, const char *setting)
{
    return screen->unit.sets[command_number(screen, setting)];
}

unsigned members(const struct rig *rig, enum fleet_write_state state)
{
    const struct fleet_view *view = engine_view(rig->engine);
    return fleet_tally(view, view->groups).writes[state];
}
