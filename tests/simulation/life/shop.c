#include "tests/simulation/life/shop.h"

struct place *shop_any_place(struct shop *shop)
{
    return &shop->places[chance_below(shop_chance(shop), shop->count)];
}

bool shop_has_mains(const struct shop *shop)
{
    return shop->open || shop->switching != SWITCHED_BY_MAINS;
}

static void apply_ailments(struct place *place)
{
    unsigned ailments = place->ailments;
    struct trouble trouble = {.mute = ailments & AIL_DEAD || !shop_has_mains(place->shop),
                              .busy = ailments & AIL_BUSY};
    trouble.gets[SICP_SERIAL] = ailments & AIL_NO_SERIAL_CODE ? REFUSAL_NAV : REFUSAL_NONE;
    trouble.gets[SICP_TEMPERATURE] = ailments & AIL_NO_TEMPERATURE ? REFUSAL_NAV : REFUSAL_NONE;
    trouble.gets[SICP_BACKLIGHT] = ailments & AIL_NO_BACKLIGHT ? REFUSAL_NAV : REFUSAL_NONE;
    trouble.name = trouble.mute ? "mute" : ailments ? "ailing" : NULL;
    if (trouble.name || place->screen->unit.trouble.name)
        unit_suffer(&place->screen->unit, trouble);
}

void shop_apply(struct shop *shop)
{
    enum wire_fault fault = shop->fault || shop_has_mains(shop) ? shop->fault : shop->without_mains;
    if (fault != shop->wire->fault)
        wire_suffer(shop->wire, fault);
    for (size_t i = 0; i < shop->count; i++)
        apply_ailments(&shop->places[i]);
}

struct sicp_change place_wanted(const struct place *place)
{
    const struct shop *shop = place->shop;
    if (shop->switching == SWITCHED_BY_BACKLIGHT && unit_has(&place->screen->unit, SICP_BACKLIGHT))
        return (struct sicp_change){SICP_BACKLIGHT, 1, shop->open ? SICP_ON : SICP_OFF};
    bool on = shop->open || shop->switching == SWITCHED_NEVER;
    return (struct sicp_change){SICP_POWER, 1, on ? SICP_POWER_ON : SICP_POWER_OFF};
}

void place_switch(struct place *place)
{
    struct unit *unit = &place->screen->unit;
    struct sicp_change wanted = place_wanted(place);
    bool was_on = unit_is_on(unit);
    if (wanted.id != SICP_POWER)
        unit_touch(unit, SICP_POWER, SICP_POWER_ON);
    unit_touch(unit, wanted.id, wanted.value);
    if (!was_on)
        place->unaided_until = unit->booted_at;
}

void place_restart(struct place *place)
{
    struct unit *unit = &place->screen->unit;
    if (!unit_is_on(unit))
        return;
    unit_touch(unit, SICP_POWER, SICP_POWER_OFF);
    unit_touch(unit, SICP_POWER, SICP_POWER_ON);
    place->upset_until = unit->booted_at;
}
