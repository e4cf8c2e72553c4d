#include "tests/simulation/life/faults.h"

#define PAUSE_MS (4 * 3600 * 1000)
#define HOT 65
#define OVERHEATED 80
#define COOL 40

struct fault_kind {
    const char *name;
    /* Puts the fault in, or takes it out. False if this display cannot have it. */
    bool (*set)(struct faults *faults, bool present);
    unsigned detail; /* for `set`: an ailment, a setting or a temperature */
};

static struct unit *unit_of(const struct faults *faults)
{
    return &faults->place->screen->unit;
}

static void schedule(struct faults *faults, struct task *task, sicp_time pause)
{
    struct rig *rig = faults->shop->rig;
    agenda_set(&rig->site.stage.agenda, task, pause == SICP_NEVER ? pause : rig_now(rig) + pause);
}

static bool is_known(const struct faults *faults)
{
    return faults->place->known_unit == unit_of(faults)->serial_number;
}

static bool set_ailment(struct faults *faults, bool present)
{
    unsigned ailment = faults->kind->detail, *ailments = &faults->place->ailments;
    *ailments = present ? *ailments | ailment : *ailments & ~ailment;
    shop_apply(faults->shop);
    if (!present && ailment == AIL_DEAD && chance_percent(shop_chance(faults->shop), 50))
        place_restart(faults->place);
    return true;
}

static bool set_heat(struct faults *faults, bool present)
{
    if (!unit_has(unit_of(faults), SICP_TEMPERATURE))
        return false;
    unit_touch(unit_of(faults), SICP_TEMPERATURE, present ? (int32_t)faults->kind->detail : COOL);
    return true;
}

/* Where it was to go, it gets worse; or it goes for good. */
static bool set_rising_heat(struct faults *faults, bool present)
{
    if (!set_heat(faults, present))
        return false;
    if (!present && faults->returns)
        unit_touch(unit_of(faults), SICP_TEMPERATURE, OVERHEATED);
    return true;
}

/* Off in its hours, or on at night. */
static bool set_power(struct faults *faults, bool present)
{
    struct unit *unit = unit_of(faults);
    struct sicp_change wanted = place_wanted(faults->place);
    if (!shop_has_mains(faults->shop))
        return false;
    if (!present)
        place_switch(faults->place);
    else if (faults->shop->open)
        unit_touch(unit, SICP_POWER, SICP_POWER_OFF);
    else
        unit_touch(unit, wanted.id, wanted.id == SICP_POWER ? SICP_POWER_ON : SICP_ON);
    /* Between two polls, off and on again looks like a restart of its own. */
    faults->place->upset_until = unit->booted_at;
    return true;
}

static bool set_value(struct faults *faults, bool present)
{
    size_t id = faults->kind->detail;
    struct unit *unit = unit_of(faults);
    if (!unit_has(unit, id))
        return false;
    if (id == SICP_SIGNAL)
        unit_touch(unit, id, present ? SICP_SIGNAL_ABSENT : SICP_SIGNAL_PRESENT);
    else if (id == SICP_SOURCE)
        unit_touch(unit, id, present ? VGA : HDMI_1);
    else
        unit_touch(unit, id, present == (id == SICP_BACKLIGHT) ? SICP_OFF : SICP_ON);
    if (!present && id == SICP_BACKLIGHT && place_wanted(faults->place).id == id)
        place_switch(faults->place);
    return true;
}

/* A first report of "frozen" may be a reversed one, and so raises nothing. */
static bool set_freeze(struct faults *faults, bool present)
{
    return (!present || is_known(faults)) && set_value(faults, present);
}

/* With no signal anywhere, it goes from one input to the next. */
static bool set_searching(struct faults *faults, bool present)
{
    if (!set_value(faults, present))
        return false;
    schedule(faults, &faults->beat_task, present ? 0 : SICP_NEVER);
    faults->place->ailments &= ~(unsigned)AIL_SEARCHING;
    if (!present)
        unit_touch(unit_of(faults), SICP_SOURCE, HDMI_1);
    return true;
}

static bool set_restarting(struct faults *faults, bool present)
{
    if (unit_of(faults)->habits.boot < 30 * SICP_SECOND || faults->shop->rig->site.poll_health > 30)
        return false;
    schedule(faults, &faults->beat_task, present ? 0 : SICP_NEVER);
    return set_ailment(faults, present);
}

/* With longer periods a short cut meets the poll of one display at most, and looks like its own. */
static bool set_loose(struct faults *faults, bool present)
{
    struct shop *shop = faults->shop;
    if (shop->count < 3 || shop->rig->site.poll_health > 10)
        return false;
    schedule(faults, &faults->beat_task, present ? 0 : SICP_NEVER);
    shop->fault = WIRE_SOUND;
    shop_apply(shop);
    return true;
}

static void beat(void *context)
{
    struct faults *faults = context;
    struct unit *unit = unit_of(faults);
    sicp_time pause = chance_ms(shop_chance(faults->shop), 6000, 14000);
    if (faults->kind->set == set_restarting) {
        place_restart(faults->place);
        pause = unit->habits.boot + pause / 4;
    } else if (faults->kind->set == set_loose) {
        faults->shop->fault = faults->shop->fault ? WIRE_SOUND : WIRE_CUT;
        shop_apply(faults->shop);
        pause = faults->shop->fault ? pause + 8 * SICP_SECOND : 3 * pause;
    } else {
        faults->place->ailments |= AIL_SEARCHING;
        unit_touch(unit, SICP_SOURCE, unit_value(unit, SICP_SOURCE) == VGA ? HDMI_1 : VGA);
    }
    schedule(faults, &faults->beat_task, pause);
}

static bool set_link(struct faults *faults, bool present)
{
    static const enum wire_fault kinds[] = {WIRE_UNPLUGGED, WIRE_CUT, WIRE_REFUSING, WIRE_HOLDING};
    struct shop *shop = faults->shop;
    size_t choice = shop->wire->kind == WIRE_SERIAL ? 2 : SICP_COUNT(kinds);
    shop->fault = present ? kinds[chance_below(shop_chance(shop), choice)] : WIRE_SOUND;
    shop_apply(shop);
    return true;
}

/* Another unit takes the place. The mending is to put its serial code in the configuration. */
static bool set_unit(struct faults *faults, bool present)
{
    struct screen *screen = faults->place->screen;
    if (present) {
        wire_swap(screen->wire, &screen->unit, screen->unit.dialect);
        faults->place->ailments &= AIL_RESTARTING | AIL_SEARCHING;
        shop_apply(faults->shop);
        place_switch(faults->place);
    } else if (screen->draft.serial_number) {
        screen->draft.serial_number = screen->unit.serial_number;
        upkeep_reload(faults->upkeep);
    }
    return true;
}

/* A dead display is taken out of the configuration, and put back once it works. */
static bool set_removal(struct faults *faults, bool present)
{
    struct entry *draft = &faults->place->screen->draft;
    if (present && !draft->listed)
        draft->listed = true;
    else if (!present)
        draft->listed = !faults->returns;
    upkeep_reload(faults->upkeep);
    return set_ailment(faults, present);
}

static const struct fault_kind kinds[] = {
    {"dead", set_ailment, AIL_DEAD},
    {"dead", set_ailment, AIL_DEAD},
    {"busy", set_ailment, AIL_BUSY},
    {"no serial code", set_ailment, AIL_NO_SERIAL_CODE},
    {"no temperature", set_ailment, AIL_NO_TEMPERATURE},
    {"no backlight", set_ailment, AIL_NO_BACKLIGHT},
    {"restarting", set_restarting, AIL_RESTARTING},
    {"dead, and removed", set_removal, AIL_DEAD},
    {"hot", set_heat, HOT},
    {"overheated", set_heat, OVERHEATED},
    {"hotter", set_rising_heat, HOT},
    {"wrong power", set_power, 0},
    {"wrong power", set_power, 0},
    {"no signal", set_value, SICP_SIGNAL},
    {"searching", set_searching, SICP_SIGNAL},
    {"wrong source", set_value, SICP_SOURCE},
    {"backlight off", set_value, SICP_BACKLIGHT},
    {"muted", set_value, SICP_AV_MUTE},
    {"frozen", set_freeze, SICP_FREEZE},
    {"test pattern", set_value, SICP_TEST_PATTERN},
    {"dead link", set_link, 0},
    {"dead link", set_link, 0},
    {"loose cable", set_loose, 0},
    {"replaced", set_unit, 0},
};

/* From far below the delay to a night's length. A flapping fault keeps near the delay. */
static sicp_time any_length(const struct faults *faults)
{
    static const int32_t longest_s[] = {60, 600, 1800, 1800, 3600, 3600, 7200, 16 * 3600};
    struct chance *chance = shop_chance(faults->shop);
    int32_t delay = (int32_t)faults->shop->rig->site.delay;
    bool flaps = faults->returns && chance_percent(chance, 75);
    int32_t longest = !flaps ? CHANCE_PICK(chance, longest_s) : faults->present ? 2 * delay : delay;
    return chance_ms(chance, 6000, 1000 * longest);
}

static void step(void *context)
{
    struct faults *faults = context;
    struct shop *shop = faults->shop;
    struct chance *chance = shop_chance(shop);
    if (!faults->present && faults->returns) {
        faults->returns--;
    } else if (!faults->present) {
        faults->kind = &CHANCE_PICK(chance, kinds);
        faults->place = shop_any_place(shop);
        faults->returns = chance_percent(chance, 30) ? 1 + chance_below(chance, 6) : 0;
    }
    judge_look(faults->upkeep->judge);
    TRACE(&shop->rig->site.stage, shop->wire->number, "d%u fault %s: %s", unit_of(faults)->index,
          faults->present ? "ends" : "begins", faults->kind->name);
    bool possible = faults->kind->set(faults, !faults->present);
    faults->present = possible && !faults->present;
    faults->returns = possible ? faults->returns : 0;
    judge_look(faults->upkeep->judge);

    if (possible && chance_percent(chance, 10))
        upkeep_hasten(faults->upkeep,
                      rig_now(shop->rig) +
                          chance_ms(chance, 0, 3000 * (int32_t)shop->rig->site.delay));
    schedule(faults, &faults->task,
             faults->present || faults->returns
                 ? any_length(faults)
                 : chance_ms(chance, 0, possible ? PAUSE_MS : 60 * 1000));
}

void faults_start(struct faults *faults, struct shop *shop, struct upkeep *upkeep)
{
    *faults = (struct faults){.shop = shop,
                              .upkeep = upkeep,
                              .task = {.run = step, .context = faults},
                              .beat_task = {.run = beat, .context = faults}};
    schedule(faults, &faults->task, chance_ms(shop_chance(shop), 0, PAUSE_MS / 2));
}
