#include "tests/simulation/layout.h"

/* In plain framing, these read as the Sets of the locks and of a factory reset. */
static const uint8_t group_ids[] = {1, 28, 86};

static enum sicp_dialect any_dialect(struct chance *chance)
{
    return chance_percent(chance, 40)
               ? SICP_2_07
               : (enum sicp_dialect)chance_between(chance, SICP_1_6, SICP_BDM);
}

static void choose_power_habits(struct chance *chance, struct habits *habits, enum wire_kind kind)
{
    enum standby last = kind == WIRE_NETWORK ? STANDBY_OFFLINE : STANDBY_DEAF_TO_GETS;
    habits->standby = (enum standby)chance_between(chance, STANDBY_ANSWERS, (int32_t)last);
    habits->second_off = (enum second_off)chance_below(chance, SECOND_OFF_WAKES + 1);
    habits->boot = chance_percent(chance, 25) ? 0 : chance_ms(chance, 2000, 60000);
    habits->boots_silently = chance_percent(chance, 50);
    habits->wedges_in_boot = kind != WIRE_SERIAL && chance_percent(chance, 15);
    habits->quiet_power_on = chance_percent(chance, 20);
    habits->wakes_network_only = chance_percent(chance, 30);
    habits->loses_early_source = chance_percent(chance, 15);
    habits->reticence = chance_percent(chance, 10) ? chance_ms(chance, 1000, 8000) : 0;
}

static struct habits any_habits(struct chance *chance, enum wire_kind kind)
{
    static const unsigned repeats[] = {0, 0, 0, 0, 0, 0, 3, 1000};
    struct habits habits = {0};
    choose_power_habits(chance, &habits, kind);
    habits.delay =
        chance_percent(chance, 70) ? chance_ms(chance, 3, 30) : chance_ms(chance, 30, 130);
    habits.gap = chance_percent(chance, 6) ? chance_ms(chance, 100, 2000) : 0;
    habits.source_delay = chance_percent(chance, 40) ? chance_ms(chance, 100, 9000) : 0;
    habits.sensors = (enum sensors)chance_below(chance, chance_percent(chance, 20) ? 4 : 3);
    habits.unsupported = (enum refusal)chance_below(chance, REFUSAL_SILENT + 1);
    habits.group_frames = chance_percent(chance, 50) ? REFUSAL_NACK : REFUSAL_SILENT;
    habits.wedges_on_overlap = kind != WIRE_SERIAL && chance_percent(chance, 10);
    habits.lacks_fan = chance_percent(chance, 20);
    habits.per_input = chance_percent(chance, 70);
    habits.pads = chance_percent(chance, 8);
    habits.splits = chance_percent(chance, 10);
    habits.repeats_per_mille = CHANCE_PICK(chance, repeats);
    habits.build = chance_percent(chance, 40) ? chance_below(chance, BUILDS) : BUILD_PLAIN;
    habits.labelling = chance_percent(chance, 30) ? chance_below(chance, LABELLINGS) : LABELS_TRUE;
    return habits;
}

static void choose_expectations(struct chance *chance, struct screen *screen)
{
    static const int32_t powers[] = {0, 0, 0, SICP_POWER_ON, SICP_POWER_ON, SICP_POWER_OFF};
    struct entry *entry = &screen->draft;
    entry->serial_number = chance_percent(chance, 35) ? screen->unit.serial_number : 0;
    entry->expect_power = CHANCE_PICK(chance, powers);
    entry->expect_source = chance_percent(chance, 30) ? HDMI_1 : 0;
    if (chance_percent(chance, 20)) {
        entry->expect_from = 8 * 60 + chance_below(chance, 20);
        entry->expect_to = entry->expect_from + 6 + chance_below(chance, 35);
    }
}

static void choose_entry(struct chance *chance, struct screen *screen)
{
    static const unsigned timeouts[] = {250, 500, 500, 500, 500, 1000, 2000};
    const struct habits *habits = &screen->unit.habits;
    struct entry *entry = &screen->draft;
    entry->names_dialect = chance_percent(chance, 25);
    entry->timeout_ms = CHANCE_PICK(chance, timeouts);
    entry->gap_ms = chance_percent(chance, 10) ? 0 : (unsigned)(habits->gap / SICP_MS);
    entry->boot_wait = chance_percent(chance, 70) ? 1 : chance_below(chance, 40);
    entry->read_only = chance_percent(chance, 3);
    entry->allow_dangerous = chance_percent(chance, 50);
    entry->silent_in_standby =
        chance_percent(chance, habits->standby >= STANDBY_DEAF_TO_GETS ? 85 : 5);
    entry->has_mac = screen->wire->kind == WIRE_NETWORK &&
                     chance_percent(chance, habits->standby >= STANDBY_SILENT ? 90 : 20);
    choose_expectations(chance, screen);
}

static struct wire *add_any_wire(struct site *site, enum wire_kind kind)
{
    struct chance *chance = &site->stage.chance;
    struct wire *wire = site_add_wire(site, kind);
    wire->echoes = kind != WIRE_NETWORK && chance_percent(chance, 10);
    wire->hangs_up = kind == WIRE_NETWORK && chance_percent(chance, 10);
    wire->garbles_first = kind == WIRE_SERIAL && chance_percent(chance, 20);
    if (kind == WIRE_GATEWAY && chance_percent(chance, 30))
        wire->frees_after = chance_ms(chance, 20, 300);
    if (kind != WIRE_NETWORK && chance_percent(chance, 15))
        wire->byte_time /= 12;
    return wire;
}

/* Half of the chains are walls of one model. */
static void add_chain(struct site *site, enum wire_kind kind, size_t length)
{
    struct chance *chance = &site->stage.chance;
    struct wire *wire = add_any_wire(site, kind);
    enum sicp_dialect dialect = any_dialect(chance);
    uint8_t group = CHANCE_PICK(chance, group_ids);
    unsigned mixed = chance_percent(chance, 50) ? 0 : 40;
    unsigned dead = chance_percent(chance, 85) ? 0 : chance_percent(chance, 50) ? 20 : 90;
    for (size_t i = 0; i < length; i++) {
        enum sicp_dialect own = chance_percent(chance, mixed) ? any_dialect(chance) : dialect;
        struct screen *screen = site_add_screen(site, wire, own, any_habits(chance, kind));
        unit_regroup(&screen->unit, chance_percent(chance, mixed / 2) ? 0 : group);
        choose_entry(chance, screen);
        if (i > 0 && chance_percent(chance, dead))
            screen->draft.id = layout_dead_id(screen);
        if (chance_percent(chance, 15))
            unit_touch(&screen->unit, SICP_POWER, SICP_POWER_OFF);
    }
}

static void add_wire_group(struct site *site, struct site_group *group, const struct wire *wire)
{
    struct chance *chance = &site->stage.chance;
    group->group_id = wire->units[0]->group;
    group->addressing =
        group->group_id && chance_percent(chance, 60) ? CONFIG_GROUP_ID : CONFIG_BROADCAST;
    for (size_t i = 0; i < wire->unit_count; i++) {
        const struct unit *unit = wire->units[i];
        bool hears = unit_framing(unit) == SICP_GROUP && unit->group == group->group_id;
        if (i == 0 || group->addressing == CONFIG_BROADCAST ||
            chance_percent(chance, hears ? 95 : 20))
            group->members[group->count++] = site_screen(site, unit->index);
    }
}

static void add_group(struct site *site)
{
    static const unsigned staggers[] = {0, 0, 300, 2000, 10000};
    struct chance *chance = &site->stage.chance;
    struct site_group *group = &site->groups[site->group_count++];
    size_t first = chance_below(chance, site->screen_count);
    if (chance_percent(chance, 50)) {
        add_wire_group(site, group, site->screens[first]->wire);
        return;
    }
    group->stagger_ms = CHANCE_PICK(chance, staggers);
    size_t count = 2 + chance_below(chance, 6);
    for (size_t i = 0; i < count && i < site->screen_count; i++)
        group->members[group->count++] =
            site->screens[(first + site->screen_count - i) % site->screen_count];
}

void layout_site(struct site *site, size_t screens)
{
    static const unsigned health_periods[] = {2, 10, 10, 10, 10, 30, 30, 60};
    static const unsigned settings_periods[] = {0, 120, 600, 600, 600, 3600};
    static const size_t chain_lengths[] = {1, 2, 2, 3, 4, 4, 6, 9, 25};
    struct chance *chance = &site->stage.chance;
    site->poll_health = CHANCE_PICK(chance, health_periods);
    site->poll_settings = CHANCE_PICK(chance, settings_periods);
    site->notices_per_minute = chance_percent(chance, 25) ? 2 + chance_below(chance, 30) : 0;
    while (site->screen_count < screens) {
        enum wire_kind kind = chance_percent(chance, 65)   ? WIRE_NETWORK
                              : chance_percent(chance, 50) ? WIRE_GATEWAY
                                                           : WIRE_SERIAL;
        size_t length = kind == WIRE_NETWORK ? 1 : CHANCE_PICK(chance, chain_lengths);
        size_t room = screens - site->screen_count;
        add_chain(site, kind, length < room ? length : room);
    }
    for (size_t i = 0; i < SITE_GROUPS_MAX / 2; i++)
        add_group(site);
}

void layout_slow_down_labels(struct site *site)
{
    for (size_t i = 0; i < site->wire_count; i++)
        if (site->wires[i]->kind == WIRE_SERIAL)
            site->wires[i]->label_time = 2 * SICP_SECOND;
}

struct screen *layout_slow_down_one(struct site *site)
{
    for (size_t i = 0; i < site->screen_count; i++) {
        struct screen *screen = site->screens[i];
        if (screen->wire->unit_count > 1)
            continue;
        screen->draft.gap_ms = (unsigned)chance_between(&site->stage.chance, 150, 500);
        screen->unit.habits.gap = screen->draft.gap_ms * SICP_MS;
        return screen;
    }
    return NULL;
}
