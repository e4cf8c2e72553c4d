#include "tests/simulation/sites/estate.h"

#include "tests/simulation/life/town.h"

static void add_screen(struct branch *branch, struct rig *rig, struct wire *wire)
{
    struct chance *chance = &rig->site.stage.chance;
    struct habits habits = town_any_habits(chance, wire->kind, CONFIG_BOOT_LIMIT);
    if (!branch->has_sleepers)
        habits.standby = chance_percent(chance, 50) ? STANDBY_ANSWERS : STANDBY_NAV;
    struct screen *screen = site_add_screen(&rig->site, wire, town_any_dialect(chance), habits);
    screen->draft.site = branch->index;
    screen->draft.silent_in_standby = habits.standby >= STANDBY_DEAF_TO_GETS;
    screen->draft.has_mac = habits.standby >= STANDBY_SILENT;
    screen->draft.names_dialect = chance_percent(chance, 50);
    screen->draft.serial_number = chance_percent(chance, 40) ? screen->unit.serial_number : 0;
    branch->spots[branch->count++] =
        (struct spot){.branch = branch, .screen = screen, .due = {SICP_POWER_ON, HDMI_1}};
}

static void append_site(const struct branch *branch, char *text, size_t size)
{
    sicp_append(text, size, "{ index = %u; name = \"s%u\"; stagger_ms = %u;", branch->index,
                branch->index, branch->stagger_ms);
    if (branch->regime != REGIME_FREE)
        sicp_append(text, size, " expect_power = \"on\";");
    if (branch->source)
        sicp_append(text, size, " expect_source = %d;", branch->source);
    if (branch->regime == REGIME_SWITCHED) {
        timetable_append_keys(&branch->hours, text, size);
        sicp_append(text, size, " switching = true; outside_hours = \"%s\";",
                    branch->wants_off ? "off" : "any");
    }
    sicp_append(text, size, " },\n");
}

static void build_branch(struct branch *branch, struct rig *rig, const char *zone, sicp_date date)
{
    static const enum regime regimes[] = {REGIME_SWITCHED, REGIME_SWITCHED, REGIME_SWITCHED,
                                          REGIME_ALWAYS_ON, REGIME_FREE};
    struct chance *chance = &rig->site.stage.chance;
    branch->regime =
        branch->index == FIRST_SITE_INDEX ? REGIME_SWITCHED : CHANCE_PICK(chance, regimes);
    branch->has_sleepers = chance_percent(chance, 40);
    branch->wants_off = chance_percent(chance, 70);
    branch->source = branch->regime != REGIME_FREE && chance_percent(chance, 50) ? HDMI_1 : 0;
    branch->stagger_ms = chance_percent(chance, 70) ? 500 + chance_below(chance, 9500) : 0;
    timetable_make(&branch->hours, chance, zone, date);
    struct wire *wire = NULL;
    for (size_t count = 2 + chance_below(chance, SPOTS_MAX - 1); branch->count < count;) {
        if (!wire || wire->kind == WIRE_NETWORK || chance_percent(chance, 20))
            wire =
                site_add_wire(&rig->site, chance_percent(chance, 65) ? WIRE_NETWORK : WIRE_GATEWAY);
        add_screen(branch, rig, wire);
    }
}

void estate_build(struct estate *estate, struct rig *rig)
{
    static const unsigned health_periods[] = {10, 30, 30, 60, 60, 60};
    struct site *site = &rig->site;
    struct chance *chance = &site->stage.chance;
    const char *zone;
    sicp_date date = timetable_any_change(chance, &zone);
    site->clock_offset = date - WORLD_EPOCH;
    site->poll_health = CHANCE_PICK(chance, health_periods);
    site->poll_settings = 0;
    site->style = CONFIG_STYLE_ALARMS;
    site->sites = estate->sites;
    estate->rig = rig;
    estate->count = 2 + chance_below(chance, BRANCHES_MAX - 1);
    for (uint32_t i = 0; i < estate->count; i++) {
        estate->branches[i].index = FIRST_SITE_INDEX + i;
        build_branch(&estate->branches[i], rig, i == 0 ? zone : timetable_any_zone(chance), date);
        append_site(&estate->branches[i], estate->sites, sizeof(estate->sites));
    }
    TRACE(&site->stage, ANY_WIRE, "date %lld, poll %u s, sites:\n%s", (long long)date,
          site->poll_health, estate->sites);
}

struct spot *estate_spot(struct estate *estate, uint32_t index)
{
    struct branch *branch = estate->branches;
    for (index--; index >= branch->count; branch++)
        index -= (uint32_t)branch->count;
    return &branch->spots[index];
}

size_t branch_in_service(const struct branch *branch)
{
    size_t count = 0;
    for (size_t i = 0; i < branch->count; i++)
        count += spot_is_in_service(&branch->spots[i]);
    return count;
}
