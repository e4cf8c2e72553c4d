#include "tests/simulation/life/routine.h"

#define OFF_THE_EDGE_MS (4 * 60 * 1000)
/* If a write has not switched a display by then, somebody does it by hand. */
#define STAFF_AFTER (250 * SICP_SECOND)
#define INCIDENT_PAUSE_MS (60 * 60 * 1000)

static void schedule(struct routine *routine, struct task *task, sicp_time when)
{
    agenda_set(&routine->shop->rig->site.stage.agenda, task, when);
}

/* False if the agent cannot be asked. */
static bool ask_agent(struct place *place, struct sicp_change change)
{
    struct rig *rig = place->shop->rig;
    if (!rig->engine || !place->screen->entry.listed)
        return false;
    TRACE(&rig->site.stage, place->shop->wire->number, "d%u is asked for %s",
          place->screen->unit.index, words_of_change(change).text);
    if (change.id == SICP_POWER && change.value == SICP_POWER_ON)
        place->asked_on_at = rig_now(rig);
    struct fleet_target target = {.index = place->screen->unit.index,
                                  .change = change,
                                  .object = sicp_setting(change.id)->name};
    rig_write(rig, &target, 1,
              chance_percent(shop_chance(place->shop), 50) ? FLEET_PROMPT : FLEET_THOROUGH);
    return true;
}

static void switch_by_hand(void *context)
{
    struct shop *shop = ((struct routine *)context)->shop;
    for (size_t i = 0; i < shop->count; i++)
        place_switch(&shop->places[i]);
}

/* A shop without hours is switched at any time. */
static void plan_edge(struct routine *routine)
{
    struct shop *shop = routine->shop;
    const struct entry *entry = &shop->places->screen->draft;
    sicp_time now = rig_now(shop->rig);
    unsigned minute = shop->open ? entry->expect_to : entry->expect_from;
    unsigned ahead = (minute + 7 * 24 * 60 - site_minute_of_week(&shop->rig->site)) % (24 * 60);
    if (entry->expect_from == entry->expect_to)
        ahead = 10 + chance_below(shop_chance(shop), (size_t)8 * 60);
    routine->edge = now - now % MINUTE + ahead * MINUTE;
    schedule(routine, &routine->edge_task,
             routine->edge + chance_ms(shop_chance(shop), -OFF_THE_EDGE_MS, OFF_THE_EDGE_MS));
}

static void pass_edge(void *context)
{
    struct routine *routine = context;
    struct shop *shop = routine->shop;
    shop->open = !shop->open;
    TRACE(&shop->rig->site.stage, shop->wire->number, "w%u %s, for the edge at %.0f",
          shop->wire->number, shop->open ? "opens shop" : "closes shop", seconds(routine->edge));
    shop_apply(shop);
    bool by_agent =
        shop->switching == SWITCHED_BY_AGENT ||
        (shop->switching == SWITCHED_BY_BACKLIGHT && chance_percent(shop_chance(shop), 50));
    for (size_t i = 0; i < shop->count && by_agent; i++)
        ask_agent(&shop->places[i], place_wanted(&shop->places[i]));
    schedule(routine, &routine->staff_task, by_agent ? routine->edge + STAFF_AFTER : 0);
    if (chance_percent(shop_chance(shop), 20))
        upkeep_hasten(routine->upkeep,
                      rig_now(shop->rig) + chance_ms(shop_chance(shop), 0, OFF_THE_EDGE_MS));
    plan_edge(routine);
}

static void change_source(struct place *place)
{
    struct unit *unit = &place->screen->unit;
    struct sicp_change change = {SICP_SOURCE, 1, unit_any_value(unit, SICP_SOURCE)};
    if (place->screen->draft.expect_source)
        return;
    sicp_time now = rig_now(place->shop->rig);
    if (now < unit->input_at + (place->shop->rig->site.poll_health + 1) * SICP_SECOND)
        place->hurried_at = now;
    if (chance_percent(shop_chance(place->shop), 50) || !ask_agent(place, change))
        unit_touch(unit, SICP_SOURCE, change.value);
}

static void have_incident(void *context)
{
    struct routine *routine = context;
    struct shop *shop = routine->shop;
    struct chance *chance = shop_chance(shop);
    struct place *place = shop_any_place(shop);
    struct unit *unit = &place->screen->unit;
    bool in_use = unit_is_on(unit) && !unit_is_booting(unit) && !unit->trouble.mute;
    uint16_t restart = setting_named("restart"), volume = setting_named("volume");
    unsigned kind = chance_below(chance, 100);
    if (kind < 45)
        unit->loses_reply = rig_now(shop->rig) > unit->reply_lost_at + 2 * MINUTE;
    else if (kind < 85 && in_use)
        change_source(place);
    else if (kind < 95 && in_use && unit_has(unit, volume))
        unit_touch(unit, volume, unit_any_value(unit, volume));
    else if (in_use && unit_has(unit, restart))
        ask_agent(place, (struct sicp_change){restart, 1, SICP_EXECUTE});
    sicp_time pause = chance_ms(chance, 0, chance_percent(chance, 20) ? 20000 : INCIDENT_PAUSE_MS);
    schedule(routine, &routine->incident_task,
             rig_now(shop->rig) + 2 * SICP_SECOND + pause / (sicp_time)shop->count);
}

void routine_start(struct routine *routine, struct shop *shop, struct upkeep *upkeep)
{
    *routine = (struct routine){.shop = shop,
                                .upkeep = upkeep,
                                .edge_task = {.run = pass_edge, .context = routine},
                                .staff_task = {.run = switch_by_hand, .context = routine},
                                .incident_task = {.run = have_incident, .context = routine}};
    plan_edge(routine);
    schedule(routine, &routine->incident_task,
             rig_now(shop->rig) + chance_ms(shop_chance(shop), 0, INCIDENT_PAUSE_MS));
}
