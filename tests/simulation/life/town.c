#include "tests/simulation/life/town.h"

#include <stdlib.h>

#define STANDARDS "{ name = \"shop\"; settings = { brightness = 70; volume = 20; }; }"

#define DELAY_BEYOND_START 30 /* as between the defaults */

/* One of each kind of day. */
static const struct regime {
    const char *outside_hours; /* NULL for a shop without hours */
    enum switching switching;
} regimes[] = {
    {NULL, SWITCHED_NEVER},           {NULL, SWITCHED_BY_TIMER},
    {"any", SWITCHED_NEVER},          {"any", SWITCHED_BY_AGENT},
    {"any", SWITCHED_BY_TIMER},       {"off", SWITCHED_BY_AGENT},
    {"off", SWITCHED_BY_TIMER},       {"off", SWITCHED_BY_BACKLIGHT},
    {"unpowered", SWITCHED_BY_MAINS}, {"unpowered", SWITCHED_BY_MAINS},
    {"unpowered", SWITCHED_BY_AGENT},
};

struct habits town_any_habits(struct chance *chance, enum wire_kind kind, unsigned boot_limit)
{
    enum standby last = kind == WIRE_NETWORK ? STANDBY_OFFLINE : STANDBY_DEAF_TO_GETS;
    int32_t limit_ms = 1000 * (int32_t)boot_limit;
    struct habits habits = {0};
    habits.standby = (enum standby)chance_between(chance, STANDBY_ANSWERS, (int32_t)last);
    habits.second_off = chance_percent(chance, 50) ? SECOND_OFF_ACK : SECOND_OFF_NAV;
    habits.boot = chance_ms(chance, chance_percent(chance, 30) ? limit_ms - 5000 : 0, limit_ms);
    habits.boots_silently = chance_percent(chance, 50);
    habits.quiet_power_on = chance_percent(chance, 20);
    habits.wakes_network_only = chance_percent(chance, 30);
    habits.delay = chance_ms(chance, 3, chance_percent(chance, 70) ? 30 : 130);
    habits.source_delay = chance_percent(chance, 40) ? chance_ms(chance, 100, 5000) : 0;
    habits.lock = chance_percent(chance, 70) ? chance_ms(chance, 500, 9000) : 0;
    habits.switch_silence = chance_percent(chance, 40) ? chance_ms(chance, 100, 4000) : 0;
    if (chance_percent(chance, 30))
        habits.player_input = chance_percent(chance, 80) ? DISPLAY_PORT : HDMI_1;
    habits.sensors = (enum sensors)chance_below(chance, chance_percent(chance, 20) ? 4 : 3);
    habits.unsupported = (enum refusal)chance_below(chance, REFUSAL_SILENT + 1);
    habits.lacks_fan = chance_percent(chance, 20);
    habits.per_input = chance_percent(chance, 50);
    habits.build = chance_percent(chance, 50) ? chance_below(chance, BUILDS) : BUILD_PLAIN;
    return habits;
}

enum sicp_dialect town_any_dialect(struct chance *chance)
{
    return chance_percent(chance, 60)
               ? SICP_2_07
               : (enum sicp_dialect)chance_between(chance, SICP_1_6, SICP_BDM);
}

static void choose_entry(struct chance *chance, struct screen *screen, const struct regime *regime)
{
    struct entry *entry = &screen->draft;
    enum standby standby = screen->unit.habits.standby;
    bool needs_key = standby >= STANDBY_DEAF_TO_GETS && regime->switching != SWITCHED_BY_MAINS;
    entry->outside_hours = regime->outside_hours;
    entry->silent_in_standby = needs_key || chance_percent(chance, 15);
    entry->has_mac = standby >= STANDBY_SILENT;
    entry->names_dialect = chance_percent(chance, 50);
    entry->serial_number = chance_percent(chance, 40) ? screen->unit.serial_number : 0;
    entry->expect_source = chance_percent(chance, 40) ? HDMI_1 : 0;
    entry->standard = chance_percent(chance, 30) ? "shop" : NULL;
    if (regime->outside_hours || regime->switching == SWITCHED_NEVER)
        entry->expect_power = chance_percent(chance, 90) ? SICP_POWER_ON : 0;
}

static enum wire_fault any_cut(struct chance *chance, enum wire_kind kind)
{
    static const enum wire_fault cuts[] = {WIRE_SOUND, WIRE_UNPLUGGED, WIRE_REFUSING, WIRE_HOLDING};
    return kind == WIRE_SERIAL ? WIRE_SOUND : CHANCE_PICK(chance, cuts);
}

static void build_shop(struct shop *shop, struct rig *rig, enum wire_kind kind, size_t count)
{
    static const unsigned boot_limits[] = {45, 90, 90, 90, 90, 90, 150, 240};
    struct chance *chance = &rig->site.stage.chance;
    const struct regime *regime = &CHANCE_PICK(chance, regimes);
    unsigned boot_limit = CHANCE_PICK(chance, boot_limits);
    unsigned from = 5 * 60 + chance_below(chance, 150), to = 14 * 60 + chance_below(chance, 570);
    enum sicp_dialect dialect = town_any_dialect(chance);
    *shop = (struct shop){.rig = rig, .switching = regime->switching, .open = true};
    shop->wire = site_add_wire(&rig->site, kind);
    shop->wire->echoes = kind != WIRE_NETWORK && chance_percent(chance, 10);
    shop->without_mains = any_cut(chance, kind);
    while (shop->count < count) {
        enum sicp_dialect own = chance_percent(chance, 20) ? town_any_dialect(chance) : dialect;
        struct screen *screen =
            site_add_screen(&rig->site, shop->wire, own, town_any_habits(chance, kind, boot_limit));
        shop->places[shop->count++] = (struct place){.shop = shop, .screen = screen};
        choose_entry(chance, screen, regime);
        screen->draft.boot_limit = boot_limit;
        screen->draft.expect_from = regime->outside_hours ? from : 0;
        screen->draft.expect_to = regime->outside_hours ? to : 0;
    }
}

/* Short periods cost the most, so they are the rarest. */
static void choose_agent(struct site *site, bool faults)
{
    static const unsigned health_periods[] = {10, 10, 30, 30, 60, 60, 60, 60, 120, 120, 120, 120};
    static const unsigned settings_periods[] = {0, 0, 0, 3600, 3600, 3600, 3600, 600};
    static const unsigned delays[] = {60, 120, 120, 120, 300, 600};
    static const unsigned heartbeats[] = {0, 300, 3600};
    struct chance *chance = &site->stage.chance;
    site->standards = STANDARDS;
    site->poll_health = CHANCE_PICK(chance, health_periods);
    site->poll_settings = CHANCE_PICK(chance, settings_periods);
    site->heartbeat = CHANCE_PICK(chance, heartbeats);
    site->style = chance_percent(chance, 50) ? CONFIG_STYLE_ALARMS : CONFIG_STYLE_BOTH;
    if (!faults)
        return;
    site->delay = CHANCE_PICK(chance, delays);
    site->notices_per_minute = chance_percent(chance, 25) ? 1 + chance_below(chance, 4) : 0;
    if (chance_percent(chance, 8))
        site->style = CONFIG_STYLE_CHANGES;
}

void town_build(struct town *town, struct rig *rig, size_t screens, bool faults)
{
    static const size_t chain_lengths[] = {1, 2, 2, 2, 3, 3, 4, 6};
    struct chance *chance = &rig->site.stage.chance;
    choose_agent(&rig->site, faults);
    bool wall = chance_percent(chance, 2);
    if (!screens)
        screens = wall ? SHOP_PLACES_MAX : 3 + chance_below(chance, 6);
    *town = (struct town){.rig = rig, .shops = sicp_alloc(screens, sizeof(*town->shops))};
    while (rig->site.screen_count < screens) {
        enum wire_kind kind = !wall && chance_percent(chance, 60) ? WIRE_NETWORK
                              : chance_percent(chance, 50)        ? WIRE_GATEWAY
                                                                  : WIRE_SERIAL;
        size_t length = wall                   ? SHOP_PLACES_MAX
                        : kind == WIRE_NETWORK ? 1
                                               : CHANCE_PICK(chance, chain_lengths);
        size_t room = screens - rig->site.screen_count;
        build_shop(&town->shops[town->count++], rig, kind, length < room ? length : room);
    }
    /* A start that the agent cannot see looks like a fault, so the delay has to outlast one. */
    for (size_t i = 0; i < screens && !faults; i++)
        if (rig->site.delay < rig->site.screens[i]->draft.boot_limit + DELAY_BEYOND_START)
            rig->site.delay = rig->site.screens[i]->draft.boot_limit + DELAY_BEYOND_START;
    TRACE(&rig->site.stage, ANY_WIRE, "agent: poll %u s, delay %u s, %u notifications a minute",
          rig->site.poll_health, rig->site.delay, rig->site.notices_per_minute);
}

void town_free(struct town *town)
{
    free(town->shops);
}
